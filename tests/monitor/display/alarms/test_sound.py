import io
import shutil
import sys
import wave
from pathlib import Path

import numpy as np
import pytest

from monitor.display.alarms.annunciator import Annunciator
from monitor.display.alarms.speaker import Speaker
from monitor.display.alarms.tones import wav_of
from monitor.display.state.alarm_log import Entry

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the stand-ins are Linux's players")


def pulses(priority):
    """The starts and ends of the pulses in seconds, the samples, and their rate."""
    with wave.open(io.BytesIO(wav_of(priority, 1.0))) as file:
        fs, samples = file.getframerate(), np.frombuffer(file.readframes(10**6), "<i2")
    loud = np.convolve(samples != 0, np.ones(20), "same") > 0
    return np.flatnonzero(np.diff(loud)).reshape(-1, 2) / fs, samples.astype(float), fs


def test_high_is_twice_three_and_two_pulses_medium_three_and_low_one():
    high, medium, low = (pulses(priority)[0] for priority in ("high", "medium", "low"))
    assert (len(high), len(medium), len(low)) == (10, 3, 1)
    rests_s = high[1:, 0] - high[:-1, 1]
    assert list(np.argsort(rests_s)[-1:]) == [4]
    assert set(np.flatnonzero(rests_s > 2 * rests_s.min())) == {2, 4, 7}
    assert rests_s.min() < (medium[1:, 0] - medium[:-1, 1]).min()


def test_tones_have_four_strong_harmonics_and_grow_louder_with_priority():
    peaks = []
    for priority in "low", "medium", "high":
        edges, samples, fs = pulses(priority)
        spectrum = abs(np.fft.rfft(samples[: int(edges[0, 1] * fs)], fs))
        pitch_hz = spectrum.argmax()
        assert 150 <= pitch_hz <= 4000 / 5
        assert min(spectrum[pitch_hz * np.arange(2, 6)]) > spectrum.max() * 10 ** (-15 / 20)
        peaks.append(abs(samples).max())
    assert peaks == sorted(set(peaks))


class Ward:
    """An annunciator, run second by second."""

    def __init__(self):
        self.heard, self.standing, self.now = [], {}, 0
        self.annunciator = Annunciator(self)

    def play(self, priority):
        self.heard.append((self.now, priority))

    def stop(self):
        self.heard.append((self.now, "stop"))

    def alarm(self, name, priority, bed="1"):
        self.standing[entry := Entry(name, name, priority, self.now)] = bed
        return entry

    def pause(self):
        self.annunciator.toggle_pause(self.now, self.standing)

    def until(self, end):
        self.heard = []
        while self.now < end:
            self.annunciator.advance(self.now, self.standing)
            self.now += 1
        return self.heard


def test_the_highest_priority_sounds_at_once_and_at_its_own_pace():
    ward = Ward()
    ward.alarm("noise", "low")
    assert ward.until(35) == [(0, "low"), (30, "low")]
    ward.alarm("af", "medium")
    assert ward.until(65) == [(35, "medium"), (60, "medium")]
    vt = ward.alarm("vt", "high")
    assert ward.until(80) == [(65, "high"), (75, "high")]
    ward.alarm("vt", "high", bed="2")
    ward.alarm("low_battery", "low")
    assert ward.until(82) == [(80, "high")]
    for alarm in ward.standing:
        alarm.acknowledged_s = vt.t
    assert ward.until(200) == [(82, "stop")]


def test_a_pause_lasts_two_minutes_or_until_it_is_ended():
    ward = Ward()
    ward.alarm("vt", "high")
    ward.until(3)
    ward.pause()
    assert ward.annunciator.pause_left_s(23) == 100
    assert ward.until(125) == [(3, "stop"), (123, "high")]
    ward.pause()
    ward.until(130)
    ward.pause()
    assert ward.until(131) == [(130, "high")]


@pytest.mark.parametrize(
    ("paused", "new", "breaks"),
    [
        (None, ("lead_off", "medium", "1"), False),
        (None, ("vt", "high", "1"), True),
        (("noise", "low"), ("af", "medium", "1"), True),
        (("af", "medium"), ("pause", "medium", "1"), False),
        (("vt", "high"), ("vt", "high", "1"), False),
        (("vt", "high"), ("vf", "high", "1"), True),
        (("vt", "high"), ("vt", "high", "2"), True),
    ],
)
def test_what_breaks_through_a_pause(paused, new, breaks):
    ward = Ward()
    if paused:
        ward.alarm(*paused)
    ward.until(1)
    ward.pause()
    ward.until(10)
    ward.alarm(*new)
    assert ward.until(11) == [(10, new[1])] * breaks
    assert (ward.annunciator.pause_left_s(11) == 0) == breaks


@pytest.fixture
def speaker():
    speaker = Speaker(0.8)
    yield speaker
    speaker.close()


def wait(qtbot, speaker, wall_s, condition):
    qtbot.waitUntil(lambda: speaker.advance(wall_s) or condition(), timeout=30_000)


@on_linux
def test_a_failing_player_gives_way_to_the_next_which_is_then_kept(qtbot, players, speaker):
    players.install("paplay", "exit 1")
    players.install("aplay")
    wait(qtbot, speaker, 0, lambda: len(players.played) == 2)
    speaker.play("high")
    wait(qtbot, speaker, 0, lambda: len(players.played) == 3)
    assert players.played == [("paplay", "silence"), ("aplay", "silence"), ("aplay", "high")]
    assert Path(players.files[-1][1]).read_bytes() == wav_of("high", 0.8)
    assert speaker.fault is None
    speaker.close()
    assert not Path(players.files[-1][1]).parent.exists()


@on_linux
def test_a_missing_device_is_known_before_any_alarm_and_so_is_its_return(qtbot, players, speaker):
    speaker.advance(0)
    assert "No sound player" in speaker.fault
    players.install("aplay", "exit 1")
    wait(qtbot, speaker, 60, lambda: "No sound device" in speaker.fault)
    players.install("aplay")
    wait(qtbot, speaker, 120, lambda: speaker.fault is None)


@on_linux
def test_a_hung_player_is_a_fault_and_lost_files_are_made_again(qtbot, players, speaker):
    players.install("pw-play", "exec sleep 600")
    wait(qtbot, speaker, 0, lambda: len(players.played) == 1)
    assert speaker.fault is None
    speaker.advance(10)
    assert "No sound device" in speaker.fault
    shutil.rmtree(Path(players.files[0][1]).parent)
    players.install("paplay")
    players.install("aplay")
    speaker.play("low")
    wait(qtbot, speaker, 10, lambda: speaker.fault is None)
    assert players.played[-1][1] == "low"


def test_no_volume_is_shown_as_no_sound(players):
    players.install("aplay")
    speaker = Speaker(0)
    speaker.advance(0)
    speaker.play("high")
    assert "switched off" in speaker.fault
    assert players.played == []
