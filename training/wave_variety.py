"""Averaged beats whose limits were marked, and many more made from them by program."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter, resample_poly

from benchmarks.beats import detect
from benchmarks.patients import records
from benchmarks.wave_marks import Marks, read_marks
from dsp.waves.averaging import BEFORE, FS_HZ, OFFSETS_MS, STEP_MS

_WIDE_MS = np.arange(-700.0, 1200.0, STEP_MS)


class MarkedBeat(NamedTuple):
    record: Path
    mv: np.ndarray
    """A row a lead, at the times of `_WIDE_MS`."""
    rr_ms: float
    points_ms: np.ndarray


def read_marked_beats(data: Path) -> list[MarkedBeat]:
    found = (
        _averaged(r, read_marks(r)) for db in ("qtdb", "ludb") for r in records(data / db, "hea")
    )
    return [beat for beat in found if beat and np.isfinite(beat.points_ms[1:]).all()]


def _averaged(record: Path, marks: Marks) -> MarkedBeat | None:
    beats = detect(marks.samples_mv, marks.fs_hz)
    mv = resample_poly(marks.samples_mv, FS_HZ, round(marks.fs_hz), padtype="line")
    t, every_t = np.arange(len(mv)) / FS_HZ, np.array([beat.t for beat in beats])
    labels = [beat.label for beat in beats]
    cuts, points_ms, rr_ms = [], [], []
    for points_t in marks.points_t[np.isfinite(marks.points_t[:, 1])]:
        i = int(np.abs(every_t - points_t[1] - 0.04).argmin())
        is_usual = i + 1 < len(beats) and labels[i] == labels[i + 1] == max(
            labels, key=labels.count
        )
        if is_usual and abs(every_t[i] - points_t[1]) < 0.15:
            rr_ms.append(1000 * (every_t[i + 1] - every_t[i]))
            at_t = every_t[i] + _WIDE_MS / 1000
            cut = np.array([np.interp(at_t, t, lead) for lead in mv.T])
            knots_t = every_t[i : i + 2, None] + np.linspace(-0.088, -0.052, 10)
            first, second = np.array([np.interp(knots_t, t, lead).mean(1) for lead in mv.T]).T
            cuts.append(cut - first[:, None] - np.outer(second - first, _WIDE_MS + 70) / rr_ms[-1])
            points_ms.append(1000 * (points_t - every_t[i]))
    if len(cuts) < 3:
        return None
    points = np.ma.masked_invalid(points_ms)
    means_ms = np.where(points.count(0) >= len(cuts) / 3, points.mean(0).filled(np.nan), np.nan)
    mean_mv = (np.median(cuts, 0) + np.mean(cuts, 0)) / 2
    return MarkedBeat(record, mean_mv, float(np.median(rr_ms)), means_ms)


def varied(
    beats: list[MarkedBeat], leads: int, rng: np.random.Generator
) -> tuple[np.ndarray, float, np.ndarray]:
    """Another patient's beat, as it might be: its leads, its interval and its points."""
    is_holter = leads <= 2 and rng.random() < 0.5
    pool = [beat for beat in beats if (len(beat.mv) == 2) == is_holter]
    beat, donor = pool[rng.integers(len(pool))], beats[rng.integers(len(beats))]
    points_ms, rr_ms = _retimed(beat, rng)
    mv = _warped(beat, _mixed(beat, leads, rng), points_ms, rr_ms)
    onset_ms, j_ms, end_ms = points_ms[1:]

    def bump(*corners_ms: float) -> np.ndarray:
        """In this beat and its neighbours."""
        shapes = (np.interp(OFFSETS_MS - k * rr_ms, corners_ms, (0, 1, 1, 0)) for k in (-1, 0, 1))
        return gaussian_filter1d(sum(shapes), 1.5)

    def each_lead(spread: float) -> np.ndarray:
        return rng.normal(0, spread, (leads, 1))

    size = np.ptp(mv, axis=1, keepdims=True)
    if rng.random() < 0.35:
        other = _warped(donor, _mixed(donor, leads, rng), points_ms, rr_ms)
        share = bump(j_ms, j_ms + 40, rr_ms - 230, rr_ms - 200) if rr_ms > j_ms + 280 else 0
        other *= size / np.ptp(other, axis=1, keepdims=True)
        mv += rng.uniform(0.3, 1) * share * (other - mv) * (end_ms < rr_ms - 230)
    qrs = bump(onset_ms - 8, onset_ms + 4, j_ms - 8, j_ms + 12)
    mv *= 1 + qrs * (np.exp(each_lead(0.35) + rng.normal(0, 0.3)) - 1)
    if rng.random() < 0.4:
        injury = bump(j_ms - rng.uniform(20, 55), j_ms, end_ms - rng.uniform(90, 150), end_ms - 10)
        slant = 1 + rng.normal(0, 0.3) * np.tanh((OFFSETS_MS - j_ms - 80) / 80)
        mv += size * each_lead(0.13) * injury * slant
    if rng.random() < 0.3:
        u_ms = (OFFSETS_MS - end_ms - rng.uniform(60, 130)) / rng.uniform(25, 45)
        t_mv = mv[:, [BEFORE + min(round((end_ms - 80) / STEP_MS), 180)]]
        mv += (rng.uniform(0, 0.2) * t_mv + size * each_lead(0.01)) * np.exp(-0.5 * u_ms**2)
    if np.isfinite(points_ms[0]) and rng.random() < 0.08:
        mv *= 1 - bump(points_ms[0] - 40, points_ms[0] - 10, onset_ms - 15, onset_ms)
        points_ms[0] = np.nan
    return _recorded(mv, size, rng).astype(np.float32), rr_ms, points_ms


def _knots_ms(points_ms: np.ndarray, rr_ms: float) -> np.ndarray:
    """From the last T end to the next J point."""
    p_ms, onset_ms, j_ms, end_ms = np.nan_to_num(points_ms, nan=points_ms[1] - 150)
    cycle = np.array([p_ms, onset_ms, j_ms, end_ms - 0.5 * (end_ms - j_ms), end_ms])
    knots = np.r_[cycle[2:] - rr_ms, cycle, cycle[:3] + rr_ms]
    # At a fast rate the P wave begins within the T wave.
    knots[[3, 8]] = np.maximum(knots[[3, 8]], knots[[2, 7]] + 4)
    return np.r_[knots[0] - 2000, np.maximum.accumulate(knots), knots[-1] + 2000]


def _retimed(beat: MarkedBeat, rng: np.random.Generator) -> tuple[np.ndarray, float]:
    p_ms, onset_ms, j_ms, end_ms = beat.points_ms
    pace, of_qrs = np.exp(rng.normal(0, (0.1, 0.12)))
    rest_ms = max(beat.rr_ms - end_ms + onset_ms, 60) * pace**2 * np.exp(rng.normal(0, 0.2))
    new_onset_ms = of_qrs * onset_ms + rng.normal(0, 10)
    new_j_ms = new_onset_ms + of_qrs * (j_ms - onset_ms)
    st_ms = (end_ms - j_ms) * pace * np.exp(rng.normal(0.01, 0.1) + 0.25 * (rng.random() < 0.08))
    new_end_ms = min(new_j_ms + st_ms, OFFSETS_MS[-12])
    new_p_ms = max(new_onset_ms - (onset_ms - p_ms) * np.exp(rng.normal(0, 0.13)), OFFSETS_MS[3])
    points_ms = np.array([new_p_ms + 0 * p_ms, new_onset_ms, new_j_ms, new_end_ms])
    return points_ms, new_end_ms - new_onset_ms + rest_ms


def _warped(beat: MarkedBeat, mv: np.ndarray, points_ms: np.ndarray, rr_ms: float) -> np.ndarray:
    own_ms = np.interp(
        OFFSETS_MS, _knots_ms(points_ms, rr_ms), _knots_ms(beat.points_ms, beat.rr_ms)
    )
    return np.array([np.interp(own_ms, _WIDE_MS, lead) for lead in mv])


def _mixed(beat: MarkedBeat, leads: int, rng: np.random.Generator) -> np.ndarray:
    """Other places of the electrodes give mixtures of the leads."""
    count = len(beat.mv)
    mixing = np.eye(count)[np.resize(rng.permutation(count), leads)]
    mixing += rng.normal(0, rng.choice([0.05, 0.5]) / np.sqrt(count), mixing.shape)
    return (
        rng.choice([-1, 1, 1], (leads, 1))
        * np.exp(rng.normal(0, 0.3, (leads, 1)))
        * mixing
        @ beat.mv
    )


def _recorded(mv: np.ndarray, size: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """With what filters, noise and drift leave in an average."""
    if rng.random() < 0.2:
        keep = np.exp(-2 * np.pi * rng.uniform(0.1, 0.8) / FS_HZ)
        mv = lfilter([1, -1], [1, -keep], mv - mv[:, :1])
    if rng.random() < 0.4:
        mv = gaussian_filter1d(mv, rng.uniform(0.4, 1.3))
    for width, level in (0.5, 0.003), (3, 0.006), (25, 0.04):
        noise = gaussian_filter1d(rng.normal(size=mv.shape), width)
        mv = mv + size * level * np.exp(rng.normal(-0.3, 0.9, size.shape)) * noise
    return mv - mv[:, BEFORE - 22 : BEFORE - 12].mean(1, keepdims=True)
