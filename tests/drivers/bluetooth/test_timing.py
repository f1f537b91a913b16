"""A strap's packets against a made-up host clock."""

import itertools

import numpy as np
import pytest

from benchmarks.h10_ride import ride_chunks, ride_packets
from drivers.bluetooth import pmd
from drivers.bluetooth.ecg import EcgTrack
from drivers.bluetooth.heart_rate import parse_measurement
from drivers.bluetooth.intervals import IntervalTrack
from drivers.bluetooth.receiver import Receiver
from drivers.reconnect import LinkError, Outbox
from drivers.stream import Gap, IntervalChunk
from drivers.timeline import Timeline
from tests.emulators.following import Heard
from tests.emulators.strap import CLOCK_START_NS, ecg_packets, heart_rate_packet

FRAME_S = 73 / 130.1


def test_the_whole_ride_has_no_gap_and_no_drift(data):
    path = data / "h10" / "cycling_pmd.bin"
    heard = Heard(ride_chunks(path))
    stamps_ns = np.array([int.from_bytes(packet[1:9], "little") for packet in ride_packets(path)])
    assert (heard.count, heard.gaps) == (901_915, [])
    t = heard.t
    np.testing.assert_allclose(
        t[72::73] - t[72], (stamps_ns - stamps_ns[0]) / 1e9, rtol=0, atol=1e-6
    )
    assert 129.9 < 1 / np.diff(t).max() < 1 / np.diff(t).min() < 130.2


def track_ecg(arrivals):
    heard = Heard()
    track = EcgTrack(Timeline(heard.append), 130)
    for packet, arrived_at in arrivals:
        track.feed(pmd.parse_ecg(packet), arrived_at)
    heard.check_rules()
    return heard


@pytest.mark.parametrize("jump_s", [-86400, -3.1, 3600, 1e8])
def test_a_clock_jump_is_a_gap_of_the_time_that_really_passed(jump_s):
    after = ecg_packets(12, start_ns=CLOCK_START_NS + round(jump_s * 1e9))
    arrivals = [(packet, i * FRAME_S) for i, packet in enumerate(ecg_packets(6) + after[6:])]
    heard = track_ecg(arrivals[:6] + arrivals[8:])
    assert [gap.reason for gap in heard.gaps] == ["the strap's clock jumped"]
    np.testing.assert_allclose(heard.t, heard.samples_mv[:, 0] * 1000 / 130.1, atol=1e-3)


@pytest.mark.parametrize("fs_hz", [123.5, 136.5])
def test_a_rate_at_the_edge_of_the_specification_is_followed(fs_hz):
    heard = track_ecg((packet, 0) for packet in ecg_packets(5, fs_hz))
    assert not heard.gaps
    np.testing.assert_allclose(np.diff(heard.t[73:]), 1 / fs_hz, atol=1e-8)


@pytest.mark.parametrize("which", [0, 1, 3])
@pytest.mark.parametrize("kept", [30, 72])
def test_a_cut_frame_is_never_joined_to_its_neighbours(which, kept):
    packets = ecg_packets(6)
    packets[which] = packets[which][: 10 + 3 * kept]
    heard = track_ecg((packet, 0) for packet in packets)
    for before, chunk in itertools.pairwise(heard):
        if not isinstance(before, Gap) and not isinstance(chunk, Gap):
            assert chunk.samples_mv[0, 0] - before.samples_mv[-1, 0] == pytest.approx(0.001)
    assert heard.gaps


def feed_with_delays(delays_s):
    outbox, statuses = Outbox(), []
    outbox.report = statuses.append
    receiver = Receiver(outbox)
    receiver.expect_ecg(130)
    for i, (packet, delay_s) in enumerate(zip(ecg_packets(len(delays_s)), delays_s, strict=True)):
        receiver.take_pmd(packet, i * FRAME_S + delay_s)
    return " ".join(status.detail for status in statuses)


def test_a_growing_lag_is_reported_and_then_ends_the_connection():
    assert "seconds late" in feed_with_delays(np.arange(60) * 0.1)
    with pytest.raises(LinkError, match="15 s behind"):
        feed_with_delays(np.arange(200) * 0.1)
    backlog_after_a_stall = [0, *(20 - np.arange(35) * FRAME_S), 0, 0]
    assert "late" not in feed_with_delays(backlog_after_a_stall)


def heartbeats(bpm, seconds=120, spread=0.04):
    """Intervals in ticks, and packets as a strap sends them each second with their times."""
    rng = np.random.default_rng(bpm)
    ticks = np.rint(61440 / bpm * (1 + spread * rng.standard_normal(seconds * bpm // 60)))
    second = np.ceil(np.cumsum(ticks) / 1024)
    arrivals = [
        (heart_rate_packet(*map(int, ticks[second == s])), s + rng.uniform(0, 0.15))
        for s in range(1, int(second[-1]) + 1)
    ]
    return ticks, arrivals


def track_intervals(arrivals):
    heard = Heard()
    track = IntervalTrack(Timeline(heard.append))
    for packet, arrived_at in arrivals:
        track.feed(parse_measurement(packet), arrived_at)
    heard.check_rules()
    return heard


@pytest.mark.parametrize("spread", [0, 0.04])
@pytest.mark.parametrize("bpm", [32, 60, 75, 180])
def test_delayed_packets_are_no_gap_and_a_repeated_one_is_dropped(bpm, spread):
    ticks, arrivals = heartbeats(bpm, spread=spread)
    for first, last in [(20, 20), (40, 43)]:
        arrivals[first : last + 1] = [(p, last + 1.8) for p, _ in arrivals[first : last + 1]]
    arrivals.insert(71, (arrivals[70][0], arrivals[70][1] + 0.03))
    heard = track_intervals(arrivals)
    assert not heard.gaps
    np.testing.assert_array_equal(heard.rr_ms, ticks * 1000 / 1024)


@pytest.mark.parametrize("lost", [[30], [30, 31, 32], [30, 32], [30, 33]])
@pytest.mark.parametrize("bpm", [45, 60, 63, 75, 180])
def test_no_two_intervals_are_joined_across_a_lost_packet(bpm, lost):
    ticks, arrivals = heartbeats(bpm)
    sent = iter(range(len(ticks)))
    numbers = [[next(sent) for _ in parse_measurement(p).rr_ms] for p, _ in arrivals]
    received = iter(n for i, some in enumerate(numbers) if i not in lost for n in some)
    heard = track_intervals(a for i, a in enumerate(arrivals) if i not in lost)
    previous = None
    for chunk in heard:
        if isinstance(chunk, Gap):
            previous = None
        for _ in getattr(chunk, "rr_ms", ()):
            number = next(received)
            assert previous in (None, number - 1)
            previous = number
    assert next(received, None) is None
    assert heard.of(IntervalChunk)[-1].t[-1] == pytest.approx(ticks.sum() / 1024, abs=1.5)


def test_a_pause_of_a_strap_that_sends_at_each_beat_is_an_interval():
    ticks = [800] * 10 + [3000] + [800] * 5
    heard = track_intervals(
        zip(map(heart_rate_packet, ticks), np.cumsum(ticks) / 1024, strict=True)
    )
    assert (len(heard.rr_ms), heard.gaps) == (16, [])


@pytest.mark.parametrize(
    ("meanwhile", "reason"),
    [(heart_rate_packet(700, contact=False), "no skin contact"), (b"\x00\x3c", "no intervals")],
)
def test_seconds_without_contact_or_intervals_are_a_gap(meanwhile, reason):
    beat = heart_rate_packet(1024, contact=True)
    heard = track_intervals((meanwhile if 10 <= s < 14 else beat, s) for s in range(20))
    assert heard.rr_ms == [1000] * 16
    assert {gap.reason for gap in heard.gaps} == {reason}
    assert (heard.gaps[0].t, heard.gaps[-1].end_t) == (10, 14)
