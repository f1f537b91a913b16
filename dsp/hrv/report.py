"""From measures to a value, or a reason, for each index."""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from dsp.hrv.catalogue import INDICES, MARGINS
from dsp.hrv.curves import Curves, make_curves
from dsp.hrv.doubt import REASON
from dsp.hrv.long_catalogue import ALL_INDICES
from dsp.hrv.measures import Measures
from dsp.hrv.needs import Needs, shortfall, too_short
from dsp.hrv.series import FloatArray, NotMeasurableError


@dataclass(frozen=True, slots=True)
class Report:
    values: dict[str, float | None]
    missing: dict[str, str]
    """The reason for each value that is None."""
    curves: Curves | None = None
    series: dict[str, FloatArray] = field(default_factory=dict, compare=False)
    """By name, the curves from which the long-term indices were read."""


@functools.cache
def _most_needed(span_s: float) -> Needs:
    """Of the short-term indices that fit a window."""
    every = [each for index in INDICES.values() if (each := index.needs) and each.seconds <= span_s]
    most_s = max((each.seconds for each in every), default=0)
    return Needs(most_s, max((each.intervals for each in every), default=0), strict=True)


@functools.cache
def _reasons_of_a_full_window(span_s: float) -> dict[Needs | None, str | None]:
    return {each: too_short(each, span_s) for index in INDICES.values() if (each := index.needs)}


@functools.cache
def _keys_that_fit(span_s: float) -> frozenset[str]:
    reasons = _reasons_of_a_full_window(span_s)
    return frozenset(key for key, index in INDICES.items() if not reasons.get(index.needs))


def make_report(
    measures: Measures, keys: Iterable[str], span_s: float | None, *, curves: bool
) -> Report:
    """Compute only what `keys` need. `span_s` is that of a live window, or None for a record."""
    values: dict[str, float | None] = {}
    missing: dict[str, str] = {}
    reasons: dict[Needs | None, str | None] = {None: None}
    coverage, parameters, known = measures.coverage, measures.parameters, measures.known
    need_no_check: frozenset[str] = frozenset()
    if span_s and not shortfall(_most_needed(span_s), coverage, parameters, span_s):
        # Most often the data meet the greatest needs, and so all.
        reasons |= _reasons_of_a_full_window(span_s)
        if not measures.has_doubt:
            need_no_check = _keys_that_fit(span_s)
    for key in keys:
        values[key] = value = known.get(key, math.nan)
        if key in need_no_check and not math.isnan(value):
            continue
        index = ALL_INDICES[key]
        needs = index.needs
        if needs not in reasons and needs:
            reasons[needs] = shortfall(needs, coverage, parameters, span_s)
        reason = reasons[needs]
        if not reason and math.isnan(value):
            try:
                value = index.function(measures)
            except NotMeasurableError as error:
                reason = str(error)
        if measures.has_doubt and not reason and key in MARGINS:
            reason = REASON if measures.is_in_doubt(MARGINS[key]) else None
        values[key] = None if reason else value
        if reason:
            missing[key] = reason
    plots = make_curves(measures, values.keys() - missing.keys()) if curves else None
    return Report(values, missing, plots, measures.long_curves)
