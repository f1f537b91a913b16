"""The string that names a source: `scheme:target?option=value&...`, or a path with options."""

import difflib
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import overload
from urllib.parse import quote, unquote

from drivers.stream import SourceError

FILE_SCHEME = "file"
# Two letters at least, since one is a Windows drive.
_SCHEME = re.compile(r"([A-Za-z]{2,}):(.*)", re.DOTALL)
_PASSWORD = re.compile(r"\s*mqtts?://[^/]*:[^/]*@", re.IGNORECASE)


@dataclass(frozen=True)
class Address:
    """A source string, taken apart: `SCHEME:TARGET?OPTIONS`."""

    scheme: str
    """In lower case; `file` for a path."""
    target: str
    options: dict[str, str] = field(default_factory=dict)
    """Every option but `bed`."""
    bed: str | None = None

    def allow_only(self, *names: str) -> None:
        """Refuse any option but these."""
        for name in self.options:
            if name not in names:
                raise SourceError(
                    f"This source has no option {name!r}; {suggestion(name, (*names, 'bed'))}"
                )

    @overload
    def number(self, name: str, default: float, low: float, high: float) -> float: ...
    @overload
    def number(self, name: str, default: None, low: float, high: float) -> float | None: ...
    def number(self, name: str, default: float | None, low: float, high: float) -> float | None:
        if name not in self.options:
            return default
        try:
            value = float(self.options[name])
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and low <= value <= high):
            raise self._wrong(name, f"a number from {low:.10g} to {high:.10g}")
        return value

    @overload
    def integer(self, name: str, default: int, low: int, high: int) -> int: ...
    @overload
    def integer(self, name: str, default: None, low: int, high: int) -> int | None: ...
    def integer(self, name: str, default: int | None, low: int, high: int) -> int | None:
        if name not in self.options:
            return default
        text = self.options[name].strip()
        if not (re.fullmatch(r"-?[0-9]{1,30}", text) and low <= int(text) <= high):
            raise self._wrong(name, f"a whole number from {low} to {high}")
        return int(text)

    @overload
    def choice(self, name: str, default: str, choices: Sequence[str]) -> str: ...
    @overload
    def choice(self, name: str, default: None, choices: Sequence[str]) -> str | None: ...
    def choice(self, name: str, default: str | None, choices: Sequence[str]) -> str | None:
        """One of `choices`, however the user capitalised it."""
        if name not in self.options:
            return default
        text = self.options[name]
        for choice in choices:
            if choice.casefold() == text.casefold():
                return choice
        raise SourceError(f"The option {name} cannot be {text!r}; {suggestion(text, choices)}")

    def flag(self, name: str, default: bool) -> bool:
        yes, no = ("yes", "true", "1", "on"), ("no", "false", "0", "off")
        if name not in self.options:
            return default
        if self.options[name].lower() not in yes + no:
            raise self._wrong(name, "yes or no")
        return self.options[name].lower() in yes

    def _wrong(self, name: str, expected: str) -> SourceError:
        return SourceError(f"The option {name} must be {expected}, not {self.options[name]!r}.")


def suggestion(wrong: str, valid: Iterable[str]) -> str:
    """The end of a sentence that offers the nearest valid word, or else all of them."""
    words = list(valid)
    nearest = difflib.get_close_matches(wrong.lower(), words, n=1)
    return f"did you mean {nearest[0]!r}?" if nearest else f"use one of {', '.join(words)}."


def refuse_password(text: str) -> None:
    """A broker's URL is shown, logged and stored with the settings, so it must hold no secret."""
    if _PASSWORD.match(text):
        raise SourceError(
            "A password in the URL could be seen by others; put it in HRVMON_MQTT_PASSWORD, or in "
            "the file that mqtt.password_file names."
        )


def parse_address(text: str) -> Address:
    """Take a source's name apart. Whatever exists as a path is one.

    The options follow the last `?`, so a target that is a URL with a query can keep it.
    """
    if not text.strip():
        raise SourceError("The name of the source is empty.")
    refuse_password(text)
    if _exists(text):
        return Address(FILE_SCHEME, text)
    target, query = text.rsplit("?", 1) if "?" in text else (text, "")
    named = None if _exists(target) else _SCHEME.fullmatch(target)
    if not named and not _exists(target) and "=" not in query:
        return Address(FILE_SCHEME, text)
    options = _parse_options(query)
    bed = options.pop("bed", None)
    if bed is not None and not bed.strip():
        raise SourceError("The option bed needs a name, as in bed=ccu-3.")
    if named:
        return Address(named[1].lower(), named[2], options, bed)
    return Address(FILE_SCHEME, target, options, bed)


def with_bed(text: str, bed: str) -> str:
    """The same source under this bed's name, in place of any that it has."""
    return with_options(text, {"bed": bed})


def with_options(text: str, added: Mapping[str, str]) -> str:
    address = parse_address(text)
    target = (
        address.target if address.scheme == FILE_SCHEME else f"{address.scheme}:{address.target}"
    )
    options = address.options | ({"bed": address.bed} if address.bed else {}) | dict(added)
    return f"{target}?" + "&".join(f"{name}={quote(value)}" for name, value in options.items())


def _exists(text: str) -> bool:
    # Unlike Path.exists, this takes a name that is too long or unreadable as absent.
    return os.path.exists(text)  # noqa: PTH110


def _parse_options(query: str) -> dict[str, str]:
    options: dict[str, str] = {}
    for item in filter(None, query.split("&")):
        name, equals, value = item.partition("=")
        if not equals:
            raise SourceError(f"The option {item!r} has no value; write it as {item}=VALUE.")
        if name in options:
            raise SourceError(f"The option {name} is given twice.")
        options[name] = unquote(value)
    return options
