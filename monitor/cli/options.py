"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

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
