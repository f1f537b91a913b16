import numpy as np
import pytest

from drivers.sources import open_stored
from drivers.stream import Gap, IntervalChunk
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.record import report_record
from monitor.bed.pipeline import Pipeline
from monitor.common.errors import InputError
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Options, make_plan
from monitor.stored.analysis.reading import read_beats
from monitor.stored.analysis.result import analyze_source


def intervals(start_t, rr_ms):
    return IntervalChunk(start_t + np.cumsum(rr_ms) / 1000, np.array(rr_ms, float))


@pytest.mark.parametrize(
    ("clean", "nn_ms", "joined"),
    [
        ("none", [800, 810, 800, 1600, 790, 800, 1200, 1210], [0, 1, 1, 1, 1, 1, 0, 1]),
        ("percent20", [800, 810, 800, 800, 1200, 1210], [0, 1, 1, 0, 0, 1]),
        ("auto", [800, 810, 800, 790, 800, 1200, 1210], [0, 1, 1, 0, 1, 0, 1]),
    ],
)
def test_each_cleaning_of_intervals_with_a_gap(clean, nn_ms, joined):
    chunks = [
        intervals(0, [800, 810]),
        intervals(1.61, [800, 1600, 790, 800]),
        Gap(5.6, 20, "lost"),
        intervals(20, [1200, 1210]),
    ]
    beats, n_intervals, *_ = read_beats(chunks, clean)
    assert n_intervals == 8
    assert beats.series().nn_ms.tolist() == nn_ms
    assert beats.series().joined.tolist() == joined


@pytest.mark.parametrize("clean", ["auto", "none", "percent20"])
def test_a_stream_that_turns_from_intervals_to_ecg_counts_both(clean):
    ecg = list(open_stored("sim:rest?duration=60").blocks())
    alone = read_beats(ecg, clean).n_intervals
    chunks = [intervals(-10, [1000] * 10), Gap(0, 0, "ECG begins"), *ecg]
    assert read_beats(chunks, clean).n_intervals == alone + 10 > 50


@pytest.mark.parametrize("clean", ["auto", "none", "percent20"])
def test_an_empty_stream_gives_reasons(clean):
    report = report_record(read_beats([], clean).beats, IndexParameters())
    assert set(report.values.values()) == {None}
    assert set(report.missing.values()) == {"no beats"}


def test_an_ecg_gives_what_the_monitor_shows_for_the_same_five_minutes():
    source, settings = "sim:mi?duration=300&fs=250", Settings()
    pipeline = Pipeline("bed", settings, every_s=300, curves=False)
    events = [e for chunk in open_stored(source).blocks() for e in pipeline.feed(chunk).events]
    events += pipeline.finish().events
    [live] = [event for event in events if event.type == "indices" and event.window == "short"]
    result = analyze_source(source, make_plan(settings, Options(keys=list(live.values))))
    assert not live.missing
    assert result.main.report.values == pytest.approx(live.values)


def test_no_cleaning_takes_ectopic_beats_too():
    source, settings = "sim:arrhythmia?duration=120&fs=250", Settings()
    raw, auto = (
        analyze_source(source, make_plan(settings, Options(clean=c))) for c in ("none", "auto")
    )
    assert raw.main.n_nn == raw.n_intervals == auto.n_intervals > auto.main.n_nn


def test_a_wrong_lead_is_refused():
    with pytest.raises(InputError, match="no lead 'V9'"):
        analyze_source("sim:rest?duration=5", make_plan(Settings(), Options(lead="V9")))


def test_the_labels_of_a_file_decide_which_intervals_count():
    labelled = intervals(0, [800, 810, 790, 805, 815, 1600, 820, 825])
    labelled = IntervalChunk(labelled.t, labelled.rr_ms, np.array(list("NNVNNNNN")))
    assert read_beats([labelled], "auto").beats.series().nn_ms.tolist() == [800, 810, 815, 820, 825]


def test_a_gap_of_no_length_repeats_no_beat():
    rr_ms = 800 + 20 * np.sin(np.arange(60))
    t = np.cumsum(rr_ms) / 1000
    chunks = IntervalChunk(t, rr_ms), Gap(t[-1], t[-1], ""), IntervalChunk(t[-1] + t, rr_ms)
    assert (np.diff(read_beats(chunks, "auto").beats.t) > 0).all()
