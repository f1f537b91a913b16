"""Tells a loss of samples from the jitter of their stamps.

LSL has no counter, and many senders stamp a packet when it reaches them. A sample's lag is its
stamp less the time that the samples so far add up to. Jitter raises the lag for a moment, and a
loss raises it for good.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from drivers.stream import FloatArray


@dataclass(frozen=True, slots=True)
class Tolerance:
    least_s: float
    """No smaller step of the lag is a loss."""
    most_s: float
    """A lasting step of this size is one, whatever the jitter."""
    wait_s: float
    """How long a step must last."""
    memory_s: float
    """The jitter is learnt over this long."""


@dataclass(frozen=True, slots=True, eq=False)
class Run:
    """Samples with no loss among them."""

    values: FloatArray
    lost_s: float | None
    """What is missing before them; None if they continue the run before."""


class LossFinder:
    """Samples pass at once, unless their lag has stepped up and it is too soon to say why."""

    def __init__(self, tolerance: Tolerance, columns: int) -> None:
        self._tolerance = tolerance
        self._values = np.empty((0, columns))
        self._counts_s = self._lags_s = np.empty(0)
        self._past_counts_s = self._past_lags_s = np.empty(0)
        self._count_s = 0.0
        self._learning_until_s = tolerance.memory_s / 2

    @property
    def is_holding(self) -> bool:
        return bool(len(self._values))

    @property
    def has_learnt(self) -> bool:
        return bool(len(self._past_counts_s) and self._past_counts_s[-1] > self._learning_until_s)

    @property
    def lag_s(self) -> float:
        """The least of late, as a delay can only add to it."""
        recent = self._past_counts_s >= self._past_counts_s[-1] - 2 * self._tolerance.wait_s
        return float(self._past_lags_s[recent].min())

    @property
    def jitter_s(self) -> float:
        """The furthest that the lag has fallen, which no loss makes it do."""
        return float((np.maximum.accumulate(self._past_lags_s) - self._past_lags_s).max())

    def add(self, values: FloatArray, lengths_s: FloatArray, stamps_s: FloatArray) -> None:
        counts_s = self._count_s + np.cumsum(lengths_s)
        self._count_s = float(counts_s[-1])
        self._values = np.concatenate([self._values, values])
        self._counts_s = np.concatenate([self._counts_s, counts_s])
        self._lags_s = np.concatenate([self._lags_s, stamps_s - counts_s])

    def runs(self, *, now: bool) -> Iterator[Run]:
        """What can be judged; with `now`, all that is held."""
        tolerance = self._tolerance
        while self.is_holding:
            lags_s = self._lags_s
            if not len(self._past_lags_s):
                yield self._pass(1, None)
                continue
            floor_s, ceiling_s = self.lag_s, self._ceiling_s()
            is_early = lags_s < floor_s - 2 * tolerance.most_s
            is_odd = is_early | (lags_s > ceiling_s)
            if not is_odd[0]:
                yield self._pass(int(is_odd.argmax()) or len(lags_s), None)
            elif is_early[0]:  # The sender's clock went back.
                self._past_lags_s = self._past_lags_s + (lags_s[0] - floor_s)
                yield self._pass(1, 0.0)
            else:
                stamps_s = lags_s + self._counts_s
                waited = int((stamps_s > stamps_s[0] + tolerance.wait_s).argmax())
                # Stamps that stand still must not hold samples for ever.
                is_long = self._counts_s[-1] - self._counts_s[0] > 2 * tolerance.memory_s
                if not (waited or now or is_long):
                    return
                since_s = lags_s[: waited + 1] if waited else lags_s
                least = int(since_s.argmin())
                lost_s = float(since_s[least] - floor_s) if since_s[least] > ceiling_s else None
                self._past_lags_s = self._past_lags_s + (lost_s or 0.0)
                back = int((since_s <= max(ceiling_s, since_s[least])).argmax())
                yield self._pass(back + 1, lost_s)

    def _ceiling_s(self) -> float:
        limit_s = self.lag_s + self._tolerance.most_s
        usual_s = float(self._past_lags_s.max()) + self.jitter_s + self._tolerance.least_s
        return min(usual_s, limit_s) if self.has_learnt else limit_s

    def _pass(self, count: int, lost_s: float | None) -> Run:
        counts_s = np.concatenate([self._past_counts_s, self._counts_s[:count]])
        lags_s = np.concatenate([self._past_lags_s, self._lags_s[:count]])
        kept = counts_s >= counts_s[-1] - self._tolerance.memory_s
        self._past_counts_s, self._past_lags_s = counts_s[kept], lags_s[kept]
        values, self._values = self._values[:count], self._values[count:]
        self._counts_s, self._lags_s = self._counts_s[count:], self._lags_s[count:]
        return Run(values, lost_s)
