"""The packets of a Bittium Faros, each of which holds 200 ms."""

import binascii
import struct
from collections import deque
from dataclasses import dataclass

import numpy as np

from drivers.motion import MotionWindow
from drivers.serial_port.decoder import Run
from drivers.stream import ButtonPress, EcgLayout, Motion

_PACKETS_HZ = 5
_SYNC = b"MEP"
# Sync, flags and counter.
_HEADER = struct.Struct("<3sBI")
_COUNTER_MODULUS = 2**32
# The header, the button, reserved bytes and the CRC.
_FIXED_BYTES = 26
_ACCELERATION_HZ = 25
_ACCELERATION_STEP_G = 0.001
# The two highest flags give only a band of the charge.
_BATTERY_PCT = (5, 20, 50, 100)
# A voltage at the edge of a band would otherwise raise and clear the alarm with each packet.
_BATTERY_STEADY_PACKETS = 5 * _PACKETS_HZ
_LONGEST_REPEAT = 64


@dataclass(frozen=True, slots=True)
class PacketFormat:
    layout: EcgLayout
    sent_channels: int
    channels: tuple[int, ...]
    """Those to keep, counted from 0."""
    gain_mv: float
    accelerometer: bool


class FarosDecoder:
    """Sync and CRC together are strong enough for each packet to stand alone."""

    def __init__(self, packet_format: PacketFormat) -> None:
        self._format = packet_format
        self._samples = round(packet_format.layout.fs_hz) // _PACKETS_HZ
        self.modulus = _COUNTER_MODULUS * self._samples
        self._ecg_words = packet_format.sent_channels * self._samples
        acceleration_words = 3 * _ACCELERATION_HZ // _PACKETS_HZ * packet_format.accelerometer
        self._button_word = self._ecg_words + acceleration_words
        unpadded_bytes = _FIXED_BYTES + 2 * self._button_word
        self._length = unpadded_bytes + -unpadded_bytes % 4
        self._buffer = bytearray()
        self._recent: deque[bytes] = deque(maxlen=_LONGEST_REPEAT)
        self._counter: int | None = None
        self._motion = MotionWindow(_ACCELERATION_HZ)
        self._pressed = False
        self._bands: deque[int] = deque(maxlen=_BATTERY_STEADY_PACKETS)
        self._battery_pct: int | None = None

    @property
    def buffered_bytes(self) -> int:
        """Of those that wait to be decoded."""
        return len(self._buffer)

    def feed(self, data: bytes) -> list[Run]:
        self._buffer += data
        runs = []
        while packet := self._next_packet():
            if packet not in self._recent:
                self._recent.append(packet)
                runs.append(self._decode(packet))
        return runs

    def flush(self) -> list[Run]:
        return []

    def _next_packet(self) -> bytes | None:
        while (start := self._buffer.find(_SYNC)) >= 0:
            del self._buffer[:start]
            if len(self._buffer) < self._length:
                return None
            packet = bytes(self._buffer[: self._length])
            # From 0, this is CRC-16/XMODEM.
            if binascii.crc_hqx(packet[:-2], 0) == int.from_bytes(packet[-2:], "little"):
                del self._buffer[: self._length]
                return packet
            # It may have been cut, with the next packet beginning inside it.
            del self._buffer[:1]
        del self._buffer[: 1 - len(_SYNC)]
        return None

    def _decode(self, packet: bytes) -> Run:
        _, flags, counter = _HEADER.unpack_from(packet)
        lost = 0 if self._counter is None else (counter - self._counter - 1) % _COUNTER_MODULUS
        self._counter = counter
        words = np.frombuffer(packet, "<i2", offset=_HEADER.size)
        counts = words[: self._ecg_words].reshape(-1, self._samples)[list(self._format.channels)]

        news: list[Motion | ButtonPress] = []
        if lost:
            self._motion.restart()
        if self._format.accelerometer:
            axes = words[self._ecg_words : self._button_word].reshape(3, -1)
            if motion := self._motion.add(axes.T * _ACCELERATION_STEP_G):
                news.append(motion)
        was_pressed, self._pressed = self._pressed, bool(words[self._button_word] > 0)
        if self._pressed and not was_pressed:
            news.append(ButtonPress())

        self._bands.append(flags >> 6)
        if len(set(self._bands)) == 1:
            self._battery_pct = _BATTERY_PCT[self._bands[0]]
        return Run(
            np.ascontiguousarray(counts.T) * self._format.gain_mv,
            self._format.layout,
            lost * self._samples,
            resynced=bool(lost),
            news=tuple(news),
            battery_pct=self._battery_pct,
        )
