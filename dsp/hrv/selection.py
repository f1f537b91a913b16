"""The stretches that the studies chose by eye, chosen by rule.

Each function raises `NotMeasurableError` with the reason if no stretch qualifies.
"""

import contextlib
import functools
import math
from collections.abc import Callable, Iterable
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from dsp.hrv.beat_table import BeatTable, Span
from dsp.hrv.clock import Hours, daily_spans
from dsp.hrv.methods.non_gaussianity import non_gaussianity
from dsp.hrv.needs import RHYTHM_REASONS
from dsp.hrv.series import FloatArray, NotMeasurableError

NO_START_TIME = "the start time is not known"
DAY_S = 86400.0
RESTING_HOURS: dict[str, Hours] = {"day": (7, 20), "night": (0, 6)}

_STABLE_BLOCKS, _BLOCK_BEATS = 7, 100
STABLE_BEATS = _STABLE_BLOCKS * _BLOCK_BEATS
_SETTLING_S, _SUPINE_S = 600.0, 900.0
_WALK_S, _REST_S, _LEAST_REST_S = 360.0, 300.0, 120.0
_LEAST_WALK_RISE_BPM = 5.0
_DAYTIME_HOURS = 9, 18
_DAYTIME_S, _RESTING_S = 4 * 3600.0, 2 * 3600.0
_SURGE_BPM, _SURGE_S, _RATE_S = 40.0, 60.0, 10.0
_STEP_S, _RESTING_STEP_S = 60.0, 600.0
_LAMBDA_WEIGHT = 2.0
"""λ is what the resting hours are for, so it must move least if a near tie falls otherwise."""


class Windows(NamedTuple):
    """Candidates of one length."""

    start_t: FloatArray
    length_s: float
    mean_nn_ms: FloatArray
    origin_t: float
    """A time of the grid that they start on."""

    def span(self, i: int | np.intp) -> Span:
        return Span(float(self.start_t[i]), float(self.start_t[i] + self.length_s))


def most_stable(beats: BeatTable, min_usable_pct: float, settling_s: float = _SETTLING_S) -> Span:
    """The 700 NN intervals whose mean and SD move least from each hundred to the next.

    The first `settling_s` are passed over, as far as fifteen minutes remain after them.
    """
    start_t, end_t = beats.span
    settled_t = start_t + min(max(end_t - start_t - _SUPINE_S, 0.0), settling_s)
    held = beats.within(Span(settled_t, end_t))
    t, nn_ms, _ = held.series()
    length = STABLE_BEATS
    if len(t) < length:
        raise NotMeasurableError(_rhythm(held) or f"too few beats ({len(t)} of {length})")

    def means(values: FloatArray, n: int) -> FloatArray:
        return _moving_sums(values, n) / n

    centred = nn_ms - nn_ms.mean()
    mean_ms = means(centred, _BLOCK_BEATS)
    sd_ms = np.sqrt(np.maximum(means(centred**2, _BLOCK_BEATS) - mean_ms**2, 0))
    drift_ms = sum(
        sliding_window_view(of_block, length - _BLOCK_BEATS + 1)[:, ::_BLOCK_BEATS].std(axis=1)
        for of_block in (mean_ms, sd_ms)
    )
    elapsed_s = t[length - 1 :] - (t - nn_ms / 1000)[: len(t) - length + 1]
    usable = _moving_sums(nn_ms, length) / 10 >= min_usable_pct * elapsed_s - 1e-3
    if not usable.any():
        raise NotMeasurableError(
            _rhythm(held) or f"no {length} beats are {min_usable_pct:g}% usable"
        )
    first = int(np.where(usable, drift_ms / means(nn_ms, length), np.inf).argmin())
    # A microsecond in, so that rounding cannot admit the beat before.
    return Span(float(t[first] - nn_ms[first] / 1000) + 1e-6, float(t[first + length - 1]))


def walk(beats: BeatTable, min_usable_pct: float) -> Span:
    """The six minutes whose rate is furthest above that of the two to five minutes before.

    The fastest six would not do: in a longer exercise, those before them are no rest.
    """
    start_t, end_t = beats.span
    allowed = [Span(start_t + _LEAST_REST_S, end_t)]
    words = "6 min after 2 min of rest"
    windows = _usable(beats, allowed, _WALK_S, min_usable_pct, words, 1.0, start_t)
    t, nn_ms, _ = beats.series()
    n_nn, sums_ms = _between(t, nn_ms, windows.start_t - _REST_S, windows.start_t)
    known = np.flatnonzero(sums_ms >= 500 * _LEAST_REST_S)
    if not len(known):
        return windows.span(windows.mean_nn_ms.argmin())
    rise_bpm = 60000 * (1 / windows.mean_nn_ms[known] - n_nn[known] / sums_ms[known])
    if rise_bpm.max() < _LEAST_WALK_RISE_BPM:
        raise NotMeasurableError(f"no 6 min are {_LEAST_WALK_RISE_BPM:g} bpm faster than rest")
    return windows.span(known[rise_bpm.argmax()])


def rest_before(beats: BeatTable, walking: Span) -> Span:
    start_t = min(max(walking.start_t - _REST_S, beats.span.start_t), walking.start_t)
    return Span(start_t, walking.start_t)


def calm_daytime(beats: BeatTable, start_time: datetime | None, min_usable_pct: float) -> Span:
    """Of four hours within 09:00–18:00, those whose steepest rise in a minute is the least."""
    windows = _by_clock(beats, start_time, _DAYTIME_HOURS, _DAYTIME_S, min_usable_pct)
    t, nn_ms, _ = beats.series()
    # Over ten seconds, so that breathing and single beats do not count as surges.
    edges_t = _grid(windows.start_t[0], windows.span(-1).end_t, _RATE_S / 2, windows.origin_t)
    counts, sums_ms = _between(t, nn_ms, edges_t[:-2], edges_t[2:])
    bpm = 60000 * counts / np.where(sums_ms >= 500 * _RATE_S, sums_ms, np.nan)
    minutes = sliding_window_view(bpm, round(2 * _SURGE_S / _RATE_S) + 1)
    rise_bpm = np.nan_to_num(minutes[:, -1] - np.fmin.reduce(minutes, axis=1))
    size = round(2 * (_DAYTIME_S - _SURGE_S - _RATE_S) / _RATE_S) + 1
    firsts = np.searchsorted(edges_t, windows.start_t - 1e-6)
    steepest = np.array([rise_bpm[first : first + size].max() for first in firsts])
    if steepest.min() > _SURGE_BPM:
        raise NotMeasurableError(
            f"every 4 h {_in_words(_DAYTIME_HOURS)} have a rise of over {_SURGE_BPM:g} bpm in a "
            f"minute (the least is {math.ceil(steepest.min())})"
        )
    return windows.span(steepest.argmin())


def resting(
    beats: BeatTable, start_time: datetime | None, min_usable_pct: float
) -> dict[str, Span | str]:
    """Two typical quiet hours by `day` and by `night`, or the reason for none.

    They come from the first 24 hours that hold both, so that they are of one stage of an illness.
    """

    def typical(day: BeatTable, hours: Hours) -> Span:
        return _typical_quiet(day, _by_clock(day, start_time, hours, _RESTING_S, min_usable_pct))

    first_t, end_t = beats.span
    tried = []
    for start_t in np.arange(first_t, max(end_t, first_t + 1), DAY_S):
        day = beats.within(Span(start_t, start_t + DAY_S))
        tried.append({name: attempt(typical, day, h) for name, h in RESTING_HOURS.items()})
        if all(isinstance(found, Span) for found in tried[-1].values()):
            return tried[-1]
    return tried[0]


def days(whole: Span) -> list[Span]:
    """Each 24 hours from the start, the last if it has 12. None of a record under 36 hours."""
    starts_t = np.arange(whole.start_t, whole.end_t - DAY_S / 2 + 1e-6, DAY_S).tolist()
    return [Span(t, min(t + DAY_S, whole.end_t)) for t in starts_t] if len(starts_t) > 1 else []


def attempt(select: Callable[..., Span], *arguments: object) -> Span | str:
    """The span, or the reason for none."""
    try:
        return select(*arguments)
    except NotMeasurableError as error:
        return str(error)


def _typical_quiet(beats: BeatTable, windows: Windows) -> Span:
    """Of the slower half, the window nearest to their medians of both mean interval and λ.

    The very slowest hours of a day are often sleep, and have a λ like the night's.
    """
    steps = (windows.start_t - windows.origin_t + 1e-6) // _RESTING_STEP_S
    _, spaced = np.unique(steps, return_index=True)
    quiet = spaced[windows.mean_nn_ms[spaced] >= np.median(windows.mean_nn_ms[spaced])]
    distance = _off_median(windows.mean_nn_ms[quiet]) ** 2
    with contextlib.suppress(NotMeasurableError):
        lambdas = [_lambda(beats.within(windows.span(i)).series().nn_ms.tobytes()) for i in quiet]
        distance += (_LAMBDA_WEIGHT * _off_median(lambdas)) ** 2
    # Two windows are always equally far from their median, and rounding must not choose.
    return windows.span(quiet[distance.round(6).argmin()])


@functools.lru_cache(maxsize=64)
def _lambda(nn_ms: bytes) -> float:
    """The monitor weighs the same fifty windows again every five minutes."""
    return non_gaussianity(np.frombuffer(nn_ms))


def _off_median(values: ArrayLike) -> FloatArray:
    """In SDs."""
    x = np.asarray(values, np.float64)
    return np.asarray((x - np.median(x)) / (x.std() or 1.0))


def _by_clock(
    beats: BeatTable, start_time: datetime | None, hours: Hours, length_s: float, min_pct: float
) -> Windows:
    if start_time is None:
        raise NotMeasurableError(NO_START_TIME)
    allowed = daily_spans(start_time, hours, beats.span)
    words = f"{length_s / 3600:g} h {_in_words(hours)}"
    # On the clock's grid, so that the choice does not depend on when the recorder was started.
    hour_t = -(60 * start_time.minute + start_time.second + start_time.microsecond / 1e6)
    return _usable(beats, allowed, length_s, min_pct, words, _STEP_S, hour_t)


def _grid(first_t: float, last_t: float, step_s: float, origin_t: float) -> FloatArray:
    """`first_t`, and the times of a grid from there to `last_t`."""
    if last_t + 1e-6 < first_t:
        return np.empty(0)
    first, last = (math.floor((t - origin_t + 1e-6) / step_s) for t in (first_t, last_t))
    return np.append(first_t, origin_t + step_s * np.arange(first + 1, last + 1))


def _usable(
    beats: BeatTable,
    allowed: Iterable[Span],
    length_s: float,
    min_pct: float,
    words: str,
    step_s: float,
    origin_t: float,
) -> Windows:
    starts = [_grid(start_t, end_t - length_s, step_s, origin_t) for start_t, end_t in allowed]
    start_t = np.concatenate([np.empty(0), *starts])
    if not len(start_t):
        raise NotMeasurableError(f"needs {words}")
    t, nn_ms, _ = beats.series()
    n_nn, sums_ms = _between(t, nn_ms, start_t, start_t + length_s)
    _, n_intervals = _between(
        beats.t, beats.has_interval.astype(float), start_t, start_t + length_s
    )
    usable_pct = np.minimum(sums_ms / (10 * length_s), 100 * n_nn / np.maximum(n_intervals, 1))
    usable = (usable_pct >= min_pct) & (n_nn > 0)
    if not usable.any():
        best = int(usable_pct.argmax())
        raise NotMeasurableError(
            _rhythm(beats.within(Span(start_t[best], start_t[best] + length_s)))
            or f"the best {words} have only {math.floor(usable_pct[best])}% of beats usable"
        )
    return Windows(start_t[usable], length_s, sums_ms[usable] / n_nn[usable], origin_t)


def _between(
    t: FloatArray, values: FloatArray, start_t: FloatArray, end_t: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The count and the sum of the values in each span."""
    first, end = np.searchsorted(t, start_t, "right"), np.searchsorted(t, end_t, "right")
    sums = np.concatenate(([0.0], np.cumsum(values)))
    return (end - first).astype(np.float64), sums[end] - sums[first]


def _moving_sums(values: FloatArray, n: int) -> FloatArray:
    sums = np.concatenate(([0.0], np.cumsum(values)))
    return sums[n:] - sums[:-n]


def _rhythm(beats: BeatTable) -> str | None:
    """The name of the rhythm, if it is the main cause of the beats that were left out."""
    return RHYTHM_REASONS.get(beats.coverage().rhythm_of_most_loss)


def _in_words(hours: Hours) -> str:
    return f"within {hours[0]:02d}:00–{hours[1]:02d}:00"
