"""Time the `multiday` preset on a week of beats, and multiscale entropy beside antropy.

Usage: python -m benchmarks.multiday ANNOTATION_FILE [--no-peer]     such as nsr2db/nsr001.ecg
"""

import argparse
import resource
import subprocess
import sysconfig
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.annotations import read_reference
from dsp.hrv.entropy import sample_entropy
from dsp.hrv.multiscale import multiscale_entropy
from dsp.hrv.series import FloatArray
from dsp.intervals.percent20 import percent20

WEEK_BEATS = 750_000


def run_preset(rr_ms: FloatArray) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "week.txt")
        np.savetxt(path, rr_ms, "%.4f")
        command = Path(sysconfig.get_path("scripts"), "hrvmon"), "analyze", path, "--preset"
        start = time.perf_counter()
        subprocess.run([*command, "multiday"], check=True, capture_output=True)
    peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000
    print(f"multiday, {len(rr_ms):,} beats: {time.perf_counter() - start:.1f} s, {peak_mb:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path)
    parser.add_argument("--no-peer", action="store_true")
    arguments = parser.parse_args()
    path = arguments.file
    rr_ms = 1000 * np.diff(read_reference(path.with_suffix(""), path.suffix[1:]).t)
    day_ms = rr_ms[percent20(rr_ms)]
    sample_entropy(day_ms)
    # The day is repeated, and timed between samples: the harder case for entropy.
    jitter_ms = np.random.default_rng(0).uniform(-4, 4, WEEK_BEATS)
    run_preset(np.resize(rr_ms[rr_ms < 3000], WEEK_BEATS) + jitter_ms)

    # Imported late, so that the peers' memory is not counted as the command's.
    from benchmarks.engines import antropy, seconds, show

    week_ms = np.resize(day_ms, WEEK_BEATS)
    for kind, x in ("quantised", week_ms), ("continuous", week_ms + jitter_ms):
        tenth_s, all_s = (seconds(partial(sample_entropy, y), 3) for y in (x[: len(x) // 10], x))
        show(f"SampEn of a week, {kind}", all_s)
        print(f"  {all_s / tenth_s:.1f} times as long as a tenth of it")

    def peer_entropy(scale: int) -> None:
        means = day_ms[: len(day_ms) // scale * scale].reshape(-1, scale).mean(axis=1)
        antropy.sample_entropy(means, tolerance=0.2 * float(day_ms.std(ddof=1)))

    peer_s = [
        0.0 if arguments.no_peer else seconds(partial(peer_entropy, s), 1) for s in range(1, 21)
    ]
    show("SampEn of a day", seconds(lambda: sample_entropy(day_ms), 5), "antropy", peer_s[0])
    show(
        "MSE 1–20 of a day", seconds(lambda: multiscale_entropy(day_ms), 5), "antropy", sum(peer_s)
    )


if __name__ == "__main__":
    main()
