"""The multiscale curves of each sample, as bands of their medians and of their differences."""

import contextlib
import math
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from dsp.hrv.series import FloatArray, NotMeasurableError
from dsp.statistics.bands import Band, difference_band, median_band
from monitor.cohort.measure import Phase
from monitor.cohort.samples import CONTRAST_COLUMNS, Cohort, Contrast, Sample
from monitor.cohort.tidy import Row, Tidy

_Subject = TypeVar("_Subject", Sample, Contrast)
_SCALES = np.arange(1, 101)
_EXPONENTS = np.arange(-200.0, 301.0) / 100
AXES = {"mse": _SCALES, "mti": _SCALES, "mfs": _EXPONENTS}
"""By curve, where it is read: at scales in beats, or at exponents h."""


def band_columns(name: str) -> tuple[str, str, str]:
    return name, f"{name}_low", f"{name}_high"


class Curves:
    def __init__(self, cohort: Cohort, seed: int) -> None:
        self._cohort = cohort
        self._seed = seed
        self._medians: dict[bytes, Band] = {}

    def medians(self) -> Tidy[Sample]:
        def rows(sample: Sample, name: str) -> list[Row]:
            curves = _stacked(self._by_subject(sample, name, paired=False).values(), name)
            return _rows(sample._asdict(), name, {"n": curves}, {"median": self._median(curves)})

        found = {sample: _of_each_curve(rows, sample) for sample in self._cohort.samples()}
        return Tidy((*Sample._fields, "curve", "scale", "n", *band_columns("median")), found)

    def differences(self, contrasts: Iterable[Contrast]) -> Tidy[Contrast]:
        def rows(contrast: Contrast, name: str) -> list[Row]:
            a, b = self._sides(contrast, name)
            difference = difference_band(a, b, self._seed, paired=contrast.is_paired)
            bands = dict(zip(names, (self._median(a), self._median(b), difference), strict=True))
            return _rows(contrast.as_row(), name, {"n_a": a, "n_b": b}, bands)

        names = "median_a", "median_b", "difference"
        results = (column for name in names for column in band_columns(name))
        found = {contrast: _of_each_curve(rows, contrast) for contrast in contrasts}
        return Tidy((*CONTRAST_COLUMNS, "curve", "scale", "n_a", "n_b", *results), found)

    def _median(self, curves: FloatArray) -> Band:
        """A sample is a side of many contrasts."""
        if (key := curves.tobytes()) not in self._medians:
            self._medians[key] = median_band(curves, self._seed)
        return self._medians[key]

    def _sides(self, contrast: Contrast, name: str) -> tuple[FloatArray, FloatArray]:
        a, b = (self._by_subject(side, name, paired=contrast.is_paired) for side in contrast)
        if not contrast.is_paired:
            return _stacked(a.values(), name), _stacked(b.values(), name)
        both = np.array([(a[subject], b[subject]) for subject in a if subject in b])
        both = both.reshape(-1, 2, len(AXES[name]))
        both = np.where(np.isnan(both).any(axis=1, keepdims=True), np.nan, both)
        return both[:, 0], both[:, 1]

    def _by_subject(self, sample: Sample, name: str, *, paired: bool) -> dict[str, FloatArray]:
        """The mean curve of each subject who has one."""
        means = {}
        for subject, phases in self._cohort.phases_of(sample, paired=paired).items():
            curves = np.ma.masked_invalid([_curve(phase, name) for phase in phases])
            if curves.count():
                means[subject] = curves.mean(axis=0).filled(np.nan)
        return means


def _of_each_curve(rows: Callable[[_Subject, str], list[Row]], subject: _Subject) -> list[Row]:
    found = []
    for name in AXES:
        with contextlib.suppress(NotMeasurableError):
            found += rows(subject, name)
    return found


def _stacked(curves: Iterable[FloatArray], name: str) -> FloatArray:
    return np.array(list(curves)).reshape(-1, len(AXES[name]))


def _curve(phase: Phase, name: str) -> FloatArray:
    """On the curve's axis, with NaN where it has no value."""
    values = np.full(len(AXES[name]), np.nan)
    if name in phase.curves:
        values[: len(phase.curves[name])] = np.array(phase.curves[name], np.float64)
    elif name == "mfs" and "mfs_h" in phase.curves:
        h, dimension = (np.array(phase.curves[key], np.float64) for key in ("mfs_h", "mfs_d"))
        return spectrum_at(_EXPONENTS, h, dimension)
    return values


def spectrum_at(axis: FloatArray, h: FloatArray, dimension: FloatArray) -> FloatArray:
    """D(h), from points in the order of q. Where h turns back at an extreme q, it is left out."""
    middle = len(h) // 2
    is_outermost = np.concatenate(
        (
            (h[middle::-1] == np.maximum.accumulate(h[middle::-1]))[:0:-1],
            h[middle:] == np.minimum.accumulate(h[middle:]),
        )
    )
    kept = np.flatnonzero(is_outermost)[::-1]
    return np.asarray(np.interp(axis, h[kept], dimension[kept], left=np.nan, right=np.nan))


def _rows(
    about: Row, name: str, counted: dict[str, FloatArray], bands: dict[str, Band]
) -> list[Row]:
    """One for each scale at which a band has a value."""
    columns: dict[str, list[float]] = {"scale": AXES[name].tolist()}
    columns |= {key: np.isfinite(curves).sum(axis=0).tolist() for key, curves in counted.items()}
    for key, band in bands.items():
        columns |= zip(band_columns(key), np.array(band).tolist(), strict=True)
    given = np.isfinite([band.value for band in bands.values()]).any(axis=0)
    return [
        about
        | {"curve": name}
        | {key: values[i] for key, values in columns.items() if not math.isnan(values[i])}
        for i in np.flatnonzero(given)
    ]
