"""Ends a stream at a given time."""

import dataclasses

import numpy as np

from drivers.chunks import part
from drivers.stream import Chunk, EcgChunk, Gap, IntervalChunk


def until(chunk: Chunk, end_t: float) -> tuple[Chunk | None, bool]:
    """The part of a chunk before `end_t`, if any, and whether the chunk reaches that time."""
    if isinstance(chunk, Gap) and chunk.end_t >= end_t:
        return (dataclasses.replace(chunk, end_t=end_t) if chunk.t < end_t else None), True
    if not isinstance(chunk, EcgChunk | IntervalChunk) or not len(chunk.t) or chunk.t[-1] < end_t:
        return chunk, False
    count = int(np.searchsorted(chunk.t, end_t))
    return (part(chunk, slice(count)) if count else None), True
