"""Heart rate and indices over time."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from drivers.stream import FloatArray
from dsp.hrv.beat_table import BeatTable, Span
from dsp.hrv.long_measures import History
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.record import report_stretch
from dsp.hrv.series import BoolArray
from dsp.hrv.treatment import Treatment
from monitor.bed.windows import WINDOW_SPANS_S

_WINDOW = "short"
WINDOW_S = WINDOW_SPANS_S[_WINDOW]
_MOST_POINTS = 1500
_SHORTEST_STEP_S = 5.0
BEATS_PER_RATE = 8


class Trend(NamedTuple):
    t: FloatArray
    values: FloatArray
    """NaN where there is none."""


class RateBand(NamedTuple):
    """An item a bin of time, and NaN where it has no beats."""

    low_bpm: FloatArray
    mean_bpm: FloatArray
    high_bpm: FloatArray


def index_trend(beats: BeatTable, key: str, parameters: IndexParameters, end_t: float) -> Trend:
    """The index of the five minutes up to each time. Steps are never longer than the window."""
    step_s = min(max(end_t / _MOST_POINTS, _SHORTEST_STEP_S), WINDOW_S)
    t = np.minimum(step_s * np.arange(1, math.ceil(end_t / step_s) + 1), end_t)
    values = np.full(len(t), np.nan)
    for i, at in enumerate(t.tolist()):
        if not np.diff(beats.t.searchsorted((at - WINDOW_S, at), "right"))[0]:
            continue
        # With the whole window for its span, a gap at either end counts against it.
        window = Span(max(at - WINDOW_S, beats.span.start_t), at)
        value = report_stretch(History(beats), window, parameters, [key], Treatment()).values[key]
        values[i] = math.nan if value is None else value
    return Trend(t, values)


def recorded_trends(reports: Iterable[Mapping[str, Any]]) -> dict[str, Trend]:
    """By key, the indices that were shown live."""
    kept = [report for report in reports if report["window"] == _WINDOW]
    t = np.array([report["t"] for report in kept], np.float64)
    keys = kept[0]["values"] if kept else ()
    return {
        key: Trend(t, np.array([report["values"].get(key) for report in kept], np.float64))
        for key in keys
    }


def beat_rates(t: FloatArray, rr_ms: FloatArray, believed: BoolArray) -> Trend:
    """The rate over every run of eight believable intervals, whatever their beats' labels."""
    if len(t) < BEATS_PER_RATE:
        return Trend(np.empty(0), np.empty(0))
    rr_ms = np.where(believed, rr_ms, np.nan)
    bpm = 60000 * BEATS_PER_RATE / np.convolve(rr_ms, np.ones(BEATS_PER_RATE), "valid")
    known = np.isfinite(bpm)
    return Trend(t[BEATS_PER_RATE - 1 :][known], bpm[known])


def rate_band(rates: Trend, edges_t: FloatArray) -> RateBand:
    edges = rates.t.searchsorted(edges_t)
    counts = np.diff(edges)
    filled = counts > 0
    band = np.full((3, len(counts)), np.nan)
    if filled.any():
        bpm, starts = rates.values[: edges[-1]], edges[:-1][filled]
        band[0, filled] = np.minimum.reduceat(bpm, starts)
        band[1, filled] = np.add.reduceat(bpm, starts) / counts[filled]
        band[2, filled] = np.maximum.reduceat(bpm, starts)
    return RateBand(*band)
