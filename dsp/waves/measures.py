"""ST, QT, QRS and PR of an averaged beat. Each is a number, or the reason why there is none."""

from typing import NamedTuple

import numpy as np

from dsp.hrv.series import FloatArray
from dsp.waves.averaging import BEFORE, LENGTH, OFFSETS_MS, STEP_MS
from dsp.waves.tracker import Averaged

Value = float | str
TOO_FEW = "too few clean beats"
TOO_WIDE, TOO_LONG = "the QRS is very wide", "too long to measure"
_PACED, _UNCLEAR = "paced rhythm", "its limits are unclear"
_ISO_BEFORE_MS, _LEVEL_MS = 16.0, 20.0
# The usual step at 120 bpm is spread out, or a rate near it would make the level jump.
_ST_BPM, _ST_AFTER_MS = (115.0, 125.0), (80.0, 60.0)
_WIDE_MS, _WIDEST_MS, _FASTEST_QT_RR_MS = 160.0, 190.0, 400.0
_IMPOSSIBLE_QRS_MS = 300.0
# The averaged beat ends soon after, and a T wave that runs past it seems to end there.
_LATE_T_END_MS, _STILL_SHARE, _NEXT_P_MS = 680.0, 0.2, 280.0
_ST_ERROR_MV, _ST_ERROR_SHARE = 0.015, 0.06
_FLAT_MV, _FLAT_SHARE = 0.05, 0.025
_SURE_P, _SURE_QRS, _SURE_T = 0.7, 0.5, 0.6


class Shifts(NamedTuple):
    """How far the user has moved each point from where the network puts it."""

    iso_ms: float = 0.0
    j_ms: float = 0.0
    t_end_ms: float = 0.0


class Places(NamedTuple):
    """In ms from the beat's time."""

    p_onset_ms: float | None
    iso_ms: float
    qrs_onset_ms: float
    j_ms: float
    st_ms: float
    t_end_ms: float | None


class Measured(NamedTuple):
    places: Places
    st_mv: list[Value]
    qrs_extremes_mv: FloatArray
    """The highest and the lowest of each lead."""
    qt_ms: Value
    qrs_ms: Value
    pr_ms: Value
    lagged_rr_ms: float
    is_wide: bool
    """Its ST is good only for following a change from a narrower baseline."""

    def qtc_ms(self, *, bazett: bool) -> Value:
        if isinstance(self.qt_ms, str):
            return self.qt_ms
        return float(self.qt_ms / (self.lagged_rr_ms / 1000) ** (1 / 2 if bazett else 1 / 3))


def measure(beat: Averaged, shifts: Shifts, *, calibrated: bool) -> Measured:
    (p_ms, onset_ms, j_ms, end_ms), (p_chance, *qrs_chances, _) = beat.found
    found_qrs_ms = j_ms - onset_ms
    j_ms, end_ms = j_ms + shifts.j_ms, end_ms + shifts.t_end_ms
    iso_ms = onset_ms - _ISO_BEFORE_MS + shifts.iso_ms
    st_ms = j_ms + float(np.interp(60_000 / beat.rr_ms, _ST_BPM, _ST_AFTER_MS))
    is_clear = min(qrs_chances) >= _SURE_QRS and 30 < j_ms - onset_ms < _IMPOSSIBLE_QRS_MS
    why = _PACED if beat.rhythm == "paced" else None if is_clear else _UNCLEAR
    qrs = beat.mv[:, _rows(onset_ms, max(j_ms, onset_ms + 30))]
    levels_mv = beat.mv @ _level(iso_ms)
    extremes_mv = np.array([qrs.max(1) - levels_mv, qrs.min(1) - levels_mv]).T
    qt_why = why or _why_no_qt(beat, j_ms, end_ms, float(np.ptp(qrs, axis=1).max()), calibrated)
    qt_why = "the rate is too fast" if beat.rr_ms < _FASTEST_QT_RR_MS else qt_why
    has_p = beat.rhythm == "sinus" and p_chance >= _SURE_P and p_ms < onset_ms - 60
    st_why = why or (TOO_WIDE if found_qrs_ms > _WIDEST_MS else None)
    places = Places(
        p_ms if has_p else None, iso_ms, onset_ms, j_ms, st_ms, None if qt_why else end_ms
    )
    return Measured(
        places,
        [st_why] * len(beat.mv) if st_why else _st_mv(beat, _level(st_ms) - _level(iso_ms)),
        extremes_mv,
        qt_why or end_ms - onset_ms,
        j_ms - onset_ms if is_clear else _UNCLEAR,
        why or (onset_ms - p_ms if has_p else "no clear P wave"),
        beat.lagged_rr_ms,
        found_qrs_ms > _WIDE_MS,
    )


def _rows(from_ms: float, to_ms: float) -> slice:
    first, last = (min(max(round(ms / STEP_MS) + BEFORE, 0), LENGTH - 1) for ms in (from_ms, to_ms))
    return slice(first, last + 1)


def _level(at_ms: float) -> FloatArray:
    """The weights of a mean over one cycle of 50 Hz."""
    at_ms = min(max(at_ms, OFFSETS_MS[0]), OFFSETS_MS[-1])
    weights = ((_LEVEL_MS + STEP_MS) / 2 - np.abs(OFFSETS_MS - at_ms)).clip(0, STEP_MS)
    return np.asarray(weights / weights.sum())


def _st_mv(beat: Averaged, difference: FloatArray) -> list[Value]:
    """The beats' own scatter tells how far their mean can be trusted."""
    each_mv = np.where(beat.weights > 0, beat.beats_mv @ difference.astype(np.float32), 0)
    means_mv = (beat.weights * each_mv).sum(0)
    # By successive beats, so that a true change within the half minute is not taken for noise.
    pair_weights = beat.weights[1:] * beat.weights[:-1]
    squares = (pair_weights * np.diff(each_mv, axis=0) ** 2).sum(0) / (pair_weights.sum(0) + 1e-12)
    errors_mv = np.sqrt(squares / 2 * (beat.weights**2).sum(0))
    return [
        (mv if error_mv <= max(_ST_ERROR_MV, _ST_ERROR_SHARE * abs(mv)) else "too noisy")
        if has_beats
        else TOO_FEW
        for mv, error_mv, has_beats in zip(
            means_mv.tolist(), errors_mv.tolist(), pair_weights.sum(0), strict=True
        )
    ]


def _why_no_qt(
    beat: Averaged, j_ms: float, end_ms: float, qrs_mv: float, calibrated: bool
) -> str | None:
    if beat.is_cut_short:
        return "too many early beats"
    if end_ms < j_ms + 80 or end_ms > beat.rr_ms - 40:
        return _UNCLEAR
    least_mv = max(_FLAT_MV * calibrated, _FLAT_SHARE * qrs_mv)

    def span_mv(from_ms: float, to_ms: float) -> float:
        return float(np.ptp(beat.mv[:, _rows(from_ms, to_ms)], axis=1).max())

    wave_mv = span_mv(j_ms + 40, end_ms)
    if span_mv(j_ms + 40, max(end_ms, beat.rr_ms - _NEXT_P_MS)) < least_mv:
        return "the T wave is flat"
    if wave_mv < least_mv or beat.found.chances[-1] < _SURE_T:
        return "the end of the T wave is unclear"
    is_moving = span_mv(OFFSETS_MS[-8], OFFSETS_MS[-1]) > _STILL_SHARE * wave_mv
    return TOO_LONG if is_moving and beat.found.points.t_end_ms > _LATE_T_END_MS else None
