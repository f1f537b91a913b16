"""The manifest's further columns as a table of baseline characteristics."""

import itertools
import statistics
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from drivers.files.table import cells
from dsp.statistics.categories import Association, compare_counts
from dsp.statistics.differences import Unpaired, compare_groups
from dsp.statistics.summary import Summary, summarise
from monitor.cohort.manifest import Entry
from monitor.cohort.manifest_rows import folded
from monitor.cohort.tidy import Row, Tidy, columns_of, with_holm

_Value = TypeVar("_Value")
_MOST_LEVELS = 8
_MOST_GRADES = 5
"""Numbers mixed with words may be grades, such as 2, 3 and 3-4, or else a mistake."""
_CODES = ({0, 1}, {1, 2})
"""Numbers that stand for no and yes, or for the sexes."""


class Baseline(NamedTuple):
    described: Tidy[str]
    """By variable."""
    tests: Tidy[tuple[str, str]]
    """By pair of groups."""
    notes: list[str]


class _Numbers(NamedTuple):
    by_group: dict[str, list[float]]

    def describe(self, group: str) -> list[Row]:
        values = np.array(self.by_group[group])
        return [{"n": len(values)} | columns_of(summarise, values)]

    def test(self, a: str, b: str, _seed: int) -> Row:
        sides = np.array(self.by_group[a]), np.array(self.by_group[b])
        return {"test": "Mann-Whitney"} | columns_of(compare_groups, *sides)


class _Categories(NamedTuple):
    by_group: dict[str, list[str]]
    levels: list[str]

    def describe(self, group: str) -> list[Row]:
        values = self.by_group[group]
        return [
            {"level": level, "n": len(values), "count": values.count(level)}
            | ({"pct": 100 * values.count(level) / len(values)} if values else {})
            for level in self.levels
        ]

    def test(self, a: str, b: str, seed: int) -> Row:
        counts = ([self.by_group[group].count(level) for level in self.levels] for group in (a, b))
        return {"test": "Fisher"} | columns_of(compare_counts, *counts, seed)


def baseline(entries: list[Entry], groups: list[str], visits: list[str], seed: int) -> Baseline:
    """Each subject counts once, with the value of the earliest visit that has one."""
    in_order = sorted(entries, key=lambda entry: [*visits, ""].index(entry.visit))
    variables: dict[str, _Numbers | _Categories] = {}
    notes = []
    for name in entries[0].extras:
        given = _with_value(name, in_order)
        earliest = {entry.subject: entry for entry in reversed(given)}
        found = _variable(name, list(earliest.values()), groups)
        if isinstance(found, str):
            notes.append(f"The column {name!r} is not compared: {found}.")
            continue
        variables[name] = found
        if len({(entry.subject, folded(entry.extras[name])) for entry in given}) > len(earliest):
            notes.append(f"The column {name!r} varies within subjects; each one's first is used.")
    described = {
        name: [
            {"variable": name, "group": group} | row
            for group in groups
            for row in variable.describe(group)
        ]
        for name, variable in variables.items()
    }
    tests = {
        (a, b): [
            {"variable": name, "group_a": a, "group_b": b} | variable.test(a, b, seed)
            for name, variable in variables.items()
        ]
        for a, b in itertools.combinations(groups, 2)
    }
    counts = "variable", "level", "group", "n", "count", "pct"
    results = with_holm(list(dict.fromkeys(("p", *Unpaired._fields, *Association._fields))))
    return Baseline(
        Tidy((*counts, *Summary._fields, "note"), described),
        Tidy(("variable", "group_a", "group_b", "test", *results, "note"), tests),
        notes,
    )


def _with_value(name: str, entries: list[Entry]) -> list[Entry]:
    texts = [folded(entry.extras[name]) for entry in entries]
    # Unlike among intervals, "none" is an answer here, and so is "-" where others have "+".
    answers = ("none", "-") if "+" in texts else ("none",)
    return [
        entry
        for entry, text in zip(entries, texts, strict=True)
        if text in answers or not (cells.is_missing(text) or text in ("?", "unknown"))
    ]


def _variable(name: str, entries: list[Entry], groups: list[str]) -> _Numbers | _Categories | str:
    """Or why the column is neither."""
    if not entries:
        return "it is empty"
    texts = [entry.extras[name] for entry in entries]
    digits = [text.removesuffix("%").strip() for text in texts]
    is_number = [cells.parses(cells.number, text) for text in digits]
    if all(is_number):
        numbers = list(map(cells.number_parser(digits), digits))
        if not any(set(numbers) <= codes for codes in _CODES):
            return _Numbers(_by_group(entries, numbers, groups))
        texts = [f"{number:g}" for number in numbers]
    spellings: dict[str, str] = {}
    texts = [spellings.setdefault(folded(text), text) for text in texts]
    levels = sorted(spellings.values(), key=folded)
    if statistics.fmean(is_number) > 0.5 and len(levels) > _MOST_GRADES:
        odd = entries[is_number.index(False)]
        return f"line {odd.line} has {odd.extras[name]!r} among its numbers"
    # Names, dates and remarks are no categories, and have no place in a report.
    if len(levels) <= min(_MOST_LEVELS, max(2, len(texts) - 1)):
        return _Categories(_by_group(entries, texts, groups), levels)
    return f"it holds text with {len(levels)} different values"


def _by_group(
    entries: list[Entry], values: Iterable[_Value], groups: list[str]
) -> dict[str, list[_Value]]:
    found: dict[str, list[_Value]] = {group: [] for group in groups}
    for entry, value in zip(entries, values, strict=True):
        found[entry.group].append(value)
    return found
