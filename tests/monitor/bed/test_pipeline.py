import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drivers.stream import EcgChunk, Gap, IntervalChunk, SourceError, Status
from monitor.bed.leads import keep_lead
from monitor.bed.pipeline import Pipeline
from monitor.common.errors import InputError
from monitor.common.events import as_json
from monitor.live.limit import until
from monitor.settings.model import Settings
from tests.signals import ecg_chunk, simulated


def events_of(chunks, every_s=1.0, kind=None):
    pipeline = Pipeline("bed", Settings(), every_s, curves=False)
    events = [event for chunk in chunks for event in pipeline.feed(chunk).events]
    return [event for event in events + pipeline.finish().events if kind in (None, event.type)]


def part(chunk, rows):
    if isinstance(chunk, EcgChunk):
        return dataclasses.replace(chunk, t=chunk.t[rows], samples_mv=chunk.samples_mv[rows])
    return IntervalChunk(chunk.t[rows], chunk.rr_ms[rows])


def strap_story():
    """Intervals, then two leads of ECG with a short gap, a long one, and alarms."""
    mv, true_t = simulated("arrhythmia", 250, 380)
    ecg = ecg_chunk(np.c_[mv, np.roll(mv, 4) / -2][270 * 250 : 350 * 250], start_t=70.0)
    beats_t = true_t[true_t < 70]
    return [
        Status("connected"),
        IntervalChunk(beats_t[1:], 1000 * np.diff(beats_t)),
        Gap(beats_t[-1], 70.0, "change to ECG"),
        part(ecg, ecg.t < 80.3),
        Gap(80.3, 80.5, "lost frame"),
        part(ecg, (ecg.t >= 80.5) & (ecg.t < 90)),
        Gap(90.0, 98.0, "link lost"),
        part(ecg, ecg.t >= 98),
    ]


@settings(max_examples=8)
@given(st.lists(st.integers(1, 700), min_size=1, max_size=8))
def test_any_cut_gives_identical_events(sizes):
    pieces = []
    for chunk in strap_story():
        if isinstance(chunk, EcgChunk | IntervalChunk):
            steps = [*sizes, 30] if isinstance(chunk, EcgChunk) else [1 + s % 5 for s in sizes]
            edges = np.cumsum(np.resize(steps, len(chunk.t)))
            cuts = np.split(np.arange(len(chunk.t)), edges[edges < len(chunk.t)])
            pieces += [part(chunk, rows) for rows in cuts]
        else:
            pieces.append(chunk)
    whole = events_of(strap_story(), 2.5)
    assert {event.name for event in whole if event.type == "alarm"} >= {"vt", "signal_lost"}
    assert list(map(as_json, events_of(pieces, 2.5))) == list(map(as_json, whole))


def test_events_come_in_order_and_no_interval_spans_a_gap():
    events = events_of(strap_story())
    timed = [event.t for event in events if event.type in ("beat", "vitals", "indices")]
    assert timed == sorted(timed)
    assert [event.t for event in events if event.type == "vitals"] == list(range(1, 151))
    beats = [event for event in events if event.type == "beat"]
    for gap in (event for event in events if event.type == "gap"):
        assert next(beat for beat in beats if beat.t > gap.end_t).rr_ms is None


def test_a_jump_in_time_is_a_gap_even_if_the_source_does_not_say_so():
    ecg = ecg_chunk(simulated()[0])
    beats = events_of([part(ecg, ecg.t < 20), part(ecg, ecg.t > 23)], kind="beat")
    assert max(beat.rr_ms or 0 for beat in beats) < 1200


def test_the_window_ends_at_its_time_and_shows_the_true_rmssd():
    mv, true_t = simulated("rest", 130, 420)
    reports = events_of([ecg_chunk(mv, 130)], 60, "indices")
    assert [r.t for r in reports if r.window == "fast"] == list(range(60, 421, 60))
    for window, span_s in ("short", 300), ("fast", 120):
        [report] = [r for r in reports if (r.window, r.t) == (window, 360)]
        rr_ms = 1000 * np.diff(true_t)[(true_t[1:] > 360 - span_s) & (true_t[1:] <= 360)]
        assert report.values["mean_nn_ms"] == pytest.approx(rr_ms.mean(), abs=0.01)
        assert report.values["rmssd_ms"] == pytest.approx(np.diff(rr_ms).std(), rel=0.005)


@pytest.mark.parametrize("mv", [np.zeros(0), np.zeros(5000), np.full(5000, np.nan)], ids=len)
def test_no_signal_gives_no_numbers_but_reasons(mv):
    events = events_of([ecg_chunk(mv) if len(mv) else part(ecg_chunk(np.zeros(1)), slice(0))])
    assert events[-1].state == "ended"
    for event in events:
        assert event.type != "beat"
        assert event.type != "vitals" or event.hr_bpm is None
        assert event.type != "indices" or event.missing["rmssd_ms"]


def test_a_rate_too_low_is_refused_in_words():
    with pytest.raises(SourceError, match="ECG of 25 Hz"):
        events_of([ecg_chunk(np.zeros(100), 25)])


def test_a_lead_is_chosen_by_name_or_position():
    chunk = ecg_chunk(np.array([[1.0, 2.0]]))
    assert keep_lead(chunk, "1").samples_mv.tolist() == [[2.0]]
    assert keep_lead(chunk, "LEAD 0").layout.lead_names == ("lead 0",)
    with pytest.raises(InputError, match=r"no lead '2'; this source has lead 0 \(0\), lead 1"):
        keep_lead(chunk, "2")


def test_a_stream_is_cut_at_its_duration():
    chunk, reached = until(ecg_chunk(np.arange(1000.0)), 2.0)
    assert (len(chunk.t), chunk.samples_mv[-1, 0], reached) == (500, 499, True)
    assert until(Gap(1, 9, "lost"), 2.0) == (Gap(1, 2.0, "lost"), True)
    assert until(Gap(1, 1.5, "lost"), 2.0) == (Gap(1, 1.5, "lost"), False)
