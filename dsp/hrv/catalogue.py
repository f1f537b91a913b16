"""The indices of a few minutes, declared once. Display, events, exports and docs all read this."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from dsp.hrv.coverage import SILENCE_S
from dsp.hrv.measures import Margin, Measures
from dsp.hrv.methods.capacity import ACCELERATION, DECELERATION
from dsp.hrv.methods.exertion import exercise_alpha1
from dsp.hrv.methods.spectrum import MIN_VLF_STRETCH_S, NO_LONG_STRETCH
from dsp.hrv.methods.time_domain import Successive, require_pairs
from dsp.hrv.needs import Needs
from dsp.hrv.series import NO_VARIATION, NotMeasurableError


@dataclass(frozen=True, slots=True)
class Index:
    key: str
    label: str
    unit: str
    """Empty for a pure number."""
    decimals: int
    explanation: str
    """One line in plain words."""
    needs: Needs | None
    """None for an account of the data itself, which is given whatever its state."""
    function: Callable[[Measures], float]

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def format(self, value: float) -> str:
        return f"{value:z.{self.decimals}f}"


_RATE = Needs(seconds=5, intervals=5)
_BEAT_TO_BEAT = Needs(seconds=30, intervals=20)
_SPREAD = Needs(seconds=60, intervals=30)
_CAPACITY = Needs(seconds=90, intervals=60)
_BANDS = Needs(seconds=110, intervals=60, strict=True)
_SLOW_BANDS = Needs(seconds=240, intervals=120, strict=True)
_SHORT_SCALES = Needs(seconds=60, intervals=64, strict=True)
_EXERCISE = Needs(seconds=110, intervals=64, strict=True)
_LONG_SERIES = Needs(seconds=180, intervals=192, strict=True)

_MIN_PAIRS = 15


def _successive(measures: Measures) -> Successive:
    require_pairs(measures.successive.n_pairs, _MIN_PAIRS)
    return measures.successive


def _rmssd(measures: Measures) -> float:
    pairs = _successive(measures)
    if measures.parameters.rmssd_about_mean:
        return pairs.sd1_ms * math.sqrt(2 * (pairs.n_pairs - 1) / pairs.n_pairs)
    return pairs.rmssd_ms


def _vlf(measures: Measures) -> float:
    if measures.spectrum.longest_stretch_s < MIN_VLF_STRETCH_S:
        raise NotMeasurableError(NO_LONG_STRETCH)
    return measures.spectrum.vlf_ms2


def _ratio(part: float, whole: float) -> float:
    if not whole:
        raise NotMeasurableError(NO_VARIATION)
    return part / whole


def _usable(measures: Measures) -> float:
    coverage = measures.coverage
    if not coverage.n_intervals and coverage.observed_s <= SILENCE_S:
        raise NotMeasurableError("no beats")
    return coverage.usable_pct


def _corrected(measures: Measures) -> float:
    if not measures.coverage.n_intervals:
        raise NotMeasurableError("no beats")
    return measures.coverage.corrected_pct


def _share_pct(seconds: float, measures: Measures) -> float:
    if not measures.coverage.beating_s:
        raise NotMeasurableError("no beats")
    return min(round(100 * seconds / measures.coverage.beating_s, 6), 100.0)


# fmt: off
_LINEAR = (
    Index("mean_hr_bpm", "Mean rate", "bpm", 0,
          "The average heart rate over the normal beats.",
          _RATE, lambda m: 60000 / m.spread.mean_nn_ms),
    Index("mean_nn_ms", "Mean NN", "ms", 0,
          "The average time from one normal beat to the next.",
          _RATE, lambda m: m.spread.mean_nn_ms),
    Index("median_nn_ms", "Median NN", "ms", 0,
          "The middle value of the times from one normal beat to the next.",
          _RATE, lambda m: m.median_nn_ms()),
    Index("sdnn_ms", "SDNN", "ms", 1,
          "Overall variability: the standard deviation of the normal intervals.",
          _SPREAD, lambda m: m.spread.sdnn_ms),
    Index("rmsm_ms", "RMSM", "ms", 1,
          "Overall variability: SDNN, but divided by N in place of N − 1.",
          _SPREAD, lambda m: m.spread.rmsm_ms),
    Index("rmssd_ms", "RMSSD", "ms", 1,
          "The typical change from one beat to the next; it mostly follows vagal activity.",
          _BEAT_TO_BEAT, _rmssd),
    Index("pnn20_pct", "pNN20", "%", 1,
          "The share of beat-to-beat changes of more than 20 ms.",
          _BEAT_TO_BEAT, lambda m: _successive(m).pnn20_pct),
    Index("pnn50_pct", "pNN50", "%", 1,
          "The share of beat-to-beat changes of more than 50 ms.",
          _BEAT_TO_BEAT, lambda m: _successive(m).pnn50_pct),
    Index("cvnn_pct", "CVNN", "%", 2,
          "SDNN as a share of the mean interval, for comparing different heart rates.",
          _SPREAD, lambda m: 100 * m.spread.sdnn_ms / m.spread.mean_nn_ms),
    Index("cvsd_pct", "CVSD", "%", 2,
          "RMSSD as a share of the mean interval, for comparing different heart rates.",
          _BEAT_TO_BEAT, lambda m: 100 * _rmssd(m) / m.spread.mean_nn_ms),
    Index("sd1_ms", "SD1", "ms", 1,
          "The width of the Poincaré cloud: variability from beat to beat.",
          _BEAT_TO_BEAT, lambda m: _successive(m).sd1_ms),
    Index("sd2_ms", "SD2", "ms", 1,
          "The length of the Poincaré cloud: slower variability.",
          _SPREAD, lambda m: _successive(m).sd2_ms),
    Index("vlf_ms2", "VLF", "ms²", 0,
          "The power of the slowest waves in heart rate, of about half a minute and longer.",
          _SLOW_BANDS, _vlf),
    Index("lf_ms2", "LF", "ms²", 0,
          "The power of waves of about ten seconds, linked to the control of blood pressure.",
          _BANDS, lambda m: m.spectrum.lf_ms2),
    Index("hf_ms2", "HF", "ms²", 0,
          "The power of waves at the pace of breathing; it mostly follows vagal activity.",
          _BANDS, lambda m: m.spectrum.hf_ms2),
    Index("total_power_ms2", "Total power", "ms²", 0,
          "Overall variability in the spectrum: VLF, LF and HF together.",
          _SLOW_BANDS, lambda m: _vlf(m) + m.spectrum.lf_ms2 + m.spectrum.hf_ms2),
    Index("lf_nu", "LFnu", "n.u.", 1,
          "LF as a percentage of LF and HF together.",
          _BANDS, lambda m: 100 * _ratio(m.spectrum.lf_ms2, m.spectrum.lf_ms2 + m.spectrum.hf_ms2)),
    Index("hf_nu", "HFnu", "n.u.", 1,
          "HF as a percentage of LF and HF together.",
          _BANDS, lambda m: 100 * _ratio(m.spectrum.hf_ms2, m.spectrum.lf_ms2 + m.spectrum.hf_ms2)),
    Index("lf_hf", "LF/HF", "", 2,
          "Slow waves against breathing waves; slow breathing alone raises it.",
          _BANDS, lambda m: _ratio(m.spectrum.lf_ms2, m.spectrum.hf_ms2)),
)
_OTHERS = (
    Index("dfa_alpha1", "DFA α1", "", 2,
          "How orderly the rhythm is over a few beats: 0.5 is random, about 1 is usual at rest.",
          _SHORT_SCALES, lambda m: m.dfa(m.parameters.dfa_short_beats).alpha),
    Index("dfa_alpha2", "DFA α2", "", 2,
          "How orderly the rhythm is over tens of beats: 0.5 is random, 1.5 is drifting.",
          _LONG_SERIES, lambda m: m.dfa(m.parameters.dfa_long_beats).alpha),
    Index("dfa_alpha", "DFA α", "", 2,
          "How orderly the rhythm is over the ranges of α1 and α2 together.",
          _LONG_SERIES, lambda m: m.dfa(m.parameters.dfa_all_beats).alpha),
    Index("dc_ms", "DC", "ms", 1,
          "Deceleration capacity: how much the heart slows, on average, when it slows.",
          _CAPACITY, lambda m: m.capacity(DECELERATION)),
    Index("ac_ms", "AC", "ms", 1,
          "Acceleration capacity: how much the heart quickens when it does, as a negative number.",
          _CAPACITY, lambda m: m.capacity(ACCELERATION)),
    Index("apen", "ApEn", "", 2,
          "Approximate entropy: low when the rhythm repeats itself, high when it is irregular.",
          _LONG_SERIES, lambda m: m.matches.approximate_entropy()),
    Index("sampen", "SampEn", "", 2,
          "Sample entropy: irregularity like ApEn, but less bound to the number of beats.",
          _LONG_SERIES, lambda m: m.matches.sample_entropy()),
    Index("usable_pct", "Usable beats", "%", 0,
          "The share of beats that the indices could use; gaps count as lost beats.",
          None, _usable),
    Index("corrected_pct", "Corrected beats", "%", 1,
          "The share of intervals that cleaning inserted, merged or set aside.",
          None, _corrected),
    Index("af_burden_pct", "AF burden", "%", 1,
          "The share of the time with beats that was judged to be atrial fibrillation.",
          None, lambda m: _share_pct(m.coverage.af_s, m)),
    Index("paced_pct", "Paced", "%", 1,
          "The share of the time with beats that was judged to be a paced rhythm.",
          None, lambda m: _share_pct(m.coverage.paced_s, m)),
    Index("hf_breathing_ms2", "HF to breathing", "ms²", 0,
          "HF with its band widened to take in fast breathing, as in exercise.",
          _BANDS, lambda m: m.breathing_spectrum.hf_ms2),
    Index("lf_hf_breathing", "LF/HF to breathing", "", 2,
          "LF/HF with that wider band, so that fast breathing alone does not raise it.",
          _BANDS, lambda m: _ratio(m.breathing_spectrum.lf_ms2, m.breathing_spectrum.hf_ms2)),
    Index("dfa_alpha1_exercise", "Exercise α1", "", 2,
          "DFA α1 as exercise studies have it: 4 to 16 beats, the last two minutes, detrended.",
          _EXERCISE, lambda m: exercise_alpha1(m.series)),
)
# fmt: on

INDICES: dict[str, Index] = {index.key: index for index in _LINEAR + _OTHERS}
BREATHING_KEYS = "hf_breathing_ms2", "lf_hf_breathing"
LINEAR_KEYS = frozenset(index.key for index in _LINEAR)
"""The time domain and the spectrum."""


def _margin(key: str, share: float, amount: float, *related: str) -> dict[str, Margin]:
    return dict.fromkeys((key, *related), Margin(key, INDICES[key].function, share, amount))


MARGINS: dict[str, Margin] = {
    **_margin("mean_nn_ms", 0.03, 0, "mean_hr_bpm", "median_nn_ms"),
    **_margin("sdnn_ms", 0.05, 2, "rmsm_ms", "cvnn_pct", "sd2_ms", "vlf_ms2", "total_power_ms2"),
    **_margin("rmssd_ms", 0.1, 2, "pnn20_pct", "pnn50_pct", "cvsd_pct", "sd1_ms"),
    **_margin("lf_hf", 0.25, 0.1, "lf_ms2", "hf_ms2", "lf_nu", "hf_nu", *BREATHING_KEYS),
    **_margin("dfa_alpha1", 0, 0.1, "dfa_alpha", "apen", "sampen", "dfa_alpha1_exercise"),
    **_margin("dfa_alpha2", 0, 0.1),
    **_margin("dc_ms", 0.15, 0.5),
    **_margin("ac_ms", 0.15, 0.5),
}
"""An index is withheld if doubtful beats could move it, or the one that it goes with, so far."""
