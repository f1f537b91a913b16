"""Alarms, markers and notes as tables."""

from collections.abc import Sequence

from drivers.recording.reader import Recording
from drivers.stream import StoredStream
from monitor.common.alarm_catalogue import ALARMS, RANKS
from monitor.common.words import length_text
from monitor.report.parts.wording import counted
from monitor.report.render.document import Block, Heading, Table
from monitor.stored.edits.changes import Edit, Note
from monitor.stored.review.clock import Clock
from monitor.stored.review.entries import EVENT_KINDS, Entry, event_entries

_MOST_LISTED = 100
_TECHNICAL = {alarm.label for alarm in ALARMS.values() if alarm.technical}


def recorded_entries(stored: StoredStream | None, end_t: float) -> list[Entry]:
    """The alarms, markers and gaps of a recording. Any other stream has stored none."""
    if not isinstance(stored, Recording):
        return []
    events = (event for kind in EVENT_KINDS for event in stored.events(kind, end_t=end_t))
    return event_entries(events, end_t)


def note_entries(edits: Sequence[Edit]) -> list[Entry]:
    return [Entry(edit.t, edit.t, "marker", edit.text) for edit in edits if isinstance(edit, Note)]


def alarms_of(entries: Sequence[Entry]) -> list[Entry]:
    """Those that concern the patient before those of the equipment, and the most urgent first."""
    alarms = (entry for entry in entries if entry.kind == "alarm")
    return sorted(alarms, key=lambda e: (is_technical(e), -RANKS[e.priority or "low"], e.t))


def serious(entries: Sequence[Entry]) -> list[Entry]:
    """The alarms of high or medium priority that concern the patient."""
    return [e for e in alarms_of(entries) if e.priority != "low" and not is_technical(e)]


def is_technical(alarm: Entry) -> bool:
    return alarm.text in _TECHNICAL


def by_kind(alarms: Sequence[Entry]) -> dict[str, list[Entry]]:
    kinds: dict[str, list[Entry]] = {}
    for alarm in alarms:
        kinds.setdefault(alarm.text, []).append(alarm)
    return kinds


def in_words(alarms: Sequence[Entry]) -> str:
    return ", ".join(
        f"{kind if kind[:2].isupper() else kind[:1].lower() + kind[1:]} ({len(each)})"
        for kind, each in by_kind(alarms).items()
    )


def alarm_summary(alarms: Sequence[Entry], clock: Clock, caption: str) -> Table:
    rows = [
        (
            kind,
            "technical" if is_technical(each[0]) else each[0].priority or "",
            f"{len(each):,}",
            length_text(sum(alarm.end_t - alarm.t for alarm in each)),
            clock.when(each[0].t),
            clock.when(each[-1].t),
        )
        for kind, each in by_kind(alarms).items()
    ]
    return Table(("Alarm", "Priority", "Times", "On for", "First", "Last"), rows, caption, (0, 1))


def alarm_list(alarms: Sequence[Entry], clock: Clock) -> list[Block]:
    """`alarms` come as `alarms_of` orders them. None of high priority is left out."""
    if not alarms:
        return []
    listed = alarms[: max(_MOST_LISTED, sum(alarm.priority == "high" for alarm in alarms))]
    rows = [
        (clock.when(e.t), e.text, e.detail, length_text(e.end_t - e.t))
        for e in sorted(listed, key=lambda entry: entry.t)
    ]
    caption = "An alarm stays on for some seconds after its cause."
    if left_out := len(alarms) - len(listed):
        caption += f" Not listed: {counted(left_out, 'later or less urgent alarm')}."
    return [
        Heading("Alarms"),
        Table(("Time", "Alarm", "Detail", "On for"), rows, caption, (0, 1, 2)),
    ]


def marker_list(entries: Sequence[Entry], clock: Clock) -> list[Block]:
    markers = sorted((entry for entry in entries if entry.kind == "marker"), key=lambda e: e.t)
    rows = [(clock.when(marker.t), marker.text) for marker in markers]
    table = Table(("Time", "Text"), rows, text_columns=(0, 1))
    return [Heading("Markers and notes"), table] if rows else []
