"""Makes numba compile, or load from its cache, every kernel that a bed needs."""

import numpy as np

from drivers.stream import EcgChunk, EcgLayout, IntervalChunk
from monitor.bed.pipeline import Pipeline
from monitor.bed.windows import WINDOW_SPANS_S
from monitor.settings.model import Settings


def warm_up(settings: Settings) -> None:
    """Send a full window of made-up intervals, then a moment of ECG, through a pipeline."""
    span_s = max(WINDOW_SPANS_S.values())
    pipeline = Pipeline("warm-up", settings, span_s, curves=True)
    rr_ms = 1000 + 30 * np.sin(np.arange(span_s + 10)) + 20 * np.sin(np.arange(span_s + 10) / 3)
    beat_t = np.cumsum(rr_ms) / 1000
    pipeline.feed(IntervalChunk(beat_t, rr_ms))
    layout = EcgLayout(250.0, ("warm-up",))
    t = beat_t[-1] + np.arange(10) / layout.fs_hz
    pipeline.feed(EcgChunk(t, np.zeros((len(t), 1)), layout))
    pipeline.finish()
