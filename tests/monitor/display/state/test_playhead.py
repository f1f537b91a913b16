import numpy as np
import pytest

from monitor.display.state.playhead import Playhead

FRAME_S = 1 / 30


def follow(lump_s, speed=1.0, jitter_s=0.0, seconds=20):
    """Per frame after the first six seconds: the playhead, and the newest time that has come."""
    rng = np.random.default_rng(1)
    due_s = np.arange(1, 2 * seconds / lump_s) * lump_s
    arrivals = list(zip(due_s + rng.uniform(0, jitter_s, len(due_s)), due_s * speed, strict=True))
    playhead, newest_t, frames = Playhead(), 0.0, []
    for wall_s in np.arange(0, seconds, FRAME_S):
        while arrivals[0][0] <= wall_s:
            to_t = arrivals.pop(0)[1]
            playhead.arrive(wall_s, newest_t, to_t)
            newest_t = to_t
        frames.append((playhead.advance(wall_s), newest_t))
    return np.array(frames[round(6 / FRAME_S) :]).T


@pytest.mark.parametrize(
    ("lump_s", "speed", "jitter_s"), [(0.56, 1, 0), (0.56, 1, 0.1), (0.025, 10, 0), (0.1, 0.25, 0)]
)
def test_lumps_become_even_steps(lump_s, speed, jitter_s):
    head_t, newest_t = follow(lump_s, speed, jitter_s)
    steps = np.diff(head_t) / (speed * FRAME_S)
    assert steps.min() > 0.45 and steps.max() < 1.55
    assert steps.std() < 0.15
    assert (head_t <= newest_t).all()


def test_small_packets_are_drawn_almost_at_once():
    head_t, newest_t = follow(0.02, jitter_s=0.005)
    assert (newest_t - head_t).max() < 0.07


def test_a_burst_after_a_stall_is_not_played_out_late():
    playhead = Playhead()
    playhead.arrive(0.0, 0.0, 0.5)
    playhead.arrive(30.0, 0.5, 30.5)
    assert playhead.advance(30.0) >= 29


def test_the_end_of_a_stream_is_drawn():
    playhead = Playhead()
    playhead.arrive(0.0, 0.0, 0.5)
    playhead.finish()
    assert playhead.advance(0.0) == 0.5
