"""An index as the screen words it: a value, or the reason for none."""

from typing import NamedTuple

from dsp.hrv.long_catalogue import ALL_INDICES
from monitor.display.state.bed import BedState
from monitor.display.state.phase import Phase
from monitor.display.widgets.text import NO_VALUE


class Reading(NamedTuple):
    value: float | None = None
    reason: str = ""
    final: bool = False
    """The stream has ended, so the value is history."""


def read_index(state: BedState, window: str, key: str) -> Reading:
    report = state.indices(window)
    if report is None:
        running = state.phase is Phase.RUNNING
        return Reading(reason="collecting" if running else state.phase.value.lower())
    value, reason = report.values.get(key), report.missing.get(key, "")
    final = state.phase is Phase.ENDED
    if final and reason.startswith("collecting"):
        reason = "the stream was too short"
    return Reading(value, reason, final)


def figures(key: str, value: float) -> str:
    return ALL_INDICES[key].format(value).replace("-", "−")


def in_words(key: str, reading: Reading) -> str:
    """Label, value and unit."""
    index = ALL_INDICES[key]
    if reading.value is None:
        return f"{index.label} {NO_VALUE}"
    return f"{index.label} {figures(key, reading.value)} {index.unit}".rstrip()
