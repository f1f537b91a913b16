"""Movement from a strap's accelerometer frames, whose stamps tell their rate and any loss."""

import numpy as np

from drivers.bluetooth.pmd import Frame
from drivers.motion import MotionWindow
from drivers.stream import Motion

_RATE_TOLERANCE = 0.1


class MotionMeter:
    def __init__(self, fs_hz: float) -> None:
        self._nominal_hz = fs_hz
        self._window = MotionWindow(fs_hz)
        self._stamp_ns = 0

    def feed(self, frame: Frame) -> Motion | None:
        """A report about every second."""
        span_s, count = (frame.stamp_ns - self._stamp_ns) / 1e9, len(frame.samples)
        if span_s == 0 or not np.isfinite(frame.samples).all():
            return None
        self._stamp_ns = frame.stamp_ns
        if abs(count / span_s / self._nominal_hz - 1) < _RATE_TOLERANCE:
            self._window.fs_hz = count / span_s
        else:
            self._window.restart()
        return self._window.add(frame.samples)
