"""The BITalino, whose frames have no sync byte: only a 4-bit counter and a 4-bit CRC."""

import asyncio
import dataclasses
import re

import numpy as np

from drivers.packed import ByteArray, IntArray
from drivers.serial_port.checksums import xor_of_shares
from drivers.serial_port.decoder import Decoder
from drivers.serial_port.framer import BoolArray, Framer
from drivers.serial_port.port import Port
from drivers.serial_port.request import Request
from drivers.stream import FloatArray, SourceError

_RATE_COMMANDS = {100.0: b"\x83", 1000.0: b"\xc3"}
_VERSION = b"\x07"
_FRAME_BYTES = (3, 4, 6, 7, 8, 8)
_SAMPLE_BITS = (10, 10, 10, 10, 6, 6)
_HEADER_BITS = 12
_STEP_MV = 3300 / 1100 / 1024
_COMMAND_S = 0.1
_VERSION_LIMIT_S = 1.0


class Bitalino:
    stop_command = b"\x00"
    # One window in 16 passes the CRC by chance.
    frames_for_sync = 6
    counter_modulus: int | None = 16

    def __init__(self, request: Request) -> None:
        if request.fs_hz not in _RATE_COMMANDS:
            raise SourceError("A BITalino records ECG at fs=1000 or fs=100 only.")
        self.fs_hz = request.fs_hz
        self._channels = request.chosen_channels(6, usual=(1,))
        self.length = _FRAME_BYTES[len(self._channels) - 1]
        bits = np.array(_SAMPLE_BITS[: len(self._channels)])
        layout = request.layout([f"A{i + 1}" for i in self._channels], _STEP_MV)
        steps_mv = np.array(layout.step_mv) * 2.0 ** (10 - bits)
        self.layout = dataclasses.replace(layout, step_mv=tuple(steps_mv.tolist()))
        self._gain_mv = request.sign * steps_mv
        self._shifts = 8 * self.length - _HEADER_BITS - np.cumsum(bits)
        self._masks = 2**bits - 1
        self._zeros = 2 ** (bits - 1)
        # With 8 bytes the sum wraps into the sign bit, which the masks take off again.
        self._byte_weights = 256 ** np.arange(self.length, dtype=np.int64)
        self._crc_shares = _crc_shares(self.length)

    def decoder(self) -> Decoder:
        return Framer(self)

    async def start(self, port: Port) -> str | None:
        await asyncio.sleep(2 * _COMMAND_S)
        # To an idle board the same byte would set the battery threshold.
        if port.has_input():
            await port.silence(self.stop_command)
        reply = await port.ask(_VERSION, b"\n", _VERSION_LIMIT_S)
        mask = sum(1 << channel for channel in self._channels)
        for command in (_RATE_COMMANDS[self.fs_hz], bytes([mask << 2 | 1])):
            await asyncio.sleep(_COMMAND_S)
            await port.write(command)
        version = re.search(rb"BITalino[ -~]{0,20}", reply or b"")
        return version[0].decode() if version else None

    def valid(self, frames: ByteArray) -> BoolArray:
        valid: BoolArray = xor_of_shares(self._crc_shares, frames) == 0
        return valid

    def counters(self, frames: ByteArray) -> IntArray:
        return (frames[:, -1] >> 4).astype(np.int64)

    def samples_mv(self, frames: ByteArray) -> FloatArray:
        words = frames.dot(self._byte_weights)[:, np.newaxis]
        samples_mv: FloatArray = (
            (words >> self._shifts & self._masks) - self._zeros
        ) * self._gain_mv
        return samples_mv


def _crc_shares(length: int) -> IntArray:
    """A whole frame, its CRC included, is a multiple of x^4 + x + 1."""
    remainder = np.arange(256, dtype=np.int64)
    shares = []
    for _ in range(length):
        for bit in range(11, 3, -1):
            remainder = remainder ^ (remainder >> bit & 1) * (0b10011 << (bit - 4))
        shares.append(remainder)
        remainder = remainder << 8
    return np.array(shares[::-1])
