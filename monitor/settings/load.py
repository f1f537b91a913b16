"""Reads the settings from YAML, and says in one sentence what is wrong with them."""

import codecs
import difflib
import itertools
import math
import re
import reprlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, get_args

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from monitor.common.errors import InputError
from monitor.common.folders import config_folder
from monitor.settings.model import Settings

_MOST_VALUES = 100_000
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, where YAML would silently keep the last."""

    def construct_document(self, node: yaml.Node) -> Any:
        if _expanded_size(node, {}) > _MOST_VALUES:
            raise ValueError("its aliases repeat each other without measure")
        return super().construct_document(node)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"{key.value!r} is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def _expanded_size(node: yaml.Node, known: dict[int, float]) -> float:
    if id(node) not in known:
        known[id(node)] = math.inf  # for a node that holds itself
        inner = [] if isinstance(node, yaml.ScalarNode) else node.value
        children = itertools.chain(*inner) if isinstance(node, yaml.MappingNode) else inner
        known[id(node)] = 1 + sum(_expanded_size(child, known) for child in children)
    return known[id(node)]


def load_settings(path: Path | None) -> Settings:
    """The settings in `path`; without one, the user's own config.yaml, or else the defaults."""
    if path is None:
        path = own_config_path()
        if not path.exists():
            return Settings()
    return validated(read_sections(path), path)


def own_config_path() -> Path:
    return config_folder() / "config.yaml"


def read_sections(path: Path) -> dict[Any, Any]:
    """What the file holds, not yet checked against the model."""
    tree = _parse(path)
    if not isinstance(tree, dict):
        raise InputError(f"{path} should hold sections of settings, as `hrvmon config` prints.")
    # A section whose lines are all commented out is read as null.
    return {name: {} if part is None else part for name, part in tree.items()}


def validated(sections: dict[Any, Any], path: Path | None = None) -> Settings:
    """Raises `InputError`, which names the file if there is one."""
    try:
        return Settings.model_validate(sections)
    except ValidationError as error:
        where = f"{path}: " if path else ""
        raise InputError(f"{where}{_describe(error.errors()[0])}.") from None


def _parse(path: Path) -> object:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"The settings in {path} cannot be read: {error.strerror}.") from None
    utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if utf16 else "utf-8-sig")
        # Text pasted from a web page or a document brings spaces that YAML does not know.
        tree = yaml.load(text.replace("\N{NO-BREAK SPACE}", " "), _Loader)
    except UnicodeDecodeError as error:
        number = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {number} is not UTF-8; save the file as UTF-8.") from None
    except yaml.reader.ReaderError:
        raise InputError(f"{path} is not plain text; save it as UTF-8.") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        problem = "indent with spaces, not tabs" if "'\\t'" in str(error) else error.problem
        raise InputError(f"{path}{line} is not valid YAML: {problem}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid YAML: {error}.") from None
    return {} if tree is None else tree


def _describe(error: ErrorDetails) -> str:
    location, context = error["loc"], error.get("ctx", {})
    key = ".".join(map(str, location))
    if error["type"] in ("extra_forbidden", "invalid_key"):
        return f"there is no setting {key}; the nearest is {_nearest_key(location)}"
    if error["type"] == "missing":
        return f"{key} is required"
    if error["type"] == "value_error":
        return f"{key}: {str(context['error']).rstrip('.')}"
    if error["input"] is None:
        return f"{key} has no value"
    wrong = f"{key} cannot be {reprlib.repr(error['input'])}"
    if error["type"] == "literal_error":
        choices = [a or b for a, b in re.findall(r"'([^']*)'|([-\d.]+)", context["expected"])]
        nearest = _nearest_choice(error["input"], choices)
        return f"{wrong}; the nearest of {', '.join(choices)} is {nearest}"
    if error["type"] == "model_type":
        return f"{wrong}; it is a section, with its settings indented below it"
    for bound, words in _BOUNDS.items():
        if bound in context:
            return f"{wrong}; it must be {words} {context[bound]:g}"
    return f"{wrong}; {error['msg'].replace('Input', 'it', 1).split(', unable')[0]}"


def _nearest_key(location: Sequence[int | str]) -> str:
    """A key of the same section, unless the very name belongs in another."""
    name = str(location[-1])
    for section, field in Settings.model_fields.items():
        if name in _model_in(field.annotation, Settings).model_fields:
            return f"{section}.{name}"
    model: type[BaseModel] = Settings
    for step in location[:-1]:
        if step in model.model_fields:
            model = _model_in(model.model_fields[step].annotation, model)
    return ".".join([*map(str, location[:-1]), _nearest(name, model.model_fields)])


def _model_in(annotation: Any, default: type[BaseModel]) -> type[BaseModel]:
    """The model inside an annotation such as `dict[str, Model]` or `Model | None`."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    found = (_model_in(argument, default) for argument in get_args(annotation))
    return next((model for model in found if model is not default), default)


def _nearest_choice(value: object, choices: Sequence[str]) -> str:
    try:
        number = float(str(value))
        return min(choices, key=lambda choice: abs(float(choice) - number))
    except ValueError:
        return _nearest(str(value), choices)


def _nearest(word: str, choices: Iterable[str]) -> str:
    return difflib.get_close_matches(word.lower(), list(choices), n=1, cutoff=0)[0]
