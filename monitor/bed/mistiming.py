"""Keeps off a screen the numbers that rest on a wrong sample rate.

The events keep them, since a capture that is sent faster than real time looks just the same.
"""

import dataclasses
import math
from typing import Any, TypeVar

from dsp.hrv.long_term import SPAN_S
from monitor.bed.long_window import WINDOW
from monitor.bed.windows import WINDOW_SPANS_S
from monitor.common.alarm_catalogue import WRONG_RATE
from monitor.common.events import (
    BASELINE,
    WAVE_INTERVALS,
    AlarmEvent,
    BeatEvent,
    Event,
    IndicesEvent,
    VitalsEvent,
    WavesEvent,
)

E = TypeVar("E", bound=Event)
W = TypeVar("W", bound=WavesEvent)

REASON = "wrong sample rate"
_UNSURE = "unsure, as the sample rate is wrong"
_SPANS_S = WINDOW_SPANS_S | {WINDOW: SPAN_S, BASELINE: WINDOW_SPANS_S["short"]}


class Mistiming:
    """Let it `see` one bed's events, and show only what `shown` gives."""

    def __init__(self) -> None:
        self._until_t = -math.inf

    @property
    def is_active(self) -> bool:
        return self._until_t == math.inf

    def see(self, event: Event) -> bool:
        """Whether the event tells that all that came before it is wrong."""
        if not isinstance(event, AlarmEvent) or event.name != WRONG_RATE:
            return False
        self._until_t = math.inf if event.active else event.t
        return event.active

    def shown(self, event: E) -> E:
        if isinstance(event, IndicesEvent):
            if event.t - _SPANS_S[event.window] < self._until_t:
                keys = event.values
                values, missing = dict.fromkeys(keys), dict.fromkeys(keys, REASON)
                return dataclasses.replace(event, values=values, missing=missing, curves=None)
        elif event.t <= self._until_t:
            if isinstance(event, VitalsEvent):
                return dataclasses.replace(
                    event, hr_bpm=None, ventricular_per_min=None, breaths_per_min=None
                )
            if isinstance(event, WavesEvent):
                return _without_numbers(event)
            if isinstance(event, BeatEvent):
                return dataclasses.replace(event, rr_ms=None)
            if isinstance(event, AlarmEvent) and event.active:
                return dataclasses.replace(event, detail=mistimed_detail(event.name, event.detail))
        return event


def _without_numbers(event: W) -> W:
    leads = dict.fromkeys(event.st_mv)
    keys = *WAVE_INTERVALS, "st_mv", *(f"st_mv.{name}" for name in leads)
    intervals: dict[str, Any] = dict.fromkeys(WAVE_INTERVALS)
    return dataclasses.replace(
        event,
        **intervals,
        breaths_per_min=None,
        st_mv=leads,
        st_change_mv=leads,
        missing=dict.fromkeys(keys, REASON),
        shapes=None,
    )


def mistimed_detail(name: str, detail: str | None) -> str | None:
    """An alarm that was judged by the rate still sounds, as it may be true, but has no figure."""
    if name.endswith(("bradycardia", "tachycardia", "qtc")) or name.startswith("advisory_"):
        return _UNSURE
    return None if name in ("vt", "nsvt", "svt", "ventricular_rhythm", "pause") else detail
