"""`hrvmon monitor` and `hrvmon demo`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.cli.options import ConfigOption, LeadOption
from monitor.errors import InputError

if TYPE_CHECKING:
    from monitor.launch import SessionOptions

Headless = Annotated[bool, typer.Option("--headless", help="Open no window; print a summary.")]
Speed = Annotated[str, typer.Option(metavar="X|max", help="How fast files and the simulator play.")]
Duration = Annotated[
    float | None, typer.Option(metavar="S", help="Stop after this many seconds of the stream.")
]
Jsonl = Annotated[bool, typer.Option("--jsonl", help="Print events as JSON, one a line.")]
Events = Annotated[
    str | None, typer.Option(metavar="TYPE,...", help="With --jsonl, print only these types.")
]
Every = Annotated[float, typer.Option(metavar="S", help="Seconds between reports of the indices.")]
RecordDir = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Record here, files and the simulator too.")
]
Screenshot = Annotated[
    Path | None, typer.Option(metavar="PNG", help="Save the window at the end, then quit.")
]

_SHORTEST_EVERY_S = 0.1


def monitor(
    sources: Annotated[
        list[str],
        typer.Argument(metavar="SOURCE...", help="A file, ble:, serial:PORT or sim:rest."),
    ],
    headless: Headless = False,
    speed: Speed = "1",
    duration: Duration = None,
    lead: LeadOption = None,
    jsonl: Jsonl = False,
    events: Events = None,
    every: Every = 1.0,
    record_dir: RecordDir = None,
    patient: Annotated[
        str | None, typer.Option(metavar="CODE", help="The patient code for the recording.")
    ] = None,
    exercise: Annotated[
        bool, typer.Option("--exercise", help="Use the alarm limits for exercise.")
    ] = False,
    screenshot: Screenshot = None,
    config: ConfigOption = None,
) -> None:
    """Follow straps, recorders, files or the simulator, live."""
    from monitor.launch import SessionOptions

    if duration is not None and not 0 < duration < math.inf:
        raise InputError(f"--duration must be a number of seconds above 0, not {duration:g}.")
    if not _SHORTEST_EVERY_S <= every < math.inf:
        raise InputError(f"--every must be at least {_SHORTEST_EVERY_S} seconds, not {every:g}.")
    if events is not None and not jsonl:
        raise InputError("--events chooses what --jsonl prints, so it needs --jsonl.")
    if patient and len(sources) > 1:
        raise InputError("--patient names one patient, so it takes one source.")
    if screenshot and headless:
        raise InputError("--screenshot saves the window, so it cannot go with --headless.")
    if screenshot and not screenshot.parent.is_dir():
        raise InputError(f"The screenshot cannot be saved: {screenshot.parent} is not a folder.")
    options = SessionOptions(_speed(speed), duration, lead, every, record_dir, patient, exercise)
    _run(sources, options, config, headless, _event_types(events) if jsonl else None, screenshot)


def demo(
    scenario: Annotated[str, typer.Argument(help="rest, walk, mi or arrhythmia.")] = "rest",
    headless: Headless = False,
    speed: Speed = "1",
    duration: Duration = None,
    jsonl: Jsonl = False,
    events: Events = None,
    every: Every = 1.0,
    record_dir: RecordDir = None,
    screenshot: Screenshot = None,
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


def _run(
    sources: Sequence[str],
    options: "SessionOptions",
    config: Path | None,
    headless: bool,
    json_types: Sequence[str] | None,
    screenshot: Path | None,
) -> None:
    from monitor.launch import open_session
    from monitor.outputs.terminal import attach_json_lines, attach_summary, run_headless
    from monitor.settings.load import load_settings

    settings = load_settings(config)
    session = open_session(sources, settings, options)
    if json_types is not None:
        attach_json_lines(session, json_types, stop_with_reader=headless)
    elif headless:
        attach_summary(session)
    if headless:
        run_headless(session)
    else:
        from monitor.display.startup import require_display

        require_display()
        from monitor.display.app import show_session

        show_session(session, settings, screenshot, options.patient_code)
    if session.failures:
        raise ExceptionGroup("the session failed", session.failures)


def _speed(text: str) -> float:
    try:
        speed = math.inf if text.lower() == "max" else float(text)
    except ValueError:
        speed = math.nan
    if not speed > 0:
        raise InputError(f"--speed must be a number above 0 or the word max, not {text!r}.")
    return speed


def _event_types(text: str | None) -> Sequence[str]:
    from monitor.events import EVENT_TYPES

    types = EVENT_TYPES if text is None else [name.strip() for name in text.split(",")]
    for name in types:
        if name not in EVENT_TYPES:
            raise InputError(f"There is no event {name!r}; choose from {', '.join(EVENT_TYPES)}.")
    return types
