"""The incremental form of the time-domain, Poincaré, DFA and AC/DC indices."""

import numpy as np

from dsp.hrv.parameters import IndexParameters
from dsp.hrv.series import FloatArray, NnSeries
from kernels.hrv import sliding

_SPARE_ROWS = 128


class RunningSums:
    """The NN intervals of the last `span_s` seconds, and sums that follow them beat by beat."""

    def __init__(self, span_s: float, parameters: IndexParameters) -> None:
        self._span_s = float(span_s)
        self._limit = parameters.anchor_limit_pct / 100
        self._smallest, self._largest = parameters.dfa_all_beats
        self._rows = np.zeros((_SPARE_ROWS, sliding.BOXES + self._largest + 1))
        self.sums = np.zeros((sliding.N_SUMS, 2))
        self._box_sums = np.zeros((self._largest * (self._largest + 1) // 2, 2))
        self._head = self._end = self._base = 0

    def push(self, t: float, nn_ms: float, joined: bool) -> None:
        if self._end == len(self._rows):
            self._make_room()
        self._head = sliding.push(
            self._rows,
            self._head,
            self._end,
            self._base,
            t,
            nn_ms,
            joined,
            self._span_s,
            self._limit,
            self.sums,
            self._box_sums,
        )
        self._end += 1

    def drop_until(self, t: float) -> None:
        place = self._head, self._end, self._base
        self._head = sliding.drop_until(
            self._rows, *place, t, self._limit, self.sums, self._box_sums
        )

    def series(self) -> NnSeries:
        held = self._rows[self._head : self._end]
        return NnSeries(
            held[:, sliding.T].copy(), held[:, sliding.NN].copy(), held[:, sliding.JOINED] != 0
        )

    def fluctuation(self) -> FloatArray:
        position, held = self._base + self._head, self._end - self._head
        by_size = sliding.window_fluctuations(self._box_sums, position, held, self._largest)
        return by_size[self._smallest :]

    def _make_room(self) -> None:
        # Room in proportion to what is moved keeps the cost of a beat the same for any span.
        held = self._rows[self._head : self._end]
        self._rows = np.zeros((len(held) * 3 // 2 + _SPARE_ROWS, held.shape[1]))
        self._rows[: len(held)] = held
        self._base += self._head
        self._head, self._end = 0, len(held)
