"""The cohort as samples with one value for each subject, and the contrasts between them."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

import numpy as np

from dsp.hrv.series import FloatArray
from monitor.cohort.choice import without_accounts
from monitor.cohort.gather import Recording
from monitor.cohort.manifest import Entry, Manifest
from monitor.cohort.measure import Phase, main_phase
from monitor.stored.analysis.plan import Plan

FIRST_DAY = "day 1"
CONTRAST_COLUMNS = ("group_a", "visit_a", "phase_a", "group_b", "visit_b", "phase_b")


class Sample(NamedTuple):
    group: str
    visit: str
    """Empty for all visits together."""
    phase: str
    """Empty for the preset's own stretch, unless that has a name."""

    @property
    def label(self) -> str:
        names = group_name(self.group), _visit_name(self.visit), self.phase
        return ", ".join(filter(None, names))


class Contrast(NamedTuple):
    """`b` against `a`."""

    a: Sample
    b: Sample

    def as_row(self) -> dict[str, str]:
        return dict(zip(CONTRAST_COLUMNS, self.a + self.b, strict=True))

    @property
    def is_paired(self) -> bool:
        return self.a.group == self.b.group

    @property
    def names(self) -> tuple[str, str]:
        """Of the two sides, by what tells them apart."""
        a, b = self
        if not self.is_paired:
            return group_name(a.group), group_name(b.group)
        if a.visit != b.visit:
            return _visit_name(a.visit), _visit_name(b.visit)
        return a.phase or "whole record", b.phase

    @property
    def title(self) -> str:
        a, b = self
        group, visit, phase = (x if x == y else "" for x, y in zip(a, b, strict=True))
        if not self.is_paired:
            visit = a.visit or b.visit
        shared = Sample(group, visit, phase).label
        return f"{self.names[1]} against {self.names[0]}" + (f" ({shared})" if shared else "")


def group_name(group: str) -> str:
    """A bare number would be taken for a result."""
    return f"group {group}" if group.isdecimal() else group


def _visit_name(visit: str) -> str:
    return f"visit {visit}" if visit.isdecimal() else visit


def as_array(values: dict[str, float]) -> FloatArray:
    return np.array(list(values.values()))


def _of_both(a: dict[str, float], b: dict[str, float]) -> tuple[FloatArray, FloatArray]:
    subjects = [subject for subject in a if subject in b]
    return np.array([a[each] for each in subjects]), np.array([b[each] for each in subjects])


def _shares_visits(entries: list[Entry]) -> bool:
    """Not so where a group's visits are named by each subject's own dates."""
    attended = {(entry.subject, entry.visit) for entry in entries if entry.visit}
    visits = {visit for _, visit in attended}
    most_of_one = max(Counter(subject for subject, _ in attended).values(), default=0)
    return len(visits) == most_of_one or len(attended) >= 2 * len(visits)


class Cohort:
    def __init__(self, manifest: Manifest, recordings: list[Recording], plan: Plan) -> None:
        self.plan = plan
        self._by_group = defaultdict[str, list[Recording]](list)
        # In the order of subjects, so that resampling does not depend on that of the manifest.
        for recording in sorted(recordings, key=lambda recording: recording.entry.subject):
            self._by_group[recording.entry.group].append(recording)
        self.groups = [group for group in manifest.groups if group in self._by_group]
        self.visits: dict[str, list[str]] = {}
        """Of each group whose visits can be compared."""
        for group in self.groups:
            entries = [entry for entry in manifest.entries if entry.group == group]
            if _shares_visits(entries):
                seen = {entry.visit for entry in entries}
                self.visits[group] = [visit for visit in manifest.visits if visit in seen]
        self._phases = list(dict.fromkeys(name for each in recordings for name in each.phases))
        self.keys_with_values = {
            key
            for recording in recordings
            for phase in recording.phases.values()
            for key in phase.indices.keys() - phase.missing.keys()
        }
        self._has_days = plan.method.select == "each_day"

    def computed(self, phase: str) -> tuple[str, ...]:
        return self.plan.part_keys if phase else self.plan.keys

    def compared(self, phase: str) -> list[str]:
        return without_accounts(self.computed(phase))

    def measured(self, phase: str) -> list[str]:
        """The compared indices of which some recording has a value."""
        return [key for key in self.compared(phase) if key in self.keys_with_values]

    def is_later_day(self, phase: str) -> bool:
        return self._has_days and phase not in ("", FIRST_DAY)

    def phases_of(self, sample: Sample, *, paired: bool = False) -> dict[str, list[Phase]]:
        """By subject. A one-day record is its own first day, but makes no pair with itself."""
        found = defaultdict[str, list[Phase]](list)
        is_first_day = self._has_days and sample.phase == FIRST_DAY and not paired
        for entry, _, phases in self._by_group[sample.group]:
            phase = phases.get(sample.phase) or (phases[""] if is_first_day else None)
            if phase and sample.visit in ("", entry.visit):
                found[entry.subject].append(phase)
        return found

    def values(self, sample: Sample, key: str, *, paired: bool = False) -> dict[str, float]:
        """By subject, the mean of that subject's recordings which have a value."""
        means = {}
        for subject, phases in self.phases_of(sample, paired=paired).items():
            if given := [value for phase in phases if (value := phase.indices[key]) is not None]:
                means[subject] = fmean(given)
        return means

    def sides(self, contrast: Contrast, key: str) -> tuple[FloatArray, FloatArray]:
        """The values of `a` and of `b`; if they are paired, of the subjects who have both."""
        a, b = (self.values(side, key, paired=contrast.is_paired) for side in contrast)
        if contrast.is_paired:
            return _of_both(a, b)
        return as_array(a), as_array(b)

    def two_indices(self, sample: Sample, x: str, y: str) -> tuple[FloatArray, FloatArray]:
        """Of the subjects who have both."""
        return _of_both(self.values(sample, x), self.values(sample, y))

    def overall(self, group: str) -> Sample:
        return Sample(group, "", main_phase(self.plan))

    def samples(self) -> list[Sample]:
        """Every one that has a subject."""
        every = (
            Sample(group, visit, phase)
            for phase in self._phases
            for group in self.groups
            for visit in ("", *self._repeated_visits(group))
        )
        return [sample for sample in every if self.phases_of(sample)]

    def finest_samples(self) -> list[Sample]:
        """Those that do not pool a group's visits."""
        samples = self.samples()
        return [each for each in samples if each.visit or not self._repeated_visits(each.group)]

    def between_groups(self) -> list[Contrast]:
        pairs = itertools.combinations(self.groups, 2)
        return [Contrast(self.overall(a), self.overall(b)) for a, b in pairs]

    def stratified(self) -> list[Contrast]:
        """Between groups at each visit and phase. A group seen only once meets every visit."""
        phases = [name for name in self._phases if not self.is_later_day(name)]
        contrasts = [
            Contrast(Sample(a, visit_a, phase), Sample(b, visit_b, phase))
            for a, b in itertools.combinations(self.groups, 2)
            for visit_a, visit_b in self._visit_pairs(a, b)
            for phase in phases
        ]
        return [each for each in contrasts if each not in self.between_groups()]

    def within_subjects(self) -> list[Contrast]:
        """Between the visits of a group, and between the phases of each visit."""
        return [
            contrast
            for group in self.groups
            for contrast in self._within(group)
            if self.phases_of(contrast.a, paired=True).keys()
            & self.phases_of(contrast.b, paired=True).keys()
        ]

    def _within(self, group: str) -> Iterator[Contrast]:
        visits = self._repeated_visits(group)
        parts = [name for name in self._phases if name]
        for phase in [""] if self._has_days else self._phases:
            for first, second in itertools.combinations(visits, 2):
                yield Contrast(Sample(group, first, phase), Sample(group, second, phase))
        pairs = [("", day) for day in parts] if self._has_days else itertools.combinations(parts, 2)
        for (first, second), visit in itertools.product(pairs, visits or [""]):
            yield Contrast(Sample(group, visit, first), Sample(group, visit, second))

    def _repeated_visits(self, group: str) -> list[str]:
        visits = self.visits.get(group, [])
        return visits if len(visits) > 1 else []

    def _visit_pairs(self, a: str, b: str) -> list[tuple[str, str]]:
        of_a, of_b = self._repeated_visits(a), self._repeated_visits(b)
        if of_a and of_b:
            return [(visit, visit) for visit in of_a if visit in of_b]
        return list(itertools.product(of_a or [""], of_b or [""]))
