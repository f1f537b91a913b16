"""The centre and spread of one group."""

from typing import NamedTuple

import numpy as np

from dsp.hrv.series import FloatArray, NotMeasurableError


class Summary(NamedTuple):
    median: float
    q1: float
    q3: float
    mean: float
    sd: float | None
    min: float
    max: float


def summarise(values: FloatArray) -> Summary:
    """Quartiles are interpolated linearly, as in R and in spreadsheets; the SD has N − 1."""
    if not len(values):
        raise NotMeasurableError("no subject has a value")
    median, q1, q3, least, most = np.percentile(values, (50, 25, 75, 0, 100)).tolist()
    sd = float(values.std(ddof=1)) if len(values) > 1 else None
    return Summary(median, q1, q3, float(values.mean()), sd, least, most)
