"""`hrvmon export`."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.cli.options import ConfigOption, LeadOption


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
    waves: Annotated[
        bool, typer.Option("--waves", help="Write ST, QT and breathing over time to a .csv.")
    ] = False,
    lead: LeadOption = None,
    config: ConfigOption = None,
) -> None:
    """Save a recording in a format that other tools read."""
    from monitor.settings.load import load_settings
    from monitor.stored.analysis.result import open_finite
    from monitor.stored.export.content import Content
    from monitor.stored.export.files import export_to

    settings = load_settings(config)
    typer.echo(
        export_to(Content(open_finite(source), settings, lead), out, trends=trends, waves=waves)
    )
