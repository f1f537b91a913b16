"""`hrvmon analyze`."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.analysis.presets import PRESETS
from monitor.cli.options import ConfigOption, LeadOption
from monitor.errors import InputError, RunError


def analyze(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE", help="ECG files, interval files, recordings.")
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
    failures: list[Exception] = []
    for source in files:
        try:
            result = analyze_source(source, plan)
        except (SourceError, InputError) as error:
            is_named = Path(source).name in str(error)
            failures.append(error if is_named else InputError(f"{source}: {error}"))
        except Exception as error:
            # Not even a fault of ours on one file may cost the results of the others.
            failures.append(RunError(f"{source} could not be analysed: {error!r}."))
            failures[-1].__cause__ = error
        else:
            if as_json:
                typer.echo(json.dumps(result.as_dict(), allow_nan=False))
            else:
                print_table(Console(), result)
    if failures:
        raise ExceptionGroup("Some files were not analysed.", failures)
