"""Gives a strip another heart: rates, rhythms and shapes that 47 patients are too few to show."""

import numpy as np
from scipy.interpolate import CubicSpline

from training.strips import FS_HZ, Strip

_QRS_BEFORE_S, _QRS_AFTER_S = 0.07, 0.09
_GRAFT_BEFORE_S = 0.11


def vary_heart(strip: Strip, donor: Strip | None, rng: np.random.Generator) -> Strip:
    if strip.sinus and donor is not None and rng.random() < 0.2:
        _graft_ventricular_beats(strip, donor, rng)
    if rng.random() < 0.15:
        _raise_t_waves(strip, rng)
    if strip.sinus and rng.random() < 0.12:
        _raise_p_waves(strip, rng)
    if rng.random() < 0.3:
        _echo(strip, rng)
    if rng.random() < 0.06:
        strip = _widen(strip, rng)
    choice = rng.random()
    if strip.sinus and choice < 0.2:
        strip = _breathe_deeply(strip, rng)
    elif strip.sinus and choice < 0.5:
        strip = _add_atrial_beats(strip, rng)
    elif strip.sinus and choice < 0.65:
        strip = _race(strip, rng)
    elif strip.sinus and choice < 0.8:
        strip = _fibrillate(strip, rng)
    elif choice > 0.92:
        strip = _retime(strip, np.diff(strip.t) * rng.uniform(1.2, 2.2))
    choice = rng.random()
    if choice < 0.11:
        _stop_ventricles(strip, rng)
    elif choice < 0.3 and donor is not None:
        _graft_ventricular_run(strip, donor, rng)
    return strip


def _warp(strip: Strip, old_t: np.ndarray, new_t: np.ndarray) -> Strip:
    """Move the moments `old_t` to `new_t`, and stretch what lies between."""
    source_t = np.interp(np.arange(0, new_t[-1], 1 / FS_HZ), new_t, old_t)
    mv = CubicSpline(strip.times, strip.mv)(source_t)
    return Strip(mv, np.interp(strip.t, old_t, new_t), strip.labels, strip.sinus)


def _retime(strip: Strip, rr_s: np.ndarray) -> Strip:
    """New intervals. Diastole takes most of the change, and the QRS none."""
    old_rr_s = np.diff(strip.t)
    rr_s = np.where(old_rr_s > 0.35, np.maximum(rr_s, 0.26), old_rr_s)
    new_t = strip.t[0] + np.r_[0, np.cumsum(rr_s)]

    def knots(t: np.ndarray, t_end_s: np.ndarray, p_start_s: np.ndarray) -> np.ndarray:
        start, end = t[:-1], t[1:]
        marks = [start + _QRS_AFTER_S, start + t_end_s, end - p_start_s, end - _QRS_BEFORE_S]
        return np.r_[0, np.stack(marks, axis=1).ravel(), t[-1] + 0.2]

    t_end_s, p_start_s = np.minimum(0.42, 0.55 * old_rr_s), np.minimum(0.26, 0.36 * old_rr_s)
    squeeze = np.minimum(1, 0.96 * rr_s / (t_end_s + p_start_s))
    old = knots(strip.t, t_end_s, p_start_s)
    new = knots(new_t, t_end_s * squeeze, p_start_s * squeeze)
    return _warp(strip, np.maximum.accumulate(old), np.maximum.accumulate(new))


def _breathe_deeply(strip: Strip, rng: np.random.Generator) -> Strip:
    """The large sinus arrhythmia of the young and fit, which must not pass for ectopy."""
    t = strip.t[1:]
    phase = 2 * np.pi * np.cumsum(np.diff(strip.t) * rng.normal(1, 0.2, len(t)))
    phase /= rng.uniform(3.5, 11)
    depth = rng.uniform(0.04, 0.22) * (1 + 0.4 * np.sin(t / rng.uniform(3, 10)))
    swing = np.sin(phase) + rng.uniform(0, 0.4) * np.sin(2 * phase) + rng.normal(0, 0.15, len(t))
    return _retime(strip, np.diff(strip.t) * np.exp(depth * swing) * rng.uniform(1, 1.4))


def _race(strip: Strip, rng: np.random.Generator) -> Strip:
    """Exercise, up to 220 bpm, steady or on a ramp."""
    rr_s = np.diff(strip.t)
    usual_s = np.median(rr_s)
    bpm = rng.uniform(105, 225) * rng.uniform(rng.choice([0.6, 0.85]), 1, 4)
    target_s = 60 / np.interp(np.linspace(0, 3, len(rr_s)), range(4), bpm)
    ectopic = (strip.labels[1:] != "N") | (strip.labels[:-1] != "N")
    return _retime(strip, target_s * (rr_s / usual_s) ** np.where(ectopic, 0.7, 0.3))


def _add_atrial_beats(strip: Strip, rng: np.random.Generator) -> Strip:
    """Early beats with another P wave, alone or in runs, after which the sinus node starts over."""
    rr_s, labels = np.diff(strip.t), strip.labels.copy()
    share, p_gain, coupling = rng.uniform(0.01, 0.12), rng.uniform(-1, 1), rng.uniform(0.5, 0.87)
    longest_run = rng.choice([1, 4, 30], p=[0.55, 0.33, 0.12])
    for first in np.flatnonzero(rng.random(len(rr_s)) < share / longest_run**0.5):
        end = first + rng.integers(longest_run) + 1
        if first < 2 or end >= len(rr_s) or (labels[first - 1 : end + 1] != "N").any():
            continue
        for i in range(first, end):
            p_wave = _span(strip.t[i] - 0.26, strip.t[i] - _QRS_BEFORE_S)
            flat = _line(strip.mv[p_wave])
            strip.mv[p_wave] = flat + p_gain * (strip.mv[p_wave] - flat)
            rr_s[i - 1] *= (coupling + rng.uniform(-0.04, 0.03)) * (1 if i == first else 0.8)
            labels[i] = "S"
        rr_s[end - 1] *= rng.uniform(0.98, 1.3)
    return _retime(Strip(strip.mv, strip.t, labels, True), rr_s)


def _fibrillate(strip: Strip, rng: np.random.Generator) -> Strip:
    """Atrial fibrillation: intervals at random, and a ripple in place of the P waves."""
    for t in strip.t[(strip.labels == "N") & (strip.t > 0.3)]:
        p_wave = _span(t - 0.28, t - _QRS_BEFORE_S)
        strip.mv[p_wave] = _line(strip.mv[p_wave])
    rr_s = rng.uniform(0.42, 1.1) * np.exp(rng.normal(0, rng.uniform(0.1, 0.3), len(strip.t) - 1))
    strip = _retime(strip, np.where(strip.labels[1:] == "V", np.minimum(rr_s, 0.55), rr_s))
    phase = 2 * np.pi * np.cumsum(rng.normal(rng.uniform(4.5, 8), 15, len(strip.mv))) / FS_HZ
    strip.mv += strip.qrs_size_mv() * rng.uniform(0.003, 0.05) * np.sin(phase)
    labels = np.where(np.isin(strip.labels, ["N", "S"]), "A", strip.labels)
    return Strip(strip.mv, strip.t, labels, False)


def _echo(strip: Strip, rng: np.random.Generator) -> None:
    """A late copy of the signal makes new complexes of the old: notched, biphasic, or broad."""
    strip.mv = strip.mv + rng.uniform(-0.9, 0.9) * np.roll(strip.mv, rng.integers(-18, 19))


def _graft_ventricular_beats(strip: Strip, donor: Strip, rng: np.random.Generator) -> None:
    """Another patient's ventricular beats, each in place of a sinus beat but earlier."""
    grafts = _ventricular_beats(donor, strip, rng)
    if not grafts:
        return
    share, coupling = rng.choice([0.03, 0.15, 1.0]), rng.uniform(0.55, 0.92)
    for i in np.flatnonzero(rng.random(len(strip.t)) < share):
        if not 1 < i < len(strip.t) - 2 or (strip.labels[i - 1 : i + 2] != "N").any():
            continue
        before_s, after_s = strip.t[i] - strip.t[i - 1], strip.t[i + 1] - strip.t[i]
        if min(before_s, after_s) < 0.6:
            continue
        sinus_beat = _span(strip.t[i] - _QRS_BEFORE_S, strip.t[i] + min(0.45, 0.62 * after_s))
        strip.mv[sinus_beat] = _line(strip.mv[sinus_beat])
        strip.t[i] = strip.t[i - 1] + before_s * (coupling + rng.uniform(-0.04, 0.04))
        _add(strip, strip.t[i] - _GRAFT_BEFORE_S, grafts[rng.integers(len(grafts))])
        strip.labels[i] = "V"


def _graft_ventricular_run(strip: Strip, donor: Strip, rng: np.random.Generator) -> None:
    """Ventricular tachycardia, in which a stream may begin, or a slow escape rhythm."""
    grafts = _ventricular_beats(donor, strip, rng)
    if not grafts:
        return
    fast = rng.random() < 0.7
    rr_s = rng.uniform(0.27, 0.55) if fast else rng.uniform(0.6, 1.8)
    from_start = fast and rng.random() < 0.2
    first_t = (
        0.3 if from_start else rng.choice(strip.t[5:-3]) + rng.uniform(0.9, 1.4) * max(rr_s, 0.4)
    )
    run_t = first_t + np.cumsum(np.r_[0, rr_s * rng.normal(1, 0.03, int(2 ** rng.uniform(1, 6.5)))])
    run_t = run_t[run_t < strip.times[-1] - 0.3]
    if not len(run_t):
        return
    replaced = (strip.t > first_t - 0.25) & (strip.t < run_t[-1] + 0.6)
    end_t = np.r_[strip.t[strip.t >= run_t[-1] + 0.6] - 0.25, strip.times[-1]][0]
    stretch = _span(max(first_t - 0.3, 0), end_t)
    hiss_mv = rng.normal(0, 0.006, len(strip.mv[stretch]))
    strip.mv[stretch] = _line(strip.mv[stretch]) + hiss_mv
    shape = grafts[rng.integers(len(grafts))]
    # Repolarisation shortens with the rate, and the QRS does not.
    qrs_s, length_s = _GRAFT_BEFORE_S + _QRS_AFTER_S, len(shape) / FS_HZ
    broadening = rng.choice([1, rng.uniform(1, 1.6)])
    new_length_s = min(length_s * broadening, 1.25 * rr_s)
    at_s = np.interp(
        np.arange(0, new_length_s, 1 / FS_HZ),
        [0, qrs_s * broadening, new_length_s],
        [0, qrs_s, length_s],
    )
    shape = np.interp(at_s * FS_HZ, np.arange(len(shape)), shape)
    for t in run_t:
        _add(strip, t - _GRAFT_BEFORE_S * broadening, shape * rng.normal(1, 0.07))
    t = np.r_[strip.t[~replaced], run_t]
    labels = np.r_[strip.labels[~replaced], np.full(len(run_t), "V")]
    strip.t, strip.labels = np.sort(t), labels[np.argsort(t)]


def _ventricular_beats(donor: Strip, host: Strip, rng: np.random.Generator) -> list[np.ndarray]:
    """Those of the donor that stand clear of their neighbours, at a size to suit the host."""
    room_s = np.diff(donor.t)
    usable = (donor.labels[1:-1] == "V") & (room_s[:-1] > 0.42) & (room_s[1:] > 0.7)
    gain = host.qrs_size_mv() / donor.qrs_size_mv() * rng.choice([-1, 1])
    gain *= np.exp(rng.uniform(-0.8, 1))
    beats = [donor.mv[_span(t - _GRAFT_BEFORE_S, t + 0.48)] for t in donor.t[1:-1][usable]]
    return [gain * (beat - _line(beat)) for beat in beats]


def _widen(strip: Strip, rng: np.random.Generator) -> Strip:
    """Slow conduction: every QRS takes longer."""
    old_t = np.r_[
        0, (strip.t[1:-1, None] + [-_QRS_BEFORE_S, _QRS_AFTER_S]).ravel(), strip.times[-1]
    ]
    steps_s = np.maximum(np.diff(old_t), 0)
    steps_s[1::2] *= rng.uniform(1.15, 1.5)
    return _warp(strip, np.maximum.accumulate(old_t), np.r_[0, np.cumsum(steps_s)])


def _raise_p_waves(strip: Strip, rng: np.random.Generator) -> None:
    height_mv = strip.qrs_size_mv() * rng.uniform(0.15, 0.6) * rng.choice([-1, 1])
    arch = np.hanning(round(rng.uniform(0.09, 0.15) * FS_HZ)) * height_mv
    before_s = rng.uniform(0.2, 0.31)
    for t in strip.t[(strip.labels == "N") & (strip.t > before_s)]:
        _add(strip, t - before_s, arch)


def _raise_t_waves(strip: Strip, rng: np.random.Generator) -> None:
    height_mv = strip.qrs_size_mv() * rng.uniform(0.3, 1.5) * rng.choice([-1, 1])
    width_s = rng.uniform(0.15, 0.26)
    delay_s = max(rng.uniform(0.2, 0.33) * np.sqrt(np.median(np.diff(strip.t))), width_s / 2 + 0.06)
    arch = np.sin(np.linspace(0, np.pi, round(width_s * FS_HZ))) ** rng.uniform(1, 2) * height_mv
    for t in strip.t:
        _add(strip, t + delay_s - width_s / 2, arch)


def _stop_ventricles(strip: Strip, rng: np.random.Generator) -> None:
    """Blocked beats or a standstill, in which the P waves may go on."""
    count = len(strip.t)
    first = int(rng.integers(5, count - 3))
    if rng.random() < 0.7:
        lost = np.arange(first, min(first + int(rng.integers(1, 50)), count - 1))
        lost = lost[rng.random(len(lost)) > rng.choice([0, 0.12, 0.25])]
    else:
        lost = np.flatnonzero(rng.random(count - 1) < 0.1)[1:]
    before_s = 0.1 if rng.random() < 0.6 else 0.28
    for i in lost:
        end_t = strip.t[i] + max(strip.t[i + 1] - strip.t[i] - 0.27, 0.15)
        beat = _span(max(strip.t[i] - before_s, 0), end_t)
        hiss = rng.normal(0, 0.004, len(strip.mv[beat]))
        strip.mv[beat] = _line(strip.mv[beat]) + hiss
    strip.t, strip.labels = np.delete(strip.t, lost), np.delete(strip.labels, lost)


def _add(strip: Strip, start_t: float, mv: np.ndarray) -> None:
    start = round(start_t * FS_HZ)
    strip.mv[start : start + len(mv)] += mv[: max(len(strip.mv) - start, 0)]


def _span(start_t: float, end_t: float) -> slice:
    return slice(round(start_t * FS_HZ), round(end_t * FS_HZ))


def _line(mv: np.ndarray) -> np.ndarray:
    """The straight line between the ends of a stretch."""
    return np.linspace(mv[:3].mean(), mv[-3:].mean(), len(mv))
