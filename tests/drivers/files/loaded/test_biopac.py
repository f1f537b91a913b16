import shutil
from datetime import datetime, timedelta
from types import SimpleNamespace

import bioread
import numpy as np
import pytest

from tests.drivers.files.made import bear_damage, ecg_mv, refusal
from tests.drivers.stored import Whole


def test_a_real_file_of_two_segments(data, tmp_path):
    path = data / "cases" / "biopac_r42.acq"
    whole = Whole(path)
    assert np.array_equal(whole.mv[:, 0], bioread.read_file(str(path)).channels[0].data)
    assert (whole.layout.fs_hz, whole.mv.shape[1], whole.layout.calibrated) == (1000, 1, True)
    assert [gap.t for gap in whole.gaps] == [3.881]
    assert Whole(f"{path}?column=4").layout.lead_names == ("CH4 Input",)
    bear_damage(shutil.copyfile(path, tmp_path / "a.acq"), 15, 4000)


def test_channels_at_different_rates(tmp_path, monkeypatch):
    """No library writes the format, so bioread's answer is made up."""

    def channel(name, unit, divider):
        fs_hz = 2000 / divider
        fields = {"samples_per_second": fs_hz, "frequency_divider": divider, "data": ecg_mv(fs_hz)}
        return SimpleNamespace(name=name, units=unit, **fields)

    def marker(sample, code, after_s):
        created = datetime(2020, 1, 1) + timedelta(seconds=after_s)
        return SimpleNamespace(sample_index=sample, type_code=code, date_created_utc=created)

    loaded = SimpleNamespace(
        is_compressed=True,
        channels=[
            channel("Stim", "Volts", 1),
            channel("ECG Rate", "BPM", 1),
            channel("ECG", "Volts", 4),
        ],
        event_markers=[marker(0, "apnd", 0), marker(99, "defl", 1), marker(8000, "apnd", 34)],
    )
    (tmp_path / "a.acq").write_bytes(b"\0\0\0\0\0\x84" + bytes(60))
    assert "AcqKnowledge" in refusal(tmp_path / "a.acq")
    for name in ("read_headers", "read_file"):
        monkeypatch.setattr(bioread, name, lambda *_, **__: loaded)
    whole = Whole(tmp_path / "a.acq")
    assert whole.layout.fs_hz == 500
    assert np.allclose(whole.mv, 1000 * ecg_mv(500)[:, None])
    assert [(gap.t, gap.end_t) for gap in whole.gaps] == [pytest.approx((4, 34))]
