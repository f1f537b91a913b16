"""Reads the ECG around chosen beats, a minute at a time."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from drivers.chunks import joined, part
from drivers.stream import EcgChunk, FloatArray
from monitor.stored.review.review import Review

_BATCH_S = 60.0
_AROUND_S = 1.0


def ecg_around(review: Review, beat_t: FloatArray) -> Iterator[tuple[NDArray[np.intp], EcgChunk]]:
    """Unbroken pieces of ECG, each with the rows of `beat_t`, which rises, that lie in it."""
    first = 0
    while first < len(beat_t) and not review.is_closed:
        stop = int(beat_t.searchsorted(beat_t[first] + _BATCH_S, "right"))
        times = beat_t[first:stop]
        span = times[0] - _AROUND_S, times[-1] + _AROUND_S
        for chunk in joined(review.signal(*span)):
            if isinstance(chunk, EcgChunk) and len(chunk.t):
                inside = np.flatnonzero((times >= chunk.t[0]) & (times <= chunk.t[-1]))
                piece = part(chunk, slice(*chunk.t.searchsorted(span)))
                if len(inside) and isinstance(piece, EcgChunk):
                    yield first + inside, piece
        first = stop


def lead_mv(chunk: EcgChunk, lead: int) -> FloatArray:
    """One column, or the last if this part of the stream has fewer."""
    return chunk.samples_mv[:, [min(lead, len(chunk.layout.lead_names) - 1)]]
