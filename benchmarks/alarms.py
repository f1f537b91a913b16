"""Score the alarms, through the live pipeline, on real events.

    python -m benchmarks.alarms DATA [--held-out]

DATA holds icu-alarms, vfdb, mitdb and svdb. Each intensive-care record was cut to start 90 s before
a bedside monitor's alarm that experts judged; ours counts if it is active at any time from 74 s on.
"""

import argparse
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from benchmarks.annotations import read_episodes, read_reference
from benchmarks.patients import add_choice_of_patients, is_aside, judged_alarms, patients_of
from drivers.sources import open_stored
from drivers.stream import Chunk
from monitor.bed.pipeline import Pipeline
from monitor.events import AlarmEvent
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

Span = tuple[str, float, float]


def alarm_spans(chunks: Iterable[Chunk]) -> list[Span]:
    """The name, start and end of every alarm."""
    pipeline = Pipeline("bed", Settings(), _NO_REPORTS_S, curves=False)
    updates = [*(pipeline.feed(chunk).events for chunk in chunks), pipeline.finish().events]
    spans, raised_t = [], {}
    for event in (event for events in updates for event in events if isinstance(event, AlarmEvent)):
        if event.active:
            raised_t[event.name] = event.t
        else:
            spans.append((event.name, raised_t.pop(event.name), event.t))
    return spans + [(name, t, np.inf) for name, t in raised_t.items()]


def _spans_of(record: Path) -> list[Span]:
    return alarm_spans(open_stored(f"{record}.hea").blocks())


def score_intensive_care(folder: Path, *, aside_only: bool = False) -> Counter[str]:
    tally: Counter[str] = Counter()
    for name, kind, true in judged_alarms(folder):
        if aside_only and not is_aside(folder / name):
            continue
        active = {alarm for alarm, _, end_t in _spans_of(folder / name) if end_t >= _FROM_S}
        if true:
            caught = bool(active & {kind, *_ALSO_CAUGHT_BY.get(kind, ())})
            tally.update({"true": 1, "raised": caught, f"{kind} true": 1, f"{kind} raised": caught})
        else:
            tally.update({"false": 1, "quiet": kind not in active})
    return tally


def fibrillation_delays_s(records: Iterable[Path]) -> list[float]:
    """For each episode over 10 s, how long until `vf` or `vt` was active; infinite if never."""
    delays_s = []
    for record in records:
        spans = [span for span in _spans_of(record) if span[0] in ("vf", "vt")]
        for start_t, end_t, rhythm in read_episodes(record):
            if rhythm in ("VF", "VFIB", "VFL") and end_t - start_t > 10:
                starts_t = [on_t for _, on_t, off_t in spans if on_t < end_t and off_t > start_t]
                delays_s.append(max(min(starts_t, default=np.inf) - start_t, 0))
    return delays_s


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
    arguments = parser.parse_args()
    data, held_out = arguments.data, arguments.held_out
    with patients_of(data / "vfdb", held_out=held_out) as records:
        n = score_intensive_care(data / "icu-alarms", aside_only=held_out)
        delays_s = fibrillation_delays_s(records)
    kinds = ("asystole", "bradycardia", "tachycardia", "vt", "vf")
    print(
        f"icu-alarms: true raised {n['raised']}/{n['true']},",
        f"false quiet {n['quiet']}/{n['false']};",
        *(f"{kind} {n[f'{kind} raised']}/{n[f'{kind} true']}" for kind in kinds),
    )
    print("vfdb: seconds to the alarm", *(f"{delay:.1f}" for delay in sorted(delays_s)))
    for database in "mitdb", "svdb":
        with patients_of(data / database, held_out=held_out) as records:
            alarms = high_alarms(records)
        false = [f"{record} {name} {t:.0f}" for record, name, t, true in alarms if not true]
        print(
            f"{database}, {len(records)} records: {len(false)} false of {len(alarms)} high:", *false
        )


if __name__ == "__main__":
    main()
