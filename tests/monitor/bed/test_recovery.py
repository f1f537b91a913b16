"""Whatever came before, a clean ECG is seen for what it is."""

import numpy as np
import pytest
import wfdb
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.annotations import read_reference
from benchmarks.beats import resampled
from drivers.stream import Gap
from monitor.bed.pipeline import Pipeline
from monitor.common.events import AlarmEvent, BeatEvent, VitalsEvent
from monitor.settings.model import Settings
from tests.signals import drawn, ecg_chunk, fibrillation, simulated

FS, BACK_WITHIN_S, CLEAN_S = 250, 12, 25


def taps(count, rng):
    mv = np.convolve(rng.normal(0, 40, count) * (rng.random(count) < 0.004), np.hanning(25), "same")
    return mv + np.cumsum(rng.normal(0, 0.3, count))


TROUBLES = {
    "taps": taps,
    "hum": lambda count, rng: taps(count, rng) * np.sin(2 * np.pi * 50 * np.arange(count) / FS),
    "hiss": lambda count, rng: rng.normal(0, 5, count),
    "rails": lambda count, rng: np.clip(20 * taps(count, rng), -90, 90),
    "flat": lambda count, rng: np.full(count, rng.normal()),
    "quiet": lambda count, rng: rng.normal(0, 0.005, count),
    "missing": lambda count, _: np.full(count, np.nan),
    "fibrillation": lambda count, _: fibrillation(count / FS),
    "another heart": lambda count, _: simulated("mi")[0][:count],
    "wide beats": lambda count, _: drawn(np.arange(0.5, 40, 0.7), count / FS, wide=range(60)),
    "gap": None,
}
mixes = st.lists(
    st.tuples(
        st.sampled_from(list(TROUBLES)), st.integers(1, 40), st.sampled_from([0.1, 1, 8, 60])
    ),
    min_size=1,
    max_size=5,
)


def events_after(mix, clean_mv, seed=0):
    """The events of a mix of troubles and then a clean ECG, and when that began."""
    rng, pipeline = np.random.default_rng(seed), Pipeline("bed", Settings(), 1e9, curves=False)
    events, t = [], 0
    for name, seconds, gain in mix:
        make = TROUBLES[name]
        chunk = (
            ecg_chunk(gain * make(seconds * FS, rng), FS, t) if make else Gap(t, t + seconds, "")
        )
        events += pipeline.feed(chunk).events
        t += seconds
    return events + pipeline.feed(ecg_chunk(clean_mv, FS, t)).events, t


def assert_recovers(mix, clean_mv, true_t, seed):
    events, start_t = events_after(mix, clean_mv, seed)
    vitals = [e for e in events if isinstance(e, VitalsEvent) and e.t >= start_t + BACK_WITHIN_S]
    assert len(vitals) >= CLEAN_S - BACK_WITHIN_S - 3
    for event in vitals:
        recent_t = true_t[true_t < event.t - start_t][-10:]
        assert event.hr_bpm == pytest.approx(60 / np.diff(recent_t).mean(), rel=0.1)
    alarms = [e for e in events if isinstance(e, AlarmEvent) and e.priority == "high"]
    assert not any({alarm.name: alarm.active for alarm in alarms}.values())


@settings(max_examples=120)
@given(
    mixes, st.sampled_from([45, 75, 116, 170]), st.sampled_from([-0.2, 1, 5]), st.integers(0, 99)
)
def test_after_any_mix_of_troubles_the_rate_is_back_within_12_s(mix, bpm, gain, seed):
    true_t = np.arange(0.4, CLEAN_S, 60 / bpm)
    assert_recovers(mix, gain * drawn(true_t, CLEAN_S), true_t, seed)


@pytest.mark.parametrize("name", ["mitdb/100", "mitdb/109", "svdb/827", "cudb/cu11", "qtdb/sel306"])
def test_the_same_holds_for_real_hearts(data, name):
    stored = wfdb.rdrecord(str(data / name), channels=[0])
    mv = resampled(stored.p_signal[:, 0], stored.fs, FS)[20 * FS :][: CLEAN_S * FS]
    true_t = read_reference(data / name).t - 20

    @settings(max_examples=25)
    @given(mixes, st.sampled_from([-0.2, 1, 5]), st.integers(0, 99))
    def check(mix, gain, seed):
        assert_recovers(mix, gain * mv, true_t, seed)

    check()


def longest_silence_s(events):
    """The longest time with no heart rate and no medium or high alarm."""
    sounding, longest_s, watched_t = set(), 0.0, 0.0
    for event in events:
        if isinstance(event, AlarmEvent) and event.priority != "low" and event.name != "af":
            (sounding.add if event.active else sounding.discard)(event.name)
        elif isinstance(event, VitalsEvent):
            watched_t = event.t if event.hr_bpm or sounding else watched_t
            longest_s = max(longest_s, event.t - watched_t)
    return longest_s


@settings(max_examples=60)
@given(mixes, st.integers(0, 99))
def test_silence_means_that_a_heart_was_seen(mix, seed):
    assert longest_silence_s(events_after(mix, np.full(FS, np.nan), seed)[0]) < 10


@pytest.mark.parametrize("name", ["cudb/cu12", "cudb/cu26", "sport/shirt01", "nstdb/em"])
def test_nor_is_a_real_recording_ever_silent_without_a_rate(data, name):
    stored = wfdb.rdrecord(str(data / name), channels=[0])
    mv = resampled(stored.p_signal[:, 0], stored.fs, FS)
    assert longest_silence_s(events_after([], mv)[0]) < 10


def test_beats_of_a_new_shape_are_soon_sinus_again():
    mv, _ = simulated("rest", FS, 60)
    events, start_t = events_after([("another heart", 55, 8)] * 4, -mv)
    beats = [e for e in events if isinstance(e, BeatEvent) and e.t > start_t + BACK_WITHIN_S]
    assert len(beats) > 40
    assert all(beat.nn for beat in beats)


@pytest.mark.parametrize("p_wave_mv", [0.1, 0.25])
def test_p_waves_alone_never_become_the_heart_rate(p_wave_mv):
    t = np.arange(180 * FS) / FS
    mv = drawn(np.arange(0.5, 30, 0.8), 180)
    mv += p_wave_mv * np.exp(-0.5 * ((t % 0.8 - 0.35) / 0.022) ** 2) * (t > 30)
    events, _ = events_after([], mv)
    alarms = [e for e in events if isinstance(e, AlarmEvent) and e.name == "asystole"]
    assert [(alarm.active, alarm.t < 37) for alarm in alarms] == [(True, True)]
    assert not any(e.hr_bpm for e in events if isinstance(e, VitalsEvent) and e.t > 36)
