"""Each index at rest and now, in the screen's words."""

from typing import NamedTuple

from dsp.hrv.catalogue import INDICES
from dsp.hrv.change import Change, changes
from monitor.common.events import IndicesEvent
from monitor.display.state.bed import BedState
from monitor.display.state.readings import Reading, figures, read_index
from monitor.display.widgets.text import NO_VALUE


class Subject(NamedTuple):
    key: str
    window: str = "short"

    @property
    def label(self) -> str:
        return INDICES[self.key].label + (", 2 min" if self.window == "fast" else "")


FAST_ALPHA1 = Subject("dfa_alpha1", "fast")
EXERCISE_ALPHA1 = Subject("dfa_alpha1_exercise", "fast")
_FIRST = (
    *map(Subject, ("mean_hr_bpm", "sdnn_ms", "cvnn_pct", "rmssd_ms", "cvsd_pct")),
    *map(Subject, ("total_power_ms2", "lf_hf", "lf_hf_breathing", "dfa_alpha1")),
    FAST_ALPHA1,
    EXERCISE_ALPHA1,
    *map(Subject, ("dfa_alpha2", "dc_ms", "ac_ms", "apen", "usable_pct")),
)
_REST = (Subject(k) for k, i in INDICES.items() if i.needs and k != EXERCISE_ALPHA1.key)
SUBJECTS = tuple(dict.fromkeys((*_FIRST, *_REST)))


class Row(NamedTuple):
    rest: str = NO_VALUE
    now: str = NO_VALUE
    change: str = ""
    change_pct: str = ""
    normalised_pct: str = ""
    by_rate: bool = False
    reason: str = ""
    """Why there is no change to show."""
    final: bool = False


def later_report(state: BedState, window: str) -> IndicesEvent | None:
    """The current report, unless it is still of the baseline's own minutes."""
    report = state.indices(window)
    return report if report and state.baseline and report.t > state.baseline.t else None


def change_rows(state: BedState, baseline: IndicesEvent) -> dict[Subject, Row]:
    reports = {window: later_report(state, window) for window in {s.window for s in SUBJECTS}}
    changed = {w: changes(baseline.values, r.values if r else {}) for w, r in reports.items()}
    rows = {}
    for subject in SUBJECTS:
        key, window = subject
        now = read_index(state, window, key)
        if reports[window] is None and now.value is not None:
            now = Reading(reason="collecting")
        rows[subject] = _row(key, baseline, now, changed[window].get(key))
    return rows


def _row(key: str, baseline: IndicesEvent, now: Reading, change: Change | None) -> Row:
    rest = baseline.values.get(key)
    row = Row(_figures(key, rest), _figures(key, now.value), final=now.final)
    if rest is None:
        return row._replace(reason=f"at rest: {_rest_reason(baseline, key)}")
    if change is None:
        return row._replace(reason=now.reason)
    return row._replace(
        change=_signed(change.difference, INDICES[key].decimals),
        change_pct=_percent(change.size_pct),
        normalised_pct=_percent(change.normalised_pct),
        by_rate=change.by_rate,
    )


def _rest_reason(baseline: IndicesEvent, key: str) -> str:
    reason = baseline.missing.get(key, "")
    return "too short" if reason.startswith("collecting") else reason


def _figures(key: str, value: float | None) -> str:
    return NO_VALUE if value is None else figures(key, value)


def _signed(value: float, decimals: int) -> str:
    if not round(value, decimals):
        return f"{0:.{decimals}f}"
    return f"{value:+.{decimals}f}".replace("-", "−")


def _percent(value: float | None) -> str:
    return "" if value is None else f"{_signed(value, 0)} %"
