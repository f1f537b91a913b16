"""`--lsl`: a session's output to Lab Streaming Layer, on a thread of its own."""

import math
import re
import secrets
import time
from collections import deque
from collections.abc import Sequence
from typing import Any, get_args

import numpy as np

from drivers.address import parse_address
from drivers.lsl.library import load_pylsl
from drivers.origin import origin_of
from drivers.stream import EcgChunk, EcgLayout, FloatArray, IntervalChunk, Source
from dsp.beat import Label
from dsp.hrv.catalogue import INDICES
from monitor.common.events import BeatEvent, IndicesEvent, MarkerEvent, StatusEvent, Update
from monitor.live.session import Session
from monitor.live.ward.naming import check_public_names
from monitor.live.ward.payloads import public

_POLL_S = 0.01
# liblsl drops what an outlet has not sent when it closes, and cannot say whether there is any.
_LINGER_S = 0.5
_DELAY_MEMORY_S = 10.0
_SLEW_S_PER_S = 0.002
_STEP_S = 0.5
_KNOTS = 500
_LABELS = get_args(Label)
_BEAT_CHANNELS = (("rr_ms", "milliseconds"), ("label", ""), ("nn", ""))
# Any other name is free text from a file or a device.
_PLAIN_LEAD = re.compile(r"e[ck]g ?\d{0,2}|(ml)?i{1,3}|av[rlf]|v[1-9]r?", re.IGNORECASE)


def start_lsl(session: Session, patient_code: str | None = None) -> None:
    """Publish the beds of a session that has yet to start.

    Raises
    ------
    SourceError
        If pylsl is missing.
    InputError
        If a bed's name holds the patient code.
    """
    publisher = _Publisher(session, load_pylsl(), _public_names(session, patient_code))
    session.add_worker("LSL output", publisher.mailbox, publisher.run)


def _public_names(session: Session, patient_code: str | None) -> dict[str, str]:
    """A bed that the user did not name is called after its file or device, so it gets a number."""
    named = {bed: text for bed, text in session.source_texts.items() if parse_address(text).bed}
    check_public_names(named, patient_code)
    names: dict[str, str] = {}
    for number, bed in enumerate(session.beds, 1):
        while f"bed-{number}" in (*named, *names.values()):
            number += 1
        names[bed] = bed if bed in named else f"bed-{number}"
    return names


class _Publisher:
    def __init__(self, session: Session, pylsl: Any, names: dict[str, str]) -> None:
        self.mailbox = session.subscribe()
        self._pylsl = pylsl
        self._beds = {bed: _Bed(pylsl, names[bed], session.sources[bed]) for bed in session.beds}

    def run(self) -> None:
        try:
            while not self.mailbox.finished:
                self._publish(self.mailbox.take(_POLL_S))
            if any(bed.is_heard for bed in self._beds.values()):
                time.sleep(_LINGER_S)
        finally:
            for bed in self._beds.values():
                bed.close()

    def _publish(self, updates: list[Update]) -> None:
        now_s = self._pylsl.local_clock()
        # Only a bed's latest sample can have come just now.
        latest = {u.bed: u.chunk for u in updates if isinstance(u.chunk, EcgChunk | IntervalChunk)}
        for name, chunk in latest.items():
            self._beds[name].clock.observe(float(chunk.t[-1]), now_s)
        for update in updates:
            self._beds[update.bed].add(update, now_s)
        # A session may have hundreds of files, and each outlet holds two ports.
        for bed in self._beds.values():
            if now_s > bed.ended_s + _LINGER_S:
                bed.close()


class _Clock:
    """From a bed's stream time to LSL's, by the samples that came with the least delay."""

    def __init__(self, is_device: bool) -> None:
        self._is_device = is_device
        self._t: deque[float] = deque(maxlen=_KNOTS)
        self._offsets_s: deque[float] = deque(maxlen=_KNOTS)
        self._seen: deque[tuple[float, float]] = deque()

    def observe(self, t: float, now_s: float) -> None:
        offset_s = now_s - t
        # A file keeps its own spacing, at whatever speed it is played.
        if self._t and not (self._is_device and t > self._t[-1]):
            return
        while self._seen and self._seen[-1][1] >= offset_s:
            self._seen.pop()
        self._seen.append((t, offset_s))
        while self._seen[0][0] < t - _DELAY_MEMORY_S:
            self._seen.popleft()
        offset_s = self._seen[0][1]
        if self._t and abs(error_s := offset_s - self._offsets_s[-1]) < _STEP_S:
            most_s = _SLEW_S_PER_S * (t - self._t[-1])
            offset_s = self._offsets_s[-1] + min(max(error_s, -most_s), most_s)
        elif self._t:  # Too far off to creep: the step falls before the new samples.
            self._t.clear()
            self._offsets_s.clear()
        self._t.append(t)
        self._offsets_s.append(offset_s)

    def stamps_s(self, t: FloatArray, now_s: float) -> list[float]:
        if not self._t:
            return [now_s] * len(t)
        stamps_s: list[float] = (t + np.interp(t, self._t, self._offsets_s)).tolist()
        return stamps_s


class _Bed:
    """One bed's outlets."""

    def __init__(self, pylsl: Any, name: str, source: Source) -> None:
        self.clock = _Clock(source.is_device)
        self.ended_s = math.inf
        self._pylsl = pylsl
        self._name = name
        self._source = source
        # New with each run, or a recorder would join the next patient's stream to this one's.
        self._run = secrets.token_hex(8)
        self._outlets: dict[str, Any] = {}
        self._layout: EcgLayout | None = None
        self._keys: dict[str, list[str]] = {}

    @property
    def is_heard(self) -> bool:
        return any(outlet.have_consumers() for outlet in self._outlets.values())

    def close(self) -> None:
        self._outlets.clear()

    def add(self, update: Update, now_s: float) -> None:
        chunk = update.chunk
        if isinstance(chunk, EcgChunk | IntervalChunk) and "beats" not in self._outlets:
            # Before there is anything in them, so that a recorder can be set up.
            self._open("beats", "Beats", _BEAT_CHANNELS, "double64")
            self._open("markers", "Markers", [("marker", "")], "string")
        if isinstance(chunk, EcgChunk):
            self._send_ecg(chunk, now_s)
        for event in map(public, update.events):
            match event:
                case BeatEvent():
                    row = [_number(event.rr_ms), _LABELS.index(event.label), event.nn]
                    self._send("beats", row, event.t, now_s)
                case MarkerEvent():
                    self._send("markers", [event.text], event.t, now_s)
                case IndicesEvent() if "beats" in self._outlets:
                    self._send_indices(event, now_s)
                case StatusEvent(state="ended"):
                    self.ended_s = now_s

    def _send_ecg(self, chunk: EcgChunk, now_s: float) -> None:
        layout = chunk.layout
        if layout != self._layout:
            self._layout, unit = layout, "millivolts" if layout.calibrated else "unknown"
            channels = [
                (name if _PLAIN_LEAD.fullmatch(name) else f"ECG{number}", unit)
                for number, name in enumerate(layout.lead_names, 1)
            ]
            self._open("ecg", "ECG", channels, "double64", layout.fs_hz)
        self._outlets["ecg"].push_chunk(chunk.samples_mv, self.clock.stamps_s(chunk.t, now_s))

    def _send_indices(self, event: IndicesEvent, now_s: float) -> None:
        part = f"indices-{event.window}"
        if part not in self._outlets:
            keys = self._keys[part] = list(event.values)
            channels = [(key, INDICES[key].unit if key in INDICES else "") for key in keys]
            self._open(part, "HRV", channels, "double64")
        self._send(part, [_number(event.values.get(k)) for k in self._keys[part]], event.t, now_s)

    def _send(self, part: str, row: Sequence[float | str], t: float, now_s: float) -> None:
        if part in self._outlets:
            self._outlets[part].push_sample(row, self.clock.stamps_s(np.array([t]), now_s)[0])

    def _open(
        self, part: str, kind: str, channels: Sequence[tuple[str, str]], form: str, fs_hz: float = 0
    ) -> None:
        name, source_id = f"hrvmon-{self._name}-{part}", f"{self._run}-{part}"
        info = self._pylsl.StreamInfo(name, kind, len(channels), fs_hz, form, source_id)
        listed = info.desc().append_child("channels")
        for label, unit in channels:
            channel = listed.append_child("channel")
            channel.append_child_value("label", label)
            channel.append_child_value("unit", unit)
        info.desc().append_child("hrvmon").append_child_value("origin", origin_of(self._source))
        self._outlets[part] = self._pylsl.StreamOutlet(info)


def _number(value: float | None) -> float:
    return math.nan if value is None else value
