"""Score the six main numbers of the five-minute window against those of the reference beats.

    python -m benchmarks.tiles FOLDER... [--held-out] [--intervals] [--each]

Every 150 s, each number that the live pipeline gives from the first lead is right, withheld or
wrong. A window counts if 80% of its reference intervals are sinus. References have faults, so the
truth is a range: with and without intervals that are 20% off their neighbours, and with the marks
as given and aligned on the median beat. `not_sinus_shown` is the share of windows under 50% sinus
that show an RMSSD all the same. `--intervals` plays up to four hours of reference beats without
their labels, as a strap would send them.
"""

from collections import Counter
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np
import wfdb
from scipy import interpolate, ndimage, signal

from benchmarks.annotations import read_reference
from benchmarks.patients import annotator
from benchmarks.scoring import print_scores, scoring_parser
from drivers.stream import Chunk, EcgChunk, EcgLayout, IntervalChunk
from monitor.bed.pipeline import Pipeline
from monitor.common.events import IndicesEvent
from monitor.settings.model import Settings

_SPAN_S, _EVERY_S, _PLAYED_S = 300, 150, 4 * 3600
# Right is within this share of the truth, or this amount.
_TOLERANCES = {
    "sdnn_ms": (0.05, 2.0),
    "rmssd_ms": (0.1, 2.0),
    "lf_hf": (0.25, 0.1),
    "dfa_alpha1": (0.0, 0.1),
    "dc_ms": (0.15, 0.5),
    "ac_ms": (0.15, 0.5),
}
_OUTCOMES = "right", "withheld", "wrong"

Values = dict[str, float | None]


def score_record(record: Path, *, intervals: bool = False) -> Counter[str]:
    reference = read_reference(record, annotator(record.parent))
    t, sinus = reference.t, reference.sinus
    if intervals:
        played = t < t[0] + _PLAYED_S
        t, sinus = t[played] - t[0], sinus[played]
        return _score([t], sinus, _shown(IntervalChunk(t[1:], 1000 * np.diff(t))))
    stored = wfdb.rdrecord(str(record), channels=[0])
    mv, fs_hz = stored.p_signal, stored.fs
    shown = _shown(EcgChunk(np.arange(len(mv)) / fs_hz, mv, EcgLayout(fs_hz, ("first",))))
    return _score([t, _aligned(t, sinus, mv[:, 0], fs_hz)] if sinus.any() else [t], sinus, shown)


def figures(tallies: Iterable[Counter[str]]) -> dict[str, float]:
    """Percentages over some records."""
    tally = sum(tallies, Counter())
    numbers = sum(tally[outcome] for outcome in _OUTCOMES)
    shares = {outcome: (tally[outcome], numbers) for outcome in _OUTCOMES}
    shares["not_sinus_shown"] = tally["not sinus, shown"], tally["not sinus"]
    return {name: 100 * part / whole for name, (part, whole) in shares.items() if whole}


def _shown(chunk: Chunk) -> dict[int, Values]:
    pipeline = Pipeline("bed", Settings(), _EVERY_S, curves=False)
    events = [*pipeline.feed(chunk).events, *pipeline.finish().events]
    reports = (event for event in events if isinstance(event, IndicesEvent))
    return {round(report.t): report.values for report in reports if report.window == "short"}


def _score(timings: list[np.ndarray], sinus: np.ndarray, shown: dict[int, Values]) -> Counter[str]:
    tally: Counter[str] = Counter()
    for end_t in range(_SPAN_S + _EVERY_S, int(timings[0][-1]), _EVERY_S):
        values, truths = shown[end_t], []
        for t in timings:
            first, end = np.searchsorted(t, (end_t - _SPAN_S, end_t), "right")
            held = slice(max(first - 1, 0), end)
            is_nn = sinus[held][1:] & sinus[held][:-1]
            if t is timings[0] and len(is_nn) >= 150 and is_nn.mean() < 0.5:
                tally["not sinus"] += 1
                tally["not sinus, shown"] += values["rmssd_ms"] is not None
            more = _truths(t[held], is_nn)
            # Aligning should calm the marks. Where it does not, noise has pulled them about.
            if not more or (truths and more[0]["rmssd_ms"] > truths[0]["rmssd_ms"]):
                break
            truths += more
        for key in _TOLERANCES:
            if truths and np.isfinite(truths[0][key]):
                tally[_outcome(key, values[key], [truth[key] for truth in truths])] += 1
    return tally


def _outcome(key: str, value: float | None, truths: list[float]) -> str:
    if value is None:
        return "withheld"
    share, amount = _TOLERANCES[key]
    truth = min(max(value, np.nanmin(truths)), np.nanmax(truths))
    return "right" if abs(value - truth) <= max(amount, share * abs(truth)) else "wrong"


def _truths(t: np.ndarray, is_nn: np.ndarray) -> list[dict[str, float]]:
    """As labelled, and without odd intervals; none if the window is not fit to score."""
    rr_ms = 1000 * np.diff(t)
    if is_nn.sum() < max(150, 0.8 * len(is_nn)) or rr_ms.max() > 3000 or np.ptp(t) < _SPAN_S - 5:
        return []
    rows = np.flatnonzero(is_nn)
    usual_ms = ndimage.median_filter(rr_ms[rows], 7, mode="mirror")
    odd = rows[abs(rr_ms[rows] - usual_ms) > 0.2 * usual_ms]
    plain = np.setdiff1d(rows, [odd, odd + 1])
    return [_indices(t[1:][kept], rr_ms[kept], kept) for kept in (rows, plain)]


def _indices(t: np.ndarray, nn_ms: np.ndarray, rows: np.ndarray) -> dict[str, float]:
    """Straight from their definitions, with none of the product's code."""
    values = {
        "sdnn_ms": np.std(nn_ms, ddof=1),
        "rmssd_ms": np.sqrt(np.mean(np.diff(nn_ms)[np.diff(rows) == 1] ** 2)),
        "lf_hf": np.nan,
    }
    if np.diff(t).max() < 4:
        even_ms = interpolate.CubicSpline(t, nn_ms)(np.arange(t[0], t[-1], 1 / 4))
        hz, power = signal.periodogram(even_ms, fs=4, window="hann", nfft=4800)
        low, high = np.add.reduceat(power, np.searchsorted(hz, (0.04, 0.15, 0.4)))[:2]
        values["lf_hf"] = low / high
    walk_ms, fluctuations = np.cumsum(nn_ms - np.mean(nn_ms)), {}
    for size in range(4, 12):
        boxes = walk_ms[: len(walk_ms) - len(walk_ms) % size].reshape(-1, size)
        fluctuations[size] = np.sqrt(np.mean(signal.detrend(boxes) ** 2))
    values["dfa_alpha1"] = np.polyfit(*np.log(list(fluctuations.items())).T, 1)[0]
    fours = np.lib.stride_tricks.sliding_window_view(nn_ms, 4)[rows[3:] - rows[:-3] == 3]
    change_ms = fours[:, 2] - fours[:, 1]
    for key, sign in ("dc_ms", 1), ("ac_ms", -1):
        anchors = fours[(sign * change_ms > 1e-6) & (abs(change_ms) <= fours[:, 1] / 20)]
        values[key] = np.mean(anchors @ [-1, -1, 1, 1]) / 4 if len(anchors) >= 30 else np.nan
    return values


def _aligned(t: np.ndarray, sinus: np.ndarray, mv: np.ndarray, fs_hz: float) -> np.ndarray:
    """Each mark moved, by 40 ms at most, to the best fit with the record's median sinus QRS."""
    band = signal.sosfiltfilt(
        signal.butter(2, (5, 30), "band", fs=fs_hz, output="sos"), np.nan_to_num(mv)
    )
    half, reach = int(0.06 * fs_hz), int(0.04 * fs_hz)
    edge = half + reach + 1
    marks = np.minimum(np.round(t * fs_hz).astype(int), len(mv) - 1)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(band, edge), 2 * edge + 1)[marks]
    shape = np.median(windows[sinus, reach + 1 : -reach - 1], axis=0)
    fits = np.lib.stride_tricks.sliding_window_view(windows, len(shape), axis=1) @ shape
    best = fits[:, 1:-1].argmax(axis=1) + 1
    left, top, right = (fits[np.arange(len(fits)), best + step] for step in (-1, 0, 1))
    between = np.clip((right - left) / np.maximum(4 * top - 2 * left - 2 * right, 1e-12), -0.5, 0.5)
    return (marks + best - reach - 1 + between) / fs_hz


def main() -> None:
    parser = scoring_parser(__doc__)
    parser.add_argument("--intervals", action="store_true", help="hide the signal and the labels")
    arguments = parser.parse_args()
    print_scores(
        parser, arguments, partial(score_record, intervals=arguments.intervals), figures, decimals=1
    )


if __name__ == "__main__":
    main()
