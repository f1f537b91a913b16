"""From measures to a value, or a reason, for each index."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from dsp.hrv.catalogue import MARGINS
from dsp.hrv.curves import Curves, make_curves
from dsp.hrv.doubt import REASON
from dsp.hrv.long_catalogue import ALL_INDICES
from dsp.hrv.measures import Measures
from dsp.hrv.needs import Needs, shortfall
from dsp.hrv.series import FloatArray, NotMeasurableError


@dataclass(frozen=True, slots=True)
class Report:
    values: dict[str, float | None]
    missing: dict[str, str]
    """The reason for each value that is None."""
    curves: Curves | None = None
    series: dict[str, FloatArray] = field(default_factory=dict, compare=False)
    """By name, the curves from which the long-term indices were read."""


def make_report(
    measures: Measures, keys: Iterable[str], span_s: float | None, *, curves: bool
) -> Report:
    """Compute only what `keys` need. `span_s` is that of a live window, or None for a record."""
    values: dict[str, float | None] = {}
    missing: dict[str, str] = {}
    reasons: dict[Needs | None, str | None] = {None: None}
    for key in keys:
        index = ALL_INDICES[key]
        needs = index.needs
        if needs is not None and needs not in reasons:
            reasons[needs] = shortfall(needs, measures.coverage, measures.parameters, span_s)
        values[key] = None
        if reason := reasons[needs]:
            missing[key] = reason
            continue
        try:
            value = index.function(measures)
        except NotMeasurableError as error:
            missing[key] = str(error)
            continue
        if key in MARGINS and measures.is_in_doubt(MARGINS[key]):
            missing[key] = REASON
        else:
            values[key] = value
    plots = make_curves(measures, values.keys() - missing.keys()) if curves else None
    return Report(values, missing, plots, measures.long_curves)
