"""The notifications of three kinds of oximeter. A decoder returns the newest reading, if any."""

import re
import struct
from collections.abc import Callable, Mapping

from drivers.bluetooth import gatt
from drivers.oximetry import Oximetry

Decoder = Callable[[bytes], Oximetry | None]

_OFF, _SEARCHING, _WEAK = "not on a finger", "searching for a pulse", "weak pulse"
_DOUBTS, _FAULT = "the oximeter doubts it", "the oximeter is faulty"
_SENSOR_BITS = {
    **dict.fromkeys((11, 13, 15), _OFF),
    **dict.fromkeys((1, 14), _FAULT),
    **dict.fromkeys((3, 4, 5, 7), _WEAK),
    **dict.fromkeys((6, 8, 10), _DOUBTS),
    9: _SEARCHING,
}
_MEASUREMENT_BITS = {
    **dict.fromkeys((9, 10, 11), "not a live reading"),
    **dict.fromkeys((6, 12, 13), _SEARCHING),
    **dict.fromkeys((14, 15), _DOUBTS),
}
_BERRY_FRAME = re.compile(rb"[\x80-\xff][\x00-\x7f]{4}")


def _reading(spo2_pct: float, pulse_bpm: float, doubt: str | None) -> Oximetry:
    """Each kind's marks for "none" lie outside these ranges."""
    pulse = pulse_bpm if 18 <= pulse_bpm <= 321 else None
    if not 0 < spo2_pct <= 100:
        return Oximetry(None, pulse, doubt or _SEARCHING)
    return Oximetry(spo2_pct, pulse, doubt)


def _first_set(bits: int, words: Mapping[int, str]) -> str | None:
    return next((text for bit, text in words.items() if bits >> bit & 1), None)


def _sfloat(word: int) -> float:
    """IEEE 11073: a signed power of ten above a signed mantissa."""
    exponent, mantissa = ((word >> 12) ^ 8) - 8, ((word & 0xFFF) ^ 0x800) - 0x800
    return float(round(mantissa * 10.0**exponent, 2))


def standard(packet: bytes) -> Oximetry | None:
    flags = packet[0] if packet else 0
    measurement_at = 5 + 4 * (flags & 0b11).bit_count()
    sensor_at = measurement_at + 2 * (flags >> 2 & 1)
    end = sensor_at + 3 * (flags >> 3 & 1)
    if len(packet) < end:
        return None
    doubt = _first_set(int.from_bytes(packet[sensor_at:end], "little"), _SENSOR_BITS)
    measurement = int.from_bytes(packet[measurement_at:sensor_at], "little")
    spo2_pct, pulse_bpm = map(_sfloat, struct.unpack_from("<HH", packet, 1))
    return _reading(spo2_pct, pulse_bpm, doubt or _first_set(measurement, _MEASUREMENT_BITS))


def nonin(packet: bytes) -> Oximetry | None:
    if len(packet) < 10:
        return None
    doubt = _first_set(packet[1], {3: _SEARCHING, 1: _WEAK})
    spo2_pct, pulse_bpm = struct.unpack_from(">BH", packet, 7)
    return _reading(spo2_pct, pulse_bpm, doubt)


class BerryMed:
    """Its frames do not keep to the notifications."""

    def __init__(self) -> None:
        self._rest = b""

    def __call__(self, packet: bytes) -> Oximetry | None:
        frames, self._rest = _BERRY_FRAME.findall(self._rest + packet), (self._rest + packet)[-4:]
        if not frames:
            return None
        signal, _, bar, pulse, spo2_pct = frames[-1]
        doubt = _first_set(bar, {4: _OFF, 5: _SEARCHING}) or _first_set(signal, {5: _OFF, 4: _WEAK})
        pulse_bpm = (bar & 0x40) << 1 | pulse
        return _reading(spo2_pct, 0 if pulse_bpm == 255 else pulse_bpm, doubt)


def decoders() -> dict[str, Decoder]:
    """By characteristic, with the one that says most first."""
    return {gatt.PLX_CONTINUOUS: standard, gatt.NONIN_DATA: nonin, gatt.BERRY_DATA: BerryMed()}
