"""Whether the beats that may or may not be sinus could move an index too far to show it."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dsp.hrv.series import BoolArray, FloatArray, NotMeasurableError

if TYPE_CHECKING:
    from dsp.hrv.measures import Measures

REASON = "depends on doubtful beats"
# An interval whose chance of being NN lies between these could go either way.
UNLIKELY, LIKELY = 0.25, 0.7


class Margin(NamedTuple):
    """How far a measure may be off: the larger of a share of itself and an absolute amount."""

    measure: Callable[["Measures"], float]
    share: float
    amount: float

    def is_exceeded(self, measures: "Measures", alternatives: Sequence["Measures"]) -> bool:
        try:
            value = self.measure(measures)
        except NotMeasurableError:
            return False
        for alternative in alternatives:
            try:
                other = self.measure(alternative)
            except NotMeasurableError:
                return True
            if abs(value - other) > max(self.amount, self.share * abs(other)):
                return True
        return False


def is_doubtful(nn_chance: float | None) -> bool:
    return nn_chance is not None and UNLIKELY < nn_chance < LIKELY


def other_choices(is_nn: BoolArray, nn_chance: FloatArray) -> list[BoolArray]:
    """The intervals with every doubtful one left out, and with every one taken, where they differ.

    `nn_chance` is NaN where there is no doubt.
    """
    doubtful = (nn_chance > UNLIKELY) & (nn_chance < LIKELY)
    choices = is_nn & ~doubtful, is_nn | doubtful
    return [choice for choice in choices if not np.array_equal(choice, is_nn)]
