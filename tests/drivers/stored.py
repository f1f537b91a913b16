"""Reads a whole stored stream, for tests to look at."""

import numpy as np

from drivers.sources import open_stored
from drivers.stream import EcgChunk, Gap, IntervalChunk


class Whole:
    def __init__(self, source):
        self.stored = source if hasattr(source, "blocks") else open_stored(str(source))
        self.chunks = list(self.stored.blocks())
        self.detail = self.chunks[0].detail
        self.gaps = self.of(Gap)

    def of(self, kind):
        return [chunk for chunk in self.chunks if isinstance(chunk, kind)]

    def column(self, kind, name):
        return np.concatenate([getattr(chunk, name) for chunk in self.of(kind)])

    layout = property(lambda self: self.of(EcgChunk)[0].layout)
    t = property(lambda self: self.column(EcgChunk, "t"))
    mv = property(lambda self: self.column(EcgChunk, "samples_mv"))
    beat_t = property(lambda self: self.column(IntervalChunk, "t"))
    rr_ms = property(lambda self: self.column(IntervalChunk, "rr_ms"))
    labels = property(lambda self: "".join(self.column(IntervalChunk, "labels")))
