"""What there is to jump to: alarms, markers, gaps and the user's edits."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from drivers.stream import FloatArray
from monitor.common.alarm_catalogue import Priority, alarm_named
from monitor.stored.edits.changes import (
    AddedBeat,
    Change,
    Edit,
    GroupLabel,
    Noise,
    Note,
    Relabel,
    RhythmMark,
)
from monitor.stored.edits.rows import nearest_beat, nearest_beats

EVENT_KINDS = ("alarm", "marker", "gap")
RHYTHM_NAMES = {"af": "atrial fibrillation", "sinus": "sinus rhythm"}
Kind = Literal["alarm", "marker", "gap", "edit"]


class Entry(NamedTuple):
    t: float
    end_t: float
    kind: Kind
    text: str
    detail: str = ""
    priority: Priority | None = None
    edit: Edit | None = None
    name: str = ""
    """Of an alarm."""


def event_entries(events: Iterable[Mapping[str, Any]], end_t: float) -> list[Entry]:
    """An alarm lasts until it was cleared, or else to `end_t`. Gaps that touch are one."""
    entries: list[Entry] = []
    gaps: list[Entry] = []
    raised: dict[str, Entry] = {}
    for event in events:
        t = event["t"]
        if event["type"] == "marker":
            entries.append(Entry(t, t, "marker", event["text"] or "Marker"))
        elif event["type"] == "gap":
            if gaps and t <= gaps[-1].end_t + 1e-3:
                gaps[-1] = gaps[-1]._replace(end_t=event["end_t"])
            elif event["end_t"] > t:
                gaps.append(Entry(t, event["end_t"], "gap", "Gap", event["reason"]))
        elif event["active"]:
            label, detail = alarm_named(event["name"]).label, event.get("detail") or ""
            entry = Entry(
                t, max(t, end_t), "alarm", label, detail, event["priority"], None, event["name"]
            )
            raised.setdefault(event["name"], entry)
        elif event["name"] in raised:
            entries.append(raised.pop(event["name"])._replace(end_t=t))
    return [*entries, *raised.values(), *gaps]


def phase_entries(events: Iterable[Mapping[str, Any]]) -> Iterator[Entry]:
    """Where each phase of a guided test or of a comparison began, as a marker."""
    for event in events:
        text = "End of the test" if event["name"] == "done" else f"Phase: {event['name']}"
        yield Entry(event["t"], event["t"], "marker", text)


def setup_entries(events: Iterable[Mapping[str, Any]]) -> Iterator[Entry]:
    """Each change that was made at the bed, as a marker."""
    return (Entry(e["t"], e["t"], "marker", e["change"]) for e in events if e["change"])


def edit_entries(edits: Iterable[Edit], beat_t: FloatArray, settled_t: float) -> Iterator[Entry]:
    """`beat_t` holds the beats before any edit, which are complete up to `settled_t`."""
    beat_t = np.ascontiguousarray(beat_t)
    for edit in edits:
        if isinstance(edit, Note):
            yield Entry(edit.t, edit.t, "marker", edit.text, edit=edit)
        elif isinstance(edit, Noise | RhythmMark):
            yield Entry(edit.t, edit.end_t, "edit", in_words(edit), edit=edit)
        elif isinstance(edit, GroupLabel):
            due_t = np.array(edit.beats_t)
            due_t = due_t[due_t <= settled_t]
            lost = len(due_t) - len(nearest_beats(beat_t, due_t))
            detail = f"no beat is found now for {lost:,} of them" if lost else ""
            yield Entry(edit.t, edit.t, "edit", in_words(edit), detail, edit=edit)
        elif isinstance(edit, AddedBeat):
            is_found = nearest_beat(beat_t, edit.t) is not None
            detail = "a beat is found here now, so this only labels it" if is_found else ""
            yield Entry(edit.t, edit.t, "edit", in_words(edit), detail, edit=edit)
        else:
            is_lost = edit.t <= settled_t and nearest_beat(beat_t, edit.t) is None
            detail = "no beat is found here now, so this has no effect" if is_lost else ""
            yield Entry(edit.t, edit.t, "edit", in_words(edit), detail, edit=edit)


def in_words(change: Change) -> str:
    if isinstance(change, Relabel):
        return "Not a beat" if change.label == "X" else f"Labelled {change.label}"
    if isinstance(change, GroupLabel):
        verdict = "not beats" if change.label == "X" else f"labelled {change.label}"
        return f"Group of {len(change.beats_t):,} {change.was}: {verdict}"
    if isinstance(change, AddedBeat):
        return "Added a beat"
    if isinstance(change, RhythmMark):
        return f"Marked as {RHYTHM_NAMES[change.rhythm]}"
    if isinstance(change, Noise):
        return "Marked as noise"
    return "Note" if isinstance(change, Note) else f"Removed “{in_words(change.edit)}”"
