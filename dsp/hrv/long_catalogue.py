"""The indices that need more than a few minutes, declared like those of the catalogue."""

from dsp.hrv.catalogue import INDICES, Index
from dsp.hrv.measures import Measures
from dsp.hrv.methods.multifractal import MIN_VALUES
from dsp.hrv.methods.multiscale import area, slope
from dsp.hrv.methods.non_gaussianity import non_gaussianity
from dsp.hrv.methods.task_force import triangular_index
from dsp.hrv.needs import Needs
from dsp.hrv.series import NotMeasurableError

_MEANS_AT_LAST_SCALE = 200
_HALF_HOUR = Needs(seconds=1800, intervals=1000)
_TAILS = Needs(seconds=1800, intervals=1500, strict=True)
_EVENTS = Needs(seconds=120, intervals=100)
_MULTIFRACTAL = Needs(seconds=4 * 3600, intervals=MIN_VALUES, strict=True)


def _to_scale(last: int) -> Needs:
    return Needs(seconds=120 * last, intervals=_MEANS_AT_LAST_SCALE * last, strict=True)


def _area(curve: str, first: int, last: int) -> Index:
    subject = {
        "mse": "Complexity: the area under the entropy curve",
        "mti": "How unlike its reverse the rhythm is: the area under the irreversibility curve",
    }[curve]
    key = f"{curve}_area" if (first, last) == (1, 100) else f"{curve}_area_{first}_{last}"
    return Index(
        key,
        f"{curve.upper()} area {first}–{last}",
        "",
        2,
        f"{subject} over {first} to {last} beats.",
        _to_scale(last),
        lambda m: area(m.long.mse(last) if curve == "mse" else m.long.mti(last), first, last),
    )


def _lambda_ratio(measures: Measures) -> float:
    day, night = measures.long.resting_lambda("day"), measures.long.resting_lambda("night")
    if not night:
        raise NotMeasurableError("λ at night is 0")
    return day / night


_RANGES = (1, 5), (6, 20), (21, 100), (1, 100)

# fmt: off
_DECLARED = (
    Index("sdann_ms", "SDANN", "ms", 1,
          "Slow variability: the standard deviation of the means of five-minute segments.",
          _HALF_HOUR, lambda m: m.long.segments.sdann_ms),
    Index("sdnn_index_ms", "SDNN index", "ms", 1,
          "Variability within five minutes: the mean SDNN of such segments.",
          _HALF_HOUR, lambda m: m.long.segments.sdnn_index_ms),
    Index("triangular_index", "Triangular index", "", 1,
          "Overall variability from the histogram of intervals, which a few wrong beats spare.",
          _HALF_HOUR, lambda m: triangular_index(m.series.nn_ms)),
    Index("mse_slope_1_5", "MSE slope 1–5", "", 3,
          "How entropy changes from single beats to means of five; it falls for random noise.",
          _to_scale(5), lambda m: slope(m.long.mse(5), 1, 5)),
    *(_area(curve, *scales) for curve in ("mse", "mti") for scales in _RANGES),
    Index("mfs_area", "MFS area", "", 2,
          "The area under the multifractal spectrum: larger when many kinds of roughness mix.",
          _MULTIFRACTAL, lambda m: m.long.mfs.area),
    Index("mfs_width", "MFS width", "", 2,
          "The range of the spectrum's exponents: small when one describes the whole record.",
          _MULTIFRACTAL, lambda m: m.long.mfs.width),
    Index("mfs_peak_h", "MFS peak", "", 2,
          "The commonest exponent: near 0 for 1/f noise, 0.5 for a random walk.",
          _MULTIFRACTAL, lambda m: m.long.mfs.peak_h),
    Index("lambda_100", "λ 100 beats", "", 2,
          "Non-Gaussianity: how far changes in rate over 100 beats come in bursts.",
          _TAILS, lambda m: m.long.lambda_100),
    Index("lambda_25s", "λ 25 s", "", 2,
          "Non-Gaussianity of the changes in rate over 25 seconds.",
          _TAILS, lambda m: non_gaussianity(m.series.nn_ms, 25.0)),
    # These judge their own two hours, whatever the state of the others.
    Index("lambda_day", "λ day", "", 2,
          "λ at 100 beats in two resting hours between 07:00 and 20:00.",
          None, lambda m: m.long.resting_lambda("day")),
    Index("lambda_night", "λ night", "", 2,
          "λ at 100 beats in two resting hours between 00:00 and 06:00.",
          None, lambda m: m.long.resting_lambda("night")),
    Index("lambda_ratio", "λ day/night", "", 2,
          "λ by day over λ at night: it nears 1 as day and night grow alike.",
          None, _lambda_ratio),
    Index("hrt_onset_pct", "Turbulence onset", "%", 2,
          "The change in interval just after a ventricular beat; negative is a quickening.",
          _EVENTS, lambda m: m.long.turbulence.onset_pct),
    Index("hrt_slope_ms", "Turbulence slope", "ms/beat", 1,
          "How steeply the heart slows again after a ventricular beat.",
          _EVENTS, lambda m: m.long.turbulence.slope_ms),
)
# fmt: on

LONG_INDICES: dict[str, Index] = {index.key: index for index in _DECLARED}
ALL_INDICES = INDICES | LONG_INDICES
