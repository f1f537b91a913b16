"""Gives a strip's beats other shapes, and grafts other patients' ventricular beats into it."""

import numpy as np

from training.rhythms import QRS_AFTER_S, QRS_BEFORE_S, warp
from training.strips import FS_HZ, Strip, line, span

_GRAFT_BEFORE_S = 0.11


def echo(strip: Strip, rng: np.random.Generator) -> None:
    """A late copy of the signal makes new complexes of the old: notched, biphasic, or broad."""
    strip.mv = strip.mv + rng.uniform(-0.9, 0.9) * np.roll(strip.mv, rng.integers(-13, 14))


def widen(strip: Strip, rng: np.random.Generator) -> Strip:
    """Slow conduction: every QRS takes longer, up to a quarter of a second."""
    edges_t = (strip.t[1:-1, None] + [-QRS_BEFORE_S, QRS_AFTER_S]).ravel()
    old_t = np.maximum.accumulate(np.r_[0, edges_t, strip.times[-1]])
    steps_s = np.diff(old_t)
    steps_s[1::2] *= rng.uniform(1.15, 2.1)
    return warp(strip, old_t, np.r_[0, np.cumsum(steps_s)])


def shrink_conducted_beats(strip: Strip, rng: np.random.Generator) -> None:
    """A lead across their axis, beside which ventricular beats are huge."""
    share = rng.uniform(0.12, 0.5)
    ectopic = np.zeros(len(strip.mv))
    for t in strip.t[strip.labels == "V"]:
        ectopic[span(max(t - 0.15, 0), t + 0.42)] = 1
    strip.mv *= share + (1 - share) * np.convolve(ectopic, np.ones(15) / 15, "same")


def shrink_complexes(strip: Strip, rng: np.random.Generator) -> None:
    """A lead in which the QRS is lower than the T wave."""
    share = rng.uniform(0.15, 0.5)
    for t in strip.t[strip.labels != "V"]:
        strip.flatten(t - QRS_BEFORE_S, t + QRS_AFTER_S, share)


def raise_p_waves(strip: Strip, rng: np.random.Generator) -> None:
    height_mv = strip.qrs_size_mv() * rng.uniform(0.12, 0.6) * rng.choice([-1, 1])
    arch = np.hanning(round(rng.uniform(0.09, 0.16) * FS_HZ)) * height_mv
    before_s = rng.uniform(0.22, 0.29)
    for t in strip.t[strip.labels == "N"]:
        strip.add(t - before_s, arch)


def raise_t_waves(strip: Strip, rng: np.random.Generator) -> None:
    """Tall and peaked, or with the ST segment lifted into them as in an infarction."""
    height_mv = strip.qrs_size_mv() * rng.uniform(0.3, 1.5) * rng.choice([-1, 1])
    width_s = rng.uniform(0.15, 0.3)
    delay_s = max(rng.uniform(0.2, 0.33) * np.sqrt(np.median(np.diff(strip.t))), width_s / 2 + 0.06)
    power = rng.uniform(1, 2)
    if rng.random() < 0.3:
        width_s, power, height_mv = delay_s + 0.1, rng.uniform(0.4, 1), 0.6 * height_mv
        delay_s = width_s / 2
    arch = abs(np.sin(np.linspace(0, np.pi, round(width_s * FS_HZ)))) ** power * height_mv
    for t in strip.t:
        strip.add(t + delay_s - width_s / 2, arch)


def graft_ventricular_beats(strip: Strip, donor: Strip, rng: np.random.Generator) -> None:
    """Each in place of a sinus beat but earlier."""
    grafts = _ventricular_beats(donor, strip, rng)
    if not grafts:
        return
    share, coupling = rng.choice([0.03, 0.15, 1.0]), rng.uniform(0.55, 0.95)
    for i in np.flatnonzero(rng.random(len(strip.t)) < share):
        if not 1 < i < len(strip.t) - 2 or (strip.labels[i - 1 : i + 2] != "N").any():
            continue
        before_s, after_s = strip.t[i] - strip.t[i - 1], strip.t[i + 1] - strip.t[i]
        if min(before_s, after_s) < 0.6:
            continue
        strip.flatten(strip.t[i] - 0.09, strip.t[i] + min(0.45, 0.62 * after_s))
        strip.t[i] = strip.t[i - 1] + before_s * (coupling + rng.uniform(-0.04, 0.04))
        strip.add(strip.t[i] - _GRAFT_BEFORE_S, grafts[rng.integers(len(grafts))])
        strip.labels[i] = "V"


def graft_ventricular_run(strip: Strip, donor: Strip, rng: np.random.Generator) -> None:
    """Ventricular tachycardia or a slow escape rhythm, in which a stream may begin."""
    grafts = _ventricular_beats(donor, strip, rng)
    if not grafts:
        return
    rr_s = rng.uniform(0.26, 0.55) if rng.random() < 0.6 else rng.uniform(0.6, 3)
    first_t = rng.choice(strip.t[3:-3]) + rng.uniform(0.9, 1.4) * max(rr_s, 0.4)
    first_t = 0.3 if rng.random() < 0.2 else first_t
    run_t = first_t + np.cumsum(np.r_[0, rr_s * rng.normal(1, 0.03, int(2 ** rng.uniform(1, 7)))])
    run_t = run_t[run_t < strip.times[-1] - 0.3]
    if not len(run_t):
        return
    replaced = (strip.t > first_t - 0.35) & (strip.t < run_t[-1] + 0.6)
    start_t = min(first_t - 0.3, np.r_[strip.t[replaced], np.inf][0] - 0.12)
    end_t = np.r_[strip.t[strip.t >= run_t[-1] + 0.6] - 0.25, strip.times[-1]][0]
    stretch = strip.flatten(start_t, end_t)
    strip.mv[stretch] += rng.normal(0, 0.006, len(strip.mv[stretch]))
    shape = grafts[rng.integers(len(grafts))]
    # Repolarisation shortens with the rate, and the QRS does not.
    qrs_s, length_s = _GRAFT_BEFORE_S + QRS_AFTER_S, len(shape) / FS_HZ
    broadening = rng.choice([1, rng.uniform(1, 1.55 if rr_s < 0.6 else 2)])
    new_length_s = min(length_s * broadening, 1.25 * rr_s)
    at_s = np.interp(
        np.arange(0, new_length_s, 1 / FS_HZ),
        [0, qrs_s * broadening, new_length_s],
        [0, qrs_s, length_s],
    )
    shape = np.interp(at_s * FS_HZ, np.arange(len(shape)), shape)
    if rr_s < 0.55 and rng.random() < 0.35:
        # A fast run can lose every sharp edge, and become a mere wave.
        blur = np.hanning(round(rng.uniform(0.1, 0.45) * rr_s * FS_HZ))
        shape = np.convolve(shape, blur / blur.sum(), "same")
    for t in run_t:
        strip.add(t - _GRAFT_BEFORE_S * broadening, shape * rng.normal(1, 0.07))
    t = np.r_[strip.t[~replaced], run_t]
    labels = np.r_[strip.labels[~replaced], np.full(len(run_t), "V")]
    strip.t, strip.labels = np.sort(t), labels[np.argsort(t)]


def _ventricular_beats(donor: Strip, host: Strip, rng: np.random.Generator) -> list[np.ndarray]:
    """Those of the donor that stand clear of their neighbours, at a size to suit the host."""
    room_s = np.diff(donor.t)
    usable = (donor.labels[1:-1] == "V") & (room_s[:-1] > 0.42) & (room_s[1:] > 0.7)
    beats = [donor.mv[span(t - _GRAFT_BEFORE_S, t + 0.48)] for t in donor.t[1:-1][usable][:12]]
    if not beats:
        return []
    gain = host.qrs_size_mv() / (np.mean([np.ptp(b) for b in beats]) + 1e-6) * rng.choice([-1, 1])
    gain *= np.exp(rng.uniform(-0.7, 1.3))
    return [gain * (beat - line(beat)) for beat in beats]
