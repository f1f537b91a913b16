import threading
import time
from datetime import datetime

import numpy as np
import pytest

from drivers.stream import IntervalChunk
from dsp.hrv.beat_table import BeatTable
from dsp.hrv.long_term import report_long
from dsp.hrv.methods.multiscale import multiscale_entropy
from dsp.hrv.parameters import IndexParameters
from monitor.bed import long_window
from monitor.bed.long_window import LongWindow, Timing
from monitor.bed.pipeline import Pipeline
from monitor.settings.model import Settings
from tests.dsp.hrv.rhythms import beats_of, resting_ms


def test_a_file_s_events_do_not_depend_on_how_it_is_cut():
    rr_ms = resting_ms(1600)
    t = np.cumsum(rr_ms) / 1000

    def events(size):
        pipeline = Pipeline("bed", Settings(), 70.0, curves=False)
        chunks = (IntervalChunk(t[i : i + size], rr_ms[i : i + size]) for i in range(0, 1600, size))
        return [
            e for chunk in chunks for e in pipeline.feed(chunk).events
        ] + pipeline.finish().events

    whole = events(1600)
    long = [e for e in whole if e.type == "indices" and e.window == "long"]
    assert [e.t for e in long] == [350, 630, 910, 1260]
    assert long[-1].curves.mse == pytest.approx(multiscale_entropy(rr_ms[t <= 1260], 5))
    assert events(7) == whole


def test_a_device_does_not_wait_for_the_refresh(monkeypatch):
    allowed = threading.Event()

    def held_up(*arguments):
        assert allowed.wait(60)
        return report_long(*arguments)

    monkeypatch.setattr(long_window, "report_long", held_up)
    window = LongWindow("bed", IndexParameters(), Timing(is_device=True))
    for beat in beats_of(resting_ms(370)):
        window.add(beat)
    assert window.events(300) == window.events(301) == []
    allowed.set()
    while not (ready := window.events(302)):
        time.sleep(0.01)
    assert (ready[0].t, ready[0].values["dc_ms"] > 0) == (300, True)


def test_the_ratio_comes_once_a_day_and_a_night_have_passed():
    size = np.repeat(np.exp(np.random.default_rng(0).normal(0, 0.4, 100)), 400)
    beats = BeatTable.from_beats(
        beats_of(1000 + size * np.random.default_rng(1).normal(0, 15, 40_000))
    )
    evening, morning = (
        report_long(beats, hours * 3600.0, IndexParameters(), datetime(2026, 6, 1, 17))
        for hours in (6, 11)
    )
    assert evening.missing["lambda_ratio"] == "needs 2 h within 00:00–06:00"
    assert (
        morning.values["lambda_ratio"]
        == evening.values["lambda_day"] / morning.values["lambda_night"]
    )
