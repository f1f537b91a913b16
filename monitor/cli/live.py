"""The options of every command that follows a stream, and their checks."""

import functools
import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from monitor.cli.options import LeadOption
from monitor.common.errors import InputError

if TYPE_CHECKING:
    from monitor.live.session import Session
    from monitor.settings.model import Settings

Speed = Annotated[
    str | None, typer.Option(metavar="X|max", help="How fast files and the simulator play.")
]
Duration = Annotated[
    float | None, typer.Option(metavar="S", help="Stop after this many seconds of the stream.")
]
Screenshot = Annotated[
    Path | None, typer.Option(metavar="PNG", help="Save the window at the end, then quit.")
]

_HEADLESS = typer.Option("--headless", help="Open no window; print a summary.")
_JSONL = typer.Option("--jsonl", help="Print events as JSON, one a line.")
_EVENTS = typer.Option(metavar="TYPE,...", help="With --jsonl, print only these types.")
_EVERY = typer.Option(metavar="S", help="Seconds between reports of the indices.")
_RECORD_DIR = typer.Option(metavar="DIR", help="Record here, files and the simulator too.")
_PATIENT = typer.Option(metavar="CODE", help="The patient code for the recording.")
_EXERCISE = typer.Option("--exercise", help="Use the alarm limits for exercise.")
_MQTT = typer.Option(metavar="URL", help="Publish to this broker, as in mqtts://HOST.")
_OXIMETER = typer.Option(metavar="NAME", help="Take SpO₂ from this Bluetooth pulse oximeter.")
_LSL = typer.Option("--lsl", help="Publish to Lab Streaming Layer, which anyone near can read.")

_SHORTEST_EVERY_S = 0.1
_Command = Callable[..., None]


@dataclass(frozen=True, slots=True, kw_only=True)
class LiveOptions:
    """`with_options` makes each field an option of a command."""

    headless: Annotated[bool, _HEADLESS] = False
    speed: Speed = None
    duration: Duration = None
    lead: LeadOption = None
    jsonl: Annotated[bool, _JSONL] = False
    events: Annotated[str | None, _EVENTS] = None
    every: Annotated[float, _EVERY] = 1.0
    record_dir: Annotated[Path | None, _RECORD_DIR] = None
    patient: Annotated[str | None, _PATIENT] = None
    exercise: Annotated[bool, _EXERCISE] = False
    mqtt: Annotated[str | None, _MQTT] = None
    oximeter: Annotated[str | None, _OXIMETER] = None
    lsl: Annotated[bool, _LSL] = False
    screenshot: Screenshot = None

    def __post_init__(self) -> None:
        duration, every = self.duration, self.every
        if duration is not None and not 0 < duration < math.inf:
            raise InputError(f"--duration must be a number of seconds above 0, not {duration:g}.")
        if not _SHORTEST_EVERY_S <= every < math.inf:
            raise InputError(
                f"--every must be at least {_SHORTEST_EVERY_S} seconds, not {every:g}."
            )
        if self.events is not None and not self.jsonl:
            raise InputError("--events chooses what --jsonl prints, so it needs --jsonl.")
        if self.screenshot and self.headless:
            raise InputError("--screenshot saves the window, so it cannot go with --headless.")
        check_screenshot(self.screenshot)

    @property
    def speed_factor(self) -> float:
        text = "1" if self.speed is None else self.speed
        try:
            speed = math.inf if text.lower() == "max" else float(text)
        except ValueError:
            speed = math.nan
        if not speed > 0:
            raise InputError(f"--speed must be a number above 0 or the word max, not {text!r}.")
        return speed

    def require_display(self) -> None:
        from monitor.display.startup import require_display

        require_display(
            "use --headless in place of --screenshot" if self.screenshot else "add --headless"
        )

    def open(self, sources: Sequence[str], settings: "Settings") -> "Session":
        """A session that is ready to start, with its recorder, broker and JSON lines."""
        from monitor.live.launch import SessionOptions, open_session
        from monitor.live.terminal.run import attach_json_lines

        if self.patient and len(sources) > 1:
            raise InputError("--patient names one patient, so it takes one source.")
        types = _event_types(self.events)
        options = SessionOptions(
            self.speed_factor,
            self.duration,
            self.lead,
            self.every,
            self.record_dir,
            self.patient,
            self.exercise,
            self.mqtt,
            self.oximeter,
            self.lsl,
        )
        session = open_session(sources, settings, options)
        if self.jsonl:
            attach_json_lines(session, types, stop_with_reader=self.headless)
        return session


def with_options(*, but: Sequence[str] = ()) -> Callable[[_Command], _Command]:
    """Typer sees the fields of `LiveOptions` in place of the keyword-only parameter `options`."""
    fields = inspect.signature(LiveOptions).parameters
    offered = [field for field in fields.values() if field.name not in but]

    def decorate(command: _Command) -> _Command:
        @functools.wraps(command)
        def run(**given: Any) -> None:
            options = LiveOptions(**{field.name: given.pop(field.name) for field in offered})
            command(options=options, **given)

        own = inspect.signature(command).parameters.values()
        shown = [each for one in own for each in (offered if one.name == "options" else [one])]
        run.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in shown}
        return run

    return decorate


def check_screenshot(path: Path | None) -> None:
    if path and not path.parent.is_dir():
        raise InputError(f"The screenshot cannot be saved: {path.parent} is not a folder.")


def _event_types(text: str | None) -> Sequence[str]:
    from monitor.common.events import EVENT_TYPES

    types = EVENT_TYPES if text is None else [name.strip() for name in text.split(",")]
    for name in types:
        if name not in EVENT_TYPES:
            raise InputError(f"There is no event {name!r}; choose from {', '.join(EVENT_TYPES)}.")
    return types
