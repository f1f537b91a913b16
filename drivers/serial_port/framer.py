"""Finds frames of one length in a stream of bytes that may be joined late, cut or repeated."""

from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from drivers.packed import ByteArray, IntArray
from drivers.serial_port.decoder import Run
from drivers.stream import EcgLayout, FloatArray

BoolArray = NDArray[np.bool_]

# Both bound the work that one break in the stream can cause.
_FRAMES_AT_ONCE = 1024
_OFFSETS_AT_ONCE = 1024
_LONGEST_REPEAT = 64


class FrameFormat(Protocol):
    """Its methods take a frame in each row."""

    length: int
    counter_modulus: int | None
    frames_for_sync: int
    """Good frames in a row that chance will not produce."""
    layout: EcgLayout

    def valid(self, frames: ByteArray) -> BoolArray: ...

    def counters(self, frames: ByteArray) -> IntArray: ...

    def samples_mv(self, frames: ByteArray) -> FloatArray: ...


class Framer:
    """A frame is given up only once a good one follows it.

    Most formats have a weak checksum or none, so that the head of a cut frame and the bytes that
    follow it can pass for a frame.
    """

    def __init__(self, frame_format: FrameFormat) -> None:
        self.modulus = frame_format.counter_modulus or 1
        self._format = frame_format
        self._buffer = bytearray()
        self._in_step = False
        self._resynced = False
        self._skipped_bytes = 0
        self._counter: int | None = None
        self._recent = b""

    @property
    def buffered_bytes(self) -> int:
        return len(self._buffer) + len(self._recent)

    def feed(self, data: bytes) -> list[Run]:
        self._buffer += data
        runs: list[Run] = []
        while self._in_step or self._find_sync():
            if len(self._buffer) < 2 * self._format.length:
                break
            runs += self._take(held_back=1)
        return runs

    def flush(self) -> list[Run]:
        whole = self._in_step and len(self._buffer) >= self._format.length
        return self._take(held_back=0) if whole else []

    def _find_sync(self) -> bool:
        length, needed = self._format.length, self._format.frames_for_sync
        while (offsets := min(len(self._buffer) - needed * length + 1, _OFFSETS_AT_ONCE)) > 0:
            head = bytes(self._buffer[: offsets + needed * length - 1])
            windows = sliding_window_view(np.frombuffer(head, np.uint8), length)
            valid = self._format.valid(windows)
            starts = np.flatnonzero(valid[:offsets])
            rows = starts[:, np.newaxis] + length * np.arange(needed)
            rows = rows[valid[rows].all(axis=1)]
            if self._format.counter_modulus and len(rows):
                counters = self._format.counters(windows[rows.ravel()]).reshape(rows.shape)
                rows = rows[(np.diff(counters) % self.modulus == 1).all(axis=1)]
            skipped = int(rows[0, 0]) if len(rows) else offsets
            del self._buffer[:skipped]
            self._skipped_bytes += skipped
            if len(rows):
                self._in_step = self._resynced = True
                return True
        return False

    def _take(self, *, held_back: int) -> list[Run]:
        """Consume frames up to the first break, and at least one byte unless sync is lost."""
        length = self._format.length
        count = min(len(self._buffer) // length, _FRAMES_AT_ONCE)
        head = bytes(self._buffer[: count * length])
        frames = np.frombuffer(head, np.uint8).reshape(count, length)
        valid = self._format.valid(frames)
        if valid.all():
            count -= held_back
        else:
            count = int(valid.argmin()) - 1
            if count <= 0:
                self._lose_sync(skip=1)
                return []

        if not self._format.counter_modulus:
            lost = max(1, round(self._skipped_bytes / length)) if self._skipped_bytes else 0
            return self._deliver(frames[:count], lost)
        counters = self._format.counters(frames[:count])
        lost = 0 if self._counter is None else (int(counters[0]) - self._counter - 1) % self.modulus
        if lost and (repeated := self._repeated_frames(head[: count * length], lost)):
            del self._buffer[: repeated * length]
            return []
        if lost and not self._resynced:
            # One wrong bit can cause this, so believe the new count only if later frames do.
            self._lose_sync(skip=0)
            return []
        in_sequence = (counters[1:] - counters[:-1]) % self.modulus == 1
        if not in_sequence.all():
            count = int(in_sequence.argmin()) + 1
        self._counter = int(counters[count - 1])
        return self._deliver(frames[:count], lost)

    def _repeated_frames(self, head: bytes, lost: int) -> int:
        """How many frames at the head are, to the byte, the latest ones sent again."""
        back_bytes = (self.modulus - lost) * self._format.length
        if back_bytes > len(self._recent):
            return 0
        pairs = zip(self._recent[-back_bytes:], head, strict=False)
        same_bytes = next((i for i, (old, new) in enumerate(pairs) if old != new), back_bytes)
        return min(same_bytes, len(head)) // self._format.length

    def _lose_sync(self, *, skip: int) -> None:
        self._in_step = False
        del self._buffer[:skip]
        self._skipped_bytes += skip

    def _deliver(self, frames: ByteArray, lost: int) -> list[Run]:
        started = bool(self._recent)
        samples_mv = self._format.samples_mv(frames)
        run = Run(samples_mv, self._format.layout, lost * started, self._resynced and started)
        kept_bytes = _LONGEST_REPEAT * self._format.length
        self._recent = (self._recent + self._buffer[: frames.size])[-kept_bytes:]
        del self._buffer[: frames.size]
        self._resynced, self._skipped_bytes = False, 0
        return [run]
