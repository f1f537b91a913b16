"""`hrvmon analyze` as one call: on a file, an ECG or intervals."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from drivers.stream import Chunk, EcgChunk, EcgLayout, IntervalChunk
from dsp.beat import Label
from dsp.beats.detector import FS_RANGE_HZ
from dsp.hrv.series import IN_SECONDS
from monitor.common.errors import InputError
from monitor.settings.load import load_settings
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Options, Plan, make_plan
from monitor.stored.analysis.reading import read_beats
from monitor.stored.analysis.result import analyze_reading, analyze_source
from monitor.stored.analysis.waves import StoredWaves

_SHORTEST_MEDIAN_MS = 100.0
_BLOCK, _MOST_LEADS = 65_536, 32


def analyze_file(
    path: str | os.PathLike[str],
    *,
    preset: str = "standard",
    clean: str | None = None,
    indices: Sequence[str] | None = None,
    lead: str | int | None = None,
    config: str | Path | None = None,
) -> dict[str, Any]:
    """What `hrvmon analyze --json` prints for a recording, an ECG file or an interval file.

    `path` may end in options, as in `rr.csv?column=2`. `lead` is a name, or a number from 0.
    Each key of `indices` ends in its unit; docs/reference/indices.md has its method and source.
    Settings are the defaults, unless `config` names a file.

    Raises
    ------
    SourceError
        If the file cannot be read.
    ValueError
        If another argument cannot be used. An index that has no value is None, with its reason.

    >>> round(analyze_file("sim:rest?duration=120")["indices"]["mean_hr_bpm"])
    64
    """
    with _as_value_error():
        plan = _plan(preset, clean, indices, config, None if lead is None else str(lead))
        return analyze_source(os.fspath(path), plan).as_dict()


def analyze_ecg(
    samples_mv: ArrayLike,
    fs_hz: float,
    *,
    preset: str = "standard",
    clean: str | None = None,
    indices: Sequence[str] | None = None,
    start: datetime | None = None,
    config: str | Path | None = None,
) -> dict[str, Any]:
    """The same as `analyze_file`, for one lead, or for a row a sample and a column a lead.

    Only ST needs a true gain. NaN is a missing sample, and `start` the clock time of the first.

    Raises
    ------
    ValueError
        If an argument cannot be used, such as a rate outside 100 to 4096 Hz.

    >>> from drivers import open_stored
    >>> blocks = open_stored("sim:rest?duration=120").blocks()
    >>> ecg_mv = np.concatenate([b.samples_mv for b in blocks if isinstance(b, EcgChunk)])
    >>> round(analyze_ecg(ecg_mv, 250)["indices"]["mean_hr_bpm"])
    64
    """
    mv = np.asarray(samples_mv, np.float64)
    mv = mv[:, np.newaxis] if mv.ndim == 1 else mv
    if mv.ndim != 2 or not 1 <= mv.shape[1] <= _MOST_LEADS:
        raise ValueError(
            f"The ECG must have a row for each sample and a column for each of at most "
            f"{_MOST_LEADS} leads, not the shape {mv.shape}."
        )
    if not FS_RANGE_HZ[0] <= fs_hz <= FS_RANGE_HZ[1]:
        raise ValueError("The rate must be from {:g} to {:g} Hz.".format(*FS_RANGE_HZ))
    layout = EcgLayout(float(fs_hz), tuple(f"CH{i + 1}" for i in range(mv.shape[1])))
    t = np.arange(len(mv)) / fs_hz
    mv = np.where(np.isfinite(mv), mv, np.nan)
    chunks: list[Chunk] = [
        EcgChunk(t[i : i + _BLOCK], mv[i : i + _BLOCK], layout) for i in range(0, len(t), _BLOCK)
    ]
    with _as_value_error():
        return _analyze(chunks, start, _plan(preset, clean, indices, config))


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
    """The same as `analyze_file`, for consecutive intervals in ms.

    `labels` has the class of the beat that ends each interval: N, S, V, F or Q. `start` is the
    clock time of the first beat.

    Raises
    ------
    ValueError
        If an argument cannot be used, such as intervals in seconds.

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
    with _as_value_error():
        chunk = IntervalChunk(np.cumsum(x) / 1000, x, classes)
        return _analyze([chunk], start, _plan(preset, clean, indices, config))


def _plan(
    preset: str,
    clean: str | None,
    indices: Sequence[str] | None,
    config: str | Path | None,
    lead: str | None = None,
) -> Plan:
    settings = Settings() if config is None else load_settings(Path(config))
    keys = indices.split(",") if isinstance(indices, str) else indices
    return make_plan(settings, Options(preset, clean, keys=keys, lead=lead))


def _analyze(chunks: list[Chunk], start: datetime | None, plan: Plan) -> dict[str, Any]:
    waves = StoredWaves(None, plan.wave_limits, None) if plan.wave_limits else None
    reading = read_beats(chunks, plan.method.clean, waves=waves)
    reading = reading.with_waves(waves.course() if waves else None)
    return analyze_reading(None, reading, start, plan).as_dict()


@contextlib.contextmanager
def _as_value_error() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise ValueError(str(error)) from None
