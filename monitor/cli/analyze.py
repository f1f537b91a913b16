"""`hrvmon analyze`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from monitor.cli.options import ConfigOption, LeadOption, ReportOption, check_jobs, check_one_format
from monitor.common.errors import InputError

if TYPE_CHECKING:
    from monitor.settings.model import Settings
    from monitor.stored.analysis.plan import Options, Plan
    from monitor.stored.analysis.result import Result


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


PRESET = _option(
    "--preset",
    "NAME",
    "One of standard, kubios, supine, walk, daytime-4h, circadian, multiday, or one of your own.",
)
CLEAN = _option(
    "--clean",
    "auto|none|percent20",
    "Which intervals count: those between sinus beats, all of them, or those within 20% of the "
    "one before. By default the preset decides.",
)
ECTOPIC = _option("--ectopic", "remove|interpolate", "What becomes of the other intervals.")
DETREND = _option("--detrend", "LAMBDA", "Detrend by smoothness priors; 500 is usual.")
INDICES = _option("--indices", "KEY,...", "Compute only these.")
FROM = _option(
    "--from",
    "TIME",
    "Begin here, in place of the preset's choice: 600, 10m, 2h, or 14:30 by the clock.",
)
TO = _option("--to", "TIME", "End here.")
_START = _option("--start", "TIME", "When the record began: 08:30 or 2026-03-28T08:30.")
ZONE = _option("--time-zone", "NAME", "Where it was made, if not here: Europe/Madrid.")
_JOBS = typer.Option("--jobs", metavar="N", help="Files at once; by default up to one a core.")


def analyze(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE", help="ECG files, interval files, recordings.")
    ],
    preset: Annotated[str, PRESET] = "standard",
    clean: Annotated[str | None, CLEAN] = None,
    ectopic: Annotated[str | None, ECTOPIC] = None,
    detrend: Annotated[float | None, DETREND] = None,
    indices: Annotated[str | None, INDICES] = None,
    from_times: Annotated[list[str] | None, FROM] = None,
    to_times: Annotated[list[str] | None, TO] = None,
    start: Annotated[str | None, _START] = None,
    time_zone: Annotated[str | None, ZONE] = None,
    lead: LeadOption = None,
    jobs: Annotated[int | None, _JOBS] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object a file.")] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print one CSV row a stretch.")] = False,
    report: ReportOption = None,
    config: ConfigOption = None,
) -> None:
    """Print the indices of files, or perform a published study on them."""
    check_one_format(as_json, as_csv)
    check_jobs(jobs)
    if report and len(files) > 1:
        raise InputError(
            "A report is about one file; use hrvmon compare for one patient's visits, or "
            "hrvmon cohort for groups."
        )
    import json
    import sys

    from rich.console import Console

    from monitor.settings.load import load_settings
    from monitor.stored.analysis.batch import analyze_all
    from monitor.stored.analysis.plan import Options, make_plan
    from monitor.stored.analysis.sheet import Sheet
    from monitor.stored.analysis.table import print_table

    keys = None if indices is None else indices.split(",")
    times = start, time_zone, from_times or (), to_times or ()
    options = Options(preset, clean, ectopic, detrend, keys, lead, *times)
    settings = load_settings(config)
    plan = make_plan(settings, options)
    sheet = Sheet(sys.stdout, plan) if as_csv else None
    failures: list[Exception] = []
    if report:
        outcomes = _with_report(files[0], options, plan, settings, report)
    else:
        outcomes = analyze_all(files, plan, jobs)
    for outcome in outcomes:
        if isinstance(outcome, Exception):
            failures.append(outcome)
        elif sheet:
            sheet.add(outcome)
        elif as_json:
            typer.echo(json.dumps(outcome.as_dict(), allow_nan=False))
        else:
            print_table(Console(), outcome, outcome.published)
    if failures:
        raise ExceptionGroup("Some files were not analysed.", failures)


def _with_report(
    source: str, options: "Options", plan: "Plan", settings: "Settings", path: Path
) -> "Iterator[Result | Exception]":
    """The report is written before the result is printed, which a closed pipe would end."""
    from monitor.common.progress import with_progress
    from monitor.report.recording import held_test_document
    from monitor.report.render.save import check_report_path, save_report
    from monitor.report.stay.pages import stay_document
    from monitor.report.stay.reading import read_stay
    from monitor.stored.analysis.result import open_finite

    check_report_path(path)
    stored = open_finite(source)
    stay = read_stay(source, stored, plan, settings, with_progress)
    of_test = held_test_document(source, stored, options, settings, stay.rhythm.beats)
    save_report(of_test or stay_document(stay), path)
    yield stay.result
