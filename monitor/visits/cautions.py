"""What makes visits less comparable than their table suggests."""

import functools
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

import numpy as np

from dsp.hrv.needs import clock
from monitor.bed.phases.fields import FIELDS
from monitor.bed.phases.journal import DONE
from monitor.common.words import length_text
from monitor.protocols.walk import WalkResult
from monitor.report.parts.rhythm import length_s
from monitor.visits.visit import Visit

# SDNN, the slow bands and the entropies move with the length beyond about this.
_MOST_LENGTH_RATIO = 1.25
_SAME_AT_EACH_WALK = ("course_m", "beta_blocker")


def cautions(visits: Sequence[Visit]) -> list[str]:
    return [*_identity(visits), *_lengths(visits), *_tests(visits)]


def _each(visits: Sequence[Visit], words: Callable[[Visit], str | None]) -> str:
    """Every visit's own words, if those of any two differ."""
    told = {visit.name: text for visit in visits if (text := words(visit))}
    differ = len(set(told.values())) > 1
    return "; ".join(f"{name}: {text}" for name, text in told.items()) * differ


def _identity(visits: Sequence[Visit]) -> Iterator[str]:
    if codes := _each(visits, lambda visit: visit.origin.patient_code):
        yield f"The patient codes differ, so these may be different people ({codes})."
    if simulated := [visit.name for visit in visits if visit.origin.is_simulated]:
        yield f"Simulated data, not from a patient: {', '.join(simulated)}."
    for one, other in combinations(visits, 2):
        if len(one.beats.t) and np.array_equal(one.beats.t, other.beats.t):
            yield f"{one.name} and {other.name} hold the very same beats."


def _lengths(visits: Sequence[Visit]) -> Iterator[str]:
    # A fixed number of beats is the method, however long they take.
    if visits[0].result.plan.method.select == "stable" and not visits[0].result.plan.bounds:
        return
    for name in dict.fromkeys(name for visit in visits for name in visit.parts):
        parts = {visit.name: visit.parts.get(name) for visit in visits}
        lengths_s = {visit: length_s(p.span) for visit, p in parts.items() if p and p.span}
        if lengths_s and max(lengths_s.values()) > _MOST_LENGTH_RATIO * min(lengths_s.values()):
            told = "; ".join(f"{visit}: {length_text(s)}" for visit, s in lengths_s.items())
            yield (
                f"The lengths {f'of the {name} ' * bool(name)}differ ({told}). SDNN, the slow "
                "bands, the entropies and the long-term indices depend on length, and are not "
                "comparable."
            )


def _tests(visits: Sequence[Visit]) -> Iterator[str]:
    for visit in visits:
        test = visit.test
        if test is None:
            continue
        if others := " and ".join(f"{distance_m:.0f} m" for distance_m in visit.outdone_m):
            yield f"Of the walks of {visit.name}, the best is taken; left out: {others}."
        if not visit.is_timed_by_test:
            yield f"{visit.name} holds a guided test, but its indices do not follow the phases."
        if not test.course.span(DONE):
            yield f"The test of {visit.name} is incomplete."
        if isinstance(test, WalkResult) and test.stopped_early:
            yield f"The walk of {visit.name} was stopped early, after {clock(test.walked_s)}."
    for key in _SAME_AT_EACH_WALK:
        if told := _each(visits, functools.partial(_entered, key)):
            yield f"{FIELDS[key].label} is not the same at each test ({told})."


def _entered(key: str, visit: Visit) -> str | None:
    value = visit.test.course.journal.values.get(key) if visit.test else None
    return None if value is None else FIELDS[key].text(value)
