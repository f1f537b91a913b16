"""Time the index engines beside NeuroKit2 and antropy, on the same beats in the same run.

Usage: python -m benchmarks.engines ANNOTATION_FILE     such as nsr2db/nsr001.ecg, a Holter day
"""

import argparse
import time
import tracemalloc
import warnings
from collections.abc import Callable
from pathlib import Path

import antropy
import neurokit2
import numpy as np

from benchmarks.annotations import read_reference
from dsp.beat import Beat
from dsp.hrv.entropy import sample_entropy
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.record import BeatTable, report_record
from dsp.hrv.series import FloatArray
from dsp.hrv.window import SlidingWindow
from dsp.intervals.cleaner import IntervalCleaner
from dsp.intervals.percent20 import percent20

DEFAULTS = IndexParameters()


def seconds(work: Callable[[], object], repeats: int) -> float:
    """The least processor time of several runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def filled(span_s: float, beats: list[Beat]) -> SlidingWindow:
    window = SlidingWindow(span_s, DEFAULTS)
    for beat in beats:
        window.add(beat)
    return window


def peer_time_domain_and_dfa(nn_ms: FloatArray) -> None:
    neurokit2.hrv_time({"RRI": nn_ms, "RRI_Time": np.cumsum(nn_ms) / 1000})
    for sizes in range(4, 12), range(11, 65):
        neurokit2.fractal_dfa(nn_ms, scale=np.array(sizes), overlap=False)


def peer_every_index(nn_ms: FloatArray) -> None:
    """Only those that we compute too; `neurokit2.hrv` would add many more."""
    peer_time_domain_and_dfa(nn_ms)
    neurokit2.hrv_frequency({"RRI": nn_ms, "RRI_Time": np.cumsum(nn_ms) / 1000})
    for entropy in neurokit2.entropy_approximate, neurokit2.entropy_sample:
        entropy(nn_ms, dimension=2, tolerance=0.2 * nn_ms.std(ddof=1))


def show(work: str, ours_s: float, peer: str = "", peer_s: float | None = None) -> None:
    beside = f"{peer:<10} {1000 * peer_s:10.1f} ms {peer_s / ours_s:8.0f} times" if peer_s else ""
    print(f"{work:<38} {1000 * ours_s:10.4f} ms   {beside}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path)
    path = parser.parse_args().file
    warnings.simplefilter("ignore")
    rr_ms = 1000 * np.diff(read_reference(path.with_suffix(""), path.suffix[1:]).t)
    nn_ms = rr_ms[percent20(rr_ms)]
    t = np.cumsum(nn_ms) / 1000
    beats = [Beat(at, at, "N", x, True) for at, x in zip(t.tolist(), nn_ms.tolist(), strict=True)]
    five_minutes_ms = nn_ms[t <= 300]
    print(f"{len(beats):,} beats, {len(five_minutes_ms)} in the first five minutes")

    peer_s = seconds(lambda: peer_time_domain_and_dfa(five_minutes_ms), 10)
    for span_s in 300, 14400:
        each_s = seconds(lambda span_s=span_s: filled(span_s, beats), 3) / len(beats)
        beside = ("NeuroKit2", peer_s) if span_s == 300 else ()
        show(f"Add a beat to a {span_s} s window", each_s, *beside)

    window = filled(300, beats[: len(five_minutes_ms)])
    peer_s = seconds(lambda: peer_every_index(five_minutes_ms), 10)
    show("Every short-window index", seconds(lambda: window.report(300), 200), "NeuroKit2", peer_s)

    peer_s = seconds(lambda: antropy.sample_entropy(nn_ms), 1)
    show("Sample entropy of all", seconds(lambda: sample_entropy(nn_ms), 2), "antropy", peer_s)

    show("Clean all", seconds(lambda: IntervalCleaner().feed(t, nn_ms), 2))
    table = BeatTable.from_beats(beats)
    show("Every index of all", seconds(lambda: report_record(table, DEFAULTS), 2))

    tracemalloc.start()
    window = filled(300, beats)
    print(f"A 300 s window holds {tracemalloc.get_traced_memory()[0] / 1000:.0f} kB at the end")


if __name__ == "__main__":
    main()
