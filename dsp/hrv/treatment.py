"""What may be done to the NN intervals of a record before its indices are computed."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from dsp.hrv.beat_table import BeatTable
from dsp.hrv.methods.detrending import detrend_smoothness_priors
from dsp.hrv.series import NnSeries

Ectopic = Literal["remove", "interpolate"]

_LONGEST_RUN = 4
_LONGEST_HOLE_S = 8.0


@dataclass(frozen=True, slots=True)
class Treatment:
    """docs/reference/analyze.md explains each; a preset's settings have the same names."""

    ectopic: Ectopic = "remove"
    smoothness_priors: float | None = None
    emd_slower_than_s: float | None = None
    average_over_s: float | None = None

    def series(self, beats: BeatTable) -> NnSeries:
        series = (_interpolated(beats) if self.ectopic == "interpolate" else beats).series()
        if self.smoothness_priors and len(series.t) >= 4 and series.nn_ms.sum() > 5000:
            detrended = detrend_smoothness_priors(series.nn_ms, self.smoothness_priors)
            return series._replace(nn_ms=detrended)
        return series


def _interpolated(beats: BeatTable) -> BeatTable:
    """Short runs of excluded intervals take values on the line between their NN neighbours."""
    nn = np.flatnonzero(beats.is_nn)
    if len(nn) < 2:
        return beats
    breaks = np.cumsum(~beats.has_interval | beats.is_af | beats.is_paced)
    bridged = (np.diff(nn) <= _LONGEST_RUN + 1) & (np.diff(breaks[nn]) == 0)
    bridged &= np.diff(beats.t[nn]) <= _LONGEST_HOLE_S
    is_nn = beats.is_nn.copy()
    is_nn[nn[0] : nn[-1]] |= np.repeat(bridged, np.diff(nn))
    rr_ms = np.interp(np.arange(len(is_nn)), nn, beats.rr_ms[nn])
    return beats._replace(rr_ms=rr_ms, is_nn=is_nn)
