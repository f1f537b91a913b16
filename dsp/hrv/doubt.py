"""Whether the beats that may or may not be sinus could move an index too far to show it."""

import numpy as np

from dsp.hrv.series import BoolArray, FloatArray

REASON = "depends on doubtful beats"
# An interval whose chance of being NN lies between these could go either way.
UNLIKELY, LIKELY = 0.25, 0.7


def is_doubtful(nn_chance: float | None) -> bool:
    return nn_chance is not None and UNLIKELY < nn_chance < LIKELY


def other_choices(is_nn: BoolArray, nn_chance: FloatArray) -> list[BoolArray]:
    """The intervals with every doubtful one left out, and with every one taken, where they differ.

    `nn_chance` is NaN where there is no doubt.
    """
    doubtful = (nn_chance > UNLIKELY) & (nn_chance < LIKELY)
    choices = is_nn & ~doubtful, is_nn | doubtful
    return [choice for choice in choices if np.count_nonzero(choice != is_nn)]
