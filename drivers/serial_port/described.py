"""Recorders whose frames a `FrameLayout` describes."""

import numpy as np

from drivers.device_options import FrameLayout
from drivers.packed import ByteArray, IntArray, unpack
from drivers.serial_port.checksums import checksums
from drivers.serial_port.decoder import Decoder
from drivers.serial_port.framer import BoolArray, Framer
from drivers.serial_port.port import Port
from drivers.serial_port.request import Request
from drivers.stream import FloatArray


class DescribedRecorder:
    def __init__(
        self,
        frame: FrameLayout,
        request: Request,
        ecg_channels: tuple[int, ...] | None = None,
        guess_mv: float | None = None,
    ) -> None:
        """`ecg_channels`, counted from 0, are used unless the user chose; None stands for all."""
        chosen = request.chosen_channels(frame.channels, ecg_channels)
        self.channels = chosen
        self.fs_hz = request.fs_hz
        self.stop_command = frame.stop
        self.length = frame.length
        self.counter_modulus: int | None = None
        if frame.counter_offset is not None:
            self.counter_modulus = 256**frame.counter_bytes
        checked = self.counter_modulus or frame.checksum_bytes
        self.frames_for_sync = 4 if checked else 8
        names = frame.lead_names or tuple(f"CH{i + 1}" for i in range(frame.channels))
        self.layout = request.layout([names[i] for i in chosen], frame.scale_mv, guess_mv)
        self._frame = frame
        self._zero = frame.zero if request.zero is None else round(request.zero)
        self._gain_mv = request.sign * np.array(self.layout.step_mv)
        starts = frame.samples_offset + frame.sample_bytes * np.array(chosen)
        self._sample_bytes = starts[:, np.newaxis] + np.arange(frame.sample_bytes)

    def decoder(self) -> Decoder:
        return Framer(self)

    async def start(self, port: Port) -> str | None:
        if self._frame.start:
            await port.write(self._frame.start)
        return None

    def valid(self, frames: ByteArray) -> BoolArray:
        frame = self._frame
        valid: BoolArray = frames[:, 0] == frame.sync[0]
        for at in range(1, len(frame.sync)):
            valid &= frames[:, at] == frame.sync[at]
        if frame.checksum_bytes:
            end = frame.length - frame.checksum_bytes
            order = "little" if frame.checksum == "crc16-modbus" else frame.byte_order
            marked = frames[valid]
            stated = unpack(marked[:, end:], order, signed=False)
            valid[valid] = stated == checksums(frame.checksum, marked[:, frame.checksum_from : end])
        return valid

    def counters(self, frames: ByteArray) -> IntArray:
        frame = self._frame
        field = frames[:, frame.counter_offset :][:, : frame.counter_bytes]
        return unpack(field, frame.byte_order, signed=False)

    def samples_mv(self, frames: ByteArray) -> FloatArray:
        samples_mv: FloatArray = (self._counts(frames) - self._zero) * self._gain_mv
        return samples_mv

    def _counts(self, frames: ByteArray) -> IntArray:
        frame = self._frame
        return unpack(frames[:, self._sample_bytes], frame.byte_order, signed=frame.signed)
