"""What a user's edits do to beats: the one rule for the review, `analyze` and `export`."""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from drivers.files.common import FileStream
from drivers.recording.reader import Recording
from drivers.stream import FloatArray, StoredStream
from dsp.beat import Beat
from dsp.beat_rows import BeatRows, as_beats, as_rows
from monitor.stored.edits.adding import with_added
from monitor.stored.edits.changes import (
    AddedBeat,
    BeatEdit,
    Edit,
    GroupLabel,
    Noise,
    RhythmMark,
    times_of,
)
from monitor.stored.edits.journal import Journal
from monitor.stored.edits.rows import nearest_beats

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


def editor_of(stored: StoredStream) -> Callable[[BeatRows], BeatRows] | None:
    """As `edited_beats`, for rows. None if nothing was edited."""
    edits = stored_edits(stored)
    return functools.partial(edited_rows, edits=edits) if edits else None


def edited_rows(rows: BeatRows, edits: Sequence[Edit]) -> BeatRows:
    """Of two labels for one beat, or two rhythms, the later holds."""
    rows, split = with_added(rows, [edit for edit in edits if isinstance(edit, AddedBeat)])
    doubted = _mark_rhythms(rows, [edit for edit in edits if isinstance(edit, RhythmMark)])
    doubted[split] = True
    verdicts, is_single = _verdicts(rows, [edit for edit in edits if isinstance(edit, BeatEdit)])
    kept = verdicts != "X"
    labelled = kept & (verdicts != "")
    changed = labelled & (verdicts != rows["label"])
    # To confirm a label overrules any doubt of it, but not the detector's other reasons to leave
    # an interval out. A group is chosen by the intervals before its beats, and vouches for no
    # interval after them, which may hide a missed beat.
    confirmed = labelled | _following(labelled & is_single)
    doubted |= confirmed & (rows["corrected"] | (rows["nn_chance"] > 0))
    doubted |= changed | _following(changed | ~kept)
    rows["label"][changed] = verdicts[changed]
    for i in np.flatnonzero(~kept).tolist():
        _merge_into_next(rows, i)
    rows = rows[kept]
    _judge_again(rows, np.flatnonzero(doubted[kept]))
    return _without_noise(rows, [edit for edit in edits if isinstance(edit, Noise)])


def rows_within(t: FloatArray, stretch: Noise | RhythmMark) -> slice:
    return slice(t.searchsorted(stretch.t), t.searchsorted(stretch.end_t, "right"))


def _following(chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return np.append(False, chosen)[:-1]


def _verdicts(
    rows: BeatRows, edits: Sequence[BeatEdit]
) -> tuple[NDArray[np.str_], NDArray[np.bool_]]:
    """The last on each beat, or an empty one, and whether the beat had one of its own."""
    t = np.ascontiguousarray(rows["t"])
    verdicts, is_single = np.zeros(len(rows), "U1"), np.zeros(len(rows), np.bool_)
    for edit in edits:
        named = nearest_beats(t, times_of(edit))
        verdicts[named] = edit.label
        is_single[named] |= not isinstance(edit, GroupLabel)
    return verdicts, is_single


def _mark_rhythms(rows: BeatRows, marks: Sequence[RhythmMark]) -> NDArray[np.bool_]:
    """Return the rows whose intervals must be judged again."""
    t, found = np.ascontiguousarray(rows["t"]), rows["rhythm"].copy()
    for mark in marks:
        rows["rhythm"][rows_within(t, mark)] = mark.rhythm
    # Sinus rhythm does not bring back what the cleaner set aside.
    set_aside = rows["corrected"] & (rows["rhythm"] == "sinus")
    return np.asarray((rows["rhythm"] != found) & ~set_aside)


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
        inside = rows_within(t, noise)
        kept[inside] = False
        following = rows[inside.stop : inside.stop + 1]
        following["rr_ms"] = following["nn_chance"] = math.nan
        following["is_nn"] = following["corrected"] = following["trusted"] = False
    return rows[kept]
