"""Score the rhythm tracker by duration, on PhysioNet databases.

    python -m benchmarks.fibrillation FOLDER... [--intervals] [--held-out] [--each]

A record with a signal goes through the detector, on its first lead. One without, or any with
--intervals, goes through the interval cleaner with its labels hidden. Each interval counts for its
length, from the first beat on, with no allowance for the delay. Atrial flutter is not scored, nor
are intervals over 3 s. The first half of the records trained the timing network.
"""

import argparse
from collections import Counter
from pathlib import Path

import numpy as np
import wfdb

from benchmarks.beats import detect
from benchmarks.patients import add_choice_of_patients, annotator, patients_of
from dsp.beat import Beat
from dsp.intervals.cleaner import IntervalCleaner
from dsp.rhythm.tracker import RhythmTracker

_LONGEST_S = 3.0
_PROMPT_S = 60.0


def halves(folder: Path) -> tuple[list[Path], list[Path]]:
    """Alternate records in order of name. MIT-BIH's 202 is the man of 201, and goes with it."""
    records = sorted(path.with_suffix("") for path in folder.glob("*.hea"))
    side = {record.name: i % 2 for i, record in enumerate(records)}
    if "201" in side:
        side["202"] = side["201"]
    return [r for r in records if not side[r.name]], [r for r in records if side[r.name]]


def cleaned(t: np.ndarray, rr_ms: np.ndarray) -> list[Beat]:
    cleaner = IntervalCleaner()
    return cleaner.feed(t, rr_ms) + cleaner.flush()


def read_rhythms(record: Path) -> tuple[np.ndarray, np.ndarray]:
    """The time of each reference beat, and the name of its rhythm."""
    marks = wfdb.rdann(str(record), annotator(record.parent))
    changes = [i for i, note in enumerate(marks.aux_note) if note.startswith("(")]
    names = np.array(["(N", *(marks.aux_note[i].rstrip("\0") for i in changes)])
    is_beat = np.isin(marks.symbol, list("NLRBAaJSejnVErF/fQ?"))
    t = marks.sample[is_beat] / marks.fs
    return t, names[np.searchsorted(marks.sample[changes] / marks.fs, t, side="right")]


def score(t: np.ndarray, rhythms: np.ndarray, beats: list[Beat]) -> Counter[str]:
    """Seconds of agreement and disagreement, and counts of episodes."""
    tracked = RhythmTracker().feed(beats)
    latest = np.searchsorted([beat.t for beat in tracked], t + 0.15) - 1
    called = np.array([beat.rhythm for beat in tracked] + ["sinus"])[latest]
    span_s = np.diff(t, prepend=t[0])
    span_s[(span_s > _LONGEST_S) | (rhythms == "(AFL")] = 0
    tally: Counter[str] = Counter()
    for rhythm, name in ("af", "(AFIB"), ("paced", "(P"):
        true, said = rhythms == name, called == rhythm
        tally[f"{rhythm} true"] = span_s[true].sum()
        tally[f"{rhythm} found"] = span_s[true & said].sum()
        tally[f"{rhythm} other"] = span_s[~true].sum()
        tally[f"{rhythm} false"] = span_s[~true & said].sum()
    said = called == "af"
    for start, end in _episodes(rhythms == "(AFIB"):
        if t[end - 1] - t[start] >= _PROMPT_S:
            tally["episodes"] += 1
            tally["prompt"] += said[start : np.searchsorted(t, t[start] + _PROMPT_S)].any()
    for start, end in _episodes(said):
        before = np.searchsorted(t, t[start] - _PROMPT_S)
        tally["false episodes"] += not np.isin(rhythms[before:end], ["(AFIB", "(AFL"]).any()
    return tally


def _episodes(inside: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.diff(np.r_[False, inside, False])).reshape(-1, 2)


def score_record(record: Path, *, intervals: bool = False) -> Counter[str]:
    t, rhythms = read_rhythms(record)
    if intervals or not record.with_suffix(".dat").exists():
        return score(t, rhythms, cleaned(t[1:], 1000 * np.diff(t)))
    stored = wfdb.rdrecord(str(record), channels=[0])
    return score(t, rhythms, detect(stored.p_signal, stored.fs))


def figures(tally: Counter[str]) -> dict[str, float]:
    """Percentages, but for the false episodes in a day without fibrillation.

    `within_a_minute` is of the episodes that last a minute or more.
    """
    shares = {
        "se": (tally["af found"], tally["af true"]),
        "sp": (tally["af other"] - tally["af false"], tally["af other"]),
        "within_a_minute": (tally["prompt"], tally["episodes"]),
        "false_a_day": (864 * tally["false episodes"], tally["af other"]),
    }
    if tally["paced true"] or tally["paced false"]:
        shares["paced_se"] = tally["paced found"], tally["paced true"]
        shares["paced_sp"] = tally["paced other"] - tally["paced false"], tally["paced other"]
    return {name: 100 * part / whole for name, (part, whole) in shares.items() if whole}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--intervals", action="store_true", help="ignore the signal")
    add_choice_of_patients(parser)
    parser.add_argument("--each", action="store_true", help="print a line for each record")
    arguments = parser.parse_args()

    def show(name: str, tally: Counter[str]) -> None:
        print(name, *(f"{key}={value:.2f}" for key, value in figures(tally).items()))

    for folder in arguments.folders:
        totals: list[Counter[str]] = [Counter(), Counter()]
        with patients_of(folder, held_out=arguments.held_out) as records:
            for record in records:
                tally = score_record(record, intervals=arguments.intervals)
                totals[record in halves(folder)[1]].update(tally)
                if arguments.each:
                    show(record.name, tally)
        for part, tally in zip(
            ("first", "second", "all"), (*totals, sum(totals, Counter())), strict=True
        ):
            show(f"{folder.name} {part}:", tally)


if __name__ == "__main__":
    main()
