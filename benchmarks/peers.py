"""The detector and the indices beside SleepECG, NeuroKit2 and antropy, on the same data.

Usage: python -m benchmarks.peers DATA

The ECG is the first lead of MIT-BIH record 100, and the intervals are those of the Holter day
nsr001. Each figure is the least processor time of several runs, in turns with its peer.
"""

import sys
import tracemalloc
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import islice, product
from pathlib import Path

import antropy
import neurokit2
import numpy as np
import sleepecg
import wfdb

from benchmarks.annotations import read_reference
from benchmarks.timing import Row, fastest_s, show
from drivers.stream import EcgChunk, EcgLayout
from dsp.beat import Beat
from dsp.beats.lead import LeadDetector
from dsp.beats.networks import trained_networks
from dsp.hrv.methods.entropy import sample_entropy
from dsp.hrv.methods.multiscale import multiscale_entropy
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.series import FloatArray
from dsp.hrv.window import SlidingWindow
from dsp.intervals.percent20 import percent20
from monitor.bed.beats import BeatFinder
from monitor.bed.pipeline import Pipeline
from monitor.settings.model import Settings
from monitor.stored.review.alarms import FileAlarms

_FS_HZ = 360
_BLOCK_SAMPLES = 60 * _FS_HZ
_WEEK_BEATS, _REPORTS = 750_000, 100


def _qrs(chunks: list[EcgChunk]) -> None:
    """The kernels find, time and label in one pass, so there is no faster way to the QRS alone."""
    detector = LeadDetector(_FS_HZ, trained_networks())
    for chunk in chunks:
        detector.feed(chunk.t, chunk.samples_mv[:, 0])


def _alarms(chunks: list[EcgChunk], settings: Settings) -> None:
    finder = BeatFinder()
    alarms = FileAlarms("bed", settings, finder, {})
    for chunk in chunks:
        alarms.see(finder.feed(chunk))


def _events(chunks: list[EcgChunk], settings: Settings) -> None:
    pipeline = Pipeline("bed", settings, 1.0, curves=False)
    for chunk in chunks:
        pipeline.feed(chunk)


def _detector(data: Path) -> Iterator[Row]:
    mv = wfdb.rdrecord(str(data / "mitdb" / "100"), channels=[0]).p_signal
    t, layout, settings = np.arange(len(mv)) / _FS_HZ, EcgLayout(_FS_HZ, ("MLII",)), Settings()
    blocks = (slice(at, at + _BLOCK_SAMPLES) for at in range(0, len(mv), _BLOCK_SAMPLES))
    chunks = [EcgChunk(t[block], mv[block], layout) for block in blocks]
    works = {
        "QRS detection, with labels and quality": partial(_qrs, chunks),
        "ECG to labelled beats, rhythm, quality and alarms": partial(_alarms, chunks, settings),
        "The same, and every index each second, as events": partial(_events, chunks, settings),
    }
    peer = partial(sleepecg.detect_heartbeats, mv[:, 0].copy(), _FS_HZ)
    for name, work in works.items():
        ours_s, peer_s = fastest_s(work, peer, repeats=9)
        rate = f"{len(mv) / ours_s / 1e6:.1f} million samples a second"
        yield Row(name, rate, f"{peer_s / ours_s:.2f} times SleepECG, which only finds beats")


def _filled(beats: list[Beat]) -> SlidingWindow:
    window = SlidingWindow(300, IndexParameters())
    for beat in beats:
        window.add(beat)
    return window


def _peer_time_domain_and_dfa(nn_ms: FloatArray) -> None:
    neurokit2.hrv_time({"RRI": nn_ms, "RRI_Time": np.cumsum(nn_ms) / 1000})
    for sizes in range(4, 12), range(11, 65):
        neurokit2.fractal_dfa(nn_ms, scale=np.array(sizes), overlap=False)


def _peer_every_index(nn_ms: FloatArray) -> None:
    """Only those that we compute too; `neurokit2.hrv` would add many more."""
    _peer_time_domain_and_dfa(nn_ms)
    neurokit2.hrv_frequency({"RRI": nn_ms, "RRI_Time": np.cumsum(nn_ms) / 1000})
    for entropy in neurokit2.entropy_approximate, neurokit2.entropy_sample:
        entropy(nn_ms, dimension=2, tolerance=0.2 * nn_ms.std(ddof=1))


def _windows(day_ms: FloatArray) -> Iterator[Row]:
    t = np.cumsum(day_ms) / 1000
    beats = [Beat(at, at, "N", x, True) for at, x in zip(t.tolist(), day_ms.tolist(), strict=True)]
    first_ms = day_ms[t <= 300]
    peer = partial(_peer_time_domain_and_dfa, first_ms)
    all_s, peer_s = fastest_s(partial(_filled, beats), peer, repeats=5)
    yield _beside("A beat into time domain, DFA and AC/DC", all_s / len(beats), "NeuroKit2", peer_s)
    window = _filled(beats[: len(first_ms)])
    later = iter(beats[len(first_ms) :])

    def slide() -> None:
        """Always onward, as part of a report is remembered."""
        for beat in islice(later, _REPORTS):
            window.add(beat)
            window.report(beat.t)

    all_s, peer_s = fastest_s(slide, partial(_peer_every_index, first_ms), repeats=15)
    yield _beside("Every short-window index", all_s / _REPORTS, "NeuroKit2", peer_s)


def _entropy(day_ms: FloatArray) -> Iterator[Row]:
    def peer(scale: int) -> None:
        means = day_ms[: len(day_ms) // scale * scale].reshape(-1, scale).mean(axis=1)
        antropy.sample_entropy(means, tolerance=0.2 * float(day_ms.std(ddof=1)))

    peers_s = fastest_s(*(partial(peer, scale) for scale in range(1, 21)), repeats=2)
    works = partial(sample_entropy, day_ms), partial(multiscale_entropy, day_ms)
    one_s, twenty_s = fastest_s(*works, repeats=9)
    yield _beside("Sample entropy of a day", one_s, "antropy", peers_s[0])
    yield _beside("Multiscale entropy 1–20 of a day", twenty_s, "antropy", sum(peers_s))


def _scaling(day_ms: FloatArray) -> Iterator[Row]:
    week_ms = np.resize(day_ms, _WEEK_BEATS)
    jitter_ms = np.random.default_rng(0).uniform(-4, 4, _WEEK_BEATS)
    series = {"quantised": week_ms, "continuous": week_ms + jitter_ms}
    entropies = {"Sample": sample_entropy, "Multiscale": multiscale_entropy}
    for (name, entropy), (kind, x) in product(entropies.items(), series.items()):
        works = [partial(entropy, y) for y in (x[: len(x) // 10], x)]
        tenth_s, all_s = fastest_s(*works, repeats=5)
        peaks = []
        for work in works:
            tracemalloc.start()
            work()
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        yield Row(
            f"{name} entropy of {_WEEK_BEATS:,} beats, {kind}",
            f"{all_s:.1f} s, {peaks[1] / 1e6:.0f} MB",
            f"{all_s / tenth_s:.1f} and {peaks[1] / peaks[0]:.1f} times those of a tenth",
        )


def _beside(work: str, ours_s: float, peer: str, peer_s: float) -> Row:
    return Row(work, f"{1000 * ours_s:.2g} ms", f"{peer_s / ours_s:,.0f} times {peer}")


def measure(data: Path) -> Iterator[Row]:
    warnings.simplefilter("ignore")
    rr_ms = 1000 * np.diff(read_reference(data / "nsr2db" / "nsr001", "ecg").t)
    day_ms = rr_ms[percent20(rr_ms)]
    yield from _detector(data)
    yield from _windows(day_ms)
    yield from _entropy(day_ms)
    yield from _scaling(day_ms)


if __name__ == "__main__":
    show(measure(Path(sys.argv[1])))
