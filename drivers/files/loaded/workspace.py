"""Nested variables laid flat: their series of numbers, and what is said of rates and units."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from drivers.files.common import AN_ECG, DoubtError
from drivers.files.loaded.library import printable
from drivers.files.loaded.signals import Numbers, volt_symbol

_MAX_COLUMNS, _MAX_DEPTH, _FEWEST_VALUES = 512, 12, 3
_RATE = re.compile(
    r"\b(f ?s|sr|sf|s ?rate|s ?freq|f ?samp\w*|(samp\w* ?)?(rate|freq|frequency)|hz)\b"
)
_LABELS = re.compile(r"labels?|(ch|chan|channel|lead|sig|signal) ?(names?|labels?)|channels|leads")
_S_PER_UNIT = {"ms": 1e-3, "s": 1.0, "sec": 1.0}


@dataclass(frozen=True, eq=False)
class Series:
    """A vector, or one column of a matrix."""

    variable: str
    """Its full name, with a full stop before each field."""
    name: str
    """The one by which the user picks it."""
    label: str
    """What the file calls this column of a matrix, if anything."""
    unit: str
    values: Numbers


def words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def parent(variable: str) -> str:
    return variable.rpartition(".")[0]


def field(variable: str) -> str:
    return variable.rpartition(".")[2]


class Workspace:
    def __init__(self, variables: Mapping[str, object]) -> None:
        leaves = [leaf for name, value in variables.items() for leaf in _leaves(name, value, 0)]
        self._texts = {
            name: [printable(text) for text in array.ravel()[:_MAX_COLUMNS]]
            for name, array in leaves
            if array.dtype.kind == "U"
        }
        numbers = [(name, array) for name, array in leaves if array.dtype.kind in "iuf"]
        self._scalars = {name: float(array) for name, array in numbers if not array.ndim}
        self.series = [each for name, array in numbers for each in self._columns(name, array)]

    def rate_hz(self, variable: str) -> float | None:
        """The rate stated nearest to the variable. One that is named for another is passed over."""
        own = set(words(variable).split())
        found: list[tuple[tuple[int, int], float]] = []
        for name, value in self._scalars.items():
            scope = parent(name) if _RATE.search(words(field(name))) else parent(parent(name))
            local = words(name.removeprefix(scope))
            others = set(_RATE.sub("", local).split())
            if _RATE.search(local) and others <= own and value > 0 and _sees(variable, scope):
                found.append(((len(scope), len(others)), value))
        rates = {value for rank, value in found if rank == max(found)[0]}
        if len(rates) > 1:
            raise DoubtError("it states several sampling rates", with_rate=AN_ECG)
        # AcqKnowledge gives the time between samples.
        period_s = self._scalars.get("isi", 0) * _S_PER_UNIT.get(self._text("isi_units"), 0)
        return next(iter(rates), round(1 / period_s, 6) if period_s > 0 else None)

    def _text(self, name: str) -> str:
        return "".join(self._texts.get(name, []))

    def _columns(self, variable: str, array: Numbers) -> Iterator[Series]:
        if array.ndim not in (1, 2) or max(array.shape) < _FEWEST_VALUES or not array.size:
            return
        rows = np.atleast_2d(array)
        rows = rows.T if rows.shape[0] > rows.shape[1] else rows
        if len(rows) > _MAX_COLUMNS:
            return
        labels = self._said(variable, _LABELS, len(rows))
        units = self._said(variable, re.compile("units?"), len(rows))
        if not any(units):
            units = self._said(variable, re.compile("units?"), 1) * len(rows)
        for i, (values, label, unit) in enumerate(zip(rows, labels, units, strict=True)):
            name = label or f"{variable} {i + 1}".strip() if len(rows) > 1 else variable
            yield Series(variable, name, label, volt_symbol(unit), values)

    def _said(self, variable: str, key: re.Pattern[str], count: int) -> list[str]:
        """A text for each of `count` columns, from a list beside them or from EEGLAB's structs."""
        for name, texts in self._texts.items():
            is_beside = _sees(variable, parent(name))
            if is_beside and len(texts) == count and key.fullmatch(words(field(name))):
                return texts
        scope = f"{parent(variable)}.chanlocs".lstrip(".")
        is_labels = key is _LABELS and f"{scope}.{count + 1}.labels" not in self._texts
        return [self._text(f"{scope}.{i + 1}.labels") * is_labels for i in range(count)]


def _sees(variable: str, scope: str) -> bool:
    return not scope or variable.startswith(f"{scope}.")


def _leaves(name: str, value: object, depth: int) -> Iterator[tuple[str, Numbers]]:
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {key: value[key] for key in value.dtype.names}
    elif isinstance(value, np.ndarray) and value.dtype.kind == "O":
        value = value.ravel().tolist()
    if isinstance(value, list):
        are_texts = all(isinstance(item, str) for item in value)
        value = np.array(value, str) if are_texts else dict(enumerate(value, 1))
    if isinstance(value, dict) and depth < _MAX_DEPTH:
        for key, item in value.items():
            yield from _leaves(f"{name}.{key}".lstrip("."), item, depth + 1)
    elif isinstance(value, np.ndarray | np.number | str | int | float):
        yield printable(name), np.squeeze(value)
