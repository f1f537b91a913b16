"""The detector of one lead: it owns the kernels' state and feeds them."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from dsp.aligned import aligned_zeros
from kernels.beats.run import FORGET_S, run
from kernels.beats.state import EXAMPLE, LANES, LEAD, PHASES, ROW, Floats, Records

# Passes the QRS, and takes 45 dB or more off 50 and 60 Hz mains.
_CUTOFF_HZ, _FILTER_S, _KAISER_BETA = 37.0, 0.12, 4.0
# Enough missing samples to carry the last real one through the filters and into hindsight.
_PADDING_S = 1.2
_MOST_ROWS_PER_S = 32
_WAITING_ROWS = 256
_NO_EXAMPLES = np.zeros(0, EXAMPLE)


class LeadDetector:
    """Samples in, rows of `kernels.beats.state.ROW` out. Training passes room for `examples`."""

    def __init__(self, fs_hz: float, networks: Records, examples: Records = _NO_EXAMPLES) -> None:
        self._fs_hz = float(fs_hz)
        self._low_pass, self._reach = low_pass(self._fs_hz)
        self._networks = networks
        self._examples = examples
        self._state = aligned_zeros(LEAD)
        self._settled_t = self._state["settled_t"]
        self._rows = np.zeros(0, ROW)
        self._last_t = -math.inf
        self._running = False

    @property
    def settled_t(self) -> float:
        """Every beat and second up to this time has been returned."""
        return float(self._settled_t.item())

    @property
    def examples(self) -> Records:
        return self._examples[: self._state["examples"][0]]

    def feed(self, t: NDArray[np.float64], samples_mv: NDArray[np.float64]) -> Records:
        """The rows are valid until the next call."""
        if not self._running:
            if t[0] - self._last_t > FORGET_S:
                self._state[:] = np.zeros(1, LEAD)
            self._state["next_second"] = max(math.floor(t[0]) + 1, self._state["next_second"][0])
            self._settled_t[0] = t[0] - 1e-6
            self._running = True
        self._last_t = t.item(-1)
        return self._run(t, samples_mv, ending=False)

    def flush(self) -> Records:
        """End the run, at a gap or the end. After a short gap the learnt shapes still serve."""
        if not self._running:
            return self._rows[:0]
        self._running = False
        count = round(_PADDING_S * self._fs_hz)
        # The last sample lasts one period, which can complete a second.
        end_t = round(self._last_t + 1 / self._fs_hz, 6)
        return self._run(np.full(count, end_t), np.full(count, np.nan), ending=True)

    def _run(
        self, t: NDArray[np.float64], samples_mv: NDArray[np.float64], *, ending: bool
    ) -> Records:
        span_s = len(t) / self._fs_hz
        room = _WAITING_ROWS + math.ceil(_MOST_ROWS_PER_S * span_s + t.item(-1) - self.settled_t)
        if len(self._rows) < room:
            self._rows = np.zeros(room + room // 4, ROW)
        count = run(
            self._state,
            _plain(t),
            _plain(samples_mv),
            self._fs_hz,
            self._low_pass,
            self._reach,
            self._networks,
            ending,
            self._rows,
            self._examples,
        )
        return self._rows[:count]


def _plain(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Contiguous and writable, as numba would compile the kernels anew for any other kind."""
    values = np.ascontiguousarray(values, np.float64)
    return values if values.flags.writeable else values.copy()


@functools.lru_cache(maxsize=32)
def low_pass(fs_hz: float) -> tuple[Floats, int]:
    """Windowed-sinc taps for each position of a tick between two samples, and their reach."""
    half = round(_FILTER_S * fs_hz / 2)
    away = np.arange(1 - half, half + 1) - np.linspace(0, 1, PHASES + 1)[:, None]
    window = np.i0(_KAISER_BETA * np.sqrt(np.maximum(1 - (away / half) ** 2, 0)))
    taps = np.sinc(2 * _CUTOFF_HZ * away / fs_hz) * window
    whole_lanes = np.pad(taps, ((0, 0), (-2 * half % LANES, 0)))
    return np.asarray(whole_lanes / taps.sum(axis=1, keepdims=True), np.float32), half
