"""The incremental form of the time-domain, Poincaré, DFA and AC/DC indices."""

from functools import cached_property

import numpy as np

from dsp.hrv.coverage import Coverage
from dsp.hrv.measures import Measures
from dsp.hrv.methods.capacity import DECELERATION, Direction, require_anchors
from dsp.hrv.methods.time_domain import Spread, Successive, require_pairs, root_ms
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
        self._sums = np.zeros((sliding.N_SUMS, 2))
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
            self._sums,
            self._box_sums,
        )
        self._end += 1

    def drop_until(self, t: float) -> None:
        place = self._head, self._end, self._base
        self._head = sliding.drop_until(
            self._rows, *place, t, self._limit, self._sums, self._box_sums
        )

    def series(self) -> NnSeries:
        held = self._rows[self._head : self._end]
        return NnSeries(
            held[:, sliding.T].copy(), held[:, sliding.NN].copy(), held[:, sliding.JOINED] != 0
        )

    def totals(self) -> list[float]:
        totals: list[float] = (self._sums[:, 0] + self._sums[:, 1]).tolist()
        return totals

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


class RunningMeasures(Measures):
    """Measures that read the running sums where there are any. Valid until the sums change."""

    def __init__(
        self, sums: RunningSums, series: NnSeries, coverage: Coverage, parameters: IndexParameters
    ) -> None:
        super().__init__(series, coverage, parameters)
        self._sums = sums
        self._totals = sums.totals()

    def _scatter(self, values: int, squares: int, n: int) -> float:
        """The sum of squared deviations from the mean."""
        return self._totals[squares] - self._totals[values] ** 2 / n

    @cached_property
    def spread(self) -> Spread:
        n = len(self.series.nn_ms)
        scatter = self._scatter(sliding.X, sliding.XX, n)
        mean_ms = sliding.CENTRE_MS + self._totals[sliding.X] / n
        return Spread(mean_ms, root_ms(scatter / (n - 1)), root_ms(scatter / n))

    @cached_property
    def successive(self) -> Successive:
        n = round(self._totals[sliding.PAIRS])
        require_pairs(n)
        return Successive(
            rmssd_ms=root_ms(self._totals[sliding.DD] / n),
            pnn20_pct=100 * self._totals[sliding.OVER_20] / n,
            pnn50_pct=100 * self._totals[sliding.OVER_50] / n,
            sd1_ms=root_ms(self._scatter(sliding.D, sliding.DD, n) / (2 * (n - 1))),
            sd2_ms=root_ms(self._scatter(sliding.S, sliding.SS, n) / (2 * (n - 1))),
            n_pairs=n,
        )

    @cached_property
    def fluctuation(self) -> FloatArray:
        return self._sums.fluctuation()

    def capacity(self, direction: Direction) -> float:
        slowing = direction == DECELERATION
        n = round(self._totals[sliding.DC_ANCHORS if slowing else sliding.AC_ANCHORS])
        require_anchors(n, direction)
        return self._totals[sliding.DC if slowing else sliding.AC] / n
