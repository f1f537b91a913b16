"""`hrvmon analyze` on arrays."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from drivers.stream import IntervalChunk
from dsp.beat import Label
from dsp.hrv.series import IN_SECONDS
from monitor.analysis.plan import Options, make_plan
from monitor.analysis.reading import read_beats
from monitor.analysis.result import analyze_reading
from monitor.errors import InputError
from monitor.settings.load import load_settings
from monitor.settings.model import Settings

_SHORTEST_MEDIAN_MS = 100.0


def analyze_intervals(
    rr_ms: ArrayLike,
    labels: ArrayLike | None = None,
    *,
    preset: str = "standard",
    clean: str | None = None,
    indices: Sequence[str] | None = None,
    start: datetime | None = None,
    config: str | Path | None = None,
) -> dict[str, Any]:
    """What `hrvmon analyze --json` prints for a file of these consecutive intervals.

    `labels` has the class of the beat that ends each interval: N, S, V, F or Q. `start` is the
    clock time of the first beat. Settings are the defaults, unless `config` names a file.

    Raises
    ------
    ValueError
        If an argument cannot be used. An index that has no value is None, with its reason.

    >>> analyze_intervals([800, 820] * 40, indices=["rmssd_ms"])["indices"]
    {'rmssd_ms': 20.0}
    """
    x = np.array(rr_ms, np.float64)
    if x.ndim != 1 or not (np.isfinite(x) & (x > 0)).all():
        raise ValueError("The intervals must be one series of finite numbers above 0.")
    if len(x) and np.median(x) < _SHORTEST_MEDIAN_MS:
        raise ValueError(IN_SECONDS)
    classes = None if labels is None else np.array(labels, np.str_)
    if classes is not None and not (
        classes.shape == x.shape and np.isin(classes, get_args(Label)).all()
    ):
        raise ValueError("Each interval needs one label: N, S, V, F or Q.")
    try:
        settings = Settings() if config is None else load_settings(Path(config))
        keys = indices.split(",") if isinstance(indices, str) else indices
        plan = make_plan(settings, Options(preset, clean, keys=keys))
        reading = read_beats([IntervalChunk(np.cumsum(x) / 1000, x, classes)], plan.method.clean)
        return analyze_reading(None, reading, start, plan).as_dict()
    except InputError as error:
        raise ValueError(str(error)) from None
