"""A recording's beats, and which of a record's beats an edit means."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from drivers.recording.reader import Recording
from drivers.stream import FloatArray
from dsp.beat import Beat

TOLERANCE_S = 0.1
"""Another release or lead times a beat a little differently. Two beats are over twice as far."""


def recorded_beats(
    recording: Recording, t: float = -math.inf, end_t: float = math.inf
) -> Iterator[Beat]:
    """As they were last judged live, without edits. Their trust and rhythm are not stored."""
    revised = {event["t"]: event for event in recording.events("revision", t, end_t)}
    for e in recording.events("beat", t, end_t):
        last = revised.get(e["t"], e)
        yield Beat(e["t"], e["seen_t"], last["label"], e["rr_ms"], last["nn"], last["corrected"])


def nearest_beat(t: FloatArray, at: float, within_s: float = TOLERANCE_S) -> int | None:
    after = int(t.searchsorted(at))
    near = [i for i in (after - 1, after) if 0 <= i < len(t) and abs(t[i] - at) <= within_s]
    return min(near, key=lambda i: abs(t[i] - at), default=None)


def nearest_beats(t: FloatArray, at: Sequence[float] | FloatArray) -> NDArray[np.intp]:
    """As `nearest_beat` for many times, of which those with no beat are left out."""
    times = np.asarray(at)
    if not len(t):
        return np.empty(0, np.intp)
    after = np.minimum(t.searchsorted(times), len(t) - 1)
    before = np.maximum(after - 1, 0)
    rows = np.where(abs(t[before] - times) <= abs(t[after] - times), before, after)
    return np.asarray(rows[abs(t[rows] - times) <= TOLERANCE_S])
