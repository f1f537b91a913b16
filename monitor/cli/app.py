"""The `hrvmon` command: its subcommands, and how failures become exit statuses."""

import io
import logging
import os
import sys
from typing import Annotated

import typer

from monitor.cli.analyze import analyze
from monitor.cli.central import central
from monitor.cli.cohort import cohort
from monitor.cli.compare import compare
from monitor.cli.config import config
from monitor.cli.export import export
from monitor.cli.forward import forward
from monitor.cli.guided import rest, walk
from monitor.cli.monitor import demo, monitor
from monitor.cli.options import ConfigOption
from monitor.cli.review import review
from monitor.cli.scan import scan
from monitor.errors import InputError, RunError

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
_LIVE = demo, monitor, walk, rest, central, forward, scan
for command in (*_LIVE, review, analyze, compare, cohort, export, config):
    # Left to itself, the list of commands cuts a long summary short.
    app.command(short_help=(command.__doc__ or "").partition("\n")[0])(command)


@app.callback(invoke_without_command=True)
def start(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
    config: ConfigOption = None,
) -> None:
    """A real-time heart monitor. With no command, it opens the start window.

    Not a certified medical device.
    """
    if version:
        from importlib import metadata

        typer.echo(f"hrvmon {metadata.version('hrvmon')}")
        raise typer.Exit
    if context.invoked_subcommand:
        if config:
            raise InputError(f"Put --config after the word {context.invoked_subcommand}.")
        return
    from monitor.display.startup import require_display
    from monitor.settings.load import load_settings

    settings = load_settings(config)
    require_display("run `hrvmon monitor` with --headless")
    from monitor.display.app import show_start

    show_start(settings)


def main() -> None:
    debug = bool(os.environ.get("HRVMON_DEBUG"))
    logging.basicConfig(format="%(message)s")
    logging.getLogger("monitor").setLevel(logging.DEBUG if debug else logging.WARNING)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label such as α1 must not end the program on a console that lacks the letter.
        sys.stdout.reconfigure(errors="replace")
    try:
        app()
    except Exception as error:
        if debug:
            raise
        failures = error.exceptions if isinstance(error, ExceptionGroup) else [error]
        sys.exit(min(_explain(failure) for failure in failures))


def _explain(error: Exception) -> int:
    """Print one sentence, and return the exit status."""
    from drivers.stream import SourceError

    if isinstance(error, InputError | SourceError | RunError):
        typer.echo(str(error), err=True)
        return 1 if isinstance(error, RunError) else 2
    typer.echo(f"hrvmon failed: {error!r}. HRVMON_DEBUG=1 shows where.", err=True)
    return 1
