import contextlib

import numpy as np
import pytest

from drivers.chunks import joined
from drivers.recording.reader import Recording
from drivers.stream import EcgChunk
from dsp.hrv.beat_table import BeatTable
from monitor.common.errors import InputError
from monitor.settings.model import Settings
from monitor.stored.edits.changes import Noise, Relabel
from monitor.stored.export.content import Content
from monitor.stored.export.files import export_to
from monitor.stored.review.review import Review
from monitor.stored.review.spool import Spool
from monitor.stored.review.survey import Survey
from monitor.stored.review.trends import index_trend, rate_band
from tests.drivers.stored import Whole
from tests.monitor.stored.review.samples import (
    MARKER,
    Night,
    analysed,
    interval_file,
    night_recording,
)


def test_a_recording_shows_what_it_stored_before_any_analysis(tmp_path):
    review = Review(str(night_recording(tmp_path)), Settings())
    assert (review.duration_s, review.has_analysed(1), review.progress) == (340, False, 0)
    entries = {(entry.kind, entry.text): entry for entry in review.entries}
    assert entries["gap", "Gap"][:2] == (20, 40)
    assert entries["marker", MARKER].t == 100
    assert 20 < entries["alarm", "Signal lost"].t < 40 <= entries["alarm", "Signal lost"].end_t < 46
    assert np.nanmedian(review.recorded_trends["mean_hr_bpm"].values) == pytest.approx(72, abs=4)

    review.change(Relabel(float(review.beats_between(55, 65)["t"][0]), "F"))
    stored = review.beats_between(55, 65)[["t", "label", "rr_ms", "is_nn"]].tolist()
    assert stored[0][1] == "F"
    assert (
        stored
        == analysed(review.stored.path)
        .beats_between(55, 65)[["t", "label", "rr_ms", "is_nn"]]
        .tolist()
    )


def test_a_file_is_given_the_alarms_that_it_raises_at_a_bed(tmp_path):
    with contextlib.closing(Spool()) as spool:
        survey = Survey(Night(), Settings(), None, spool)
        survey.start()
        assert survey.wait(600)
    live = list(Recording(night_recording(tmp_path)).events("alarm"))
    assert len({event["name"] for event in live}) >= 3
    found = [event | {"bed": "bed 1"} for event in survey.events if event["type"] == "alarm"]
    assert found == [event for event in live if not event["name"].startswith("advisory")]


@pytest.mark.parametrize("form", ["recording", "edf"])
def test_any_stretch_of_the_ecg_is_read_without_the_rest(tmp_path, form):
    path = night_recording(tmp_path)
    if form == "edf":
        export_to(Content(Recording(path), Settings()), path := tmp_path / "night.edf")
    whole = Whole(path)
    with contextlib.closing(analysed(path)) as review:
        for t in (41, 55, 119.999, 330):
            [*_, ecg] = [c for c in joined(review.signal(t, t + 10)) if isinstance(c, EcgChunk)]
            assert ecg.t[0] <= t < t + 9.99 <= ecg.t[-1] < ecg.t[0] + 125
            assert np.array_equal(ecg.samples_mv, whole.mv[np.isin(whole.t, ecg.t)])
        assert not list(review.signal(400, 410))


def test_trends_are_those_of_the_edited_beats(tmp_path):
    path, rr_ms, t = interval_file(tmp_path)
    with contextlib.closing(analysed(path)) as review:
        review.change(Noise(100, 130))
    kept = (t < 100) | (t - rr_ms / 1000 > 130)
    trend = index_trend(
        BeatTable.from_rows(review.beats), "sdnn_ms", Settings().indices.parameters(), t[-1]
    )
    assert np.isnan(trend.values[0])
    for at in (200, 400, t[-1]):
        expected = rr_ms[kept & (t > at - 300) & (t <= at)].std(ddof=1)
        assert trend.values[trend.t == at] == pytest.approx([expected])
    band = rate_band(review.rates, np.array([0, 100, 130, 500]))
    assert band.mean_bpm == pytest.approx([75, np.nan, 75], abs=0.3, nan_ok=True)
    assert 70 < band.low_bpm[0] < 74 < 76 < band.high_bpm[0] < 80


def test_a_label_that_has_lost_its_beat_says_so(tmp_path):
    path, _, t = interval_file(tmp_path)
    with contextlib.closing(analysed(path)) as review:
        review.change(Relabel(t[5] + 0.05, "X"))
        review.change(Relabel(t[9] + 0.4, "V"))
    assert ["no effect" in entry.detail for entry in review.entries] == [False, True]


def test_a_fault_midway_keeps_what_came_before_and_is_never_taken_for_the_whole(tmp_path):
    (tmp_path / "rr.txt").write_text("800\n810\n" * 1000 + "oops\n800\n")
    with contextlib.closing(analysed(tmp_path / "rr.txt")) as review:
        assert "line 2001" in str(review.survey.failure)
        assert review.has_ended and review.has_analysed(1000) and not review.is_complete


def test_the_simulator_is_refused():
    with pytest.raises(InputError, match="record it"):
        Review("sim:rest", Settings())
