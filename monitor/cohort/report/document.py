"""The sections of the report. One that the cohort has no data for is left out."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from matplotlib.figure import Figure

from monitor.cohort.report import methods, plots, tables
from monitor.cohort.report.subjects import subject_curves
from monitor.cohort.report.words import label
from monitor.cohort.samples import Contrast, Sample, group_name
from monitor.cohort.study import Study
from monitor.cohort.tidy import Row
from monitor.common.words import count_text, plural
from monitor.report.render.document import (
    Block,
    Document,
    Heading,
    Picture,
    Table,
    Text,
    Tile,
    Tiles,
)

_About = TypeVar("_About", Sample, Contrast)
_BOX_PANELS, _SCATTER_PANELS = 18, 12
_MOST_ROWS = 36
_FEW_SUBJECTS = 20
"""Ten for each predictor of a model."""


class Report(NamedTuple):
    document: Document
    figures: dict[str, Figure]
    """By a name that suits a file."""


def make_report(study: Study) -> Report:
    writer = _Writer(study)
    sections = {
        "Excluded recordings": writer.exclusions(),
        "Baseline characteristics": writer.baseline(),
        "Indices": writer.indices(),
        "Between groups": _after(methods.BETWEEN, writer.between()),
        "Within subjects": _after(methods.WITHIN, writer.within()),
        "What a second index adds": _after(methods.ADDED_VALUE, writer.added_value()),
        "Relations between indices": _after(methods.REGRESSION, writer.regressions()),
        "Across scales": _after(methods.BANDS, writer.bands()),
        "Each subject's curves": writer.subjects(),
        "Methods": methods.describe(study),
    }
    blocks = list(writer.overview())
    for title, section in sections.items():
        if own := list(section):
            blocks += [Heading(title), *own]
    subtitle = f"{study.manifest.path.name}, preset {study.cohort.plan.preset}"
    return Report(Document("Cohort report", subtitle, blocks), writer.figures)


def _after(explanation: str, blocks: Iterable[Block]) -> Iterator[Block]:
    if own := list(blocks):
        yield from (Text(explanation, "note"), *own)


class _Writer:
    def __init__(self, study: Study) -> None:
        self._study = study
        self._cohort = study.cohort
        plan = study.cohort.plan
        self._lacking = [
            key
            for key in dict.fromkeys(plan.keys + plan.part_keys)
            if key not in study.cohort.keys_with_values
        ]
        self.figures: dict[str, Figure] = {}

    def overview(self) -> Iterator[Block]:
        entries = [recording.entry for recording in self._study.gathered.recordings]
        recordings = Counter(entry.group for entry in entries)
        subjects = Counter(group for group, _ in {(each.group, each.subject) for each in entries})
        tiles = []
        for group in self._cohort.groups:
            people, files = subjects[group], recordings[group]
            note = f"{plural(people, 'subject')}, {count_text(files, 'recording')}"
            tiles.append(Tile(group_name(group), str(people), note))
        excluded = len(self._study.gathered.excluded)
        yield Tiles([*tiles, Tile("Excluded", str(excluded), plural(excluded, "recording"))])
        yield from (Text(warning, "warning") for warning in self._study.warnings)
        if recordings != subjects:
            yield Text(methods.REPEATED)

    def exclusions(self) -> Iterator[Block]:
        if excluded := self._study.gathered.excluded:
            yield tables.exclusions(excluded)

    def baseline(self) -> Iterator[Block]:
        found = self._study.baseline
        if found.described.parts:
            for groups in found.tests.parts or [tuple(self._cohort.groups)]:
                yield tables.baseline(found, groups)
        yield from (Text(note, "note") for note in found.notes)

    def indices(self) -> Iterator[Block]:
        if self._lacking:
            names = ", ".join(map(label, self._lacking))
            yield Text(f"No recording has a value of {names}; indices.csv says why.", "note")
        finest = self._cohort.finest_samples()
        for samples in self._by_indices(self._shown(self._study.summary.parts)):
            yield tables.summary(samples)
            drawn = [sample for sample in samples if sample in finest]
            keys = [
                key
                for key in self._cohort.compared(next(iter(samples)).phase)
                if any(self._cohort.values(sample, key) for sample in drawn)
            ]
            for some in plots.in_even_parts(keys, _BOX_PANELS):
                figure = plots.box_plots(self._cohort, drawn, some)
                yield self._picture("box plots", figure, methods.BOXES)

    def between(self) -> Iterator[Block]:
        compared = self._study.comparisons.parts | self._study.stratified.parts
        for contrast, rows in self._shown(compared).items():
            yield Text(contrast.title, "lead")
            yield _unless_blank(tables.between(contrast, rows), rows, "p")
            if measured := [row for row in rows if "auc" in row]:
                figure = plots.roc_curves(measured, self._study.roc.parts[contrast])
                caption = (
                    f"ROC curves, with the values that speak for {contrast.b.label} and the AUC."
                )
                yield self._picture(f"roc {contrast.title}", figure, caption)

    def within(self) -> Iterator[Block]:
        for contrast, rows in self._shown(self._study.paired.parts).items():
            yield Text(contrast.title, "lead")
            yield _unless_blank(tables.within(contrast, rows), rows, "wilcoxon_p")

    def added_value(self) -> Iterator[Block]:
        for contrast, rows in self._shown(self._study.added_value.parts).items():
            yield Text(contrast.title, "lead")
            fitted = [row for row in rows if "auc_both" in row]
            if separated := sum("note" in row for row in fitted):
                yield Text(methods.SEPARATED.format(separated, len(fitted)), "warning")
            if any(min(row["n_a"], row["n_b"]) < _FEW_SUBJECTS for row in fitted):
                yield Text(methods.FEW.format(_FEW_SUBJECTS), "warning")
            yield _unless_blank(tables.added_value(rows[:_MOST_ROWS]), rows, "auc_both")
            yield from _rest(rows, "added_value.csv")

    def regressions(self) -> Iterator[Block]:
        fits = self._shown(self._study.regressions.parts)
        for sample, rows in fits.items():
            yield Text(sample.label, "lead")
            yield _unless_blank(tables.regressions(rows[:_MOST_ROWS]), rows, "slope")
            yield from _rest(rows, "regressions.csv")
        for phase in dict.fromkeys(sample.phase for sample in fits):
            own = {sample: rows for sample, rows in fits.items() if sample.phase == phase}
            fitted = (row for rows in own.values() for row in rows if "slope" in row)
            if pairs := list(dict.fromkeys((row["x"], row["y"]) for row in fitted)):
                figure = plots.scatter_plots(self._cohort, own, pairs[:_SCATTER_PANELS])
                yield self._picture(f"regressions {phase}", figure, methods.SCATTER)

    def bands(self) -> Iterator[Block]:
        differences = self._shown(self._study.curve_differences.parts)
        for contrast, rows in differences.items():
            medians = dict(zip(("median_a", "median_b"), contrast.names, strict=True))
            a, b = contrast.names
            kind = "paired" if contrast.is_paired else "unpaired"
            caption = f"Above, the medians. Below, that of {b} less that of {a}, {kind}."
            yield Text(contrast.title, "lead")
            yield self._picture(f"bands {contrast.title}", plots.bands(rows, medians), caption)
        for sample, rows in self._shown(self._study.curves.parts).items():
            if not any(sample in contrast for contrast in differences):
                figure = plots.bands(rows, {"median": sample.label})
                yield self._picture(f"bands {sample.label}", figure, "The median curves.")

    def subjects(self) -> Iterator[Block]:
        cohort = self._cohort
        # The whole of a record stands for its days.
        whole_only = cohort.plan.method.select == "each_day"
        samples = [each for each in cohort.finest_samples() if not (whole_only and each.phase)]
        samples.sort(key=lambda sample: cohort.groups.index(sample.group))
        for figure in subject_curves(cohort, samples):
            yield self._picture("subjects", figure, methods.SUBJECTS)

    def _shown(self, parts: dict[_About, list[Row]]) -> dict[_About, list[Row]]:
        """Days after the first, and indices that no one has, are left to the CSV files."""
        shown = {}
        for about, rows in parts.items():
            phase = about.b.phase if isinstance(about, Contrast) else about.phase
            kept = [row for row in rows if row.get("index") not in self._lacking]
            if kept and not self._cohort.is_later_day(phase):
                shown[about] = kept
        return shown

    def _by_indices(self, parts: dict[Sample, list[Row]]) -> Iterable[dict[Sample, list[Row]]]:
        """Samples that have the same indices, each group's together."""
        alike: dict[tuple[str, ...], dict[Sample, list[Row]]] = {}
        for sample in sorted(parts, key=lambda sample: self._cohort.groups.index(sample.group)):
            alike.setdefault(self._cohort.computed(sample.phase), {})[sample] = parts[sample]
        return alike.values()

    def _picture(self, subject: str, figure: Figure, caption: str) -> Picture:
        number = len(self.figures) + 1
        name = "-".join(re.findall(r"[a-z0-9]+", subject.lower()))[:60].rstrip("-")
        self.figures[f"{number:02d}-{name}"] = figure
        return Picture(figure, f"Figure {number}. {caption}")


def _unless_blank(table: Table, rows: Sequence[Row], result: str) -> Block:
    """A table with no result in any row gives way to the reasons."""
    if any(result in row for row in rows):
        return table
    return Text(f"No result: {'; '.join(dict.fromkeys(row['note'] for row in rows))}.")


def _rest(rows: Sequence[Row], file: str) -> Iterator[Block]:
    if len(rows) > _MOST_ROWS:
        yield Text(
            f"These are the first {_MOST_ROWS} of the {len(rows)} pairs in {file}. Choose among "
            "them with --linear and --nonlinear.",
            "note",
        )
