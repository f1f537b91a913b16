"""Keeps the complexes inside the pane, moving the trace as seldom as possible."""

from typing import NamedTuple

import numpy as np

from monitor.display.state.trace import Trace

_LOOK_BACK_S = 12.0
_PIECE_S = 2.0
_HYSTERESIS_MM = 4.0
# A trace of unknown gain is drawn as if its complexes were this tall.
_NOMINAL_HEIGHT_MV = 2.2
_REFIT_RATIO = 1.6


class Placement(NamedTuple):
    zero_mm: float = -5.0
    """Height of the baseline above the middle of the pane."""
    magnification: float = 1.0
    """Always 1 for a calibrated trace."""


def place(
    trace: Trace, lead: int, head_t: float, gain_mm_per_mv: float, room_mm: float, now: Placement
) -> Placement:
    extent = _usual_extent(trace, lead, head_t)
    if extent is None:
        return now
    low, high = extent
    magnification = now.magnification
    if not trace.layout.calibrated:
        fitting = _NOMINAL_HEIGHT_MV / (high - low)
        if not 1 / _REFIT_RATIO < fitting / magnification < _REFIT_RATIO:
            magnification = fitting
    low_mm, high_mm = (mv * magnification * gain_mm_per_mv for mv in extent)
    centred_mm = min(max(-(low_mm + high_mm) / 2, -0.4 * room_mm), 0.4 * room_mm)
    fits = -room_mm / 2 <= now.zero_mm + low_mm and now.zero_mm + high_mm <= room_mm / 2
    stays = fits or abs(centred_mm - now.zero_mm) < _HYSTERESIS_MM
    if stays and magnification == now.magnification:
        return now
    return Placement(centred_mm, magnification)


def _usual_extent(trace: Trace, lead: int, head_t: float) -> tuple[float, float] | None:
    """The lowest and highest values that recur, so that one artefact does not count."""
    _, mv = trace.samples(lead, head_t - _LOOK_BACK_S, head_t + _PIECE_S)
    mv = mv[np.isfinite(mv)]
    if not len(mv):
        return None
    pieces = np.array_split(mv, max(1, int(len(mv) / trace.layout.fs_hz / _PIECE_S)))
    lows, highs = sorted(p.min() for p in pieces), sorted(p.max() for p in pieces)
    outliers = len(pieces) // 3
    low, high = float(lows[outliers]), float(highs[-1 - outliers])
    return (low, high) if high > low else None
