import asyncio
import itertools
import math
from types import SimpleNamespace

import numpy as np
import pytest

from drivers.chunks import joined
from drivers.replay import TICK_S, Replay
from drivers.sources import open_stored
from drivers.stream import EcgChunk, Gap, IntervalChunk, Status
from tests.drivers.stored import Whole


def play(stored, speed, monkeypatch, oversleep_s=0.0):
    """Each chunk with its time of arrival, on a clock that only sleeping moves."""
    now = SimpleNamespace(s=0.0)

    async def sleep(seconds):
        now.s += seconds + oversleep_s

    async def collect():
        return [(now.s, chunk) async for chunk in Replay(stored, "bed", speed).chunks()]

    loop = SimpleNamespace(time=lambda: now.s)
    fake = SimpleNamespace(sleep=sleep, get_running_loop=lambda: loop)
    monkeypatch.setattr("drivers.replay.asyncio", fake)
    return asyncio.run(collect())


@pytest.mark.parametrize("speed", [0.5, 1, 7.3, 500, math.inf])
def test_speed_changes_neither_samples_nor_times(speed, monkeypatch):
    stored = open_stored("sim:rest?duration=25&fs=360")
    status, *chunks = (chunk for _, chunk in play(stored, speed, monkeypatch))
    [ecg] = joined(chunks)
    assert status.state == "connected"
    assert np.array_equal(ecg.t, np.arange(9000) / 360)
    assert np.array_equal(ecg.samples_mv, Whole(stored).mv)


def test_chunks_are_short_never_early_and_lateness_does_not_add_up(monkeypatch):
    played = play(open_stored("sim:rest?duration=60"), 2, monkeypatch, oversleep_s=0.005)
    ecg = [(at, chunk) for at, chunk in played if isinstance(chunk, EcgChunk)]
    lateness = [at - chunk.t[-1] / 2 for at, chunk in ecg]
    assert min(lateness) >= 0
    assert max(lateness) < 0.011
    assert max(np.ptp(chunk.t) for _, chunk in ecg) <= 2 * TICK_S


def test_intervals_come_at_their_beats_and_time_moves_through_a_gap(monkeypatch):
    intervals = IntervalChunk(np.array([1.0, 2.0]), np.array([1e3, 1e3]), np.array(["N", "V"]))
    stored = SimpleNamespace(blocks=lambda: iter([intervals, Gap(2.0, 12.5, "lost")]))
    (_, status), first, second, *gaps = play(stored, 1, monkeypatch)
    assert status == Status("connected")
    assert [(at, list(c.labels)) for at, c in (first, second)] == [(1.0, ["N"]), (2.0, ["V"])]
    assert len(gaps) == 10
    assert all(a.end_t == b.t for (_, a), (_, b) in itertools.pairwise(gaps))
    assert (gaps[0][1].t, gaps[-1][1].end_t, gaps[-1][0]) == (2.0, 12.5, 12.5)


def test_at_full_speed_sources_take_turns():
    order = []

    async def follow(bed):
        async for _ in Replay(open_stored("sim:rest?duration=60"), bed, math.inf).chunks():
            order.append(bed)

    async def both():
        await asyncio.gather(follow("a"), follow("b"))

    asyncio.run(both())
    assert "".join(order) == "abababab"
