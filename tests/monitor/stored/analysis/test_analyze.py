"""`hrvmon analyze`, as installed."""

import json

import numpy as np
import pytest

from dsp.hrv.catalogue import INDICES
from tests.dsp.hrv.rhythms import resting_ms
from tests.emulators.command import run_hrvmon

# From a Kubios HRV 3.1 report: the value and the relative tolerance.
KUBIOS = {
    "mean_nn_ms": (707.5437, 1e-6),
    "mean_hr_bpm": (84.8004, 1e-6),
    "sdnn_ms": (92.7945, 1e-6),
    "rmssd_ms": (56.8586, 1e-6),
    "pnn20_pct": (45.2607, 1e-6),
    "sd1_ms": (40.253428, 2e-5),
    "sd2_ms": (124.983623, 1e-6),
    "vlf_ms2": (4076.63, 0.005),
    "lf_ms2": (5673.02, 0.005),
    "hf_ms2": (1873.51, 0.005),
    "total_power_ms2": (11628.25, 0.005),
    "lf_nu": (75.1232, 0.005),
    "lf_hf": (3.028, 0.005),
    "apen": (0.8479, 1e-4),
    "sampen": (0.7436, 0.01),
    "dfa_alpha1": (1.3137, 1e-4),
    "dfa_alpha2": (0.8112, 1e-4),
}


def analyze(*arguments):
    return run_hrvmon("analyze", *arguments)


def write_intervals(path, n):
    np.savetxt(path, resting_ms(n), "%.0f")
    return path


def test_the_kubios_preset_reproduces_a_kubios_report(data):
    source = data / "reference/kubios_input.txt"
    result = json.loads(analyze(source, "--preset", "kubios", "--clean", "none", "--json").stdout)
    assert (result["n_intervals"], result["n_nn"], result["missing"]) == (423, 423, {})
    for key, (expected, tolerance) in KUBIOS.items():
        assert result["indices"][key] == pytest.approx(expected, rel=tolerance), key


def test_a_bad_file_is_named_and_does_not_stop_the_others(tmp_path):
    good = write_intervals(tmp_path / "good.txt", 100)
    config = tmp_path / "settings.yaml"
    config.write_text("indices: {spectrum: lomb}")
    arguments = "--json", "--indices", "lf_hf, RMSSD_ms", "--config", config
    done = analyze(tmp_path / "absent.txt", "sim:rest", good, *arguments)
    absent, endless = done.stderr.splitlines()
    assert done.returncode == 2
    assert "absent.txt" in absent
    assert "sim:rest never ends" in endless
    result = json.loads(done.stdout)
    assert result["source"] == str(good)
    assert result["settings"]["indices"]["spectrum"] == "lomb"
    assert result["indices"] == {
        "lf_hf": None,
        "rmssd_ms": pytest.approx(np.diff(np.loadtxt(good)).std(), rel=0.01),
    }
    assert result["missing"] == {"lf_hf": "needs 1:50 of data"}


def test_the_table_shows_every_index_and_the_name_as_it_is(tmp_path):
    source = write_intervals(tmp_path / "[bold]visit.txt", 200)
    done = analyze(source)
    assert done.returncode == 0
    assert str(source) in done.stdout
    rows = {
        key: line for line in done.stdout.splitlines() for key in line.split() if key in INDICES
    }
    assert rows.keys() == INDICES.keys()
    assert rows["mean_hr_bpm"].split()[2:4] == ["75", "bpm"]
    assert "needs 4:00 of data" in rows["vlf_ms2"]
