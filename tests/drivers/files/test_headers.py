"""Start times and bent headers of WFDB, Polar and Suunto, and the timer of a FIT file."""

import struct
from datetime import datetime

import numpy as np
import pytest
from scipy.io import savemat

from tests.drivers.files.made import RR_MS, bear_damage, refusal
from tests.drivers.stored import Whole

COUNTS = np.random.default_rng(0).integers(-900, 900, (2, 1000)).astype(np.int16)
LINES = "\n".join(f"{rr:.0f}" for rr in RR_MS)


def challenge(folder, record_line, unit="mV", version="4"):
    savemat(folder / "E1.mat", {"val": COUNTS}, format=version)
    signals = "".join(f"E1.mat 16+24 1000/{unit} 16 0 0 0 0 {lead}\r\n" for lead in ("I", "II"))
    (folder / "E1.hea").write_bytes(f"{record_line}\r\n{signals}#Age: 61\r\n".encode())
    return folder / "E1.hea"


@pytest.mark.parametrize(
    ("record_line", "start"),
    [
        ("E1.mat 2 500 1000 05-May-2020 14:50:55", datetime(2020, 5, 5, 14, 50, 55)),
        ("E1 2 500 1000 2014-05-08 05:05:15", datetime(2014, 5, 8, 5, 5, 15)),
        ("E1 2 500 1000 05:05:15.5 2014-05-08", datetime(2014, 5, 8, 5, 5, 15, 500_000)),
        ("E1 2 500 1000 5:05:15 1/05/2000", datetime(2000, 5, 1, 5, 5, 15)),
        ("E1 2 500 1000 10:00:00 0/0/0", datetime(1985, 1, 1, 10)),
        ("E1 2 500 1000 2006", None),
    ],
)
def test_the_headers_of_the_challenges(tmp_path, record_line, start):
    header = challenge(tmp_path, record_line)
    for path in (header, header.with_suffix(".mat")):
        whole = Whole(path)
        assert np.allclose(whole.mv, COUNTS.T / 1000)
        assert (whole.stored.start_time, whole.stored.path) == (start, header)


def test_a_micro_sign_is_not_lost(tmp_path):
    assert np.allclose(Whole(challenge(tmp_path, "E1 2 500 1000", "µV")).mv * 1e6, COUNTS.T)


def test_a_signal_saved_anew_is_not_read_at_the_old_offset(tmp_path):
    assert "newer MATLAB" in refusal(challenge(tmp_path, "E1 2 500 1000", version="5"))


@pytest.mark.parametrize(
    "head",
    [
        "[HEADER]\nNOTES=\nSTARTTIME=04.03.2025 09:30.07\n\n[POINTS]\n1,2\n\n[CUSTOM1]\n",
        "[HEADER]\nSTARTTIME=4.3.2025 9:30:07\n[CUSTOM1]\n",
        "[Params]\nDate=20250304\nStartTime=9:30:07,0\nInterval=238\n[HRData]\n",
        "[Params]\nDate=04.03.2025\nStartTime=09:30:07\nInterval=238\n[HRData]\n",
    ],
)
def test_a_dated_header_gives_the_start(tmp_path, head):
    (tmp_path / "a").write_text(head + LINES)
    whole = Whole(tmp_path / "a")
    assert whole.stored.start_time == datetime(2025, 3, 4, 9, 30, 7)
    assert np.array_equal(whole.rr_ms, RR_MS)


def sml(folder, data=f"<R-R><Data>{LINES}</Data></R-R>", doctype=""):
    (folder / "a.sml").write_text(
        f'<?xml version="1.0"?>{doctype}<sml xmlns="http://www.suunto.com/schemas/sml"><DeviceLog>'
        "<Header><DateTime>2016-02-07T10:07:52</DateTime></Header>"
        f"<Samples><Sample><HR>1.2</HR><Data>5</Data></Sample></Samples>{data}</DeviceLog></sml>"
    )
    return folder / "a.sml"


def test_suunto_sml(tmp_path):
    whole = Whole(sml(tmp_path))
    assert np.array_equal(whole.rr_ms, RR_MS)
    assert whole.stored.start_time == datetime(2016, 2, 7, 10, 7, 52)
    bear_damage(sml(tmp_path))
    assert "heart rate only" in refusal(sml(tmp_path, ""))
    doctype = '<!DOCTYPE sml [<!ENTITY a "800 ">]>'
    assert "entities" in refusal(sml(tmp_path, "<R-R><Data>&a;</Data></R-R>", doctype))


def paused_fit(folder, pause_s, logs_in_pause):
    """Beats of 1 s: 30, a pause of the timer, and 30 more."""
    body = struct.pack("<3BHB3B", 0x40, 0, 0, 78, 1, 0, 2, 0x84)
    body += struct.pack("<3BHB3B", 0x41, 0, 0, 20, 1, 253, 4, 0x86)
    body += struct.pack("<3BHB9B", 0x42, 0, 0, 21, 3, 253, 4, 0x86, 0, 1, 0, 1, 1, 0)
    beat = struct.pack("<BH", 0, 1000)
    for first in (10**9, 10**9 + 30 + pause_s):
        body += struct.pack("<BI2B", 2, first, 0, 0)
        body += b"".join(struct.pack("<BI", 1, first + 1 + s) + beat for s in range(30))
        body += struct.pack("<BI2B", 2, first + 30, 0, 4)
        body += beat * pause_s * (logs_in_pause and first == 10**9)
    head = struct.pack("<BBHI4s", 12, 16, 100, len(body), b".FIT")
    (folder / "a.fit").write_bytes(head + body + b"\0\0")
    return Whole(folder / "a.fit")


def test_a_pause_in_which_the_watch_logs_is_no_gap(tmp_path):
    whole = paused_fit(tmp_path, 70, True)
    assert (whole.gaps, whole.beat_t[-1]) == ([], 130)


@pytest.mark.parametrize(("pause_s", "lost_s"), [(70, 70), (3, 0)])
def test_a_pause_with_no_intervals_is_a_gap(tmp_path, pause_s, lost_s):
    [gap] = paused_fit(tmp_path, pause_s, False).gaps
    assert (gap.t, gap.end_t - gap.t) == pytest.approx((30, lost_s), abs=1)
