"""A readable summary for a terminal or a log."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.table import Table
from rich.text import Text

from dsp.hrv.catalogue import INDICES
from monitor.bed.mistiming import Mistiming
from monitor.common.alarm_catalogue import alarm_named
from monitor.common.events import AlarmEvent, Event, IndicesEvent, StatusEvent, VitalsEvent
from monitor.common.words import NO_VALUE, stopwatch_text
from monitor.live.mailbox import Mailbox

_KEYS = ("sdnn_ms", "rmssd_ms", "lf_hf", "dfa_alpha1", "dc_ms", "usable_pct")
_LOG_EVERY_S = 10
_REDRAW_S = 0.25
_SILENT_S = 6.0
_PRIORITIES = {"high": ("!!!", "bold red"), "medium": ("!!", "yellow"), "low": ("!", "cyan")}


@dataclass
class _Bed:
    name: str
    state: str = "connecting"
    vitals: VitalsEvent | None = None
    indices: IndicesEvent | None = None
    alarms: dict[str, AlarmEvent] = field(default_factory=dict)
    heard_at: float = field(default_factory=time.monotonic)
    mistiming: Mistiming = field(default_factory=Mistiming)

    def note(self, event: Event) -> None:
        self.mistiming.see(event)
        if isinstance(event, VitalsEvent):
            self.vitals, self.heard_at = event, time.monotonic()
        elif isinstance(event, IndicesEvent) and event.window == "short":
            self.indices = event
        elif isinstance(event, StatusEvent):
            self.state = event.state
        elif isinstance(event, AlarmEvent):
            self.alarms.pop(event.name, None)
            if event.active:
                self.alarms[event.name] = event

    def cells(self) -> dict[str, str]:
        """The numbers by heading. Those of a bed that has fallen silent are left out."""
        silent = self.state != "ended" and time.monotonic() - self.heard_at > _SILENT_S
        vitals, indices = (None, None) if silent else (self.vitals, self.indices)
        vitals = vitals and self.mistiming.shown(vitals)
        indices = indices and self.mistiming.shown(indices)
        cells = {"HR bpm": _number(vitals.hr_bpm if vitals else None, 0)}
        for key in _KEYS:
            index = INDICES[key]
            value = indices.values.get(key) if indices else None
            cells[f"{index.label} {index.unit}".strip()] = _number(value, index.decimals)
        return cells | {"Signal": vitals.quality if vitals else NO_VALUE}

    def clock(self) -> str:
        return stopwatch_text(self.vitals.t if self.vitals else 0)

    def reasons(self) -> str:
        """Why values are missing, with the indices that share a reason named together."""
        labels: dict[str, list[str]] = {}
        missing = self.mistiming.shown(self.indices).missing if self.indices else {}
        for key in _KEYS:
            if reason := missing.get(key):
                labels.setdefault(reason, []).append(INDICES[key].label)
        return "; ".join(f"{', '.join(names)}: {reason}" for reason, names in labels.items())


def show_summary(mailbox: Mailbox, console: Console, names: Sequence[str]) -> None:
    """Until the mailbox is finished: a table that updates in place, or a line each ten seconds."""
    beds = {name: _Bed(name) for name in names}
    console.print("hrvmon is not a certified medical device. Indices cover the last 5 minutes.")
    if console.is_terminal:
        _update_in_place(mailbox, console, beds)
    else:
        _log_lines(mailbox, console, beds)


def _update_in_place(mailbox: Mailbox, console: Console, beds: dict[str, _Bed]) -> None:
    drawn_at = 0.0
    with Live(console=console, auto_refresh=False) as live:
        while not mailbox.finished:
            for update in mailbox.take(_REDRAW_S):
                for event in update.events:
                    beds[event.bed].note(event)
                    if isinstance(event, StatusEvent) and event.detail:
                        live.console.print(_status_line(event))
                    elif isinstance(event, AlarmEvent):
                        live.console.print(_alarm_line(beds[event.bed], event))
                        if event.active and event.priority == "high":
                            live.console.bell()
            if time.monotonic() - drawn_at > _REDRAW_S:
                live.update(_table(list(beds.values())), refresh=True)
                drawn_at = time.monotonic()
        live.update(_table(list(beds.values())))


def _log_lines(mailbox: Mailbox, console: Console, beds: dict[str, _Bed]) -> None:
    for update in mailbox:
        bed = beds[update.bed]
        for event in update.events:
            # A second's indices follow its vitals, so its line waits for the next event.
            due = bed.vitals and bed.vitals.t % _LOG_EVERY_S == 0
            ending = isinstance(event, StatusEvent) and event.state == "ended" != bed.state
            if (due and isinstance(event, VitalsEvent)) or (ending and bed.vitals):
                # Laying out a line that has no style would take a tenth of a fast replay.
                print(_log_line(bed).plain, file=console.file, flush=True)
            bed.note(event)
            if isinstance(event, StatusEvent):
                console.print(_status_line(event), soft_wrap=True)
            elif isinstance(event, AlarmEvent):
                console.print(_alarm_line(bed, event), soft_wrap=True)


def _table(beds: Sequence[_Bed]) -> RenderableType:
    table = Table("Bed", "Time", "State", box=None, header_style="bold")
    for heading in beds[0].cells():
        table.add_column(heading, justify="right")
    for bed in beds:
        table.add_row(*map(Text, (bed.name, bed.clock(), bed.state, *bed.cells().values())))
    notes = (Text(f" {bed.name}: {why}", "dim") for bed in beds if (why := bed.reasons()))
    alarms = (_alarm_line(bed, alarm) for bed in beds for alarm in bed.alarms.values())
    return Group(table, *notes, *alarms)


def _log_line(bed: _Bed) -> Text:
    numbers = "  ".join(f"{heading}: {cell}" for heading, cell in bed.cells().items())
    why = bed.reasons()
    return Text(f"{bed.clock()}  {bed.name}  {numbers}" + (f"  ({why})" if why else ""))


def _status_line(event: StatusEvent) -> Text:
    battery = None if event.battery_pct is None else f"battery {event.battery_pct}%"
    parts = (stopwatch_text(event.t), event.bed, event.state, event.device, battery, event.detail)
    return Text("  ".join(part for part in parts if part))


def _alarm_line(bed: _Bed, event: AlarmEvent) -> Text:
    event = bed.mistiming.shown(event)
    marks, style = _PRIORITIES[event.priority] if event.active else ("Over:", "")
    label = alarm_named(event.name).label
    words = f"{marks} {label}" + (f": {event.detail}" if event.detail else "")
    return Text(f"{stopwatch_text(event.t)}  {event.bed}  {words}", style)


def _number(value: float | None, decimals: int) -> str:
    return NO_VALUE if value is None else f"{value:.{decimals}f}"
