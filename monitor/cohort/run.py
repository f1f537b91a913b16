"""A whole run: from the manifest to the folder of results."""

from pathlib import Path
from typing import NamedTuple

from monitor.cohort.choice import Choice
from monitor.cohort.fingerprint import version
from monitor.cohort.folder import FIGURES, REPORT, check_folder, write_folder
from monitor.cohort.gather import Exclusion, Workers, gather
from monitor.cohort.manifest import Manifest
from monitor.cohort.report.document import make_report
from monitor.cohort.study import SHEETS, Study, make_study
from monitor.common.errors import InputError, RunError
from monitor.common.progress import progress_bar, shown
from monitor.report.render.figures import svg_text
from monitor.report.render.html import render_html
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Plan


class Run(NamedTuple):
    study: Study
    replaced: bool
    """The folder held earlier results."""


def run_cohort(
    manifest: Manifest,
    out: Path,
    plan: Plan,
    settings: Settings,
    choice: Choice,
    workers: Workers,
    seed: int,
) -> Run:
    """Raises `InputError` or `RunError` if no recording can be used, or nothing written."""
    check_folder(out, (*SHEETS, REPORT))
    plan = choice.extend(plan)
    bar = progress_bar()
    with shown(bar):
        gathered = gather(manifest, plan, settings, workers, bar)
        if not gathered.recordings:
            raise _nothing_left(gathered.excluded)
        steps = bar.add_task("Comparing", total=3)
        study = make_study(manifest, gathered, plan, choice, seed)
        files = {name: sheet(study).as_csv() for name, sheet in SHEETS.items()}
        bar.update(steps, advance=1, description="Drawing")
        report = make_report(study)
        files[REPORT] = render_html(report.document).encode()
        bar.advance(steps)
        for name, figure in report.figures.items():
            figure.set_layout_engine("none")  # The page has laid it out.
            files[f"{FIGURES}/{name}.svg"] = svg_text(figure).encode()
    record = {
        "hrvmon": version(),
        "manifest": manifest.path.name,
        "seed": seed,
        "settings": plan.settings(),
    }
    return Run(study, write_folder(out, files, record))


def _nothing_left(excluded: list[Exclusion]) -> Exception:
    first = max(excluded, key=lambda each: each.is_ours)
    kind = RunError if first.is_ours else InputError
    return kind(
        f"No recording of the manifest can be used. Line {first.entry.line}: {first.reason}"
    )
