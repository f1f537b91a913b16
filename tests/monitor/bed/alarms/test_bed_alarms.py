import numpy as np
import pytest

from drivers.stream import Gap, IntervalChunk, Status
from monitor.bed.pipeline import Pipeline
from monitor.settings.model import Settings
from tests.signals import drawn, ecg_chunk, fibrillation, simulated

FS = 250
T = np.arange(90 * FS) / FS
SINUS_T = np.arange(0.4, 89.5, 0.8)


def follow(*chunks, exercise=False, **alarm_settings):
    settings = Settings.model_validate({"alarms": alarm_settings})
    pipeline = Pipeline("7", settings, 1.0, curves=False, exercise=exercise)
    return [e for chunk in chunks for e in pipeline.feed(chunk).events] + pipeline.finish().events


def alarms(*chunks, **options):
    """The times at which each alarm was raised and cleared."""
    times = {}
    for event in follow(*chunks, **options):
        if event.type == "alarm":
            assert event.active == (len(times.setdefault(event.name, [])) % 2 == 0)
            times[event.name].append(event.t)
    return times


def episode(rr_s, count, *, wide=False):
    """Sinus rhythm, but for `count` intervals of `rr_s` from the beat at 30 s."""
    before_t = SINUS_T[SINUS_T < 30.1]
    during_t = 30 + rr_s * np.arange(1, count + 1)
    beats_t = np.r_[before_t, during_t, np.arange(during_t[-1] + 0.9, 89.5, 0.8)]
    return drawn(beats_t, 90, wide=range(len(before_t), len(before_t) + count * wide))


def test_a_pause_is_raised_wherever_in_a_second_it_ends():
    mv = simulated("arrhythmia", 250, 312)[0][280 * 250 :]
    for skipped in range(130, 155):
        assert "pause" in alarms(ecg_chunk(mv[skipped:])), skipped


def test_sinus_rhythm_is_quiet():
    assert alarms(ecg_chunk(drawn(SINUS_T, 90))) == {}


@pytest.mark.parametrize(
    ("name", "mv"),
    [
        ("asystole", episode(15, 1)),
        ("pause", episode(3.4, 1)),
        ("bradycardia", episode(1.7, 12)),
        ("bradycardia", episode(2.4, 9)),
        ("tachycardia", episode(0.41, 60)),
        ("extreme_bradycardia", episode(2.2, 10)),
        ("extreme_tachycardia", episode(0.31, 70)),
        ("svt", episode(0.38, 9)),
        ("nsvt", episode(0.4, 3, wide=True)),
        ("nsvt", episode(0.4, 4, wide=True)),
        ("ventricular_rhythm", episode(0.75, 8, wide=True)),
        ("vt", episode(0.35, 5, wide=True)),
        ("vt", episode(0.52, 30, wide=True)),
        ("vf", np.where((T > 30.5) & (T < 55), fibrillation(90), drawn(SINUS_T, 90))),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_event_is_raised_once_within_ten_seconds_and_clears(name, mv):
    raised_t, cleared_t = alarms(ecg_chunk(mv))[name]
    assert 30 < raised_t <= 40
    assert cleared_t < 70


@pytest.mark.parametrize(
    "mv",
    [
        episode(2.5, 1),
        episode(1.4, 15),
        episode(0.45, 60),
        episode(0.38, 4),
        episode(0.4, 2, wide=True),
        episode(0.75, 5, wide=True),
    ],
    ids=["short pause", "43 bpm", "133 bpm", "brief burst", "couplet", "slow run"],
)
def test_an_event_short_of_its_limit_is_quiet(mv):
    assert alarms(ecg_chunk(mv)) == {}


@pytest.mark.parametrize(
    ("mv", "names"),
    [
        (episode(2.2, 10), {"bradycardia", "extreme_bradycardia"}),
        (episode(1.8, 10), {"bradycardia"}),
        (episode(0.31, 70), {"svt", "tachycardia", "extreme_tachycardia"}),
        (episode(0.4, 4, wide=True), {"nsvt"}),
        (episode(0.35, 8, wide=True), {"vt"}),
    ],
    ids=["27 bpm", "33 bpm", "194 bpm", "four beats", "eight beats"],
)
def test_the_alarms_that_stand_together(mv, names):
    assert set(alarms(ecg_chunk(mv))) == names


def test_a_couplet_is_counted_and_sounds_only_if_switched_on():
    chunk = ecg_chunk(episode(0.4, 2, wide=True))
    events = follow(chunk)
    assert [(e.name, round(e.t, 1)) for e in events if e.type == "pattern"] == [("couplet", 30.4)]
    counts = {e.t: e.ventricular_per_min for e in events if e.type == "vitals"}
    assert (counts[1], counts[29], counts[40]) == (None, 0, 2)
    assert list(alarms(chunk, beds={7: {"couplet": True}})) == ["couplet"]


def test_a_stream_may_begin_in_ventricular_tachycardia():
    beats_t = np.arange(0.2, 29.5, 0.34)
    [raised_t] = alarms(ecg_chunk(drawn(beats_t, 30, wide=range(len(beats_t)))))["vt"]
    assert raised_t < 10


def test_frequent_ventricular_beats_are_raised_within_a_minute():
    wide = range(30, len(SINUS_T), 4)
    beats_t = SINUS_T - 0.3 * np.isin(np.arange(len(SINUS_T)), wide)
    found = alarms(ecg_chunk(drawn(beats_t, 90, wide=wide)))
    assert list(found) == ["frequent_ectopy"]
    assert 55 < found["frequent_ectopy"][0] < 60


@pytest.mark.parametrize(
    "fault", [fibrillation(90), episode(40, 1), episode(0.35, 60, wide=True), np.nan], ids="fatn"
)
def test_a_clear_lead_overrules_an_artefact_on_another(fault):
    sinus = drawn(SINUS_T, 90)
    assert alarms(ecg_chunk(np.c_[np.where(T > 30.5, fault, sinus), sinus])) == {}


@pytest.mark.parametrize("value", [np.nan, 0.0, 5.0], ids=["no samples", "stuck", "rail"])
def test_a_lost_lead_is_never_asystole(value):
    found = alarms(ecg_chunk(np.where((T > 30.5) & (T < 60), value, drawn(SINUS_T, 90))))
    assert list(found) == ["lead_off"]
    raised_t, cleared_t = found["lead_off"]
    assert raised_t < 40
    assert 60 < cleared_t < 66


def test_a_lost_link_is_a_lost_signal_and_takes_the_numbers_away():
    mv = drawn(SINUS_T, 90)
    gaps = [Gap(t, t + 1, "link lost") for t in range(70, 80)]
    chunks = ecg_chunk(mv[T < 70]), *gaps, ecg_chunk(mv[T >= 80], start_t=80)
    assert list(alarms(*chunks)) == ["signal_lost"]
    at = {(e.type, e.t): e for e in follow(*chunks) if getattr(e, "window", "short") == "short"}
    assert at["vitals", 69].hr_bpm == pytest.approx(75, abs=0.1)
    assert at["indices", 69].values["mean_nn_ms"] == pytest.approx(800, abs=1)
    assert at["vitals", 76].hr_bpm is None
    assert at["indices", 76].values["mean_nn_ms"] is None


def test_noise_that_hides_the_heart_is_a_technical_alarm():
    found = alarms(ecg_chunk(drawn(SINUS_T, 90) + heavy_noise() * ((T > 30) & (T < 60))))
    assert set(found) == {"noise", "no_heart_rate"}
    raised_t, cleared_t = found["no_heart_rate"]
    assert raised_t < 47
    assert 60 < cleared_t < 70


def test_fibrillation_withholds_the_rate_and_the_indices():
    events = follow(ecg_chunk(np.where(T > 75, fibrillation(90), drawn(SINUS_T, 90))))
    [raised] = [e for e in events if e.type == "alarm" and e.name == "vf"]
    later = events[events.index(raised) :]
    assert {e.hr_bpm for e in later if e.type == "vitals"} == {None}
    assert {e.missing["rmssd_ms"] for e in later if e.type == "indices"} == {"no organised rhythm"}


def intervals(*stretches):
    rr_ms = np.concatenate([np.linspace(*stretch) for stretch in stretches])
    return IntervalChunk(np.cumsum(rr_ms) / 1000, rr_ms)


def test_intervals_alone_give_the_rate_alarms():
    assert list(alarms(intervals((800, 800, 40), (800, 1700, 15), (1700, 1700, 15)))) == [
        "bradycardia"
    ]


def test_limits_follow_the_bed_and_the_exercise():
    running = intervals((800, 380, 80), (380, 380, 60))
    assert list(alarms(running)) == ["tachycardia"]
    assert alarms(running, exercise=True) == {}
    assert alarms(running, beds={7: {"tachycardia_bpm": 170}}) == {}
    assert list(alarms(running, beds={8: {"tachycardia_bpm": 170}})) == ["tachycardia"]
    assert alarms(running, exercise=True, beds={7: {"bradycardia_bpm": 35}}) == {}
    assert list(alarms(running, exercise=True, beds={7: {"tachycardia_bpm": 150}})) == [
        "tachycardia"
    ]


def test_a_battery_near_its_limit_alarms_once():
    reports = [Status("connected", battery_pct=pct) for pct in (16, 15, 17, 14, 19, 100)]
    changes = [(e.active, e.detail) for e in follow(*reports) if e.type == "alarm"]
    assert changes == [(True, "15%"), (False, None)]


def broken(mv, starts_t, length_s):
    """The chunks of an ECG that has a gap at each of `starts_t`."""
    t, from_t = np.arange(len(mv)) / FS, 0.0
    for start_t in (*starts_t, 90):
        kept = (t >= from_t) & (t < start_t)
        yield ecg_chunk(mv[kept], start_t=t[kept][0])
        from_t = start_t + length_s
        if start_t < 90:
            yield Gap(start_t, from_t, "lost frames")


@pytest.mark.parametrize("length_s", [0, 0.02, 0.1])
@pytest.mark.parametrize(
    ("name", "mv"),
    [
        ("asystole", episode(40, 1)),
        ("bradycardia", episode(2, 20)),
        ("tachycardia", episode(0.36, 110)),
    ],
    ids="abt",
)
def test_lost_frames_do_not_silence_an_alarm(name, mv, length_s):
    raised_t, cleared_t = alarms(*broken(mv, np.arange(20.5, 88, 4.1), length_s))[name]
    assert raised_t < 40
    assert cleared_t > 69


def test_a_signal_that_keeps_breaking_off_is_a_technical_alarm():
    assert list(alarms(*broken(drawn(SINUS_T, 90), np.arange(20.5, 88, 3), 0.6))) == ["noise"]


def test_p_waves_do_not_end_an_asystole_even_after_a_dropout():
    p_waves = sum(0.22 * np.exp(-0.5 * ((T - t) / 0.022) ** 2) for t in SINUS_T[SINUS_T > 30.1])
    mv = drawn(SINUS_T[SINUS_T < 30.1], 90) + p_waves
    [raised_t] = alarms(*broken(mv, [50.9], 6))["asystole"]
    assert raised_t < 40


def heavy_noise():
    return 2 * np.convolve(np.random.default_rng(1).normal(size=len(T)), np.hanning(7), "same")


@pytest.mark.parametrize("trouble", [heavy_noise(), np.nan], ids=["noise", "lead off"])
@pytest.mark.parametrize(
    ("name", "mv"),
    [
        ("asystole", episode(40, 1)),
        ("vf", np.where(T > 30.5, fibrillation(90), drawn(SINUS_T, 90))),
        ("vt", episode(0.35, 100, wide=True)),
    ],
    ids="aft",
)
def test_only_an_organised_rhythm_ends_an_arrest(name, mv, trouble):
    mv = np.select([T < 45, T < 70], [mv, trouble], drawn(SINUS_T, 90))
    raised_t, cleared_t = alarms(ecg_chunk(mv))[name]
    assert raised_t < 40
    assert 70 < cleared_t < 80


def test_fibrillation_that_fades_into_a_standstill_becomes_asystole():
    mv = np.where((T > 30.5) & (T < 50), fibrillation(90), episode(58, 1))
    found = alarms(ecg_chunk(mv[T < 85]))
    assert 50 < found["asystole"][0] <= found["vf"][1] < 62


def paced(captured_until_t, spike_mv, fs_hz, *, wide):
    """A pulse of 4 ms before every beat, and the pulses alone once capture is lost."""
    beats_t = SINUS_T[captured_until_t > SINUS_T]
    mv = drawn(beats_t, 90, wide=range(len(beats_t) * wide), fs_hz=fs_hz)
    for start in np.rint((SINUS_T - 0.06) * fs_hz).astype(int):
        mv[start : start + fs_hz // 250] += spike_mv
    return ecg_chunk(mv, fs_hz)


@pytest.mark.parametrize("fs_hz", [250, 1000])
@pytest.mark.parametrize(("spike_mv", "wide"), [(1, True), (4, True), (-4, True), (4, False)])
def test_pacing_spikes_without_capture_are_asystole(spike_mv, wide, fs_hz):
    [raised_t] = alarms(paced(30.1, spike_mv, fs_hz, wide=wide))["asystole"]
    assert 30 < raised_t < 40
    assert not {"asystole", "pause"} & set(alarms(paced(90, spike_mv, fs_hz, wide=wide)))


def test_a_sudden_loss_of_amplitude_is_no_asystole():
    assert alarms(ecg_chunk(drawn(SINUS_T, 90) * np.where(T < 30.5, 1, 0.2))) == {}


def test_a_lead_that_went_quiet_is_no_bradycardia():
    first = np.where((T > 60) & (T < 60.05), np.nan, drawn(SINUS_T, 90))
    assert alarms(ecg_chunk(np.c_[first, drawn(SINUS_T[SINUS_T < 30], 90)])) == {}
