import struct

import numpy as np
import pytest

from tests.drivers.files.made import RR_MS, bear_damage, ecg_mv, refusal
from tests.drivers.stored import Whole

ECG = ecg_mv(130, 73)
T = 5000 + np.arange(len(ECG)) / 130


def chunk(tag, content):
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


def stream(number, name, kind, fs_hz, stamps_s, columns, channels=(), doctype=""):
    described = "".join(
        f"<channel><label>{a}</label><unit>{b}</unit></channel>" for a, b in channels
    )
    xml = (
        f'<?xml version="1.0"?>{doctype}<info><name>{name}</name><type>{kind}</type>'
        f"<channel_count>{len(columns)}</channel_count><nominal_srate>{fs_hz}</nominal_srate>"
        "<channel_format>double64</channel_format>"
        f"<desc><channels>{described}</channels></desc></info>"
    )
    content = chunk(2, struct.pack("<I", number) + xml.encode())
    rows = [b"\x08" + row.tobytes() for row in np.column_stack([stamps_s, *columns]).astype("<f8")]
    for first in range(0, len(rows), 100):
        part = rows[first : first + 100]
        content += chunk(3, struct.pack("<IBI", number, 4, len(part)) + b"".join(part))
    return content


def xdf(folder, *streams):
    (folder / "a.xdf").write_bytes(b"XDF:" + chunk(1, b"<info/>") + b"".join(streams))
    return folder / "a.xdf"


EEG = stream(1, "Cap", "EEG", 130, T[:200], [ECG[:200]] * 2, [("Cz", "uV"), ("Pz", "uV")])
BEATS = stream(2, "Strap", "RR", 0, 5000 + RR_MS.cumsum() / 1000, [RR_MS])
STRAP = stream(3, "Polar", "ECG", 130, T, [ECG * 1000], [("Ch1", "microvolts")])


def test_the_ecg_is_preferred_and_any_stream_can_be_named(tmp_path):
    path = xdf(tmp_path, EEG, BEATS, STRAP)
    whole = Whole(path)
    assert np.allclose(whole.mv, ECG[:, None])
    assert (whole.layout.fs_hz, whole.layout.calibrated, whole.gaps) == (130, True, [])
    assert np.array_equal(Whole(f"{path}?stream=strap").rr_ms, RR_MS)
    assert np.array_equal(Whole(xdf(tmp_path, EEG, BEATS)).rr_ms, RR_MS)


def test_an_ecg_among_the_channels_of_a_cap(tmp_path):
    cap = stream(1, "Cap", "EEG", 130, T, [-ECG, ECG], [("Cz", "mV"), ("ECG", "mV")])
    assert np.allclose(Whole(xdf(tmp_path, cap)).mv, ECG[:, None])


def test_doubt_is_refused(tmp_path):
    assert "none of its streams (1 Cap)" in refusal(xdf(tmp_path, EEG))
    path = xdf(tmp_path, STRAP, stream(4, "Polar", "ECG", 130, T, [-ECG]))
    assert "(1 Polar, 2 Polar)" in refusal(path)
    assert np.allclose(Whole(f"{path}?stream=2").mv[:, 0], -ECG)
    assert "?fs=" in refusal(xdf(tmp_path, stream(1, "Polar", "ECG", 0, T, [ECG])))
    doctype = '<!DOCTYPE info [<!ENTITY a "b">]>'
    assert "entities" in refusal(xdf(tmp_path, stream(1, "&a;", "ECG", 130, T, [ECG], (), doctype)))


def test_a_lost_packet_is_a_gap_and_a_late_one_is_not(tmp_path):
    late_s = np.random.default_rng(0).uniform(0, 0.04, 130)
    late_s[20:22] = 0.9, 0.4
    kept = np.arange(len(T)) // 73 != 50
    stamps_s = T + np.repeat(late_s, 73)
    whole = Whole(xdf(tmp_path, stream(1, "P", "ECG", 130, stamps_s[kept], [ECG[kept]])))
    [gap] = whole.gaps
    assert (gap.t, gap.end_t) == pytest.approx((50 * 73 / 130, 51 * 73 / 130), abs=0.04)


def test_the_stamps_overrule_a_wrong_nominal_rate(tmp_path):
    whole = Whole(xdf(tmp_path, stream(1, "P", "ECG", 133, T, [ECG])))
    assert (whole.layout.fs_hz, whole.gaps) == (130, [])


def test_a_cut_file_is_read_as_far_as_it_goes(tmp_path):
    assert len(Whole(xdf(tmp_path, STRAP[:-9])).t) == 9400
    bear_damage(xdf(tmp_path, STRAP[:9000]), 45)
