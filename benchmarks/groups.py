"""How well the review's groups hold beats of one kind, and what they cost.

    python -m benchmarks.groups FOLDER... [--held-out] [--intervals] [--each]
    python -m benchmarks.groups FOLDER --day

A group's right label is the commonest among its beats in the reference, where a false beat is X.
A key is pressed for each group that this improves, and the labels are then counted anew.
Ventricular flutter is not scored. `--intervals` takes the reference's intervals with no ECG and no
labels, and asks only whether a beat is N. `--day` joins a folder's records, for time and memory.
"""

import statistics
import tempfile
import time
import tracemalloc
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
import wfdb

from benchmarks.annotations import pair_up, read_reference
from benchmarks.patients import records
from benchmarks.scoring import print_scores, scoring_parser
from dsp.grouping.shapes import MIXED
from monitor.settings.model import Settings
from monitor.stored.edits.apply import edited_rows
from monitor.stored.review.groups import Grouping, find_shapes
from monitor.stored.review.review import Review

_FIRST_KEYS = 3
_PAGE = 14


def analysed(path: Path) -> Review:
    review = Review(str(path), Settings())
    review.survey.start()
    review.survey.wait()
    review.refresh()
    assert review.is_complete, review.survey.failure
    return review


def score_record(record: Path, *, intervals: bool = False) -> Counter[str]:
    reference, path, start_t = read_reference(record), record.with_suffix(".hea"), 0.0
    with tempfile.TemporaryDirectory() as folder:
        if intervals:
            path, start_t = Path(folder, "rr.txt"), reference.t[0]
            np.savetxt(path, 1000 * np.diff(np.unique(reference.t)), "%.6f")
        review = analysed(path)
        grouping = Grouping(review, find_shapes(review), [])
        review.close()

    def classes(labels: np.ndarray) -> np.ndarray:
        return np.where(labels == "N", "N", "Q") if intervals else labels

    t, found = review.beat_t + start_t, review.beats["label"]
    partner = pair_up(reference.t, t)
    truth = classes(np.where(partner >= 0, reference.labels[partner], "X"))
    is_scored = ~reference.in_flutter(t)
    tally = Counter(groups=len(grouping.groups), beats=int(is_scored.sum()))
    gains, edits = [], []
    for group in grouping.groups:
        counts = Counter(truth[group.rows[is_scored[group.rows]]].tolist())
        label, most = max(counts.items(), key=lambda item: item[1], default=("", 0))
        tally["pure"] += most
        tally["mixed"] += counts.total() * (group.key.shape == MIXED)
        if most > counts[group.key.label]:
            gains.append(most - counts[group.key.label])
            edits.append(grouping.relabelling(group, label))
    edited = edited_rows(review.beats, edits)
    after = np.full(len(t), "X")
    after[np.isin(review.beat_t, edited["t"])] = edited["label"]
    was_wrong, is_wrong = is_scored & (found != truth), is_scored & (after != truth)
    tally.update(wrong=was_wrong.sum(), keys=len(gains), left=is_wrong.sum())
    tally.update(mended=(was_wrong & ~is_wrong).sum(), spoilt=(is_wrong & ~was_wrong).sum())
    tally["first"] = sum(sorted(gains)[-_FIRST_KEYS:])
    return tally


def figures(tallies: list[Counter[str]]) -> dict[str, float]:
    total, groups = sum(tallies, Counter()), [tally["groups"] for tally in tallies]
    return {
        "median_groups": statistics.median(groups),
        "most_groups": max(groups),
        "purity_pct": 100 * total["pure"] / total["beats"],
        "mixed_pct": 100 * total["mixed"] / total["beats"],
        **{key: total[key] for key in ("beats", "wrong", "keys", "mended", "spoilt", "left")},
        f"gain_of_best_{_FIRST_KEYS}_keys_a_record": total["first"],
    }


def join_records(folder: Path, into: Path) -> Path:
    """Their signals end to end. They must have one rate, format and number of leads."""
    each = records(folder)
    first = wfdb.rdheader(str(each[0]))
    with (into / "day.dat").open("wb") as file:
        for record in each:
            file.write(record.with_suffix(".dat").read_bytes())
    size = sum(wfdb.rdheader(str(record)).sig_len for record in each)
    leads = zip(first.fmt, first.adc_gain, first.baseline, first.sig_name, strict=True)
    lines = [
        f"day.dat {fmt} {gain}({zero})/mV 12 0 0 0 0 {name}" for fmt, gain, zero, name in leads
    ]
    (into / "day.hea").write_text("\n".join([f"day {first.n_sig} {first.fs} {size}", *lines, ""]))
    return into / "day.hea"


def time_a_day(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        review = analysed(join_records(folder, Path(scratch)))
        began = time.perf_counter()
        grouping = Grouping(review, find_shapes(review), [])
        grouped = time.perf_counter()
        largest = grouping.groups
        for group in largest[:_PAGE]:
            grouping.overlay(group, 0)
        overlaid = time.perf_counter()
        count = len(review.beats)
        print(f"{review.duration_s / 3600:.1f} h, {count} beats, {len(largest)} groups")
        print(f"grouping: {(grouped - began) * 1e5 / count:.1f} s per 100,000 beats")
        print(f"overlays of the {_PAGE} largest groups: {overlaid - grouped:.1f} s")
        tracemalloc.start()
        Grouping(review, find_shapes(review), [])
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"peak memory of grouping: {peak_mb * 1e5 / count:.0f} MB per 100,000 beats")
        whole = largest[0]._replace(rows=np.arange(count))
        began = time.perf_counter()
        review.change(grouping.relabelling(whole, "S"))
        grouping.labels_now()
        print(f"relabelling every beat at once: {time.perf_counter() - began:.2f} s")
        review.close()


def main() -> None:
    parser = scoring_parser(__doc__)
    parser.add_argument("--intervals", action="store_true")
    parser.add_argument("--day", action="store_true")
    arguments = parser.parse_args()
    if arguments.day:
        time_a_day(arguments.folders[0])
    else:
        score = partial(score_record, intervals=arguments.intervals)
        print_scores(parser, arguments, score, figures, 1)


if __name__ == "__main__":
    main()
