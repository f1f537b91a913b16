"""`hrvmon compare`."""

from typing import Annotated

import typer

from monitor.cli import analyze
from monitor.cli.options import ConfigOption, JsonOption, LeadOption, ReportOption, check_one_format

_FILES = typer.Argument(metavar="FILE", help="One patient's files or recordings, one a visit.")
_NAMES = typer.Option(
    "--names",
    metavar="NAME,...",
    help="A name for each file, in their order. By default the visits go by their dates.",
)
_START = typer.Option(
    "--start", metavar="TIME", help="When the records began: once, or once for each file."
)


def compare(
    files: Annotated[list[str], _FILES],
    names: Annotated[str | None, _NAMES] = None,
    preset: Annotated[str | None, analyze.PRESET] = None,
    clean: Annotated[str | None, analyze.CLEAN] = None,
    ectopic: Annotated[str | None, analyze.ECTOPIC] = None,
    detrend: Annotated[float | None, analyze.DETREND] = None,
    indices: Annotated[str | None, analyze.INDICES] = None,
    from_times: Annotated[list[str] | None, analyze.FROM] = None,
    to_times: Annotated[list[str] | None, analyze.TO] = None,
    starts: Annotated[list[str] | None, _START] = None,
    time_zone: Annotated[str | None, analyze.ZONE] = None,
    lead: LeadOption = None,
    as_json: JsonOption = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print one CSV row an index.")] = False,
    report: ReportOption = None,
    config: ConfigOption = None,
) -> None:
    """Set one patient's visits side by side, all computed with the same settings."""
    check_one_format(as_json, as_csv)
    import json
    import sys

    from rich.console import Console

    from monitor.common.progress import with_progress
    from monitor.report.render.save import check_report_path, save_report
    from monitor.settings.load import load_settings
    from monitor.stored.analysis.plan import Options
    from monitor.visits.comparison import Comparison
    from monitor.visits.tables import print_comparison, write_csv
    from monitor.visits.visit import Request, read_visits

    if report:
        check_report_path(report)
    options = Options(
        clean=clean,
        ectopic=ectopic,
        smoothness_priors=detrend,
        keys=None if indices is None else indices.split(","),
        lead=lead,
        time_zone=time_zone,
        from_times=from_times or (),
        to_times=to_times or (),
    )
    request = Request(
        files, preset, options, () if names is None else names.split(","), starts or ()
    )
    comparison = Comparison(read_visits(request, load_settings(config), with_progress))
    # Before the printing, which a closed pipe would end.
    if report:
        from monitor.visits.report import comparison_document

        save_report(comparison_document(comparison), report)
    if as_json:
        typer.echo(json.dumps(comparison.as_dict(), allow_nan=False))
    elif as_csv:
        write_csv(sys.stdout, comparison)
    else:
        print_comparison(Console(), comparison)
    for caution in comparison.cautions:
        typer.echo(f"Warning: {caution}", err=True)
