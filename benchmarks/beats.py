"""Score the detector's beats and labels on annotated databases.

    python -m benchmarks.beats FOLDER... [--held-out] [--fs HZ] [--gain X] [--each]

As in ANSI/AAMI EC57, beats match within 150 ms, ventricular flutter and the first five minutes of a
half-hour record are not scored, and calling a fusion or paced beat ventricular is no fault. Shorter
records are scored from half a second on. The labels are those first given, before any revision.
"""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
import wfdb
from scipy import signal

from benchmarks.annotations import Reference, pair_up, read_reference
from benchmarks.scoring import print_scores, scoring_parser
from dsp.beat import Beat
from dsp.beats.detector import BeatDetector

_LONG_RECORD_S, _LEARNING_S, _EDGE_S = 1500, 300, 0.5
# Every beat in these is labelled N, whatever it is.
UNLABELLED = "cudb", "cpsc2019"


def detect(mv: np.ndarray, fs_hz: float) -> list[Beat]:
    mv = mv.reshape(len(mv), -1)
    detector = BeatDetector(fs_hz, mv.shape[1])
    return detector.feed(np.arange(len(mv)) / fs_hz, mv) + detector.flush()


def resampled(mv: np.ndarray, fs_hz: float, new_fs_hz: float) -> np.ndarray:
    ratio = Fraction(new_fs_hz / fs_hz).limit_denominator(1000)
    return signal.resample_poly(mv, ratio.numerator, ratio.denominator, padtype="edge")


def score_beats(reference: Reference, beats: list[Beat], from_t: float) -> Counter[str]:
    t = np.array([beat.t for beat in beats])
    labels = np.array([beat.label for beat in beats], str)
    partner = pair_up(reference.t, t)
    due = (reference.t >= from_t) & ~reference.in_flutter(reference.t)
    in_play = (t >= from_t) & (t <= reference.t[-1] + 0.15) & ~reference.in_flutter(t)
    found, false = (partner >= 0) & due[partner], (partner < 0) & in_play
    truth = np.where(partner >= 0, reference.labels[partner], "-")
    tally = Counter(true=due.sum(), found=found.sum(), false=false.sum())
    for label, excused in ("V", "VFQ"), ("S", "SQ"), ("F", "FQ"), ("Q", "Q"):
        called = labels == label
        tally[f"{label} true"] = (due & (reference.labels == label)).sum()
        tally[f"{label} found"] = (found & called & (truth == label)).sum()
        tally[f"{label} false"] = (in_play & called & ~np.isin(truth, list(excused))).sum()
    tally["prompt"] = sum(beat.seen_t - beat.t <= 0.3 for beat in beats)
    tally["beats"] = len(beats)
    return tally


def score_record(
    record: Path, *, fs_hz: float | None = None, gain: float = 1.0, leads: tuple[int, ...] = (0,)
) -> Counter[str]:
    stored = wfdb.rdrecord(str(record))
    mv = gain * stored.p_signal[:, leads]
    beats = detect(resampled(mv, stored.fs, fs_hz) if fs_hz else mv, fs_hz or stored.fs)
    from_t = _LEARNING_S if len(mv) / stored.fs > _LONG_RECORD_S else _EDGE_S
    tally = score_beats(read_reference(record), beats, from_t)
    if record.parent.name in UNLABELLED:
        return Counter({name: count for name, count in tally.items() if " " not in name})
    return tally


def figures(tallies: Iterable[Counter[str]]) -> dict[str, float]:
    """Percentages over some records. `prompt` is the share of beats first seen within 300 ms."""
    tallies = list(tallies)
    tally = sum(tallies, Counter())
    shares = {
        "se": (tally["found"], tally["true"]),
        "ppv": (tally["found"], tally["found"] + tally["false"]),
        "f1": (2 * tally["found"], tally["true"] + tally["found"] + tally["false"]),
    }
    for label in "VSFQ":
        found = tally[f"{label} found"]
        shares[f"{label.lower()}_se"] = found, tally[f"{label} true"]
        shares[f"{label.lower()}_ppv"] = found, found + tally[f"{label} false"]
    shares["prompt"] = tally["prompt"], tally["beats"]
    shares["worst_se"] = (
        min((t["found"] / t["true"] for t in tallies if t["true"] >= 100), default=1),
        1,
    )
    return {name: 100 * part / whole for name, (part, whole) in shares.items() if whole}


def main() -> None:
    parser = scoring_parser(__doc__)
    parser.add_argument("--fs", type=float, help="resample to this rate first")
    parser.add_argument("--gain", type=float, default=1.0, help="negative inverts the lead")
    parser.add_argument("--leads", type=int, nargs="+", default=[0])
    arguments = parser.parse_args()
    options = {"fs_hz": arguments.fs, "gain": arguments.gain, "leads": tuple(arguments.leads)}
    print_scores(parser, arguments, partial(score_record, **options), figures, decimals=2)


if __name__ == "__main__":
    main()
