"""The training script still fits the kernels. A few steps stand for the whole run."""

from collections import Counter

import numpy as np

from benchmarks.beats import figures, score_record
from kernels.beats.state import FIBRILLATION, ORDINARY
from training import train, ventricular
from training.examples import seen_in
from training.fitting import chances
from training.noises import read_noises
from training.strips import read_recordings


def test_the_folds_hold_every_record_once_and_keep_a_patient_together(data):
    names = sorted(path.stem for path in (data / "mitdb").glob("*.atr"))
    assert sorted(name for fold in train.FOLDS for name in fold) == names
    assert all(("201" in fold) == ("202" in fold) for fold in train.FOLDS)


def test_a_short_training_finds_and_labels_the_beats_of_another_patient(data, monkeypatch):
    monkeypatch.setattr(train, "_ROUNDS", 3)
    monkeypatch.setattr(train, "_STRIPS_PER_ROUND", 50)
    monkeypatch.setattr(train, "_RECIPES", [(*recipe[:3], 400) for recipe in train._RECIPES])
    for name, value in ("_ORDINARY_STRIPS", 25), ("_ARREST_STRIPS", 40), ("_STEPS", 400):
        monkeypatch.setattr(ventricular, name, value)
    recordings = [r for r in read_recordings(data / "mitdb") if r.name != "119"]
    noises, arrests = read_noises(data / "nstdb"), ventricular.read_arrests(data / "vfdb")

    networks = train.train(recordings, noises)
    reached = figures(Counter(score_record(data / "mitdb" / "119", networks=networks)))
    assert reached["f1"] > 98
    assert reached["v_se"] > 80

    rng = np.random.default_rng(0)
    waveform = ventricular.train_waveform(recordings, arrests, noises, networks, rng)
    for answer in ORDINARY, FIBRILLATION:
        mv = arrests[4].mv[arrests[4].answers == answer, 0][: 360 * 120]
        seen = seen_in(mv, 1.0, networks)
        verdicts = chances(waveform, seen["features"][seen["network"] == 3]).argmax(axis=1)
        assert np.mean(verdicts == answer) > 0.6
