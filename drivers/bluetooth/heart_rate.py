"""The Heart Rate Measurement of the standard service."""

import struct
from dataclasses import dataclass

_WIDE_RATE, _CONTACT, _REPORTS_CONTACT, _ENERGY, _INTERVALS = 1, 2, 4, 8, 16


@dataclass(frozen=True, slots=True)
class Measurement:
    bpm: int
    contact: bool | None
    """None where the sensor does not report it."""
    rr_ms: tuple[float, ...]


def parse_measurement(packet: bytes) -> Measurement | None:
    """None if the packet is cut short."""
    if not packet:
        return None
    flags = packet[0]
    rate_end = 3 if flags & _WIDE_RATE else 2
    intervals_at = rate_end + (2 if flags & _ENERGY else 0)
    intervals = packet[intervals_at:] if flags & _INTERVALS else b""
    if len(packet) < intervals_at or len(intervals) % 2:
        return None
    return Measurement(
        int.from_bytes(packet[1:rate_end], "little"),
        bool(flags & _CONTACT) if flags & _REPORTS_CONTACT else None,
        tuple(ticks * 1000 / 1024 for (ticks,) in struct.iter_unpack("<H", intervals)),
    )
