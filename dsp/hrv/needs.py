"""The least data that an index needs, and the words for a shortfall."""

import math
from typing import NamedTuple

from dsp.hrv.coverage import SILENCE_S, Coverage
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.series import SECONDS_UNDER_MS

RHYTHM_REASONS = {"af": "atrial fibrillation", "paced": "paced rhythm"}
# A strip of 30 s begins and ends between beats, so its intervals span less.
_EDGES_S = 3.0


class Needs(NamedTuple):
    seconds: float
    intervals: int
    """NN intervals."""
    strict: bool = False
    """The index reads the order of many beats, so it bears fewer holes."""


def clock(seconds: float) -> str:
    """Minutes and seconds, as in 1:40; from an hour on, as in 1:01:40."""
    minutes, rest = divmod(math.ceil(seconds - 1e-6), 60)
    if minutes >= 60:
        return f"{minutes // 60}:{minutes % 60:02d}:{rest:02d}"
    return f"{minutes}:{rest:02d}"


def too_short(needs: Needs, span_s: float) -> str | None:
    return f"needs a window of {clock(needs.seconds)}" if needs.seconds > span_s else None


def shortfall(
    needs: Needs, coverage: Coverage, parameters: IndexParameters, span_s: float | None
) -> str | None:
    """Why the data will not do, if so. `span_s` is that of a live window, or None for a record."""
    # The first interval may lie mostly before the window.
    if coverage.n_nn > 2 and 1000 * coverage.nn_s < SECONDS_UNDER_MS * coverage.n_nn:
        return "the intervals look like seconds, not ms"
    if span_s is not None:
        if reason := too_short(needs, span_s):
            return reason
        if coverage.silent_s > SILENCE_S:
            return "no recent beats"
        if coverage.present != "sinus":
            return RHYTHM_REASONS[coverage.present]
    elif not coverage.n_intervals:
        return "no beats"
    doubt = _doubt(needs, coverage, parameters)
    is_long_enough = coverage.observed_s + _EDGES_S * (span_s is None) >= needs.seconds
    if is_long_enough and coverage.n_nn >= needs.intervals:
        return doubt
    too_few = f"too few beats ({coverage.n_nn} of {needs.intervals})"
    if span_s is None:
        if not is_long_enough:
            return f"needs {clock(needs.seconds)} of data"
        return doubt or too_few
    # Until the first beats tell the rate, expect one a second.
    interval_s = coverage.nn_s / coverage.n_nn if coverage.n_nn else 1.0
    wait_s = max(
        needs.seconds - coverage.observed_s, (needs.intervals - coverage.n_nn) * interval_s
    )
    # The first few beats are too few to judge their share by.
    if doubt and coverage.observed_s >= min(needs.seconds, 30):
        return doubt
    if coverage.observed_s + wait_s > span_s:
        return too_few
    return f"collecting, {clock(max(wait_s, 1))} to go"


def _doubt(needs: Needs, coverage: Coverage, parameters: IndexParameters) -> str | None:
    doubt = _too_many_lost(needs, coverage, parameters)
    if doubt is None or (rhythm := coverage.rhythm_of_most_loss) == "sinus":
        return doubt
    return None if coverage.any_rhythm else RHYTHM_REASONS[rhythm]


def _too_many_lost(needs: Needs, coverage: Coverage, parameters: IndexParameters) -> str | None:
    if coverage.corrected_pct > parameters.max_corrected_pct:
        return f"{math.ceil(coverage.corrected_pct)}% of beats corrected"
    least_pct = parameters.strict_pct if needs.strict else parameters.min_usable_pct
    if coverage.usable_pct >= least_pct:
        return None
    if coverage.usable_pct < 1:
        return "no usable beats"
    return f"only {math.floor(coverage.usable_pct)}% of beats usable"
