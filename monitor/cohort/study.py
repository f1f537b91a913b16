"""All the results of a cohort."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from monitor.cohort import comparisons, listings, models
from monitor.cohort.characteristics import Baseline, baseline
from monitor.cohort.choice import Choice
from monitor.cohort.curves import Curves
from monitor.cohort.gather import Gathered, Recording
from monitor.cohort.manifest import Manifest
from monitor.cohort.samples import Cohort, Contrast, Sample
from monitor.cohort.tidy import Tidy
from monitor.stored.analysis.plan import Plan


@dataclass(frozen=True, slots=True)
class Study:
    manifest: Manifest
    gathered: Gathered
    cohort: Cohort
    seed: int
    warnings: list[str]
    baseline: Baseline
    summary: Tidy[Sample]
    comparisons: Tidy[Contrast]
    stratified: Tidy[Contrast]
    roc: Tidy[Contrast]
    paired: Tidy[Contrast]
    added_value: Tidy[Contrast]
    regressions: Tidy[Sample]
    curves: Tidy[Sample]
    curve_differences: Tidy[Contrast]


SHEETS: dict[str, Callable[[Study], Tidy[Any]]] = {
    "indices.csv": lambda study: listings.indices(study.gathered.recordings, study.cohort.plan),
    "recording_curves.csv": lambda study: listings.recording_curves(study.gathered.recordings),
    "excluded.csv": lambda study: listings.exclusions(study.gathered.excluded),
    "baseline.csv": lambda study: study.baseline.described,
    "baseline_tests.csv": lambda study: study.baseline.tests,
    "summary.csv": lambda study: study.summary,
    "comparisons.csv": lambda study: study.comparisons,
    "stratified.csv": lambda study: study.stratified,
    "roc.csv": lambda study: study.roc,
    "paired.csv": lambda study: study.paired,
    "added_value.csv": lambda study: study.added_value,
    "regressions.csv": lambda study: study.regressions,
    "curves.csv": lambda study: study.curves,
    "curve_differences.csv": lambda study: study.curve_differences,
}


def make_study(
    manifest: Manifest, gathered: Gathered, plan: Plan, choice: Choice, seed: int
) -> Study:
    cohort = Cohort(manifest, gathered.recordings, plan)
    subjects = {recording.entry.subject for recording in gathered.recordings}
    # A subject's age may stand only beside a recording that was excluded.
    entries = [entry for entry in manifest.entries if entry.subject in subjects]
    overall = comparisons.between(cohort, cohort.between_groups())
    stratified = comparisons.between(cohort, cohort.stratified())
    unpaired = overall.parts | stratified.parts
    curves = Curves(cohort, seed)
    return Study(
        manifest,
        gathered,
        cohort,
        seed,
        manifest.notes + _group_notes(manifest, cohort) + _copies(gathered.recordings),
        baseline(entries, cohort.groups, manifest.visits, seed),
        listings.summaries(cohort),
        overall,
        stratified,
        comparisons.roc_curves(cohort, unpaired),
        comparisons.within(cohort),
        models.added_values(cohort, unpaired, choice, seed),
        models.regressions(cohort, choice),
        curves.medians(),
        curves.differences([*unpaired, *cohort.within_subjects()]),
    )


def _group_notes(manifest: Manifest, cohort: Cohort) -> list[str]:
    notes = []
    for group in manifest.groups:
        if group not in cohort.groups:
            notes.append(f"Every recording of the group {group!r} was excluded.")
        elif group not in cohort.visits:
            notes.append(
                f"Few subjects of the group {group!r} share a visit, so its visits are not "
                "compared; name them alike for everyone, as 1 and 2."
            )
    return notes


def _copies(recordings: list[Recording]) -> list[str]:
    lines = defaultdict[str, list[str]](list)
    for recording in recordings:
        lines[recording.content].append(str(recording.entry.line))
    return [
        f"Lines {' and '.join(same)} of the manifest name recordings with the same content."
        for same in lines.values()
        if len(same) > 1
    ]
