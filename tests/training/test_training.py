"""What the networks learn from is sound, and the training still fits the kernels."""

from collections import defaultdict

import numpy as np
import pytest
import sleepecg

from benchmarks.annotations import pair_up
from benchmarks.beats import figures, score_record
from benchmarks.patients import is_aside, records
from training import drawn, rhythms, shapes
from training.corpus import read_corpus, without_aside
from training.strips import FS_HZ


def test_about_a_third_is_kept_aside_and_no_patient_is_on_both_sides(data):
    for name in "mitdb", "svdb", "cudb", "qtdb", "cpsc2021", "ltstdb", "icu-alarms":
        assert 0.28 < np.mean([is_aside(r) for r in records(data / name, "hea")]) < 0.38
    sides = defaultdict(set)
    for record in records(data / "cpsc2021"):
        sides[record.name.split("_")[1]].add(is_aside(record))
    assert {len(side) for side in sides.values()} == {1}
    assert is_aside(data / "mitdb" / "201") == is_aside(data / "mitdb" / "202")
    assert is_aside(data / "mitdb" / "118"), "the noise stress test is made of it"


@pytest.mark.parametrize(
    "change",
    [
        rhythms.breathe_deeply,
        rhythms.surge,
        rhythms.slow_down,
        rhythms.add_atrial_beats,
        rhythms.add_atrial_tachycardia,
        shapes.widen,
    ],
    ids=lambda change: change.__name__,
)
def test_the_marks_stay_on_the_complexes_of_a_varied_strip(change):
    rng = np.random.default_rng(3)
    strip = drawn.sinus_rhythm(60, rng)
    length = len(strip.mv)
    strip = change(strip, rng)
    strip.centre_marks()
    assert len(strip.mv) != length
    peer_t = sleepecg.detect_heartbeats(strip.mv, FS_HZ) / FS_HZ
    assert np.mean(pair_up(peer_t, strip.t, 0.06) >= 0) > 0.95


def test_a_short_training_finds_the_beats_of_another_patient(data, tmp_path, monkeypatch):
    pytest.importorskip("torch", reason="only the `training` extra has PyTorch")
    from training import train

    brief = train.Schedule(2, 150, 4e-3, 0.03, 8000)
    files = {"networks_file": tmp_path / "networks.npy", "cleaner_file": tmp_path / "cleaner.npy"}
    stage = train.STAGES[0]._replace(finder=brief, labeller=brief, cleaner=brief, **files)
    train.train(data, tmp_path, ["labeller", "cleaner"], (stage,))
    networks = np.load(stage.networks_file)
    monkeypatch.setattr("dsp.beats.detector.trained_networks", lambda: networks)
    reached = figures([score_record(data / "mitdb" / "106")])
    assert reached["f1"] > 97
    assert reached["v_se"] > 70


def test_fibrillation_that_a_database_calls_normal_is_not_learnt_as_sinus(data):
    corpus = read_corpus(data)
    normal = {r.path.name: np.mean(r.labels == "N") for r in corpus["svdb"]}
    assert normal["804"] < 0.15 < 0.95 < normal["827"]
    assert not any(is_aside(r.path) for some in without_aside(corpus).values() for r in some)
