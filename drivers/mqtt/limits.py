"""What a waveform message may hold. Each check raises ValueError."""

import json
import math
import zlib
from collections.abc import Sequence

import numpy as np

from drivers.chunks import Signal, span
from drivers.stream import EcgChunk, EcgLayout, Gap, IntervalChunk

MOST_BYTES = 1 << 20
MOST_VALUES = 1 << 16
"""Times, samples and intervals together."""
MOST_CHUNKS = 128
LATEST_T = 1e9
LEAP_S = 0.05
"""Longer than any step from one sample to the next."""
LONGEST_S = 7 * 86400.0
"""Of one message, or of the leap from one to the next, as a monitor steps through each second."""

_MOST_LEADS = 32
_FS_RANGE_HZ = 100, 4096
_LARGEST_SAMPLE = 1e12
_LONGEST_TEXT = 200
_MOST_UNPACKED_BYTES = 2 * MOST_BYTES
_ARRAYS = "counts", "missing", "table", "positions"


def require(condition: object, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def number(value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        raise ValueError("a number is out of range")
    return float(value)


def check_unpacked_size(body: bytes) -> None:
    """A few bytes can inflate to gigabytes, or declare arrays of that size."""
    inflate = zlib.decompressobj()
    unpacked = inflate.decompress(body, _MOST_UNPACKED_BYTES)
    require(inflate.eof, "the signal is cut short or too large")
    chunks = json.loads(unpacked.partition(b"\n")[0])
    require(len(chunks) <= MOST_CHUNKS, "too many chunks")
    values = 0.0
    for chunk in chunks:
        if chunk["kind"] == "gap":
            continue
        columns = [chunk["rr_ms"]] if chunk["kind"] == "intervals" else chunk["leads"]
        require(len(columns) <= _MOST_LEADS, "too many leads")
        rows = number(chunk["t"][0], 1, MOST_VALUES)
        for shape in (column[name] for column in columns for name in _ARRAYS if name in column):
            number(shape[0], 1, rows)
        values += rows * (1 + len(columns))
    require(values <= MOST_VALUES, "too many values")


def check_signal(signal: Sequence[Signal]) -> None:
    reached_t = -math.inf
    for chunk in signal:
        if isinstance(chunk, Gap):
            number(chunk.end_t, number(chunk.t, 0, LATEST_T), LATEST_T)
            _check_text(chunk.reason)
            require(chunk.end_t >= reached_t, "time goes back")
            reached_t = max(reached_t, chunk.end_t - LEAP_S)
            continue
        t = chunk.t
        require(t[0] >= 0 and t[-1] <= LATEST_T, "a time is out of range")
        require(t[0] >= reached_t and (t[1:] > t[:-1]).all(), "time goes back")
        reached_t = t[-1]
        if isinstance(chunk, EcgChunk):
            _check_ecg(chunk)
        else:
            _check_intervals(chunk)
    if signal:
        spans = [span(chunk) for chunk in signal]
        require(max(end_t for _, end_t in spans) - spans[0][0] <= LONGEST_S, "it spans too long")


def _check_ecg(chunk: EcgChunk) -> None:
    _check_layout(chunk.layout)
    shape = len(chunk.t), len(chunk.layout.lead_names)
    require(chunk.samples_mv.shape == shape, "the samples do not fit their times and leads")
    require(not (np.abs(chunk.samples_mv) > _LARGEST_SAMPLE).any(), "a sample is out of range")


def _check_layout(layout: EcgLayout) -> None:
    number(layout.fs_hz, *_FS_RANGE_HZ)
    require(isinstance(layout.calibrated, bool), "calibrated is neither true nor false")
    if layout.high_pass_hz is not None:
        number(layout.high_pass_hz, 0, layout.fs_hz)
    for name in layout.lead_names:
        _check_text(name)
    if layout.step_mv is not None:
        require(len(layout.step_mv) == len(layout.lead_names), "the steps do not fit the leads")
        for step_mv in layout.step_mv:
            require(number(step_mv, -_LARGEST_SAMPLE, _LARGEST_SAMPLE), "a step is 0")


def _check_intervals(chunk: IntervalChunk) -> None:
    rr_ms, labels = chunk.rr_ms, chunk.labels
    require(rr_ms.shape == chunk.t.shape, "the intervals do not fit their times")
    require(((rr_ms > 0) & (rr_ms <= 1000 * LONGEST_S)).all(), "an interval is out of range")
    if labels is not None:
        known = labels.shape == rr_ms.shape and set(labels.tolist()) <= set("NSVFQ")
        require(known, "the labels do not fit the intervals")


def _check_text(text: object) -> None:
    require(isinstance(text, str) and len(text) <= _LONGEST_TEXT and text.isprintable(), "bad text")
