"""Beats as a structured array, in which a week of them is small and quick to edit."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drivers.recording.reader import Recording
from drivers.stream import FloatArray
from dsp.beat import Beat, open_beat
from dsp.hrv.beat_table import BeatTable

TOLERANCE_S = 0.1
"""Another release or lead times a beat a little differently. Two beats are over twice as far."""

BeatRows = NDArray[np.void]
"""Beats as a structured array, with the fields of `Beat` and NaN for None."""
ROW = np.dtype(
    [
        ("t", "f8"),
        ("seen_t", "f8"),
        ("label", "U1"),
        ("rr_ms", "f8"),
        ("is_nn", "?"),
        ("corrected", "?"),
        ("trusted", "?"),
        ("rhythm", "U5"),
        ("af_chance", "f8"),
        ("nn_chance", "f8"),
    ]
)


def recorded_beats(
    recording: Recording, t: float = -math.inf, end_t: float = math.inf
) -> Iterator[Beat]:
    """As they were last judged live, without edits. Their trust and rhythm are not stored."""
    revised = {event["t"]: event for event in recording.events("revision", t, end_t)}
    for e in recording.events("beat", t, end_t):
        last = revised.get(e["t"], e)
        yield Beat(e["t"], e["seen_t"], last["label"], e["rr_ms"], last["nn"], last["corrected"])


def as_rows(beats: Sequence[Beat]) -> BeatRows:
    return np.array([(*beat, beat.nn_chance) for beat in beats], ROW)


def as_beats(rows: BeatRows) -> list[Beat]:
    columns = {name: rows[name].tolist() for name in (*Beat._fields, "nn_chance")}
    for name in ("rr_ms", "af_chance", "nn_chance"):
        columns[name] = [None if math.isnan(value) else value for value in columns[name]]
    chances = columns.pop("nn_chance")
    return list(map(open_beat, zip(*columns.values(), strict=True), chances))


def beat_table(rows: BeatRows) -> BeatTable:
    def column(name: str) -> NDArray[Any]:
        return np.ascontiguousarray(rows[name])

    return BeatTable(
        t=column("t"),
        rr_ms=column("rr_ms"),
        is_nn=rows["is_nn"] & ~np.isnan(rows["rr_ms"]),
        corrected=column("corrected"),
        label=column("label"),
        trusted=column("trusted"),
        is_af=rows["rhythm"] == "af",
        is_paced=rows["rhythm"] == "paced",
        nn_chance=column("nn_chance"),
    )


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
