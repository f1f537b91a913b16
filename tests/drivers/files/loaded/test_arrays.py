import numpy as np
import pytest
from scipy.io import savemat

from tests.drivers.files.made import RR_MS, bear_damage, ecg_mv, pulse_wave, refusal
from tests.drivers.stored import Whole

ECG, PULSE, T = ecg_mv(250), pulse_wave(250), np.arange(3000) / 250


def npy(folder, array):
    np.save(folder / "a.npy", array)
    return folder / "a.npy"


def mat(folder, variables, **options):
    savemat(folder / "a.mat", variables, **options)
    return folder / "a.mat"


@pytest.mark.parametrize(
    "array",
    [
        RR_MS.astype(">i2"),
        RR_MS[None],
        (RR_MS / 1000).astype("f4")[:, None],
        np.vstack([RR_MS.cumsum() / 1000, RR_MS]),
        np.rec.fromarrays([RR_MS.cumsum() / 1000, RR_MS], names="time,rr_ms"),
    ],
    ids=range(5),
)
def test_intervals_in_any_shape(tmp_path, array):
    assert np.array_equal(Whole(npy(tmp_path, array)).rr_ms, RR_MS)


@pytest.mark.parametrize("array", [ECG, ECG[None], np.column_stack([T, ECG, PULSE]), ECG + 900])
def test_a_bare_ecg_at_a_given_rate(tmp_path, array):
    whole = Whole(f"{npy(tmp_path, array)}?fs=250&unit=uV")
    assert np.allclose(whole.mv - whole.mv[0], (ECG - ECG[0])[:, None] / 1000)
    assert (whole.layout.calibrated, whole.stored.duration_s) == (True, 12)


def test_no_rate_is_guessed(tmp_path):
    assert "?fs=" in refusal(npy(tmp_path, ECG))
    assert "?fs=" in refusal(mat(tmp_path, {"val": (ECG * 999).astype("i2")}, format="4"))
    assert "?fs=" in refusal(mat(tmp_path, {"ecg": ECG, "fs_ppg": 125}))


def test_nothing_is_unpickled(tmp_path):
    assert "pickled" in refusal(npy(tmp_path, np.array([{"rr": RR_MS}])))


def test_npz(tmp_path):
    np.savez_compressed(tmp_path / "a.npz", ecg=ECG, fs=250, notes=np.array([{}]))
    assert np.array_equal(Whole(tmp_path / "a.npz").mv[:, 0], ECG)


@pytest.mark.parametrize(
    "variables",
    [
        {"ECG": ECG, "ppg": PULSE, "Fs": 250, "fs_ppg": 64, "rr": RR_MS},
        {"signal": ECG[:, None], "sampling_rate": 250.0},
        {"ecg": ECG, "t": T},
        {"data": {"ekg": {"v": ECG, "fs": 250}, "ppg": {"v": PULSE, "fs": 125}}},
        {"Res": {"CNT": {"EKG": ECG, "rate": {"EKG": 250}}, "HRV": {"RR": RR_MS}}},
        {
            "EEG": {
                "data": [PULSE, ECG],
                "srate": 250,
                "chanlocs": [{"labels": "Cz"}, {"labels": "EKG"}],
            }
        },
        {"data": np.column_stack([PULSE, ECG * 1000]), "labels": ["RSP", "ECG100C"]}
        | {"units": ["Volts", "microvolts"], "isi": 4, "isi_units": "ms"},
    ],
    ids=["flat", "unnamed", "timed", "structs", "Kubios", "EEGLAB", "AcqKnowledge"],
)
def test_the_ecg_and_its_rate_are_found_in_a_mat(tmp_path, variables):
    whole = Whole(mat(tmp_path, variables, do_compression=True))
    assert whole.layout.fs_hz == 250
    assert np.allclose(whole.mv, ECG[:, None])


@pytest.mark.parametrize(
    "variables",
    [
        {"RR": RR_MS / 1000, "fs": 250, "hr": 60_000 / RR_MS},
        {"x": RR_MS},
        {"r_peaks": np.append(0, RR_MS.cumsum()) * 2, "fs": 2000},
    ],
)
def test_intervals_and_beats_in_a_mat(tmp_path, variables):
    assert np.array_equal(Whole(mat(tmp_path, variables)).rr_ms, RR_MS)


def test_doubt_is_settled_by_the_option_advised(tmp_path):
    path = mat(tmp_path, {"ecg_ann": ECG, "ecg_bob": -ECG, "fs": 250})
    assert "(ecg_ann, ecg_bob)" in refusal(path)
    ann, bob = (Whole(f"{path}?column={name}") for name in ("1", "ecg_bob"))
    assert np.array_equal(ann.mv, -bob.mv)
    assert ann.stored.series != bob.stored.series
    assert "bpm, or ?fs=500 for" in refusal(mat(tmp_path, {"rr": RR_MS, "fs": 500}))
    assert np.array_equal(Whole(f"{path}?unit=ms").rr_ms, RR_MS)
    assert np.array_equal(Whole(f"{path}?fs=500").rr_ms, 2 * RR_MS)
    assert "looks like an ECG" in refusal(mat(tmp_path, {"x": PULSE, "fs": 250}))


def test_labchart_lays_channels_and_blocks_end_to_end(tmp_path):
    variables = {
        "data": np.concatenate([PULSE, ECG / 1000, PULSE, ECG[:500] / 1000]),
        "datastart": [[1, 6001], [3001, 9001]],
        "dataend": [[3000, 9000], [6000, 9500]],
        "samplerate": np.full((2, 2), 250),
        "titles": ["Finger", "ECG"],
        "unittext": ["V"],
        "unittextmap": np.ones((2, 2)),
        "blocktimes": [739_000, 739_000 + 60 / 86_400],
    }
    whole = Whole(mat(tmp_path, variables))
    assert np.allclose(whole.mv[:, 0], np.append(ECG, ECG[:500]))
    assert [(gap.t, round(gap.end_t, 2)) for gap in whole.gaps] == [(12, 60)]


def test_a_type_that_would_crash_scipy_is_refused(tmp_path):
    content = bytearray((path := mat(tmp_path, {"rr": RR_MS})).read_bytes())
    assert content[176] == 9  # The tag of the values: double.
    content[176] = 200
    path.write_bytes(content)
    assert "damaged" in refusal(path)


def test_damage(tmp_path):
    bear_damage(npy(tmp_path, RR_MS), within=128)
    bear_damage(mat(tmp_path, {"s": {"fs": 250, "unit": "mV", "ecg": ECG}}), 60)
