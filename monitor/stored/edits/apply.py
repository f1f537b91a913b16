"""What a user's edits do to beats: the one rule for the review, `analyze` and `export`."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from drivers.files.common import FileStream
from drivers.recording.reader import Recording
from drivers.stream import StoredStream
from dsp.beat import Beat
from monitor.stored.edits.changes import Edit, Noise, Relabel
from monitor.stored.edits.journal import Journal
from monitor.stored.edits.rows import BeatRows, as_beats, as_rows, nearest_beat

_LONGEST_NN_MS = 3000.0


def stored_edits(stored: StoredStream) -> list[Edit]:
    """The edits in force. Raises `InputError` if there are some that cannot be used."""
    return Journal(stored).edits() if isinstance(stored, Recording | FileStream) else []


def edited_beats(stored: StoredStream, beats: Sequence[Beat]) -> list[Beat]:
    """The beats of `stored` as the user has corrected them.

    Give all of them in one call, since an edit also changes the interval after its beat. Beats in
    noise are gone, and the first one after it has no interval, as after a gap.

    Raises
    ------
    InputError
        If there are edits that cannot be read, or that were made on another file.
    """
    edits = stored_edits(stored)
    return as_beats(edited_rows(as_rows(beats), edits)) if edits else list(beats)


def edited_rows(rows: BeatRows, edits: Sequence[Edit]) -> BeatRows:
    """Of two labels for one beat, the later holds."""
    t = np.ascontiguousarray(rows["t"])
    found = ((nearest_beat(t, e.t), e.label) for e in edits if isinstance(e, Relabel))
    verdicts = {i: label for i, label in found if i is not None}
    rows = rows.copy()
    kept = np.ones(len(rows), np.bool_)
    doubted = np.zeros(len(rows) + 1, np.bool_)
    for i, label in sorted(verdicts.items()):
        if label == "X":
            kept[i], doubted[i + 1] = False, True
            _merge_into_next(rows, i)
            continue
        # To confirm a label overrules any doubt of it, but not the detector's other reasons to
        # leave an interval out.
        doubted[i : i + 2] |= rows["label"][i] != label
        doubted[i : min(i + 2, len(rows))] |= rows["corrected"][i : i + 2]
        doubted[i : min(i + 2, len(rows))] |= rows["nn_chance"][i : i + 2] > 0
        rows["label"][i] = label
    rows = rows[kept]
    _judge_again(rows, np.flatnonzero(doubted[:-1][kept]))
    return _without_noise(rows, [edit for edit in edits if isinstance(edit, Noise)])


def _merge_into_next(rows: BeatRows, i: int) -> None:
    if i + 1 < len(rows):
        rows["rr_ms"][i + 1] = round(rows["rr_ms"][i + 1] + rows["rr_ms"][i], 3)
        rows["trusted"][i + 1] &= rows["trusted"][i]


def _judge_again(rows: BeatRows, ends: NDArray[np.intp]) -> None:
    """Decide whether the intervals that end at these beats are NN."""
    last, first = rows[ends], rows[np.maximum(ends - 1, 0)]
    is_nn = _is_measured_sinus(first) & _is_measured_sinus(last)
    is_nn &= last["trusted"] & (last["rhythm"] == "sinus") & (last["rr_ms"] < _LONGEST_NN_MS)
    rows["is_nn"][ends], rows["nn_chance"][ends] = is_nn, math.nan
    rows["corrected"][ends[is_nn]] = False


def _is_measured_sinus(rows: BeatRows) -> NDArray[np.bool_]:
    # The cleaner puts a beat halfway where one was missed. Its time is a guess, whatever its label.
    inserted = rows["corrected"] & (rows["seen_t"] > rows["t"])
    return np.asarray((rows["label"] == "N") & ~inserted)


def _without_noise(rows: BeatRows, noises: Sequence[Noise]) -> BeatRows:
    if not noises:
        return rows
    t = np.ascontiguousarray(rows["t"])
    kept = np.ones(len(rows), np.bool_)
    for noise in noises:
        first, after = t.searchsorted(noise.t), t.searchsorted(noise.end_t, "right")
        kept[first:after] = False
        following = rows[after : after + 1]
        following["rr_ms"] = following["nn_chance"] = math.nan
        following["is_nn"] = following["corrected"] = following["trusted"] = False
    return rows[kept]
