"""A bed of another make, which sends bare events: no run, and so no waveform."""

import math

import numpy as np

from drivers.mqtt.topics import MalformedError
from drivers.stream import IntervalChunk
from dsp.beat import Beat
from dsp.heart_rate import HeartRate
from monitor.common.events import BeatEvent, Update, VitalsEvent
from monitor.live.ward import parsing
from monitor.live.ward.payloads import GONE
from monitor.live.ward.remote_bed import AHEAD_S, SILENT_S, RemoteBed

_UNSOUND = "noise", "lead_off", "signal_lost"


class BareBed(RemoteBed):
    """Its beats keep the time, and are shown as those of a strap that gives intervals alone."""

    def __init__(self, name: str, now_at: float) -> None:
        super().__init__(name, None, now_at)
        self._rate = HeartRate()
        self._beat_at = -math.inf
        self._sends_vitals = False

    def begins_anew(self, payload: parsing.Payload, now_at: float) -> bool:
        """With no run to tell, a stray message must not pass for the start of another stream."""
        ended, gone = self.status.state == "ended", self.status.state in GONE
        goes_back = payload.t < self._now_t - AHEAD_S
        if isinstance(payload, parsing.Status):
            return payload.state not in GONE and (ended or (gone and goes_back))
        if isinstance(payload, parsing.Beat):
            paused = now_at - self._beat_at >= SILENT_S
            return (ended and paused) or (goes_back and (paused or payload.rr_ms is None))
        return False

    def see(self, payload: parsing.Payload, now_at: float, *, retained: bool) -> list[Update]:
        if isinstance(payload, parsing.Beat) and not retained:
            return self._see_beat(payload, now_at)
        if isinstance(payload, parsing.Vitals):
            self._sends_vitals = True
            # The window takes none from beyond its latest beat.
            payload = payload.model_copy(update={"t": min(payload.t, self._now_t)})
        return super().see(payload, now_at, retained=retained)

    def _see_beat(self, sent: parsing.Beat, now_at: float) -> list[Update]:
        if sent.t < self._now_t:
            raise MalformedError("time goes back")
        last = self.beats[-1] if self.beats else None
        if last and sent.t == last.t:
            return []
        t, label, rr_ms, nn = sent.t, sent.label, sent.rr_ms, sent.nn
        if "nn" not in sent.model_fields_set and last and rr_ms:
            nn = last.label == label == "N"
        self._now_t, self._beat_at = t, now_at
        self._rate.add(Beat(t, sent.seen_t, label, rr_ms, nn))
        event = BeatEvent(self.name, t, label, rr_ms, sent.seen_t, nn, sent.corrected)
        self.beats.append(event)
        chunk = IntervalChunk(np.array([t]), np.array([rr_ms])) if rr_ms else None
        return [*self._hear(now_at), Update(self.name, chunk, [event, *self._vitals()])]

    def _vitals(self) -> list[VitalsEvent]:
        if self._sends_vitals:
            return []
        if any(map(self._alarms.is_active, _UNSOUND)):
            return [VitalsEvent(self.name, self._now_t, None, "noisy", None)]
        return [VitalsEvent(self.name, self._now_t, self._rate.bpm(self._now_t), "good", None)]
