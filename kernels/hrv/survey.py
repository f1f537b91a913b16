"""A live window's indices in a few calls. An index is left NaN wherever anything is unusual.

`dsp/hrv/catalogue.py` defines each of them, and then gives its value or the reason for none.
"""

import math

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import inlined, lean_kernel
from kernels.hrv import sliding
from kernels.hrv.dfa import log_log_line
from kernels.hrv.welch import power_between

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]

# fmt: off
KEYS = (
    "mean_hr_bpm", "mean_nn_ms", "sdnn_ms", "rmsm_ms", "cvnn_pct", "rmssd_ms", "cvsd_pct",
    "pnn20_pct", "pnn50_pct", "sd1_ms", "sd2_ms", "dc_ms", "ac_ms", "dfa_alpha1", "dfa_alpha2",
    "dfa_alpha", "lf_ms2", "hf_ms2", "lf_nu", "hf_nu", "lf_hf", "vlf_ms2", "total_power_ms2",
    "hf_breathing_ms2", "lf_hf_breathing", "apen", "sampen",
)
(
    _HR, _MEAN, _SDNN, _RMSM, _CVNN, _RMSSD, _CVSD, _PNN20, _PNN50, _SD1, _SD2, _DC, _AC, _ALPHA1,
    _ALPHA2, _ALPHA, _LF, _HF, _LF_NU, _HF_NU, _LF_HF, _VLF, _TOTAL, _HF_BREATHING,
    _LF_HF_BREATHING, _APEN, _SAMPEN,
) = range(len(KEYS))
# fmt: on
# Well above every least count and every floor of rounding that the catalogue has.
_AMPLE, _VARYING_MS2 = 20, 1e-4


@inlined
def _total(sums: Floats, row: int) -> float:
    return float(sums[row, 0] + sums[row, 1])


@inlined
def _root_ms(square_ms2: float) -> float:
    return math.sqrt(square_ms2) if square_ms2 > _VARYING_MS2 else math.nan


@lean_kernel
def from_sums(sums: Floats, n: int, about_mean: bool, out: Floats) -> None:
    """The time domain, DC and AC of `n` intervals."""
    mean_ms = sliding.CENTRE_MS + _total(sums, sliding.X) / n
    scatter = _total(sums, sliding.XX) - _total(sums, sliding.X) ** 2 / n
    out[_HR], out[_MEAN] = 60000 / mean_ms, mean_ms
    out[_SDNN], out[_RMSM] = _root_ms(scatter / (n - 1)), _root_ms(scatter / n)
    out[_CVNN] = 100 * out[_SDNN] / mean_ms
    pairs = np.rint(_total(sums, sliding.PAIRS))
    if pairs >= _AMPLE:
        across = _total(sums, sliding.DD) - _total(sums, sliding.D) ** 2 / pairs
        along = _total(sums, sliding.SS) - _total(sums, sliding.S) ** 2 / pairs
        out[_RMSSD] = _root_ms((across if about_mean else _total(sums, sliding.DD)) / pairs)
        out[_CVSD] = 100 * out[_RMSSD] / mean_ms
        out[_PNN20] = 100 * _total(sums, sliding.OVER_20) / pairs
        out[_PNN50] = 100 * _total(sums, sliding.OVER_50) / pairs
        out[_SD1] = _root_ms(across / (2 * (pairs - 1)))
        out[_SD2] = _root_ms(along / (2 * (pairs - 1)))
    for place, count, steps in (
        (_DC, sliding.DC_ANCHORS, sliding.DC),
        (_AC, sliding.AC_ANCHORS, sliding.AC),
    ):
        anchors = np.rint(_total(sums, count))
        out[place] = _total(sums, steps) / anchors if anchors >= _AMPLE else math.nan


@lean_kernel
def from_fluctuation(fluctuation: Floats, ranges: Counts, most: int, out: Floats) -> None:
    """`fluctuation` begins at the last range's first size. No box may be over `most` beats."""
    for row in range(len(ranges)):
        first, last = ranges[row, 0], ranges[row, 1]
        start = first - ranges[-1, 0]
        slope, _, least = log_log_line(fluctuation[start : start + last - first + 1], first)
        out[_ALPHA1 + row] = slope if last <= most and least > _VARYING_MS2 else math.nan


@lean_kernel
def from_density(
    density: Floats, step_hz: float, edges_hz: Floats, has_vlf: bool, out: Floats
) -> None:
    """The fifth edge is where HF ends when it follows the breathing, or 0."""
    vlf = step_hz * power_between(density, edges_hz[0] / step_hz, edges_hz[1] / step_hz)
    lf = step_hz * power_between(density, edges_hz[1] / step_hz, edges_hz[2] / step_hz)
    hf = step_hz * power_between(density, edges_hz[2] / step_hz, edges_hz[3] / step_hz)
    if min(vlf, lf, hf) < _VARYING_MS2:
        return
    out[_LF], out[_HF], out[_LF_HF] = lf, hf, lf / hf
    out[_LF_NU], out[_HF_NU] = 100 * (lf / (lf + hf)), 100 * (hf / (lf + hf))
    if has_vlf:
        out[_VLF], out[_TOTAL] = vlf, vlf + lf + hf
    if edges_hz[4]:
        wider = step_hz * power_between(density, edges_hz[2] / step_hz, edges_hz[4] / step_hz)
        out[_HF_BREATHING], out[_LF_HF_BREATHING] = wider, lf / wider


@lean_kernel
def from_matches(short: Counts, long: Counts, final: int, logs: Floats, out: Floats) -> None:
    """Item i of `logs` is the logarithm of i + 1."""
    n, short_logs, long_logs, shorts, longs = len(short), 0.0, 0.0, 0, 0
    for i in range(n):
        short_logs, long_logs = short_logs + logs[short[i]], long_logs + logs[long[i]]
        shorts, longs = shorts + short[i], longs + long[i]
    out[_APEN] = short_logs / n - math.log(n) - long_logs / (n - 1) + math.log(n - 1)
    out[_SAMPEN] = math.log((shorts - 2 * short[final]) / longs) if longs else math.nan
