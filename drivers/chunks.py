"""Cutting and joining chunks."""

import itertools
from collections.abc import Iterable

import numpy as np

from drivers.stream import EcgChunk, Gap, IntervalChunk

Signal = EcgChunk | IntervalChunk | Gap
"""The chunks that take up time, and that decide the beats."""


def part(chunk: EcgChunk | IntervalChunk, rows: slice) -> EcgChunk | IntervalChunk:
    if isinstance(chunk, EcgChunk):
        return EcgChunk(chunk.t[rows], chunk.samples_mv[rows], chunk.layout)
    labels = None if chunk.labels is None else chunk.labels[rows]
    return IntervalChunk(chunk.t[rows], chunk.rr_ms[rows], labels)


def span(chunk: Signal) -> tuple[float, float]:
    """The stream times at which a chunk, which must not be empty, begins and ends."""
    if isinstance(chunk, Gap):
        return chunk.t, chunk.end_t
    if isinstance(chunk, EcgChunk):
        return float(chunk.t[0]), float(chunk.t[-1]) + 1 / chunk.layout.fs_hz
    return float(chunk.t[0] - chunk.rr_ms[0] / 1000), float(chunk.t[-1])


def joined(chunks: Iterable[Signal]) -> list[Signal]:
    """The same stream in as few chunks as can be. Gaps stay as they are."""
    result: list[Signal] = []
    for _, group in itertools.groupby(chunks, _kind):
        run = list(group)
        if len(run) == 1 or isinstance(run[0], Gap):
            result += run
            continue

        def column(name: str, run: list[Signal] = run) -> np.ndarray:
            return np.concatenate([getattr(chunk, name) for chunk in run])

        if isinstance(run[0], EcgChunk):
            result.append(EcgChunk(column("t"), column("samples_mv"), run[0].layout))
        else:
            labels = None if run[0].labels is None else column("labels")
            result.append(IntervalChunk(column("t"), column("rr_ms"), labels))
    return result


def _kind(chunk: Signal) -> object:
    if isinstance(chunk, EcgChunk):
        return chunk.layout
    return "gap" if isinstance(chunk, Gap) else chunk.labels is None
