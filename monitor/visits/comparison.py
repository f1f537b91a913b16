"""The table of a comparison, from which every format is made."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from dsp.hrv.change import changes
from dsp.hrv.long_catalogue import ALL_INDICES
from monitor.common.words import NO_VALUE
from monitor.protocols.walk import FIGURES, WalkResult
from monitor.report.parts.wording import BY_RATE, change_text
from monitor.stored.analysis import published
from monitor.stored.analysis.plan import ACCOUNT_KEYS, Plan
from monitor.stored.analysis.result import Part
from monitor.visits.cautions import cautions
from monitor.visits.visit import Visit

TEST = "test"
"""The part of the rows that hold a walk test's own figures."""
# After an acute coronary syndrome (Gremeaux and others, 2011).
_IMPORTANT, _IMPORTANT_M = "†", 25


class Row(NamedTuple):
    part: str
    key: str
    label: str
    unit: str
    decimals: int
    values: list[float | None]
    """An item a visit."""
    by_rate: bool = False

    @property
    def change(self) -> float | None:
        """From the first visit to the last."""
        first, last = self.values[0], self.values[-1]
        return None if first is None or last is None else last - first

    @property
    def has_value(self) -> bool:
        return any(value is not None for value in self.values)

    @property
    def is_telling(self) -> bool:
        """That no visit had any pacing, say, is worth no row on a page."""
        return any(self.values) if self.key in ACCOUNT_KEYS else self.has_value

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def texts(self) -> list[str]:
        return [NO_VALUE if v is None else f"{v:z.{self.decimals}f}" for v in self.values]

    @property
    def change_text(self) -> str:
        text = change_text(self.values[0], self.values[-1], self.decimals, by_rate=self.by_rate)
        return f"{text} {_IMPORTANT}" if self.is_important else text

    @property
    def is_important(self) -> bool:
        return self.key == "distance_m" and abs(round(self.change or 0)) >= _IMPORTANT_M


@dataclass(frozen=True)
class Comparison:
    visits: Sequence[Visit]

    @property
    def plan(self) -> Plan:
        return self.visits[0].result.plan

    @property
    def names(self) -> list[str]:
        return [visit.name for visit in self.visits]

    @cached_property
    def cautions(self) -> list[str]:
        return cautions(self.visits)

    @cached_property
    def rows(self) -> dict[str, list[Row]]:
        """By part."""
        names = dict.fromkeys(name for visit in self.visits for name in visit.parts)
        rows = {name: list(self._index_rows(name)) for name in names}
        if any(isinstance(visit.test, WalkResult) for visit in self.visits):
            return {TEST: list(self._walk_rows())} | rows
        return rows

    @property
    def change_note(self) -> str:
        note = f"The change is from {self.names[0]} to {self.names[-1]}."
        if any(row.by_rate for rows in self.rows.values() for row in rows):
            note += f" {BY_RATE} marks one that the change in rate alone explains."
        if any(row.is_important for row in self.rows.get(TEST, ())):
            note += (
                f" {_IMPORTANT} marks a change of {_IMPORTANT_M} m or more, the least that matters."
            )
        return note

    def parts(self) -> dict[str, Part]:
        """Every stretch of every visit, named by both."""
        return {
            ", ".join(filter(None, (visit.name, name))): part
            for visit in self.visits
            for name, part in visit.parts.items()
        }

    def walk_reasons(self) -> Iterator[str]:
        """A line for each reason why a visit's walk test lacks figures."""
        for visit in self.visits:
            missing = visit.test.missing if isinstance(visit.test, WalkResult) else {}
            for reason in dict.fromkeys(missing.values()):
                labels = (FIGURES[key].label for key in missing if missing[key] == reason)
                yield f"{', '.join(labels)} ({visit.name}): {reason}"

    def published(self) -> dict[str, list[published.PublishedRow]]:
        """By visit. A walk that was cut short is not the study's."""
        return {
            visit.name: [] if _is_cut_short(visit) else visit.result.published
            for visit in self.visits
        }

    def as_dict(self) -> dict[str, Any]:
        groups = self.published()
        return {
            "settings": self.plan.settings(),
            "visits": [_visit_dict(visit, groups[visit.name]) for visit in self.visits],
            "table": [
                {
                    "part": row.part or None,
                    "index": row.key,
                    "values": row.values,
                    "change": row.change,
                    "explained_by_rate": row.by_rate,
                    "important": row.is_important,
                }
                for rows in self.rows.values()
                for row in rows
            ],
            "warnings": self.cautions,
        }

    def _walk_rows(self) -> Iterator[Row]:
        walks = [v.test.figures if isinstance(v.test, WalkResult) else {} for v in self.visits]
        for key, (label, unit) in FIGURES.items():
            if any(key in figures for figures in walks):
                yield Row(TEST, key, label, unit, 0, [figures.get(key) for figures in walks])

    def _index_rows(self, name: str) -> Iterator[Row]:
        values = [v.parts[name].report.values if name in v.parts else {} for v in self.visits]
        changed = changes(_with_mean_nn(values[0]), _with_mean_nn(values[-1]))
        for key in self.plan.part_keys if name else self.plan.keys:
            index = ALL_INDICES[key]
            by_rate = key in changed and changed[key].by_rate
            row = [each.get(key) for each in values]
            yield Row(name, key, index.label, index.unit, index.decimals, row, by_rate)


def part_title(part: str) -> str:
    return {"": "Indices", TEST: "Walk test"}.get(part, part.capitalize())


def _with_mean_nn(values: dict[str, float | None]) -> dict[str, float | None]:
    bpm = values.get("mean_hr_bpm")
    return {"mean_nn_ms": 60000 / bpm if bpm else None} | values


def _is_cut_short(visit: Visit) -> bool:
    return visit.is_timed_by_test and visit.test is not None and not visit.test.published


def _visit_dict(visit: Visit, groups: Sequence[published.PublishedRow]) -> dict[str, Any]:
    analysed = visit.result.as_dict() | {"published": [row.as_dict() for row in groups]}
    walk = visit.test if isinstance(visit.test, WalkResult) else None
    return {
        "name": visit.name,
        "patient_code": visit.origin.patient_code,
        **analysed,
        "walk_test": walk and {**walk.figures, "missing": walk.missing},
    }
