"""The quick way to a live window's indices. What it leaves out, the catalogue works out."""

import functools
import math

import numpy as np

from dsp.hrv.methods.density import DENSITIES, STEP_HZ
from dsp.hrv.methods.dfa import MIN_BOXES
from dsp.hrv.methods.entropy import TIE
from dsp.hrv.methods.spectrum import BREAK_S, MIN_STRETCH_S, MIN_VLF_STRETCH_S, bins_for
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.series import FloatArray, NnSeries
from kernels.hrv import sliding, survey
from kernels.hrv.dfa import box_fluctuations
from kernels.hrv.entropy import count_matches

_FEWEST = 20
_SDNN = survey.KEYS.index("sdnn_ms")


class Surveyor:
    def __init__(self, parameters: IndexParameters, *, with_entropy: bool) -> None:
        self._parameters, self._with_entropy = parameters, with_entropy
        ranges = parameters.dfa_short_beats, parameters.dfa_long_beats, parameters.dfa_all_beats
        self._ranges = np.array(ranges, np.int64)
        self._sizes = np.arange(ranges[-1][0], ranges[-1][1] + 1, dtype=np.int64)
        self._edges_hz = np.array([*parameters.band_edges_hz, 0.0])
        self._unknown = np.full(len(survey.KEYS), np.nan)

    def of_window(
        self, series: NnSeries, sums: FloatArray, fluctuation: FloatArray, breathing_to_hz: float
    ) -> dict[str, float]:
        """By key, with NaN where unknown. `breathing_to_hz` is 0 where there is no such band."""
        nn_ms, n = series.nn_ms, len(series.t)
        if n < _FEWEST:
            return {}
        out = self._survey(series, sums, fluctuation, breathing_to_hz)
        ordered = nn_ms.copy()
        ordered.sort()
        m, sdnn_ms = self._parameters.entropy_m, out[_SDNN]
        if self._with_entropy and sdnn_ms > 0 and n > m + 2:
            order = nn_ms[: n - m + 1].argsort()
            r_ms = self._parameters.entropy_r_sd * sdnn_ms + TIE * ordered[-1]
            matches = count_matches(nn_ms, order, m, r_ms)
            survey.from_matches(*matches, int(order.argmax()), _logs(n.bit_length()), out)
        known = dict(zip(survey.KEYS, out.tolist(), strict=True))
        known["median_nn_ms"] = float(ordered[n // 2] + ordered[(n - 1) // 2]) / 2
        return known

    def of_other(self, series: NnSeries) -> dict[str, float]:
        """Of a series with no running sums: enough to tell whether doubt matters."""
        if len(series.t) < _FEWEST:
            return {}
        rows, sums = np.empty((len(series.t), sliding.BOXES)), np.zeros((sliding.N_SUMS, 2))
        rows[:, sliding.NN], rows[:, sliding.JOINED] = series.nn_ms, series.joined
        sliding.count_all(rows, self._parameters.anchor_limit_pct / 100, sums)
        out = self._survey(series, sums, box_fluctuations(series.nn_ms, self._sizes), 0.0)
        return dict(zip(survey.KEYS, out.tolist(), strict=True))

    def _survey(
        self, series: NnSeries, sums: FloatArray, fluctuation: FloatArray, breathing_to_hz: float
    ) -> FloatArray:
        parameters, (t, nn_ms, _), out = self._parameters, series, self._unknown.copy()
        survey.from_sums(sums, len(t), parameters.rmssd_about_mean, out)
        survey.from_fluctuation(fluctuation, self._ranges, len(t) // MIN_BOXES, out)
        length_s = float(t[-1] - t[0])
        if length_s >= MIN_STRETCH_S and not np.count_nonzero(t[1:] - t[:-1] > BREAK_S):
            n_bins = bins_for(max(parameters.hf_to_hz, breathing_to_hz))
            density, seconds = DENSITIES[parameters.spectrum](t, nn_ms, n_bins, parameters)
            if seconds:
                self._edges_hz[-1] = breathing_to_hz
                has_vlf = length_s >= MIN_VLF_STRETCH_S
                survey.from_density(density, STEP_HZ, self._edges_hz, has_vlf, out)
        return out


@functools.cache
def _logs(bits: int) -> FloatArray:
    return np.array([math.log(count + 1) for count in range(2**bits)])
