"""Events as they go to the broker: without anything that may tell who the patient is."""

import dataclasses
import json
from typing import Any

from monitor.common.events import (
    AlarmEvent,
    EntryEvent,
    Event,
    MarkerEvent,
    Shape,
    StatusEvent,
    WavesEvent,
    as_dict,
)

ALARM_SET = "alarms"
"""The alarms that are active now. Retained."""
PAST_ALARMS = "past"
"""Alarms that came and went a short while ago, for a station that was away."""
GATEWAY = "gateway"
"""A gateway's status, which leaves `status` to the monitor that analyses its samples."""
GONE = "offline", "ended"
"""The states in which a sender has given up its bed."""

# More leads would not fit in a message.
_MOST_SHAPES = 15
_PROBLEM = "The machine at the bed reports a problem."


def public(event: Event) -> Event | None:
    """Free text can hold a name, a path or a strap's address, so none of it leaves the bed."""
    match event:
        case EntryEvent():
            return None
        case MarkerEvent():
            return dataclasses.replace(event, text="Marker")
        case StatusEvent(problem=problem):
            return dataclasses.replace(event, detail=_PROBLEM if problem else None, device=None)
        case AlarmEvent(name="recording_failed"):
            return dataclasses.replace(event, detail=None)
    return event


def encode(fields: dict[str, Any]) -> bytes:
    return json.dumps(fields, allow_nan=False, separators=(",", ":")).encode()


def fields_of(event: Event, run: str) -> dict[str, Any]:
    fields = as_dict(event) | {"run": run}
    if isinstance(event, WavesEvent) and event.shapes and len(event.st_mv) <= _MOST_SHAPES:
        fields["shapes"] = [{name: _encoded(side[name]) for name in side} for side in event.shapes]
    return fields


def _encoded(shape: Shape) -> dict[str, Any]:
    places_ms = [ms and round(ms, 1) for ms in shape.places]
    return {"uv": (1000 * shape.mv).round().astype(int).tolist(), "places_ms": places_ms}
