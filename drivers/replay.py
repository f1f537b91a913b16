"""A stored stream played against the clock, as if it came from a device."""

import asyncio
import math
from collections.abc import AsyncGenerator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from drivers.chunks import part
from drivers.stream import (
    Chunk,
    EcgChunk,
    Gap,
    IntervalChunk,
    SourceError,
    Status,
    StoredStream,
)

TICK_S = 0.025
"""Wall time that one chunk covers."""
_GAP_STEP_S = 1.0


@dataclass(frozen=True)
class Replay:
    """The source that plays `stored` at `speed` times real time; `math.inf` does not wait."""

    stored: StoredStream
    bed: str
    speed: float = 1.0

    def __post_init__(self) -> None:
        if not self.speed > 0:
            raise SourceError(f"The speed must be above 0, not {self.speed:g}.")

    @property
    def is_device(self) -> bool:
        return False

    async def chunks(self) -> AsyncGenerator[Chunk, None]:
        clock = asyncio.get_running_loop().time
        began: float | None = None
        for block in _connected(self.stored.blocks()):
            if math.isinf(self.speed):
                yield block
                await asyncio.sleep(0)
                continue
            for piece, due_t in timed_pieces(block, TICK_S * self.speed):
                if due_t is not None:
                    # Every deadline counts from the first data, so that lateness never adds up.
                    began = clock() if began is None else began
                    await asyncio.sleep(max(0.0, began + due_t / self.speed - clock()))
                yield piece


def _connected(blocks: Iterator[Chunk]) -> Iterator[Chunk]:
    first = next(blocks, None)
    if not (isinstance(first, Status) and first.state == "connected"):
        yield Status("connected")
    if first is not None:
        yield first
    yield from blocks


def timed_pieces(block: Chunk, tick_s: float) -> Iterator[tuple[Chunk, float | None]]:
    """Cut a block at multiples of `tick_s`; each piece comes with the stream time it is due."""
    if isinstance(block, EcgChunk | IntervalChunk):
        cuts = np.flatnonzero(np.diff(block.t // tick_s, prepend=-math.inf, append=math.inf))
        for start, stop in zip(cuts[:-1].tolist(), cuts[1:].tolist(), strict=True):
            yield part(block, slice(start, stop)), float(block.t[stop - 1])
    elif isinstance(block, Gap):
        t, step_s = block.t, max(tick_s, _GAP_STEP_S)
        while block.end_t - t > 2 * step_s:
            yield replace(block, t=t, end_t=t + step_s), t + step_s
            t += step_s
        yield replace(block, t=t), block.end_t
    else:
        yield block, None
