import wave

import numpy as np
import pytest
from scipy.io import wavfile

from tests.drivers.files.made import bear_damage, ecg_mv, pulse_wave, refusal
from tests.drivers.stored import Whole


def saved(folder, fs_hz, samples):
    wavfile.write(folder / "a.wav", fs_hz, samples)
    return folder / "a.wav"


@pytest.mark.parametrize(
    ("dtype", "gain", "zero"), [("i2", 9000, 0), ("u1", 100, 128), ("f4", 1, 0)]
)
def test_any_type_of_sample(tmp_path, dtype, gain, zero):
    samples = (ecg_mv(256) * gain + zero).astype(dtype)
    whole = Whole(saved(tmp_path, 256, samples))
    assert np.array_equal(whole.mv[:, 0], samples.astype(float) - zero)
    assert (whole.layout.fs_hz, whole.layout.calibrated) == (256, False)


def test_24_bits(tmp_path):
    counts = (ecg_mv(500) * 1e6).astype("<i4")
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((1, 3, 500, 0, "NONE", ""))
        file.writeframes(counts.view(np.uint8).reshape(-1, 4)[:, :3].tobytes())
    assert np.array_equal(Whole(tmp_path / "a.wav").mv[:, 0] / 256, counts)


def test_a_sound_cards_rate_is_lowered_with_no_seam_or_alias(tmp_path):
    whine = 0.05 * np.sin(2 * np.pi * 1060 * np.arange(20 * 44_100) / 44_100)
    stereo = np.column_stack([0 * whine, ecg_mv(44_100, 20) + whine]).astype("f4")
    whole = Whole(saved(tmp_path, 44_100, stereo))
    assert (whole.layout.fs_hz, whole.stored.duration_s) == (1050, 20)
    assert np.allclose(whole.mv[20:-20], ecg_mv(1050, 20)[20:-20, None], atol=0.003)
    assert "Left out: channel 1" in whole.detail


@pytest.mark.parametrize(
    "samples",
    [
        pulse_wave(2000),
        np.random.default_rng(0).normal(size=24_000),
        ecg_mv(2000) * np.sin(np.arange(24_000) * 0.25),
    ],
    ids=["pulse", "noise", "heart sounds"],
)
def test_what_is_no_ecg_is_read_only_on_request(tmp_path, samples):
    path = saved(tmp_path, 2000, samples)
    assert "looks like an ECG" in refusal(path)
    assert len(Whole(f"{path}?column=1").t) == 24_000


def test_damage(tmp_path):
    bear_damage(saved(tmp_path, 250, (ecg_mv(250) * 999).astype("i2")), 60, 44)
