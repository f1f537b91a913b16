"""The group values of a preset's study, beside a result."""

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from dsp.hrv.long_catalogue import ALL_INDICES
from dsp.hrv.methods.multiscale import area
from dsp.hrv.report import Report
from dsp.hrv.series import NotMeasurableError
from monitor.common.words import NO_VALUE
from monitor.stored.analysis.presets import packaged

_STATISTICS = {1: ("median",), 2: ("mean", "sd"), 3: ("median", "q1", "q3")}
# By the number of statistics: on one line, and stacked.
_FORMS = {
    1: ("{median}", "{median}"),
    2: ("{mean} ± {sd}", "{mean}\n± {sd}"),
    3: ("{median} ({q1}…{q3})", "{median}\n{q1}…{q3}"),
}
_MARK = "*"


class PublishedRow(NamedTuple):
    part: str | None
    key: str
    """Of an index; or of an area over other scales than any index has, in the same form."""
    label: str
    decimals: int
    value: float
    groups: dict[str, dict[str, float]]
    """By population: `mean` and `sd`, or `median` with `q1` and `q3` where they were published."""
    note: str | None = None
    """Why the comparison may mislead."""

    @property
    def title(self) -> str:
        return f"{self.label}, {self.part}" if self.part else self.label

    @property
    def mark(self) -> str:
        """Points to the line of `notes`."""
        return f" {_MARK}" if self.note else ""

    @property
    def text(self) -> str:
        return f"{self.value:z.{self.decimals}f}"

    def group_text(self, group: str, *, stacked: bool) -> str:
        if (values := self.groups.get(group)) is None:
            return NO_VALUE
        form = _FORMS[len(values)][stacked]
        return form.format_map({name: f"{value:g}" for name, value in values.items()})

    def as_dict(self) -> dict[str, Any]:
        own = {"part": self.part, "index": self.key, "value": self.value}
        return own | {"groups": self.groups, "note": self.note}


def published_rows(preset: str, whole: Report, parts: Mapping[str, Report]) -> list[PublishedRow]:
    """A row for each published value that the reports have a number for."""
    study = packaged("published.yaml").get(preset, {"rows": {}})
    rows = []
    for row, cells in study["rows"].items():
        part, _, name = row.rpartition(".")
        if (own := _own(name, parts[part] if part else whole)) is not None:
            groups = {
                group: dict(zip(_STATISTICS[len(cell)], cell, strict=True))
                for group, cell in zip(study["groups"], cells, strict=True)
                if cell
            }
            rows.append(PublishedRow(part or None, *own, groups, study.get("notes", {}).get(row)))
    return rows


def beside_groups(
    columns: Mapping[str, Sequence[PublishedRow]], *, stacked: bool
) -> tuple[list[str], list[tuple[PublishedRow, list[str]]]]:
    """The groups' names, and for each value its text in every column and then in every group."""
    rows = {row.title: row for column in columns.values() for row in column}
    groups = list(max(rows.values(), key=lambda row: len(row.groups)).groups)
    own = [{row.title: row.text for row in column} for column in columns.values()]
    table = []
    for title, row in rows.items():
        theirs = (row.group_text(group, stacked=stacked) for group in groups)
        table.append((row, [*(texts.get(title, NO_VALUE) for texts in own), *theirs]))
    return groups, table


def notes(rows: Iterable[PublishedRow]) -> list[str]:
    """A line for each note, with the rows that it is about."""
    titles: dict[str, list[str]] = {}
    for row in rows:
        if row.note:
            titles.setdefault(row.note, []).append(row.title)
    return [f"{_MARK} {', '.join(names)}: {note}." for note, names in titles.items()]


def population(preset: str) -> str:
    """Whom the study of a preset with published values examined."""
    return str(packaged("published.yaml")[preset]["population"])


def _own(name: str, report: Report) -> tuple[str, str, int, float] | None:
    if index := ALL_INDICES.get(name):
        value = report.values.get(name)
        return None if value is None else (name, index.label, index.decimals, value)
    curve, scales = name.split()
    first, last = map(int, scales.split("-"))
    if len(report.series.get(curve, ())) >= last:
        with contextlib.suppress(NotMeasurableError):
            value = area(report.series[curve], first, last)
            return f"{curve}_area_{first}_{last}", f"{curve.upper()} area {first}–{last}", 2, value
    return None
