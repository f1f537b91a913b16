"""Score interval-only cleaning on PhysioNet beat annotations, with the labels hidden from it.

Usage: python -m benchmarks.intervals FOLDER [--annotator atr]

A window is five minutes in sinus rhythm, with no interval over 3 s and with at least 100, and 80%,
of its beat triples normal. It is right when the RMSSD that the live window shows is within 10%, or
2 ms, of the RMSSD of those triples; a withheld value is wrong. The first five minutes are left
out. The halves are the odd and the even records in order of name. `adaptive` is the cleaner alone;
`live` also withholds what the monitor takes for atrial fibrillation.
"""

import argparse
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.annotations import Reference, read_reference
from dsp.beat import Beat
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.series import BoolArray, FloatArray
from dsp.hrv.window import SlidingWindow
from dsp.intervals.cleaner import IntervalCleaner
from dsp.intervals.percent20 import percent20
from dsp.rhythm.tracker import RhythmTracker

SPAN_S = 300


def true_rmssd(reference: Reference) -> Iterator[tuple[int, float]]:
    """The end and the RMSSD of each window that is scored."""
    for end_t in range(2 * SPAN_S, int(reference.t[-1]), SPAN_S):
        first, end = np.searchsorted(reference.t, (end_t - SPAN_S, end_t), side="right")
        rr_ms, sinus = 1000 * np.diff(reference.t[first:end]), reference.sinus[first:end]
        normal = sinus[:-2] & sinus[1:-1] & sinus[2:]
        if len(normal) >= 100 and normal.mean() >= 0.8 and rr_ms.max() <= 3000:
            yield end_t, float(np.sqrt(np.mean(np.diff(rr_ms)[normal] ** 2)))


def adaptive(t: FloatArray, rr_ms: FloatArray) -> list[Beat]:
    cleaner = IntervalCleaner()
    return cleaner.feed(t, rr_ms) + cleaner.flush()


def _filtered(t: FloatArray, rr_ms: FloatArray, kept: BoolArray) -> list[Beat]:
    rows = zip(t.tolist(), rr_ms.tolist(), kept.tolist(), strict=True)
    return [Beat(at, at, "N", interval_ms, is_nn) for at, interval_ms, is_nn in rows]


Method = Callable[[FloatArray, FloatArray], list[Beat]]
METHODS: dict[str, Method] = {
    "live": lambda t, rr_ms: RhythmTracker().feed(adaptive(t, rr_ms)),
    "adaptive": adaptive,
    "20% filter": lambda t, rr_ms: _filtered(t, rr_ms, percent20(rr_ms)),
    "none": lambda t, rr_ms: _filtered(t, rr_ms, rr_ms > 0),
}


def score(reference: Reference, method: Method) -> Counter[str]:
    t = reference.t[1:]
    beats = method(t, 1000 * np.diff(reference.t))
    tally: Counter[str] = Counter()
    window, added = SlidingWindow(SPAN_S, IndexParameters()), 0
    for end_t, truth in true_rmssd(reference):
        while added < len(beats) and beats[added].t <= end_t:
            window.add(beats[added])
            added += 1
        shown = window.report(end_t).values["rmssd_ms"]
        tally["windows"] += 1
        tally["withheld"] += shown is None
        tally["right"] += shown is not None and abs(shown - truth) <= max(2, truth / 10)
    used = np.isin(t, [beat.t for beat in beats if beat.is_nn])
    normal = reference.sinus[1:] & reference.sinus[:-1]
    tally["normal"] = int(normal.sum())
    tally["normal_lost"] = int((normal & ~used).sum())
    return tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--annotator", default="atr", help="the extension of the beat files")
    arguments = parser.parse_args()
    paths = sorted(arguments.folder.glob(f"*.{arguments.annotator}"))
    if not paths:
        parser.error(f"{arguments.folder} holds no .{arguments.annotator} files")
    references = [read_reference(path.with_suffix(""), arguments.annotator) for path in paths]
    print("method      records  windows  RMSSD right  withheld  normal intervals lost")
    for name, method in METHODS.items():
        tallies = [score(reference, method) for reference in references]
        for part, chosen in ("odd", tallies[::2]), ("even", tallies[1::2]), ("all", tallies):
            n = sum(chosen, Counter())
            if n["windows"]:
                print(
                    f"{name:<11} {part:<7} {n['windows']:>8} {n['right'] / n['windows']:>12.1%}"
                    f" {n['withheld'] / n['windows']:>9.1%} {n['normal_lost'] / n['normal']:>22.2%}"
                )


if __name__ == "__main__":
    main()
