"""Where a missed beat goes, from a place that the user pointed at."""

import numpy as np

from dsp.grouping.waves import qrs_near
from monitor.common.errors import InputError
from monitor.stored.edits.changes import AddedBeat, Noise
from monitor.stored.review.beat_waves import ecg_around, lead_mv
from monitor.stored.review.review import Review

_REFRACTORY_S = 0.2
_AROUND_S = 6.0


def missed_beat(review: Review, about_t: float, lead: int) -> AddedBeat:
    """On the complex that this lead shows there; with no ECG, evenly in that interval.

    Raises
    ------
    InputError
        If no beat can be there.
    SourceError
        If the ECG cannot be read.
    """
    if any(isinstance(e, Noise) and e.t <= about_t <= e.end_t for e in review.edits):
        raise InputError("This stretch is marked as noise; remove that mark to add a beat.")
    beats = review.beats_between(about_t - _AROUND_S, about_t + _AROUND_S)
    times = np.sort(np.append(beats["t"][beats["label"] == "N"], about_t))
    for rows, chunk in ecg_around(review, times):
        if about_t in times[rows]:
            t = qrs_near(chunk.t, lead_mv(chunk, lead)[:, 0], about_t, times[times != about_t])
            beat = AddedBeat(round(t, 4))
            break
    else:
        beat = _estimated(review, about_t)
    if np.any(abs(beats["t"] - beat.t) < _REFRACTORY_S):
        raise InputError("There is a beat within 0.2 s of that place already.")
    return beat


def _estimated(review: Review, about_t: float) -> AddedBeat:
    """The interval is cut into as many as it has room for, and the nearest cut is taken."""
    row = int(review.beat_t.searchsorted(about_t))
    rr_s = review.beats["rr_ms"][max(row - 5, 0) : row + 6] / 1000
    if row == len(review.beats) or np.isnan(own_s := review.beats["rr_ms"][row] / 1000):
        raise InputError("There is no signal here, so no beat can be added.")
    parts = max(round(own_s / np.nanmedian(rr_s)), 2)
    cuts_t = review.beat_t[row] - own_s * np.arange(1, parts) / parts
    return AddedBeat(round(float(cuts_t[abs(cuts_t - about_t).argmin()]), 4), is_estimate=True)
