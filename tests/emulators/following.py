"""Follows a source as the monitor does, and checks the rules of a stream on the way."""

import asyncio
import contextlib
import functools

import numpy as np

from drivers.stream import EcgChunk, Gap, IntervalChunk, Status

WAIT_LIMIT_S = 60


def in_loop(test):
    """Run an async test in a loop of its own."""

    @functools.wraps(test)
    def run(*args, **kwargs):
        asyncio.run(test(*args, **kwargs))

    return run


async def eventually(condition, limit_s=WAIT_LIMIT_S):
    async with asyncio.timeout(limit_s):
        while not condition():
            await asyncio.sleep(0.005)


class Heard(list):
    """The chunks of a stream."""

    task = None

    def of(self, kind):
        return [chunk for chunk in self if isinstance(chunk, kind)]

    @property
    def gaps(self):
        return self.of(Gap)

    @property
    def states(self):
        return [status.state for status in self.of(Status)]

    @property
    def details(self):
        return " ".join(status.detail or "" for status in self.of(Status))

    @property
    def count(self):
        return sum(len(chunk.t) for chunk in self.of(EcgChunk))

    @property
    def t(self):
        return np.concatenate([chunk.t for chunk in self.of(EcgChunk)])

    @property
    def samples_mv(self):
        return np.concatenate([chunk.samples_mv for chunk in self.of(EcgChunk)])

    @property
    def rr_ms(self):
        return [rr_ms for chunk in self.of(IntervalChunk) for rr_ms in chunk.rr_ms]

    async def until(self, condition):
        await eventually(lambda: condition() or self.task.done())
        if self.task.done():
            self.task.result()

    def check_rules(self):
        """Time never goes back or leaps, kinds are kept apart, and steps are exact."""
        reached_t, before = 0.0, None
        for chunk in self.of(EcgChunk | IntervalChunk | Gap):
            if isinstance(chunk, Gap):
                assert reached_t <= chunk.t <= min(chunk.end_t, reached_t + 0.021)
                reached_t, before = chunk.end_t, None
                continue
            assert chunk.t[0] >= reached_t
            assert (np.diff(chunk.t) > 0).all()
            kind = getattr(chunk, "layout", "intervals")
            assert before in (None, kind)
            if isinstance(chunk, IntervalChunk):
                assert abs(chunk.t[0] - chunk.rr_ms[0] / 1000 - reached_t) < 1e-6
            else:
                assert chunk.t[0] - reached_t < 1.1 / kind.fs_hz
                if kind.step_mv:
                    steps = np.rint(chunk.samples_mv / kind.step_mv)
                    np.testing.assert_array_equal(steps * kind.step_mv, chunk.samples_mv)
            reached_t, before = chunk.t[-1], kind


@contextlib.asynccontextmanager
async def following(source):
    heard = Heard()

    async def follow():
        async with contextlib.aclosing(source.chunks()) as chunks:
            async for chunk in chunks:
                heard.append(chunk)

    heard.task = asyncio.create_task(follow())
    try:
        yield heard
    finally:
        heard.task.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await heard.task
    heard.check_rules()


async def follow_to_failure(source):
    async with following(source) as heard:
        await heard.until(lambda: False)
