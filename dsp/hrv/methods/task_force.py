"""The indices of long records in the Task Force's standard (1996)."""

import itertools
from typing import NamedTuple

import numpy as np

from dsp.hrv.methods.time_domain import root_ms, spread
from dsp.hrv.series import FloatArray, NnSeries, NotMeasurableError

_SEGMENT_S = 300.0
_MIN_SEGMENTS = 6
_MIN_FILLED = 0.7
_BIN_MS = 1000 / 128


class SegmentSpread(NamedTuple):
    sdann_ms: float
    sdnn_index_ms: float


def segment_spread(series: NnSeries) -> SegmentSpread:
    """Over the five-minute segments, from the first beat on, that NN intervals mostly fill."""
    start_t = series.t[0] - series.nn_ms[0] / 1000
    segment = np.ceil((series.t - start_t) / _SEGMENT_S - 1e-9)
    bounds = [0, *(np.flatnonzero(np.diff(segment)) + 1), len(segment)]
    parts = (series.nn_ms[first:end] for first, end in itertools.pairwise(bounds))
    spreads = [
        spread(x) for x in parts if len(x) > 1 and x.sum() >= 1000 * _MIN_FILLED * _SEGMENT_S
    ]
    if len(spreads) < _MIN_SEGMENTS:
        raise NotMeasurableError(f"too few full segments ({len(spreads)} of {_MIN_SEGMENTS})")
    means_ms, sdnn_ms, _ = np.array(spreads).T
    return SegmentSpread(root_ms(float(means_ms.var(ddof=1))), float(sdnn_ms.mean()))


def triangular_index(nn_ms: FloatArray) -> float:
    """All intervals over those in the fullest bin of 1/128 s."""
    # Centred on whole samples at 128 Hz, so that rounding cannot split one value between bins.
    _, counts = np.unique(np.rint(nn_ms / _BIN_MS), return_counts=True)
    return len(nn_ms) / int(counts.max())
