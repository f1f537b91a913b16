"""Options that several commands share, and their checks."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.common.errors import InputError

ConfigOption = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="Read the settings from this file.")
]
LeadOption = Annotated[
    str | None,
    typer.Option("--lead", metavar="NAME|INDEX", help="Use only this lead; the first is 0."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")]
ReportOption = Annotated[
    Path | None, typer.Option("--report", metavar="FILE", help="Write a report: .pdf or .html.")
]


def check_jobs(jobs: int | None) -> None:
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {jobs}.")


def check_one_format(as_json: bool, as_csv: bool) -> None:
    if as_json and as_csv:
        raise InputError("Choose one of --json and --csv.")
