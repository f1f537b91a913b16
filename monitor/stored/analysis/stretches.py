"""Which stretches of a record a plan analyses."""

from datetime import datetime
from typing import NamedTuple

from dsp.hrv import selection
from dsp.hrv.beat_table import BeatTable, Span
from dsp.hrv.selection import attempt
from monitor.common.errors import InputError
from monitor.common.times import elapsed_text, moment_t
from monitor.stored.analysis.plan import Bounds, Plan

_WHOLE = "the whole record"
_GIVEN = "as given"
STABLE_RULE = f"the most stable {selection.STABLE_BEATS} beats"


class Stretch(NamedTuple):
    rule: str
    """How it was chosen, in words."""
    span: Span | str
    """Or the reason why none qualifies."""


def choose_stretches(
    beats: BeatTable, start: datetime | None, plan: Plan
) -> tuple[Stretch, dict[str, Stretch]]:
    """The main stretch, and by name the parts that are analysed beside it."""
    given = [Stretch(_GIVEN, _span(beats, start, bounds)) for bounds in plan.bounds]
    least_pct = plan.method.indices.parameters().strict_pct
    whole = given[0] if len(given) == 1 else Stretch(_WHOLE, beats.span)
    assert isinstance(whole.span, Span)
    match plan.method.select:
        case "stable" if not given:
            found = attempt(selection.most_stable, beats, least_pct)
            return Stretch(STABLE_RULE, found), {}
        case "daytime" if not given:
            _require(start, plan)
            found = attempt(selection.calm_daytime, beats, start, least_pct)
            return Stretch("the calmest 4 h within 09:00–18:00", found), {}
        case "walk":
            parts = _rest_and_walk(beats, given, least_pct)
            return parts["walk"], parts
        case "day_night" if len(given) == 2:
            return whole, dict(zip(selection.RESTING_HOURS, given, strict=True))
        case "day_night":
            _require(start, plan)
            rests = selection.resting(beats.within(whole.span), start, least_pct)
            return whole, {
                name: Stretch(f"typical quiet 2 h within {first:02d}:00–{last:02d}:00", rests[name])
                for name, (first, last) in selection.RESTING_HOURS.items()
            }
        case "each_day":
            days = enumerate(selection.days(whole.span), 1)
            return whole, {f"day {i}": Stretch("up to 24 h", span) for i, span in days}
    return whole, {}


def _rest_and_walk(beats: BeatTable, given: list[Stretch], least_pct: float) -> dict[str, Stretch]:
    if len(given) == 2:
        return {"rest": given[0], "walk": given[1]}
    rule = "the 6 min furthest above the rate before"
    [walk] = given or [Stretch(rule, attempt(selection.walk, beats, least_pct))]
    rest = walk.span if isinstance(walk.span, str) else selection.rest_before(beats, walk.span)
    return {"rest": Stretch("up to 5 min before the walk", rest), "walk": walk}


def _require(start: datetime | None, plan: Plan) -> None:
    if start is None:
        raise InputError(
            f"the preset {plan.preset} goes by the clock, but the start time is not known; "
            "give it, as in --start 08:30."
        )


def _span(beats: BeatTable, start: datetime | None, bounds: Bounds) -> Span:
    first_t, last_t = beats.span
    from_t = first_t if bounds[0] is None else moment_t(bounds[0], start, 0.0)
    to_t = last_t if bounds[1] is None else moment_t(bounds[1], start, max(from_t, 0.0) + 1e-3)
    if from_t >= last_t:
        raise InputError(
            f"--from lies {elapsed_text(from_t)} after the start, but the beats end at "
            f"{elapsed_text(last_t)}."
        )
    if to_t <= max(from_t, first_t):
        raise InputError("--to must be later than --from, and than the first beat.")
    return Span(max(from_t, first_t), min(to_t, last_t))
