"""Counted samples against a made-up host clock."""

import numpy as np
import pytest

from drivers.serial_port.clock import RateMeter, SampleClock
from drivers.serial_port.decoder import Run
from drivers.stream import EcgLayout
from drivers.timeline import Timeline
from tests.emulators.following import Heard

LAYOUT = EcgLayout(250.0, ("CH1",))


def play(arrivals):
    """Each is the time, the number of samples, and the loss that the counter shows before them."""
    heard = Heard()
    timeline = Timeline(heard.append)
    clock, now_at = SampleClock(timeline, 250, 256), 0.0
    for arrived_at, count, lost in arrivals:
        while (now_at := now_at + 0.2) < arrived_at:
            if timeline.overdue(now_at):
                timeline.pass_time(now_at)
        now_at = arrived_at
        clock.place([Run(np.zeros((count, 1)), LAYOUT, lost, lost > 0)], arrived_at)
    heard.check_rules()
    return heard


def test_lumps_shift_nothing_and_do_not_lengthen_a_loss():
    heard = play([(0.5, 125, 0), (1.9, 350, 0), (2.45, 124, 1), (2.5, 5000, 0)])
    assert [(gap.t, gap.end_t) for gap in heard.gaps] == [(1.9, 1.904)]
    assert heard.t[-1] == pytest.approx(5599 / 250)


@pytest.mark.parametrize("lost", [300, 512, 1000, 250 * 3600])
def test_the_host_clock_supplies_the_turns_of_the_counter(lost):
    heard = play([(1, 250, 0), (1.02 + lost / 250 + 0.1, 5, lost % 256)])
    assert heard[-1].t[0] == (250 + lost) / 250
    assert max(gap.end_t - gap.t for gap in heard.gaps) < 2.6


def test_samples_held_up_for_seconds_are_kept():
    heard = play([(1, 250, 0), (7, 1500, 0)])
    assert heard.count == 1750
    assert heard.gaps[-1].end_t < 6


@pytest.mark.parametrize(
    ("true_hz", "step_s", "reported"),
    [
        (250, 0, 250),
        (125, 0, 125),
        (1000, 0, 1000),
        (256, 0, None),
        (256.7, 0, None),
        (256, 1, None),
    ],
)
def test_the_rate_is_measured_through_lumps_and_jitter(true_hz, step_s, reported):
    meter, rng, seen = RateMeter(256), np.random.default_rng(5), set()
    for sent_at in np.arange(0.5, 60, 0.5):
        delay_s = rng.exponential(0.03) + step_s * (sent_at > 30)
        meter.add(sent_at * true_hz / 256, sent_at + delay_s)
        seen.add(meter.wrong_hz)
    assert list(seen - {None}) == ([pytest.approx(reported, rel=0.01)] if reported else [])
