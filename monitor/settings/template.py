"""Writes every setting at its default, with its description: the text of config.yaml."""

import textwrap
from collections.abc import Iterator

import yaml
from pydantic import BaseModel

from monitor.settings.model import Settings

_HEADER = """\
# Every hrvmon setting, at its default. No such file is needed. To change a setting, put it in a
# file of your own and pass that with --config, or save it where `hrvmon config --path` says.
"""


def default_config() -> str:
    return _HEADER + "".join(f"{line}\n" for line in _lines(Settings(), ""))


def _lines(section: BaseModel, indent: str) -> Iterator[str]:
    defaults = section.model_dump(mode="json")
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if not indent:
            yield ""
        yield from _comment(field.description or type(value).__doc__ or "", indent)
        if isinstance(value, BaseModel):
            yield f"{indent}{name}:"
            yield from _lines(value, indent + "  ")
        else:
            flow = yaml.safe_dump([defaults[name]], default_flow_style=True, allow_unicode=True)
            yield f"{indent}{name}: {flow.strip()[1:-1]}"


def _comment(text: str, indent: str) -> Iterator[str]:
    prefix = f"{indent}# "
    for paragraph in text.strip().split("\n\n"):
        # An indented paragraph is an example, whose lines must stay as they are.
        if "\n " in paragraph:
            yield from (prefix + line for line in paragraph.splitlines())
        else:
            yield from (prefix + line for line in textwrap.wrap(paragraph, 100 - len(prefix)))
