"""Score QT, ST and the breathing rate, through the live pipeline.

    python -m benchmarks.waves DATA [--held-out] [--cost]

QT is set beside the cardiologists' marks of qtdb and ludb, and breathing beside the breaths that
were marked in the last minute of bidmc. No database has true ST levels, so a known shift is added
to every beat of qtdb from 300 s on, with the recorded electrode motion of nstdb on top. The error
is from the same record without either. A turn in bed is a rotation of the two leads by 30 degrees.
"""

import argparse
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
import wfdb
from scipy.signal import resample_poly

from benchmarks.beats import detect
from benchmarks.patients import add_choice_of_patients, is_aside, patients_of, records
from benchmarks.wave_marks import read_marks
from drivers.stream import EcgChunk, EcgLayout
from monitor.bed.pipeline import Pipeline
from monitor.settings.model import Settings

SHIFTS_MV = 0.05, -0.05, 0.1, -0.1, 0.2, -0.2, 0.5, -0.5
_FROM_S, _UNTIL_S, _NOISE_MV = 300, 420, 0.05


class Errors(NamedTuple):
    given_pct: float
    within_pct: float
    """Of all, given or not."""
    bias: float
    sd: float
    count: int

    @classmethod
    def of(cls, errors: Iterable[float], limits: Any) -> "Errors":
        e = np.array(list(errors), float)
        given = e[np.isfinite(e)]
        shares = 100 * len(given) / len(e), 100 * np.mean(np.abs(e) <= limits)
        return cls(*shares, given.mean(), given.std(), len(e))

    def __str__(self) -> str:
        return "given {:.0f}%, within {:.0f}%, error {:.3g} ± {:.3g}, n = {}".format(*self)


def events_of(mv: np.ndarray, fs_hz: float, every_s: float = 1e9, rows: int = 5000) -> list[Any]:
    layout = EcgLayout(fs_hz, tuple(map(str, range(mv.shape[1]))))
    pipeline, t = Pipeline("bed", Settings(), every_s, curves=False), np.arange(len(mv)) / fs_hz
    chunks = (EcgChunk(t[i : i + rows], mv[i : i + rows], layout) for i in range(0, len(t), rows))
    updates = *map(pipeline.feed, chunks), pipeline.finish()
    return [event for update in updates for event in update.events]


def _median(values: Iterable[float | None]) -> float:
    known = [value for value in values if value is not None]
    return float(np.median(known)) if known else np.nan


def interval_errors(chosen: Iterable[Path]) -> dict[str, Errors]:
    """Within 30 ms."""
    errors: dict[str, list[float]] = {"qt_ms": [], "qrs_ms": [], "pr_ms": []}
    for marks in map(read_marks, chosen):
        first_t, last_t = np.nanmin(marks.points_t), np.nanmax(marks.points_t)
        is_strip = len(marks.samples_mv) <= 10 * marks.fs_hz
        span = (0, 10) if is_strip else (first_t + 15, last_t + 45)
        events = events_of(marks.samples_mv, marks.fs_hz)
        waves = [e for e in events if e.type == "waves" and span[0] <= e.t <= span[1]]
        for key, points in ("qt_ms", (1, 3)), ("qrs_ms", (1, 2)), ("pr_ms", (0, 1)):
            if np.isfinite(marked_ms := marks.median_ms(*points)):
                errors[key].append(_median(getattr(e, key) for e in waves) - marked_ms)
    return {key: Errors.of(each, 30) for key, each in errors.items()}


def breathing_errors(chosen: Iterable[Path]) -> Errors:
    """Within 3 a minute, every half minute."""
    errors = []
    for record in chosen:
        stored = wfdb.rdrecord(str(record))
        marks = np.genfromtxt(f"{record}_Breaths.csv", delimiter=",", skip_header=1, usecols=0)
        breaths_t = marks / stored.fs
        for e in events_of(stored.p_signal, stored.fs):
            last_t = breaths_t[(breaths_t > e.t - 60) & (breaths_t <= e.t)]
            if e.type == "vitals" and e.t >= 90 and e.t % 30 == 0 and len(last_t) >= 4:
                errors.append((e.breaths_per_min or np.nan) - 60 / np.diff(last_t).mean())
    return Errors.of(errors, 3)


class Grafts(NamedTuple):
    errors: Errors
    """Within 0.02 mV or a tenth, of the leads that have an ST level without the shift."""
    delays_s: list[float]
    """Until `st_change` is active after a shift of 0.2 mV; infinite if never."""
    after_turning: int
    """Records in which a turn alone raises it."""


def graft_shifts(chosen: Iterable[Path], shifts_mv: Iterable[float] = SHIFTS_MV) -> Grafts:
    errors, limits, delays_s, after_turning = [], [], [], 0
    for record in chosen:
        stored = wfdb.rdrecord(str(record), sampto=250 * _UNTIL_S)
        mv, t = stored.p_signal, np.arange(stored.sig_len) / stored.fs
        plain = events_of(mv, stored.fs)
        motion = wfdb.rdrecord(str(record.parents[1] / "nstdb/em"), sampto=360 * _UNTIL_S).p_signal
        noise_mv = resample_poly((motion - motion.mean(0)) / motion.std(0) * _NOISE_MV, 25, 36)
        beats_t = np.array([beat.t for beat in detect(mv, stored.fs)])
        since_s = t - beats_t[(beats_t.searchsorted(t) - 1).clip(0)]
        rr_s = np.median(np.diff(beats_t))
        plateau = np.interp(since_s, (0.01, 0.04, 0.24 * rr_s**0.3, 0.34 * rr_s**0.4), (0, 1, 1, 0))
        before = _levels_mv(plain)
        is_quiet = np.isinf(_alarm_t(plain))
        for shift_mv in shifts_mv if np.isfinite(before).any() else ():
            events = events_of(mv + noise_mv + (shift_mv * plateau * (t > _FROM_S))[:, None], 250)
            errors += (_levels_mv(events) - before - shift_mv)[np.isfinite(before)].tolist()
            limits += [max(0.02, abs(shift_mv) / 10)] * (len(errors) - len(limits))
            if abs(shift_mv) == 0.2 and is_quiet:
                delays_s.append(_alarm_t(events) - _FROM_S)
        angle = np.radians(30) * np.clip((t - _FROM_S) / 5, 0, 1)[:, None]
        turned = np.cos(angle) * mv + np.sin(angle) * mv[:, ::-1] * (1, -1)
        after_turning += is_quiet and np.isfinite(_alarm_t(events_of(turned, stored.fs)))
    return Grafts(Errors.of(errors, np.array(limits)), sorted(delays_s), int(after_turning))


def _levels_mv(events: list[Any]) -> np.ndarray:
    waves = (e for e in events if e.type == "waves" and e.t >= _FROM_S + 40)
    return np.array([list(e.st_mv.values()) for e in waves], float)


def _alarm_t(events: list[Any]) -> float:
    return next((e.t for e in events if e.type == "alarm" and e.name == "st_change"), np.inf)


def added_cost_pct(record: Path, rows: int) -> float:
    """To a bed that reports its indices each second, and gets its samples so many at a time."""
    stored = wfdb.rdrecord(str(record))

    def seconds() -> float:
        start = time.process_time()
        events_of(stored.p_signal, stored.fs, 1.0, rows)
        return time.process_time() - start

    def without() -> float:
        with mock.patch.multiple(
            "monitor.bed.waves.Waves", add_signal=lambda *_: None, add_beats=lambda *_: None
        ):
            return seconds()

    ours, bare = np.min([(seconds(), without()) for _ in range(4)], 0)
    return float(100 * (ours / bare - 1))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    add_choice_of_patients(parser)
    parser.add_argument("--cost", action="store_true", help="time it instead")
    arguments = parser.parse_args()
    data, held_out = arguments.data, arguments.held_out
    if arguments.cost:
        for words, rows in ("live, in packets of 20 ms", 5), ("replayed at full speed", 5000):
            print(f"{words}: {added_cost_pct(data / 'qtdb/sele0106', rows):.0f}% more CPU")
        return
    qtdb, ludb, bidmc = (
        [r for r in records(data / name, "hea") if is_aside(r) or not held_out]
        for name in ("qtdb", "ludb", "bidmc")
    )
    with patients_of(data / "qtdb", held_out=held_out):
        for name, chosen in ("qtdb", qtdb), ("ludb", ludb):
            for key, errors in interval_errors(chosen).items():
                print(f"{name} {key}: {errors}")
        print(f"bidmc breaths_per_min: {breathing_errors(bidmc)}")
        grafts = graft_shifts(qtdb)
    print(f"grafted st_mv: {grafts.errors}")
    print("seconds to the alarm:", *np.round(grafts.delays_s))
    print(f"a turn raises it in {grafts.after_turning} of {len(qtdb)} records")


if __name__ == "__main__":
    main()
