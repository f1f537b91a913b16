import contextlib

import pytest

from drivers.recording.reader import Recording
from dsp.hrv.catalogue import INDICES
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Options, make_plan
from monitor.stored.analysis.result import analyze_source
from monitor.stored.edits.changes import Noise, Relabel
from monitor.stored.export.content import Content
from monitor.stored.export.files import export_to
from monitor.stored.review.review import Review
from monitor.stored.review.stretch import stretch_job
from tests.monitor.stored.review.samples import analysed, interval_file, night_recording

KEYS = list(INDICES)
SPAN = (45.5, 230)


def sample(folder, form):
    if form == "intervals":
        return interval_file(folder)[0]
    path = night_recording(folder)
    if form != "recording":
        export_to(Content(Recording(path), Settings()), folder / "a.hea")
    return path if form == "recording" else folder / f"a.{form}"


def by_analyze(path, span):
    times = {"from_times": [str(span[0])], "to_times": [str(span[1])]} if span else {}
    return analyze_source(str(path), make_plan(Settings(), Options(keys=KEYS, **times))).main


@pytest.mark.parametrize("form", ["recording", "dat", "atr", "intervals"])
def test_a_stretch_shows_what_analyze_gives_before_and_after_edits(tmp_path, form):
    path = sample(tmp_path, form)
    with contextlib.closing(analysed(path)) as review:
        before = stretch_job(review, SPAN, KEYS).run()
        assert before.report.values == by_analyze(path, SPAN).report.values
        review.change(Noise(125, 130))
        review.change(Relabel(float(review.beats_between(140, 145)["t"][0]), "V"))
        for span in (None, (0, 9999), SPAN):
            shown, given = stretch_job(review, span, KEYS).run(), by_analyze(path, span)
            assert (shown.n_nn, shown.report) == (given.n_nn, given.report)
    assert 8 <= before.n_nn - shown.n_nn <= 10
    assert shown.report.values["rmssd_ms"] not in (None, before.report.values["rmssd_ms"])


def test_until_the_analysis_arrives_a_recordings_own_beats_give_the_same(tmp_path):
    path = night_recording(tmp_path)
    review = Review(str(path), Settings())
    review.change(Noise(125, 130))
    job = stretch_job(review, SPAN, KEYS)
    assert job.is_provisional
    values = job.run().report.values
    assert values["rmssd_ms"] and "af_burden_pct" not in values
    assert values.items() <= by_analyze(path, SPAN).report.values.items()
    review.change(Relabel(100, "N"))
    assert stretch_job(review, SPAN, KEYS) is stretch_job(review, None, KEYS) is None


def test_a_stretch_with_no_beats_says_so(tmp_path):
    with contextlib.closing(analysed(interval_file(tmp_path)[0])) as review:
        review.change(Noise(400, 500))
        assert stretch_job(review, (410, 420), KEYS).run().report.missing["sdnn_ms"] == "no beats"
