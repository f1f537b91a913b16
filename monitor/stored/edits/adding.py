"""Puts the beats that a user added among those that were found."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dsp.beat_rows import ROW, BeatRows
from monitor.stored.edits.changes import AddedBeat
from monitor.stored.edits.rows import TOLERANCE_S, nearest_beat

_STILL_MISSING = 1.5
"""Times the longer of the intervals on both sides."""


def with_added(rows: BeatRows, added: Sequence[AddedBeat]) -> tuple[BeatRows, NDArray[np.intp]]:
    """A copy of the beats with the new ones, and the rows whose intervals are new.

    Where a beat is found already, as by another release or in another lead, none is added.
    """
    t = np.ascontiguousarray(rows["t"])
    new: list[AddedBeat] = []
    for beat in sorted(added, key=lambda beat: beat.t):
        if nearest_beat(t, beat.t) is None and not (new and beat.t - new[-1].t <= TOLERANCE_S):
            new.append(beat)
    places = t.searchsorted([beat.t for beat in new])
    blanks = [(b.t, b.t, b.label, math.nan, 0, 0, 1, "sinus", math.nan, math.nan) for b in new]
    rows = np.insert(rows, places, np.array(blanks, ROW))
    places += np.arange(len(new))
    split: list[int] = []
    # From the last, so that several beats can share out one interval.
    for i, beat in zip(places[::-1].tolist(), reversed(new), strict=True):
        if _split(rows, i, is_estimate=beat.is_estimate):
            split += i, i + 1
    parts = np.unique(np.array(split, np.intp))
    _trust_parts(rows, parts)
    return rows, parts


def _split(rows: BeatRows, i: int, *, is_estimate: bool) -> bool:
    """Give row `i` its part of the next one's interval, unless it lies in a gap or at an end."""
    if len(rows) > 1:
        rows["rhythm"][i] = rows["rhythm"][i + 1 if i + 1 < len(rows) else i - 1]
    if i + 1 == len(rows):
        return False
    beat, after = rows[i], rows[i + 1]
    after_ms = round(1000 * (after["t"] - beat["t"]), 3)
    if not after["rr_ms"] > after_ms:
        return False
    beat["rr_ms"], after["rr_ms"] = round(after["rr_ms"] - after_ms, 3), after_ms
    beat["trusted"] = after["trusted"]
    if is_estimate:
        # As the interval cleaner marks a beat of its own making.
        beat["seen_t"], beat["corrected"], after["corrected"] = after["t"], True, True
    return True


def _trust_parts(rows: BeatRows, parts: NDArray[np.intp]) -> None:
    """The detector distrusts an interval that may hide a beat, even on a clear signal.

    Its parts are believed if the intervals on both sides are, and they hide no further beat.
    """
    if not 0 < len(parts) < len(rows):
        return
    others = np.delete(np.arange(len(rows)), parts)
    place = others.searchsorted(parts)
    sides = rows[others[np.clip([place - 1, place], 0, len(others) - 1)]]
    is_single = rows["rr_ms"][parts] < _STILL_MISSING * sides["rr_ms"].max(axis=0)
    rows["trusted"][parts] |= sides["trusted"].all(axis=0) & is_single
