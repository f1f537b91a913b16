"""The `hrvmon` command: its subcommands, and how failures become exit statuses."""

import contextlib
import gc
import io
import os
import sys
import threading
from collections.abc import Sequence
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
from monitor.cli.shortcut import shortcut
from monitor.common.errors import InputError, RunError
from monitor.common.menu.entry import FROM_MENU
from monitor.live.terminal.log import drain_log, start_log

_STARTING_S, _STARTING_OBJECTS = 4.0, 500_000

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
_LIVE = demo, monitor, walk, rest, central, forward, scan
for command in (*_LIVE, review, analyze, compare, cohort, export, config, shortcut):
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

    show_start(settings, config)


def main() -> None:
    debug = bool(os.environ.get("HRVMON_DEBUG"))
    is_unseen = _take_menu_flag() or sys.stderr is None
    _replace_missing_streams()
    start_log(debug=debug)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A file or a pipe gets every letter. A console may lack one, such as the α of α1.
        chosen = sys.stdout.isatty() or os.environ.get("PYTHONIOENCODING")
        sys.stdout.reconfigure(encoding=None if chosen else "utf-8", errors="replace")
    _collect_less_at_first()
    status = 0
    try:
        app()
    except SystemExit as end:
        status = end.code if isinstance(end.code, int) else int(end.code is not None)
    except Exception as error:
        if not drain_log():
            os._exit(1)
        if debug and not is_unseen:
            raise
        failures = error.exceptions if isinstance(error, ExceptionGroup) else [error]
        status = min(_explain(failure) for failure in failures)
        # A subcommand without a terminal is a script's, which must not wait for a click.
        if is_unseen and not sys.argv[1:]:
            _show(failures)
    _leave(status)


def _collect_less_at_first() -> None:
    """A third of a start would go on searching the libraries for cycles as they load."""
    as_usual = threading.Timer(_STARTING_S, gc.set_threshold, gc.get_threshold())
    as_usual.daemon = True
    as_usual.start()
    gc.set_threshold(_STARTING_OBJECTS)


def _take_menu_flag() -> bool:
    """Whether a menu entry started the program. Its arguments are not typer's to see."""
    if sys.argv[1:2] != [FROM_MENU]:
        return False
    if sys.argv[2:]:
        os.environ["HRVMON_HOME"] = sys.argv[2]
    del sys.argv[1:]
    return True


def _replace_missing_streams() -> None:
    """pythonw has none, and libraries write to them without looking."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_WRONLY), "w", encoding="utf-8"))


def _leave(status: int) -> None:
    warm_up = sys.modules.get("monitor.live.warm_up")
    if not drain_log():
        os._exit(status)
    # The compiler cannot be interrupted, and would crash an interpreter that ends beneath it.
    if warm_up and warm_up.is_compiling():
        with contextlib.suppress(OSError):
            sys.stdout.flush()
        os._exit(status)
    # Or Python would search every library's objects for cycles on its way out.
    gc.freeze()
    sys.exit(status)


def _explain(error: Exception) -> int:
    """Print one sentence, and return the exit status."""
    if _has_sentence(error):
        typer.echo(str(error), err=True)
        return 1 if isinstance(error, RunError) else 2
    typer.echo(f"hrvmon failed: {error!r}. HRVMON_DEBUG=1 shows where.", err=True)
    for note in getattr(error, "__notes__", []):
        typer.echo(note, err=True)
    return 1


def _show(failures: Sequence[Exception]) -> None:
    """In a message box, as nobody reads standard error."""
    from monitor.common.crashes.faults import Faults
    from monitor.display.startup import show_failure

    faults = Faults()
    sentences = []
    for error in failures:
        if _has_sentence(error):
            sentences.append(str(error))
            continue
        if not hasattr(error, "__notes__"):
            faults.add_fatal(error)
        sentences += [f"It met an error ({type(error).__name__}).", *error.__notes__]
    show_failure("\n\n".join(sentences))


def _has_sentence(error: Exception) -> bool:
    # A broken numpy must not keep its own failure from being told.
    stream = sys.modules.get("drivers.stream")
    return isinstance(error, (InputError, RunError, getattr(stream, "SourceError", RunError)))
