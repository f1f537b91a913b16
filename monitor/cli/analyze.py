"""`hrvmon analyze`."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.analysis.presets import PRESETS
from monitor.cli.options import ConfigOption, LeadOption
from monitor.errors import InputError


def analyze(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="ECG files, interval files, recordings.")
    ],
    preset: Annotated[
        str, typer.Option("--preset", metavar="NAME", help=f"One of {', '.join(PRESETS)}.")
    ] = "standard",
    clean: Annotated[
        str | None,
        typer.Option(
            "--clean",
            metavar="auto|none|percent20",
            help="Which intervals count: as in the monitor, all of them, or those within 20% of "
            "the one before. By default the preset decides.",
        ),
    ] = None,
    indices: Annotated[
        str | None, typer.Option("--indices", metavar="KEY,...", help="Compute only these.")
    ] = None,
    lead: LeadOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object a file.")] = False,
    config: ConfigOption = None,
) -> None:
    """Print the indices of whole files."""
    import json

    from rich.console import Console

    from drivers.stream import SourceError
    from monitor.analysis.plan import make_plan
    from monitor.analysis.result import analyze_source
    from monitor.analysis.table import print_table
    from monitor.settings.load import load_settings

    plan = make_plan(load_settings(config).indices, preset, clean, indices, lead)
    failed = False
    for source in files:
        try:
            result = analyze_source(source, plan)
        except (SourceError, InputError) as error:
            failed = True
            is_named = Path(source).name in str(error)
            typer.echo(str(error) if is_named else f"{source}: {error}", err=True)
            continue
        if as_json:
            typer.echo(json.dumps(result.as_dict(), allow_nan=False))
        else:
            print_table(Console(), result)
    if failed:
        raise typer.Exit(2)
