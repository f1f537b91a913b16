"""Joins waveform messages into one stream whose time never goes back.

A stream that is heard from its first message keeps its times exactly. Any other is shifted.
"""

import dataclasses
import math

import numpy as np

from drivers.chunks import Signal, part, span
from drivers.mqtt.limits import LEAP_S, LONGEST_S
from drivers.origin import Origin
from drivers.stream import EcgChunk, Gap, IntervalChunk
from drivers.timeline import Timeline

LOST = "lost on the network"
# Data that was held up catches up within this long, unless the delay has come to stay.
_CATCH_UP_S = 2.0
_LIVE_LEAP_S = 60.0


class Splicer:
    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._offset_s: float | None = None
        self._last_t = -math.inf
        """Of the latest sample or beat."""
        self._sent_t = 0.0
        """How far the sender has brought the timeline. The rest was passed while it was silent."""
        self._behind_since_at: float | None = None

    def keep_times(self) -> None:
        """The stream is heard from its start."""
        self._offset_s = 0.0

    def start_anew(self) -> None:
        """What follows is on another clock."""
        self._offset_s = None
        self._timeline.interrupt("the sender started anew")

    def add(self, chunk: Signal, origin: Origin, now_at: float) -> None:
        timeline = self._timeline
        chunk = _shifted(chunk, self._offset_for(chunk, origin, now_at))
        timeline.begin(now_at)
        if isinstance(chunk, Gap):
            passed = timeline.t > max(self._sent_t, chunk.end_t)
            timeline.skip_to(chunk.end_t, chunk.reason)
            self._sent_t = self._sent_t if passed else timeline.t
            return
        fresh = self._not_yet_passed(chunk)
        if not len(fresh.t):
            self._behind_since_at = self._behind_since_at or now_at
            return
        start_t, end_t = span(fresh)
        # A file may begin late, but a device's stream leaps only where its sender lost some of it.
        may_leap = origin != "live" and not timeline.interrupted
        if start_t > timeline.t + self._slack_s and not may_leap:
            timeline.skip_to(start_t, LOST)
        timeline.add(fresh, end_t, now_at)
        self._last_t, self._sent_t, self._behind_since_at = float(fresh.t[-1]), end_t, None

    @property
    def _slack_s(self) -> float:
        """The sender's own chunks meet but for rounding. A gap made here ends anywhere."""
        return 0.0 if self._timeline.t > self._sent_t else LEAP_S

    def _offset_for(self, chunk: Signal, origin: Origin, now_at: float) -> float:
        timeline, (start_t, end_t) = self._timeline, span(chunk)
        longest_s = LONGEST_S
        if origin == "live":
            longest_s = timeline.silence_s(now_at) + _LIVE_LEAP_S
        stays_behind = now_at - (self._behind_since_at or now_at) > _CATCH_UP_S
        offset_s = self._offset_s
        if offset_s is None or stays_behind or start_t + offset_s - timeline.t > longest_s:
            resume_t = max(timeline.t, timeline.expected_t(now_at) - (end_t - start_t))
            timeline.skip_to(resume_t, LOST)
            offset_s = self._offset_s = resume_t - start_t
            self._sent_t, self._behind_since_at = timeline.t, None
        return offset_s

    def _not_yet_passed(self, chunk: EcgChunk | IntervalChunk) -> EcgChunk | IntervalChunk:
        timeline = self._timeline
        fresh = chunk.t > self._last_t
        if timeline.interrupted:
            begins_t = chunk.t if isinstance(chunk, EcgChunk) else chunk.t - chunk.rr_ms / 1000
            fresh &= begins_t >= timeline.t - self._slack_s
        return part(chunk, slice(int(np.argmax(fresh)) if fresh.any() else len(fresh), None))


def _shifted(chunk: Signal, offset_s: float) -> Signal:
    if isinstance(chunk, Gap):
        return Gap(chunk.t + offset_s, chunk.end_t + offset_s, chunk.reason)
    return dataclasses.replace(chunk, t=chunk.t + offset_s)
