"""`hrvmon monitor` and `hrvmon demo`."""

from typing import Annotated

import typer

from monitor.cli import live
from monitor.cli.options import ConfigOption, LeadOption


def monitor(
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SOURCE]...",
            help="A file, ble:, serial:PORT, mqtt://HOST/BED or sim:rest. With none, the beds of "
            "the settings.",
        ),
    ] = None,
    headless: live.Headless = False,
    speed: live.Speed = None,
    duration: live.Duration = None,
    lead: LeadOption = None,
    jsonl: live.Jsonl = False,
    events: live.Events = None,
    every: live.Every = 1.0,
    record_dir: live.RecordDir = None,
    patient: live.Patient = None,
    exercise: Annotated[
        bool, typer.Option("--exercise", help="Use the alarm limits for exercise.")
    ] = False,
    mqtt: live.Mqtt = None,
    screenshot: live.Screenshot = None,
    config: ConfigOption = None,
) -> None:
    """Follow straps, recorders, files or the simulator, live."""
    options = live.LiveOptions(
        headless=headless,
        speed=speed,
        duration=duration,
        jsonl=jsonl,
        events=events,
        every=every,
        record_dir=record_dir,
        screenshot=screenshot,
        lead=lead,
        patient=patient,
        mqtt=mqtt,
        exercise=exercise,
    )
    from monitor.outputs.terminal import attach_summary, run_headless
    from monitor.settings.load import load_settings

    settings = load_settings(config)
    session = options.open(sources or settings.listed_sources(), settings)
    if headless:
        if not jsonl:
            attach_summary(session)
        run_headless(session)
    else:
        from monitor.display.startup import require_display

        require_display()
        from monitor.display.app import show_session

        show_session(session, settings, screenshot, patient)
    if session.failures:
        raise ExceptionGroup("the session failed", session.failures)


def demo(
    scenario: Annotated[str, typer.Argument(help="rest, walk, mi or arrhythmia.")] = "rest",
    headless: live.Headless = False,
    speed: live.Speed = None,
    duration: live.Duration = None,
    jsonl: live.Jsonl = False,
    events: live.Events = None,
    every: live.Every = 1.0,
    record_dir: live.RecordDir = None,
    screenshot: live.Screenshot = None,
    config: ConfigOption = None,
) -> None:
    """Show the live window on a simulated heart."""
    monitor(
        [f"sim:{scenario}"],
        headless=headless,
        speed=speed,
        duration=duration,
        jsonl=jsonl,
        events=events,
        every=every,
        record_dir=record_dir,
        exercise=scenario == "walk",
        screenshot=screenshot,
        config=config,
    )
