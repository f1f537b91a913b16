"""Score the detector's beats, labels and live RMSSD on an annotated PhysioNet database.

    python -m benchmarks.beats FOLDER [--fs HZ] [--gain X] [--networks DIR] [--each]

As in ANSI/AAMI EC57, beats match within 150 ms, the first five minutes and ventricular flutter are
not scored, and calling a fusion or paced beat ventricular is no fault. A five-minute sinus window
is right if the RMSSD shown is within 10%, or 2 ms, of the reference's; a withheld one is wrong.
The reference marks jitter, so the value from marks aligned on the median beat counts as well.
"""

import argparse
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
import wfdb
from scipy import signal

from benchmarks.annotations import Reference, pair_up, read_reference, sinus_rmssd_ms
from dsp.beat import Beat
from dsp.beats.detector import BeatDetector
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.window import SlidingWindow
from dsp.rhythm.tracker import RhythmTracker

SKIP_S = SPAN_S = 300


def detect(mv: np.ndarray, fs_hz: float, networks: np.ndarray | None = None) -> list[Beat]:
    mv = mv.reshape(len(mv), -1)
    detector = BeatDetector(fs_hz, mv.shape[1], networks)
    return detector.feed(np.arange(len(mv)) / fs_hz, mv) + detector.flush()


def resampled(mv: np.ndarray, fs_hz: float, new_fs_hz: float) -> np.ndarray:
    ratio = Fraction(new_fs_hz / fs_hz).limit_denominator(1000)
    return signal.resample_poly(mv, ratio.numerator, ratio.denominator, padtype="edge")


def score_beats(reference: Reference, beats: list[Beat]) -> Counter[str]:
    t = np.array([beat.t for beat in beats])
    labels = np.array([beat.label for beat in beats], str)
    partner = pair_up(reference.t, t)
    due = (reference.t >= SKIP_S) & ~reference.in_flutter(reference.t)
    in_play = (t >= SKIP_S) & (t <= reference.t[-1] + 0.15) & ~reference.in_flutter(t)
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


def score_rmssd(
    reference: Reference, beats: list[Beat], mv: np.ndarray, fs_hz: float
) -> Counter[str]:
    tally: Counter[str] = Counter()
    if not reference.sinus.any():
        return tally
    timings = reference.t, _aligned_marks(reference, mv, fs_hz)
    # The monitor withholds what it takes for fibrillation or pacing, rightly or not.
    beats = RhythmTracker().feed(beats)
    window, added = SlidingWindow(SPAN_S, IndexParameters()), 0
    for end_t in range(SKIP_S + SPAN_S, int(reference.t[-1]), SPAN_S):
        truths = [sinus_rmssd_ms(t, reference.sinus, end_t, SPAN_S) for t in timings]
        while added < len(beats) and beats[added].t <= end_t:
            window.add(beats[added])
            added += 1
        if truths_ms := [truth for truth in truths if truth]:
            shown = window.report(end_t).values["rmssd_ms"]
            tally["windows"] += 1
            tally["withheld"] += shown is None
            tally["right"] += shown is not None and any(
                abs(shown - truth) <= max(2, truth / 10) for truth in truths_ms
            )
    return tally


def _aligned_marks(reference: Reference, mv: np.ndarray, fs_hz: float) -> np.ndarray:
    """Each mark moved, by 40 ms at most, to the best fit with the record's median sinus QRS."""
    band = signal.sosfiltfilt(
        signal.butter(2, (5, 30), "band", fs=fs_hz, output="sos"), np.nan_to_num(mv)
    )
    half, reach = int(0.06 * fs_hz), int(0.04 * fs_hz)
    edge = half + reach + 1
    marks = np.round(reference.t * fs_hz).astype(int)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(band, edge), 2 * edge + 1)[marks]
    shape = np.median(windows[reference.sinus, reach + 1 : -reach - 1], axis=0)
    fits = np.lib.stride_tricks.sliding_window_view(windows, len(shape), axis=1) @ shape
    best = fits[:, 1:-1].argmax(axis=1) + 1
    left, top, right = (fits[np.arange(len(fits)), best + step] for step in (-1, 0, 1))
    between = np.clip((right - left) / np.maximum(4 * top - 2 * left - 2 * right, 1e-12), -0.5, 0.5)
    return (marks + best - reach - 1 + between) / fs_hz


def score_record(
    record: Path,
    *,
    fs_hz: float | None = None,
    gain: float = 1.0,
    leads: tuple[int, ...] = (0,),
    networks: np.ndarray | None = None,
) -> Counter[str]:
    stored = wfdb.rdrecord(str(record))
    mv = gain * stored.p_signal[:, leads]
    beats = detect(resampled(mv, stored.fs, fs_hz) if fs_hz else mv, fs_hz or stored.fs, networks)
    reference = read_reference(record)
    tally = score_beats(reference, beats)
    tally.update(score_rmssd(reference, beats, stored.p_signal[:, 0], stored.fs))
    return tally


def figures(tally: Counter[str]) -> dict[str, float]:
    """Percentages. `prompt` is the share of beats first seen within 300 ms."""
    shares = {
        "se": (tally["found"], tally["true"]),
        "ppv": (tally["found"], tally["found"] + tally["false"]),
        "f1": (2 * tally["found"], tally["true"] + tally["found"] + tally["false"]),
    }
    for label in "VSFQ":
        found = tally[f"{label} found"]
        shares[f"{label.lower()}_se"] = found, tally[f"{label} true"]
        shares[f"{label.lower()}_ppv"] = found, found + tally[f"{label} false"]
    shares["rmssd_right"] = tally["right"], tally["windows"]
    shares["rmssd_withheld"] = tally["withheld"], tally["windows"]
    shares["prompt"] = tally["prompt"], tally["beats"]
    return {name: 100 * part / whole for name, (part, whole) in shares.items() if whole}


def annotated_records(folder: Path) -> list[Path]:
    return sorted(path.with_suffix("") for path in folder.glob("*.atr"))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--fs", type=float, help="resample to this rate first")
    parser.add_argument("--gain", type=float, default=1.0, help="negative inverts the lead")
    parser.add_argument("--leads", type=int, nargs="+", default=[0])
    parser.add_argument("--networks", type=Path, help="the folder of `training.train --folds`")
    parser.add_argument("--each", action="store_true", help="print a line for each record")
    arguments = parser.parse_args()
    records = annotated_records(arguments.folder)
    if not records:
        parser.error(f"{arguments.folder} holds no .atr files")

    def show(name: str, tally: Counter[str]) -> None:
        print(name, *(f"{key}={value:.2f}" for key, value in figures(tally).items()))

    total: Counter[str] = Counter()
    for record in records:
        # The stress test's 118e06 is record 118 with noise.
        held_out = arguments.networks and arguments.networks / f"{record.name.split('e')[0]}.npy"
        tally = score_record(
            record,
            fs_hz=arguments.fs,
            gain=arguments.gain,
            leads=tuple(arguments.leads),
            networks=held_out and np.load(held_out),
        )
        total.update(tally)
        if arguments.each:
            show(record.name, tally)
    show(f"{len(records)} records, {total['windows']} windows:", total)


if __name__ == "__main__":
    main()
