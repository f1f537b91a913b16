from datetime import datetime, time

import numpy as np
import pytest

from drivers.files.wfdb_record import wfdb_package
from drivers.sources import open_stored
from drivers.stream import SourceError
from tests.drivers.stored import Whole
from tests.platforms import if_allowed

pytestmark = pytest.mark.filterwarnings("ignore:The inplace keyword")  # wfdb's use of pandas
wfdb = wfdb_package()
COUNTS = np.random.default_rng(0).integers(-900, 900, (1000, 3))


def record(folder, name="r", counts=COUNTS, fmt="16", **changes):
    fields = {"units": ["mV", "mmHg", "uV"], "sig_name": ["II", "ABP", "V1"], "fs": 250}
    fields |= {"adc_gain": [200.0, 10.0, 2.0], "baseline": [5, 0, 0]} | changes
    wfdb.wrsamp(name, d_signal=counts, fmt=[fmt] * 3, write_dir=str(folder), **fields)
    return folder / f"{name}.hea"


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new, 1))


@pytest.mark.parametrize(
    ("fmt", "name"), [("16", "r.hea"), ("212", "r.dat"), ("24", "r"), ("516", "r")]
)
def test_leads_come_in_mv_without_other_signals(tmp_path, monkeypatch, fmt, name):
    monkeypatch.setattr("drivers.files.wfdb_record._SAMPLES_PER_READ", 3 * 333)
    record(tmp_path, fmt=fmt, base_datetime=datetime(2020, 2, 3, 4, 5, 6))
    whole = Whole(tmp_path / name)
    assert whole.layout.lead_names == ("II", "V1")
    assert np.array_equal(whole.mv, (COUNTS[:, ::2] - [5, 0]) * whole.layout.step_mv)
    assert whole.layout.step_mv == pytest.approx((0.005, 0.0005))
    assert np.array_equal(whole.t, np.arange(1000) / 250)
    assert (whole.stored.name, whole.stored.duration_s) == ("r", 4)
    assert whole.stored.start_time == datetime(2020, 2, 3, 4, 5, 6)


@pytest.mark.parametrize("folder", list(map(if_allowed, ["a [1] é", "a [1] *", "é?x", "a:b"])))
def test_any_folder_name_will_do(tmp_path, folder):
    (tmp_path / "plain").mkdir()
    record(tmp_path / "plain")
    (tmp_path / "plain").rename(tmp_path / folder)
    assert len(Whole(tmp_path / folder / "r.hea").t) == 1000


def test_a_missing_sample_is_nan(tmp_path):
    counts = COUNTS.copy()
    counts[7, 0] = -32768
    assert np.argwhere(np.isnan(Whole(record(tmp_path, counts=counts)).mv)).tolist() == [[7, 0]]


@pytest.mark.parametrize("claim", [" 999999999999", ""])
def test_the_file_and_not_the_header_gives_the_length(tmp_path, claim):
    path = record(tmp_path)
    edit(path, " 1000", claim)
    whole = Whole(path)
    assert len(whole.t) == 1000
    assert ("claimed" in whole.detail) == bool(claim)


def test_segments_are_joined(tmp_path):
    record(tmp_path, "a")
    record(tmp_path, "b", adc_gain=[100.0, 10.0, 2.0])
    (tmp_path / "m.hea").write_text("m/2 3 250 2000\na 1000\nb 1000\n")
    mv = Whole(tmp_path / "m.hea").mv[:, 0]
    assert np.allclose(mv, np.r_[(COUNTS[:, 0] - 5) / 200, (COUNTS[:, 0] - 5) / 100])


def test_an_ecg_with_several_samples_a_frame_keeps_its_rate(tmp_path):
    COUNTS.astype("<i2").tofile(tmp_path / "m.dat")
    (tmp_path / "m.hea").write_text(
        "m 2 125 1000\nm.dat 16x2 200/mV 16 0 0 0 0 II\nm.dat 16 1/NU 16 0 0 0 0 PLETH\n"
    )
    whole = Whole(tmp_path / "m.hea")
    assert whole.layout.fs_hz == 250
    assert np.allclose(whole.mv[:, 0], COUNTS[:, :2].ravel() / 200)


def test_faults_are_named(tmp_path):
    path = record(tmp_path, sig_name=["PLETH", "ABP", "RESP"])
    with pytest.raises(SourceError, match=r"none of its signals \(PLETH, ABP, RESP\)"):
        open_stored(str(path))
    assert Whole(f"{path}?column=resp").layout.lead_names == ("RESP",)
    (tmp_path / "r.dat").unlink()
    with pytest.raises(SourceError, match=r"signal file r\.dat is missing"):
        open_stored(str(path))
    path.write_text("not a header\n")
    with pytest.raises(SourceError, match="header is malformed"):
        open_stored(str(path))


def test_annotations_give_labelled_intervals(tmp_path):
    samples = np.array([10, 100, 200, 210, 400, 100_000, 100_200, 100_400])
    notes = ["(N", "", "", "", "odd", "", "", ""]
    wfdb.wrann(
        "a", "qrs", samples, list("+NV~ALF/"), aux_note=notes, fs=200, write_dir=str(tmp_path)
    )
    whole = Whole(tmp_path / "a.qrs")
    assert whole.labels == "VSNFQ"
    assert whole.rr_ms.tolist() == [500, 1000, 498_000, 1000, 1000]
    assert whole.beat_t[0] == 1


def test_annotations_with_no_rate_ask_for_one(tmp_path):
    wfdb.wrann("a", "atr", np.array([100, 200]), ["N", "N"], write_dir=str(tmp_path))
    with pytest.raises(SourceError, match=r"a\.hea beside it; add \?fs="):
        open_stored(str(tmp_path / "a.atr"))
    assert Whole(f"{tmp_path}/a.atr?fs=125").rr_ms.tolist() == [800]


def test_real_records_equal_what_wfdb_reads(data):
    name = str(data / "mitdb" / "203")
    assert np.allclose(Whole(name).mv, wfdb.rdrecord(name).p_signal, rtol=0, atol=1e-12)
    notes = wfdb.rdann(name, "atr")
    beats = notes.sample[np.isin(notes.symbol, list("NaVFQ"))]
    assert np.array_equal(Whole(f"{name}.atr").beat_t, beats[1:] / 360)


def test_a_header_without_its_signal_opens_the_annotations(data):
    whole = Whole(data / "nsrdb" / "16265.hea")
    assert "16265.atr" in whole.detail
    assert whole.stored.start_time.time() == time(8, 4)


@pytest.mark.parametrize(
    ("names", "kept", "left_out"),
    [
        (["D3", "ABP", "V3"], ("D3", "V3"), "ABP"),
        (["C3-A2", "ABP", "ECG"], ("ECG",), "C3-A2, ABP"),
    ],
)
def test_every_signal_that_may_be_an_ecg_is_kept_and_the_rest_named(
    tmp_path, names, kept, left_out
):
    whole = Whole(record(tmp_path, sig_name=names))
    assert whole.layout.lead_names == kept
    assert whole.stored.detail.endswith(f"Left out: {left_out}.")


def test_a_gain_of_nought_is_unknown(tmp_path):
    edit(path := record(tmp_path), "200.0(5)", "0(5)")
    assert not Whole(path).layout.calibrated
