"""Score the alarms, through the live pipeline, on real events.

    python -m benchmarks.alarms DATA [--held-out] [--exercise]

DATA holds icu-alarms, cudb, vfdb, vfdb-more, mitdb, svdb and sport. Each intensive-care record was
cut to start 90 s before a bedside monitor's alarm that experts judged; ours counts if it is active
at any time from 74 s on. `--exercise` shows what the wariness of that mode costs these patients.
The runners of sport are healthy, and always have that mode.
"""

import argparse
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.annotations import read_episodes, read_reference
from benchmarks.patients import (
    add_choice_of_patients,
    is_aside,
    judged_alarms,
    patients_of,
    records,
)
from drivers.sources import open_stored
from drivers.stream import Chunk
from monitor.bed.pipeline import Pipeline
from monitor.common.alarm_catalogue import ALARMS
from monitor.common.events import AlarmEvent
from monitor.settings.model import Settings

_FROM_S = 74
# An alarm as urgent, on which a nurse would act alike, catches a true event too.
_ALSO_CAUGHT_BY = {
    "bradycardia": {"asystole"},
    "tachycardia": {"vt", "vf"},
    "vt": {"vf"},
    "vf": {"vt"},
}
_NO_REPORTS_S = 1e9
_ARRESTS = "asystole", "vf", "vt"
_LONG_S = 10

Span = tuple[str, float, float]


def alarm_spans(chunks: Iterable[Chunk], *, exercise: bool = False) -> list[Span]:
    """The name, start and end of every alarm."""
    pipeline = Pipeline("bed", Settings(), _NO_REPORTS_S, curves=False, exercise=exercise)
    updates = [*(pipeline.feed(chunk).events for chunk in chunks), pipeline.finish().events]
    spans, raised_t = [], {}
    for event in (event for events in updates for event in events if isinstance(event, AlarmEvent)):
        if event.active:
            raised_t[event.name] = event.t
        else:
            spans.append((event.name, raised_t.pop(event.name), event.t))
    return spans + [(name, t, np.inf) for name, t in raised_t.items()]


def _spans_of(record: Path, *, exercise: bool = False) -> list[Span]:
    return alarm_spans(open_stored(f"{record}.hea").blocks(), exercise=exercise)


def score_intensive_care(
    folder: Path, *, aside_only: bool = False, exercise: bool = False
) -> Counter[str]:
    tally: Counter[str] = Counter()
    for name, kind, true in judged_alarms(folder):
        if aside_only and not is_aside(folder / name):
            continue
        spans = _spans_of(folder / name, exercise=exercise)
        active = {alarm for alarm, _, end_t in spans if end_t >= _FROM_S}
        if true:
            caught = bool(active & {kind, *_ALSO_CAUGHT_BY.get(kind, ())})
            tally.update({"true": 1, "raised": caught, f"{kind} true": 1, f"{kind} raised": caught})
            tally["noticed"] += any(ALARMS[alarm].priority != "low" for alarm in active - {"af"})
        else:
            tally.update({"false": 1, "quiet": kind not in active})
    return tally


class Fibrillations(NamedTuple):
    """Of the episodes over 10 s."""

    delays_s: list[float]
    """Until `vf` or `vt` was active; infinite if never."""
    held_pct: float
    """The share of their time, after the first 10 s, under one of the two."""


def score_fibrillation(records: Iterable[Path], *, exercise: bool = False) -> Fibrillations:
    delays_s, held = [], []
    for record in records:
        spans = [s[1:] for s in _spans_of(record, exercise=exercise) if s[0] in ("vf", "vt")]
        length_s = open_stored(f"{record}.hea").duration_s or 0.0
        episodes = [e[:2] for e in read_episodes(record) if e[2] in ("VF", "VFIB", "VFL")]
        if record.parent.name == "cudb":
            episodes = [(t, min(end_t, length_s)) for t, end_t in read_reference(record).flutter_s]
        for start_t, end_t in (each for each in episodes if each[1] - each[0] > _LONG_S):
            starts_t = [on_t for on_t, off_t in spans if on_t < end_t and off_t > start_t]
            delays_s.append(max(min(starts_t, default=np.inf) - start_t, 0))
            times = np.arange(start_t + _LONG_S, end_t)
            held += [any(on_t <= t < off_t for on_t, off_t in spans) for t in times]
    return Fibrillations(sorted(delays_s), 100 * float(np.mean(held)))


def arrests_in_sport(folder: Path, *, aside_only: bool = False) -> tuple[list[str], float]:
    """Every arrest alarm, and the hours in which they came."""
    chosen = [record for record in records(folder, "hea") if is_aside(record) or not aside_only]
    alarms = [
        f"{record.name} {name} {t:.0f}"
        for record in chosen
        for name, t, _ in _spans_of(record, exercise=True)
        if name in _ARRESTS
    ]
    return alarms, sum(open_stored(f"{record}.hea").duration_s or 0 for record in chosen) / 3600


def runs_borne_out(records: Iterable[Path]) -> Counter[str]:
    """How many `nsvt` and `ventricular_rhythm` follow three ventricular beats of the reference."""
    tally: Counter[str] = Counter()
    for record in records:
        reference = read_reference(record)
        for name, t, _ in _spans_of(record):
            if name in ("nsvt", "ventricular_rhythm"):
                labels = reference.labels[(reference.t > t - 10) & (reference.t < t)]
                tally.update(raised=1, true="VVV" in "".join(labels).replace("F", "V"))
    return tally


def high_alarms(records: Iterable[Path]) -> list[tuple[str, str, float, bool]]:
    """Record, name and time of each high-priority alarm, and whether the reference bears it out.

    It does with flutter, with the run of three ventricular beats that MIT-BIH calls tachycardia,
    or with 3.9 s between beats, in the ten seconds before the alarm.
    """
    alarms = []
    for record in records:
        reference = read_reference(record)
        for name, t, _ in _spans_of(record):
            before = (reference.t > t - 10) & (reference.t < t)
            if name in ("vf", "vt"):
                run = "VVV" in "".join(reference.labels[before]).replace("F", "V")
                true = run or reference.in_flutter(np.arange(t - 10, t)).any()
            elif name == "asystole":
                true = np.diff(reference.t, append=np.inf)[before].max(initial=0) > 3.9
            else:
                continue
            alarms.append((record.name, name, t, bool(true)))
    return alarms


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    add_choice_of_patients(parser)
    parser.add_argument("--exercise", action="store_true", help="as a walk test would judge them")
    arguments = parser.parse_args()
    data, held_out, exercise = arguments.data, arguments.held_out, arguments.exercise
    with patients_of(data / "icu-alarms", held_out=held_out):
        n = score_intensive_care(data / "icu-alarms", aside_only=held_out, exercise=exercise)
        false, hours = arrests_in_sport(data / "sport", aside_only=held_out)
    kinds = ("asystole", "bradycardia", "tachycardia", "vt", "vf")
    print(
        f"icu-alarms: true raised {n['raised']}/{n['true']}, noticed {n['noticed']},",
        f"false quiet {n['quiet']}/{n['false']};",
        *(f"{kind} {n[f'{kind} raised']}/{n[f'{kind} true']}" for kind in kinds),
    )
    print(f"sport: {len(false)} arrest alarms in {hours:.1f} h:", *false)
    for database in "cudb", "vfdb", "vfdb-more":
        with patients_of(data / database, held_out=held_out) as chosen:
            delays_s, held_pct = score_fibrillation(chosen, exercise=exercise)
        print(f"{database}: held {held_pct:.1f}%; seconds to the alarm", *np.round(delays_s, 1))
    for database in ("mitdb", "svdb") * (not exercise):
        with patients_of(data / database, held_out=held_out) as chosen:
            alarms, runs = high_alarms(chosen), runs_borne_out(chosen)
        false = [f"{record} {name} {t:.0f}" for record, name, t, true in alarms if not true]
        print(
            f"{database}, {len(chosen)} records: {runs['true']} of {runs['raised']} runs true;",
            f"{len(false)} false of {len(alarms)} arrest alarms:",
            *false,
        )


if __name__ == "__main__":
    main()
