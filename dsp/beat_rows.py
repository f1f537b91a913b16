"""Beats as a structured array, in which a week of them is small and quick to work on."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dsp.beat import Beat, open_beat

BeatRows = NDArray[np.void]
"""With the fields of `Beat`, and NaN for None."""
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


def as_rows(beats: Sequence[Beat]) -> BeatRows:
    return np.array([(*beat, beat.nn_chance) for beat in beats], ROW)


def as_beats(rows: BeatRows) -> list[Beat]:
    columns = {name: rows[name].tolist() for name in (*Beat._fields, "nn_chance")}
    for name in ("rr_ms", "af_chance", "nn_chance"):
        columns[name] = [None if math.isnan(value) else value for value in columns[name]]
    chances = columns.pop("nn_chance")
    return list(map(open_beat, zip(*columns.values(), strict=True), chances))


_PLAIN = as_rows([Beat(0.0, 0.0, "N", None, False)]).tobytes()


def rows_at(t: NDArray[np.float64], rr_ms: NDArray[np.float64] | float = math.nan) -> BeatRows:
    """Beats labelled N, of which none is NN yet."""
    rows = np.frombuffer(bytearray(_PLAIN) * len(t), ROW)
    rows["t"] = rows["seen_t"] = t
    rows["rr_ms"] = rr_ms
    return rows


def joined(parts: Sequence[BeatRows]) -> BeatRows:
    """As `np.concatenate`, which is slow for structured arrays."""
    return parts[0] if len(parts) == 1 else np.frombuffer(bytearray().join(map(_bytes, parts)), ROW)


def _bytes(rows: BeatRows) -> memoryview:
    return np.ascontiguousarray(rows).view(np.uint8).data
