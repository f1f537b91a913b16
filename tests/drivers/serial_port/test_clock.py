"""Counted samples against a made-up host clock."""

import numpy as np
import pytest

from drivers.serial_port.clock import SampleClock
from drivers.serial_port.decoder import Run
from drivers.serial_port.rate import RateMeter
from drivers.stream import EcgLayout
from drivers.timeline import Timeline
from tests.emulators.following import Heard

LAYOUT = EcgLayout(250.0, ("CH1",))


def play(arrivals, meter=None):
    """Each is the time, the number of samples, and the loss that the counter shows before them."""
    heard = Heard()
    timeline = Timeline(heard.append)
    clock, now_at = SampleClock(timeline, 250, 256, meter or RateMeter(250)), 0.0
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


def verdicts(true_hz, delay_s, length_s=300, every_s=0.1):
    """When the meter changed its mind, and to what. `delay_s` takes the times of sending."""
    meter, changes = RateMeter(250), [(0, None)]
    sent_at = np.arange(every_s, length_s, every_s)
    counts = np.diff(np.rint(sent_at * true_hz), prepend=0).astype(int)

    def arrivals():
        for at, count in zip(
            np.maximum.accumulate(sent_at + delay_s(sent_at)), counts, strict=True
        ):
            yield at, count, 0
            if meter.wrong_hz != changes[-1][1]:
                changes.append((at, meter.wrong_hz))

    play(arrivals(), meter)
    return changes[1:]


def jitter(at, mean_s=0.03):
    return np.random.default_rng(5).exponential(mean_s, len(at))


def stalls(at, every_s, stall_s, recovery):
    """After each stall the link makes up `recovery` seconds in a second."""
    return np.maximum(stall_s - recovery * ((at - 4) % every_s), 0) * (at >= 4)


@pytest.mark.parametrize(("true_hz", "within_s"), [(125, 19), (500, 19), (256, 100), (244, 100)])
@pytest.mark.parametrize("every_s", [0.1, 0.5])
def test_a_wrong_rate_is_measured_through_lumps_and_jitter(true_hz, within_s, every_s):
    [(at, measured_hz)] = verdicts(true_hz, jitter, 900, every_s)
    assert at < within_s
    assert measured_hz == pytest.approx(true_hz, rel=0.01)


def test_a_step_in_the_delay_does_not_hide_a_wrong_rate():
    [(_, measured_hz)] = verdicts(256, lambda at: jitter(at) + 1.5 * (at > 30), 200)
    assert measured_hz == pytest.approx(256, abs=1)


@pytest.mark.parametrize(
    "delay_s",
    [
        lambda at: jitter(at, 0.5),
        lambda at: 1.5 * (at > 6),
        lambda at: np.clip(0.2 * at, 0, 3.5),
        lambda at: np.clip(0.2 * (at - 100), 0, 8),
        lambda at: 1 + np.sin(at / 8),
        lambda at: stalls(at, 30, 1.8, 0.1),
        lambda at: stalls(at, 40, 8, 0.25),
        lambda at: stalls(at, 5, 3, 1),
    ],
    ids=["jitter", "step", "queue", "late queue", "swell", "hiccups", "outages", "stalls"],
)
def test_no_load_or_network_passes_for_a_wrong_rate(delay_s):
    assert verdicts(250.7, delay_s) == []


def test_a_verdict_outlasts_a_break_until_the_rate_has_been_right_for_a_minute():
    meter = RateMeter(250)
    wrong = [(at, 125, 0) for at in range(1, 30)]
    play([*wrong, *((at, 250, 0) for at in range(40, 90))], meter)
    assert meter.wrong_hz == 125
    meter = RateMeter(250)
    play([*wrong, *((at, 250, 0) for at in range(40, 110))], meter)
    assert meter.wrong_hz is None


@pytest.mark.parametrize("kept", [200, 15_000], ids=["a small buffer", "all of it"])
def test_a_freeze_loses_no_time_whatever_the_system_kept_meanwhile(kept):
    """Nothing runs for a minute, so no silence is noticed; nor has a text line a counter."""
    heard = Heard()
    clock = SampleClock(Timeline(heard.append), 250, 1, RateMeter(250))
    for arrived_at, count in (1, 250), (61, kept), (61.02, 5), (61.04, 5):
        clock.place([Run(np.zeros((count, 1)), LAYOUT, 0, False)], arrived_at)
    heard.check_rules()
    assert heard.t[-1] == pytest.approx(61.04, abs=0.01)
    assert sum(gap.end_t - gap.t for gap in heard.gaps) == pytest.approx(60 - kept / 250, abs=0.01)
