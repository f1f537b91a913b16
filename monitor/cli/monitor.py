"""`hrvmon monitor` and `hrvmon demo`."""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer

from monitor.cli import live
from monitor.cli.options import ConfigOption


@live.with_options()
def monitor(
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SOURCE]...",
            help="A file, ble:, serial:PORT, lsl:NAME, mqtt://HOST/BED or sim:rest. With none, "
            "the beds of the settings.",
        ),
    ] = None,
    *,
    options: live.LiveOptions,
    config: ConfigOption = None,
) -> None:
    """Follow straps, recorders, files or the simulator, live."""
    _follow(sources, options, config)


@live.with_options(but=["lead", "patient", "exercise", "mqtt"])
def demo(
    scenario: Annotated[
        str, typer.Argument(help="rest, walk, mi, arrhythmia, ischaemia or long-qt.")
    ] = "rest",
    *,
    options: live.LiveOptions,
    config: ConfigOption = None,
) -> None:
    """Show the live window on a simulated heart."""
    _follow([f"sim:{scenario}"], dataclasses.replace(options, exercise=scenario == "walk"), config)


def _follow(sources: list[str] | None, options: live.LiveOptions, config: Path | None) -> None:
    from monitor.live.terminal.run import attach_summary, run_headless
    from monitor.settings.load import load_settings

    settings = load_settings(config)
    session = options.open(sources or settings.listed_sources(), settings)
    if options.headless:
        if not options.jsonl:
            attach_summary(session)
        run_headless(session)
    else:
        options.require_display()
        from monitor.display.app import show_session

        show_session(session, settings, options.screenshot, options.patient)
    if session.failures:
        raise ExceptionGroup("the session failed", session.failures)
