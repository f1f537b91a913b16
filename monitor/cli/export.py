"""`hrvmon export`."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.cli.options import ConfigOption, LeadOption
from monitor.errors import InputError


def export(
    source: Annotated[
        str, typer.Argument(metavar="RECORDING", help="A recording, or any file that hrvmon reads.")
    ],
    out: Annotated[
        Path,
        typer.Argument(
            metavar="OUT",
            help="Its extension picks the format: .edf (EDF+), .hea (WFDB), .csv (beats) or .txt "
            "(intervals for Kubios).",
        ),
    ],
    trends: Annotated[
        bool, typer.Option("--trends", help="Write the indices over time to a .csv, not the beats.")
    ] = False,
    lead: LeadOption = None,
    config: ConfigOption = None,
) -> None:
    """Save a recording in a format that other tools read."""
    from drivers.simulator import Simulation
    from drivers.sources import open_stored
    from monitor.export.content import Content
    from monitor.export.files import export_to
    from monitor.settings.load import load_settings

    settings = load_settings(config)
    stored = open_stored(source)
    if isinstance(stored, Simulation) and stored.duration_s is None:
        raise InputError(
            f"The simulator never ends; give it a length, as in {source}?duration=300."
        )
    typer.echo(export_to(Content(stored, settings, lead), out, trends=trends))
