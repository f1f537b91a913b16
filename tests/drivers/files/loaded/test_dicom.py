import shutil
from datetime import datetime
from pathlib import Path

import numpy as np
import pydicom
import pytest

from tests.drivers.files.made import bear_damage, refusal
from tests.drivers.stored import Whole

SAMPLES = Path(pydicom.__file__).parent / "data" / "test_files"
SAMPLE = SAMPLES / "waveform_ecg.dcm"


def test_a_carts_rhythm_strip():
    whole, dataset = Whole(SAMPLE), pydicom.dcmread(SAMPLE)
    assert " ".join(whole.layout.lead_names) == "I II III aVR aVL aVF V1 V2 V3 V4 V5 V6"
    assert np.allclose(whole.mv, dataset.waveform_array(0) / 1000)
    assert (whole.layout.fs_hz, whole.layout.calibrated) == (1000, True)
    assert whole.stored.start_time == datetime(2013, 1, 25, 10, 59, 19)
    assert str(dataset.PatientID) not in whole.detail + repr(whole.stored)


def test_the_median_beat_is_passed_over_and_padding_is_missing(tmp_path):
    dataset = pydicom.dcmread(SAMPLE)
    rhythm, median = dataset.WaveformSequence
    rhythm.WaveformData = b"\0\x80" + rhythm.WaveformData[2:]
    rhythm.add_new("WaveformPaddingValue", "OW", b"\0\x80")
    dataset.WaveformSequence = [median, rhythm]
    dataset.save_as(tmp_path / "a")
    whole = Whole(f"{tmp_path / 'a'}?column=I")
    assert whole.stored.duration_s == pytest.approx(10)
    assert np.argwhere(np.isnan(whole.mv)).tolist() == [[0, 0]]
    dataset.WaveformSequence = [median]
    dataset.save_as(tmp_path / "a")
    assert "no rhythm" in refusal(tmp_path / "a")


def test_an_image_is_named():
    assert "no waveform" in refusal(SAMPLES / "CT_small.dcm")


def test_damage(tmp_path):
    bear_damage(shutil.copyfile(SAMPLE, tmp_path / "a.dcm"), 15, 20_000)
