"""The OpenBCI Cyton, through its USB dongle."""

import asyncio

import numpy as np

from drivers.device_options import FrameLayout
from drivers.packed import ByteArray
from drivers.serial_port.described import DescribedRecorder
from drivers.serial_port.framer import BoolArray
from drivers.serial_port.port import Port
from drivers.serial_port.request import Request
from drivers.stream import FloatArray, SourceError

DONGLE_FS_HZ = 250.0
_RAIL = 2**23 - 1
_GAIN = 24
_END_OF_REPLY = b"$$$"
_RESET_LIMIT_S = 3.0
_REPLY_LIMIT_S = 0.3
# Firmware before version 2 misses characters that come faster.
_CHARACTER_S = 0.015


class Cyton(DescribedRecorder):
    def __init__(self, request: Request) -> None:
        frame = FrameLayout(
            sync=b"\xa0",
            length=33,
            fs_hz=request.fs_hz,
            counter_offset=1,
            samples_offset=2,
            channels=8,
            sample_bytes=3,
            scale_mv=4500 / _GAIN / _RAIL,
            stop=b"s",
        )
        super().__init__(frame, request, ecg_channels=(0,))

    async def start(self, port: Port) -> str | None:
        await port.silence(self.stop_command)
        banner = await port.ask(b"v", _END_OF_REPLY, _RESET_LIMIT_S)
        if banner and b"Failure" in banner:
            raise SourceError(
                "The dongle cannot reach the Cyton: switch the board to PC, and check its battery."
            )
        # With a Daisy module on, frames would alternate between two sets of channels.
        await port.ask(b"c", _END_OF_REPLY, _REPLY_LIMIT_S)
        for channel in range(8):
            if channel in self.channels:
                # Powered, gain 24, normal input, part of the bias, and between its own two pins.
                await _type(port, b"x%d060100" % (channel + 1))
                await port.ask(b"X", _END_OF_REPLY, _REPLY_LIMIT_S)
            else:
                await _type(port, b"%d" % (channel + 1))
        await port.write(b"b")
        return None

    def valid(self, frames: ByteArray) -> BoolArray:
        has_footer: BoolArray = frames[:, 32] >> 4 == 0xC
        return super().valid(frames) & has_footer

    def samples_mv(self, frames: ByteArray) -> FloatArray:
        """There is no lead-off flag, but an open input sits at the rail."""
        samples_mv = super().samples_mv(frames)
        samples_mv[np.abs(self._counts(frames)) >= _RAIL] = np.nan
        return samples_mv


async def _type(port: Port, text: bytes) -> None:
    for character in text:
        await port.write(bytes([character]))
        await asyncio.sleep(_CHARACTER_S)
