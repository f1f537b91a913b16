"""`hrvmon export`."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.cli.options import ConfigOption, LeadOption
from monitor.common.errors import InputError

_PATIENT = typer.Option("--patient", metavar="CODE", help="With --fhir: whose file it is.")
_START = typer.Option(
    "--start", metavar="TIME", help="With --fhir: when the record began, as 2026-03-28T08:30."
)
_ZONE = typer.Option(
    "--time-zone", metavar="NAME", help="With --fhir: where it was made, if not here."
)


def export(
    source: Annotated[
        str, typer.Argument(metavar="RECORDING", help="A recording, or any file that hrvmon reads.")
    ],
    out: Annotated[
        Path,
        typer.Argument(
            metavar="OUT",
            help="Its extension picks the format: .edf (EDF+), .hea (WFDB), .csv (beats), .txt "
            "(intervals for Kubios) or, with --fhir, .json.",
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
    fhir: Annotated[
        bool, typer.Option("--fhir", help="Write the results to a .json, as a FHIR R4 bundle.")
    ] = False,
    patient: Annotated[str | None, _PATIENT] = None,
    start: Annotated[str | None, _START] = None,
    time_zone: Annotated[str | None, _ZONE] = None,
) -> None:
    """Save a recording in a format that other tools read."""
    if fhir and (trends or waves):
        table = "--trends" if trends else "--waves"
        raise InputError(f"--fhir and {table} are two formats; export them one at a time.")
    if not fhir and out.suffix.lower() == ".json":
        raise InputError(f"Add --fhir to write {out} as a FHIR bundle.")
    if not fhir and (patient, start, time_zone) != (None, None, None):
        raise InputError("--patient, --start and --time-zone go only with --fhir.")
    from monitor.settings.load import load_settings
    from monitor.stored.analysis.result import open_finite
    from monitor.stored.export.content import Content
    from monitor.stored.export.files import export_to

    settings = load_settings(config)
    if fhir:
        from monitor.report.fhir.export import FhirOptions, export_fhir

        typer.echo(export_fhir(source, out, settings, FhirOptions(lead, patient, start, time_zone)))
        return
    typer.echo(
        export_to(Content(open_finite(source), settings, lead), out, trends=trends, waves=waves)
    )
