"""One list of episodes from the beats and the alarms, so that a report's counts cannot disagree.

An alarm is judged at once, from every lead and from the waveform. The beats are those of one lead,
judged again in hindsight, so either can show what the other does not.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from drivers.stream import FloatArray
from dsp.hrv.beat_table import Span
from monitor.stored.edits.changes import AddedBeat, Edit, GroupLabel, Noise, Relabel, RhythmMark
from monitor.stored.review.entries import Entry

RUNS = "vt", "nsvt", "ventricular_rhythm", "slow_run"
STANDSTILLS = "asystole", "pause"
# In each the gravest is first. With how long after its end an episode may raise an alarm.
_FAMILIES = {("vf",): 8.0, RUNS: 8.0, STANDSTILLS: 5.0, ("svt",): 8.0, ("af",): 15.0}


class Episode(NamedTuple):
    name: str
    span: Span
    beats: int | None
    """None if the beats do not show it, and its span is that of the alarm."""
    alarmed: bool = False

    @property
    def bpm(self) -> float:
        return 60 * ((self.beats or 1) - 1) / (self.span.end_t - self.span.start_t)


def with_alarms(
    found: Sequence[Episode], entries: Sequence[Entry], edits: Sequence[Edit]
) -> list[Episode]:
    """`found` are those of the beats. Where these were edited, an alarm adds nothing to them."""
    joined = [each for each in found if not any(each.name in names for names in _FAMILIES)]
    for names, delay_s in _FAMILIES.items():
        own = sorted((each for each in found if each.name in names), key=lambda each: each.span)
        starts_t, ends_t = [e.span.start_t for e in own], [e.span.end_t for e in own]
        edited_t, edited_end_t = _edited_spans(edits, names).T
        for alarm in (entry for entry in entries if entry.name in names):
            from_t = alarm.t - delay_s
            rows = range(bisect_left(ends_t, from_t), bisect_right(starts_t, alarm.end_t))
            for row in rows:
                own[row] = own[row]._replace(alarmed=True)
            if np.any((edited_t <= alarm.end_t) & (edited_end_t >= from_t)):
                continue
            if not rows:
                joined.append(Episode(alarm.name, Span(alarm.t, alarm.end_t), None, alarmed=True))
            elif all(names.index(own[row].name) > names.index(alarm.name) for row in rows):
                longest = max(rows, key=lambda row: ends_t[row] - starts_t[row])
                own[longest] = own[longest]._replace(name=alarm.name)
        joined += own
    return sorted(joined, key=lambda each: each.span)


def _edited_spans(edits: Sequence[Edit], names: tuple[str, ...]) -> FloatArray:
    """A row for each start and end of a stretch where an edit overrules these alarms.

    A group or a rhythm can reach over hours that nobody looked at, so each overrules only the
    alarms that it contradicts.
    """
    spans: list[tuple[float, float]] = []
    for edit in edits:
        if isinstance(edit, Relabel | AddedBeat):
            spans.append((edit.t, edit.t))
        elif isinstance(edit, Noise) or (isinstance(edit, RhythmMark) and _denies(edit, names)):
            spans.append((edit.t, edit.end_t))
        elif isinstance(edit, GroupLabel) and _denies(edit, names):
            spans += ((t, t) for t in edit.beats_t)
    return np.array(spans).reshape(-1, 2)


def _denies(edit: RhythmMark | GroupLabel, names: tuple[str, ...]) -> bool:
    if isinstance(edit, RhythmMark):
        return names == (("af",) if edit.rhythm == "sinus" else ("svt",))
    return edit.label != edit.was and names == {"V": RUNS, "S": ("svt",)}.get(edit.was)
