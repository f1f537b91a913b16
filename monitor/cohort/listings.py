"""The tables that describe: what each recording gave, the exclusions, and each sample."""

from collections.abc import Iterable

from dsp.statistics.summary import Summary, summarise
from monitor.cohort.gather import Exclusion, Recording
from monitor.cohort.manifest import Entry
from monitor.cohort.measure import Phase
from monitor.cohort.samples import Cohort, Sample, as_array
from monitor.cohort.tidy import Row, Tidy, columns_of
from monitor.stored.analysis.plan import Plan

_ENTRY = ("line", "file", "subject", "group", "visit")
_SPAN = ("from_s", "to_s")


def indices(recordings: Iterable[Recording], plan: Plan) -> Tidy[int]:
    keys = dict.fromkeys(plan.keys + plan.part_keys)
    rows = {
        entry.line: [
            _who(entry)
            | {"phase": name, "n_nn": phase.n_nn}
            | {end: phase.selection[end] for end in _SPAN}
            | phase.indices
            | {"missing": "; ".join(f"{key}: {why}" for key, why in phase.missing.items())}
            for name, phase in phases.items()
        ]
        for entry, _, phases in recordings
    }
    return Tidy((*_ENTRY, "phase", *_SPAN, "n_nn", *keys, "missing"), rows)


def recording_curves(recordings: Iterable[Recording]) -> Tidy[int]:
    rows = {
        entry.line: [
            _who(entry) | {"phase": name, "curve": curve, "scale": scale, "value": value}
            for name, phase in phases.items()
            for curve, points in curve_points(phase).items()
            for scale, value in points
        ]
        for entry, _, phases in recordings
    }
    return Tidy((*_ENTRY, "phase", "curve", "scale", "value"), rows)


def curve_points(phase: Phase) -> dict[str, Iterable[tuple[float | None, float | None]]]:
    curves = phase.curves
    return {
        "mse": enumerate(curves.get("mse", ()), 1),
        "mti": enumerate(curves.get("mti", ()), 1),
        "mfs": zip(curves.get("mfs_h", ()), curves.get("mfs_d", ()), strict=True),
        "increments": zip(
            curves.get("increments_sd", ()), curves.get("increments_density", ()), strict=True
        ),
    }


def exclusions(excluded: Iterable[Exclusion]) -> Tidy[int]:
    rows = {each.entry.line: [_who(each.entry) | {"reason": each.reason}] for each in excluded}
    return Tidy((*_ENTRY, "reason"), rows)


def _who(entry: Entry) -> Row:
    return {name: getattr(entry, name) for name in _ENTRY}


def summaries(cohort: Cohort) -> Tidy[Sample]:
    def row(sample: Sample, key: str) -> Row:
        values = as_array(cohort.values(sample, key))
        return sample._asdict() | {"index": key, "n": len(values)} | columns_of(summarise, values)

    rows = {
        sample: [row(sample, key) for key in cohort.computed(sample.phase)]
        for sample in cohort.samples()
    }
    return Tidy((*Sample._fields, "index", "n", *Summary._fields, "note"), rows)
