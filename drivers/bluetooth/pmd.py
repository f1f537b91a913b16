"""The packets of Polar Measurement Data, the service that carries ECG and acceleration."""

import struct
from dataclasses import dataclass

import numpy as np

from drivers.packed import IntArray, unpack
from drivers.stream import FloatArray

ECG, ACC = 0, 2
GET_SETTINGS, START, STOP = 1, 2, 3
RATE, RESOLUTION, RANGE, CHANNELS, FACTOR = 0, 1, 2, 4, 5

TYPE_MASK = 0x3F
_FEATURES = 0x0F
_VALUE_BYTES = {RATE: 2, RESOLUTION: 2, RANGE: 2, 3: 4, CHANNELS: 1, FACTOR: 4, 6: 16}
_HEADER = struct.Struct("<BQB")
_COMPRESSED = 0x80


@dataclass(frozen=True, slots=True, eq=False)
class Frame:
    stamp_ns: int
    """Of the last sample, on the device's clock. Too large for a float to hold exactly."""
    samples: FloatArray
    """ECG in µV, or a row of x, y and z in g for each sample."""


def offered_types(features: bytes) -> set[int]:
    if len(features) < 2 or features[0] != _FEATURES:
        return set()
    mask = int.from_bytes(features[1:3], "little")
    return {kind for kind in range(16) if mask >> kind & 1}


def parse_settings(parameters: bytes) -> dict[int, list[int]]:
    """The values of each setting, up to the first that is unknown or cut short."""
    settings = {}
    at = 0
    while at + 2 <= len(parameters) and (width := _VALUE_BYTES.get(parameters[at])):
        end = at + 2 + width * parameters[at + 1]
        if end > len(parameters):
            break
        if end > at + 2:
            settings[parameters[at]] = [
                int.from_bytes(parameters[i : i + width], "little")
                for i in range(at + 2, end, width)
            ]
        at = end
    return settings


def encode_settings(chosen: dict[int, int]) -> bytes:
    return b"".join(
        bytes([setting, 1]) + value.to_bytes(_VALUE_BYTES[setting], "little")
        for setting, value in chosen.items()
    )


def scale_factor(start_parameters: bytes) -> float:
    bits = parse_settings(start_parameters).get(FACTOR)
    return float(struct.unpack("<f", bits[0].to_bytes(4, "little"))[0]) if bits else 1.0


def parse_ecg(packet: bytes) -> Frame | None:
    """None for a frame that is cut short or of an unknown layout."""
    size = len(packet) - _HEADER.size
    if size <= 0 or size % 3:
        return None
    kind, stamp_ns, layout = _HEADER.unpack_from(packet)
    if kind & TYPE_MASK != ECG or layout != 0:
        return None
    fields = np.frombuffer(packet, np.uint8, offset=_HEADER.size).reshape(-1, 3)
    return Frame(stamp_ns, unpack(fields, "little", signed=True).astype(np.float64))


def parse_acceleration(packet: bytes, factor: float = 1.0) -> Frame | None:
    """None for a frame that is cut short or of an unknown layout."""
    if len(packet) <= _HEADER.size or packet[0] & TYPE_MASK != ACC:
        return None
    _, stamp_ns, layout = _HEADER.unpack_from(packet)
    payload = packet[_HEADER.size :]
    if layout in (_COMPRESSED, _COMPRESSED | 1):
        counts = _decompress(payload)
        g_per_count = factor if layout == _COMPRESSED else factor / 1000
        return None if counts is None else Frame(stamp_ns, counts.astype(np.float64) * g_per_count)
    width = layout + 1
    if width > 3 or len(payload) % (3 * width):
        return None
    fields = np.frombuffer(payload, np.uint8).reshape(-1, 3, width)
    return Frame(stamp_ns, unpack(fields, "little", signed=True) / 1000)


def _decompress(payload: bytes) -> IntArray | None:
    """A reference sample, then blocks of differences packed from the least significant bit."""
    if len(payload) < 6:
        return None
    rows = [np.frombuffer(payload, "<i2", 3).astype(np.int64).reshape(1, 3)]
    at = 6
    while at < len(payload):
        if at + 2 > len(payload):
            return None
        width, count = payload[at], payload[at + 1]
        end = at + 2 + (3 * count * width + 7) // 8
        if width > 32 or end > len(payload):
            return None
        bits = np.unpackbits(np.frombuffer(payload[at + 2 : end], np.uint8), bitorder="little")
        weights = 2 ** np.arange(width, dtype=np.int64)
        weights[-1:] *= -1
        rows.append(bits[: 3 * count * width].reshape(count, 3, width) @ weights)
        at = end
    return np.cumsum(np.concatenate(rows), axis=0)
