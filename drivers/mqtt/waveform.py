"""The waveform message: a header, notes in JSON, and the signal as a recording packs it.

docs/reference/mqtt.md specifies it.
"""

import dataclasses
import json
import struct
import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple, get_args

import numpy as np

from drivers.chunks import Signal
from drivers.mqtt import limits
from drivers.mqtt.topics import MalformedError
from drivers.origin import Origin
from drivers.recording.codec import pack_signal, unpack_signal
from drivers.stream import ButtonPress, Chunk, Motion, Status

VERSION = 1
_ORIGINS: tuple[Origin, ...] = get_args(Origin)
# Version, origin, flags, run, sequence number, and the length of the notes.
_HEADER = struct.Struct("<BBB8sII")
_RELAYED, _LAST = 1, 2
_BROKEN = (ValueError, TypeError, LookupError, ArithmeticError, RecursionError)


class Packet(NamedTuple):
    run: str
    """Sixteen hexadecimal digits, drawn anew whenever the stream's time starts from 0."""
    sequence: int
    origin: Origin
    chunks: Sequence[Chunk]
    qrs_t: Sequence[float] = ()
    relayed: bool = False
    """The sender has it from this very bed's topics, so that it must not be a source again."""
    last: bool = False


def pack(packet: Packet) -> bytes:
    signal: list[Signal] = []
    notes: list[dict[str, Any]] = []
    for chunk in packet.chunks:
        if isinstance(chunk, Status):
            status: dict[str, Any] = {"state": chunk.state, "battery_pct": chunk.battery_pct}
            if chunk.measured_fs_hz:
                status["measured_fs_hz"] = chunk.measured_fs_hz
            notes.append({"after": len(signal), "status": status | {"problem": chunk.problem}})
        elif isinstance(chunk, Motion):
            notes.append({"after": len(signal), "motion": dataclasses.asdict(chunk)})
        elif isinstance(chunk, ButtonPress):
            notes.append({"after": len(signal), "button": {}})
        else:
            signal.append(chunk)
    if packet.qrs_t:
        notes.append({"qrs_t": [round(t, 3) for t in packet.qrs_t]})
    text = json.dumps(notes, separators=(",", ":")).encode() if notes else b""
    flags = _RELAYED * packet.relayed | _LAST * packet.last
    origin, run = _ORIGINS.index(packet.origin), bytes.fromhex(packet.run)
    header = _HEADER.pack(VERSION, origin, flags, run, packet.sequence, len(text))
    return header + text + (pack_signal(signal) if signal else b"")


def unpack(payload: bytes) -> Packet:
    """Raises `MalformedError` for anything but a sound message, at a bounded cost."""
    try:
        return _unpack(payload)
    except (*_BROKEN, struct.error, zlib.error) as error:
        raise MalformedError(str(error)) from error


def _unpack(payload: bytes) -> Packet:
    limits.require(len(payload) <= limits.MOST_BYTES, "the message is too large")
    version, origin, flags, run, sequence, notes_bytes = _HEADER.unpack_from(payload)
    limits.require(version == VERSION, f"it is of version {version}")
    body_at = _HEADER.size + notes_bytes
    limits.require(body_at <= len(payload), "the notes are cut short")
    notes = json.loads(payload[_HEADER.size : body_at] or b"[]")
    signal = _signal(payload[body_at:])
    chunks, qrs_t = _with_notes(signal, notes)
    relayed, last = bool(flags & _RELAYED), bool(flags & _LAST)
    return Packet(run.hex(), sequence, _ORIGINS[origin], chunks, qrs_t, relayed, last)


def _signal(body: bytes) -> list[Signal]:
    if not body:
        return []
    limits.check_unpacked_size(body)
    with np.errstate(all="raise", under="ignore"):
        signal = list(unpack_signal(body))
        limits.check_signal(signal)
    return signal


def _with_notes(signal: list[Signal], notes: Any) -> tuple[list[Chunk], list[float]]:
    """Notes of an unknown kind are passed over, so that later releases can add some."""
    chunks: list[Chunk] = []
    qrs_t: list[float] = []
    placed = 0
    limits.require(isinstance(notes, list) and len(notes) <= limits.MOST_CHUNKS + 1, "bad notes")
    for note in notes:
        if "qrs_t" in note:
            qrs_t = [limits.number(t, 0, limits.LATEST_T) for t in note["qrs_t"]]
        elif "status" in note or "motion" in note or "button" in note:
            limits.require(placed <= note["after"] <= len(signal), "a note is out of place")
            chunks += signal[placed : note["after"]]
            placed = note["after"]
            chunks.append(_noted_chunk(note))
    return chunks + signal[placed:], qrs_t


def _noted_chunk(note: dict[str, Any]) -> Chunk:
    if "status" in note:
        return _status(note["status"])
    return _motion(note["motion"]) if "motion" in note else ButtonPress()


def _status(note: dict[str, Any]) -> Status:
    state, battery_pct = note["state"], note["battery_pct"]
    limits.require(state in ("connecting", "connected", "reconnecting"), "an unknown state")
    if battery_pct is not None:
        battery_pct = int(limits.number(battery_pct, 0, 100))
    if (measured_hz := note.get("measured_fs_hz")) is not None:
        measured_hz = limits.number(measured_hz, 0, 1e9)
    return Status(state, None, battery_pct, None, note["problem"] is True, measured_hz)


def _motion(note: dict[str, Any]) -> Motion:
    cadence = note["cadence_per_min"]
    cadence_per_min = None if cadence is None else limits.number(cadence, 0, 1000)
    return Motion(limits.number(note["level_g"], 0, 100), cadence_per_min)
