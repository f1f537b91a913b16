"""Whole commands beside their peers, which are called in this process and need no start-up.

Usage: python -m benchmarks.commands DATA

Each figure is the least processor time of several runs, less that of the same command on a moment
of data. The intervals are the Holter day nsr001 as text; the ECG is the first lead of MIT-BIH 100.
"""

import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import antropy
import numpy as np
import sleepecg
import wfdb

from benchmarks.annotations import read_reference
from benchmarks.timing import HRVMON, Row, fastest_s, show

_MSE = "--indices", "mse_area_1_5,mse_area_6_20", "--json"
_REPLAY = "--headless", "--speed", "max"


def _cpu_s(*arguments: object) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([HRVMON, *map(str, arguments)], capture_output=True, check=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def _net_s(whole: tuple, moment: tuple, repeats: int) -> float:
    whole_s, moment_s = np.min([(_cpu_s(*whole), _cpu_s(*moment)) for _ in range(repeats)], 0)
    return whole_s - moment_s


def _intervals(data: Path, folder: Path) -> Iterator[Row]:
    rr_ms = 1000 * np.diff(read_reference(data / "nsr2db" / "nsr001", "ecg").t)
    day, minute = folder / "day.txt", folder / "minute.txt"
    np.savetxt(day, rr_ms, "%.0f")
    np.savetxt(minute, rr_ms[:100], "%.0f")

    def peer() -> None:
        read_ms = np.loadtxt(day)
        for scale in range(1, 21):
            means = read_ms[: len(read_ms) // scale * scale].reshape(-1, scale).mean(axis=1)
            antropy.sample_entropy(means, tolerance=0.2 * float(read_ms.std(ddof=1)))

    [peer_s] = fastest_s(peer, repeats=2)
    for clean in "auto", "none":
        options = *_MSE, "--clean", clean
        ours_s = _net_s(("analyze", day, *options), ("analyze", minute, *options), 7)
        work = f"`analyze` of a day for MSE 1–20, `--clean {clean}`"
        yield Row(work, f"{ours_s:.2f} s", f"{peer_s / ours_s:.0f} times antropy")
    ours_s = _net_s(("monitor", day, *_REPLAY), ("monitor", minute, *_REPLAY), 1)
    yield Row("Replaying that day, with every index each second", f"{ours_s:.0f} s")


def _ecg(data: Path) -> Row:
    record = data / "mitdb" / "100"
    mv = wfdb.rdrecord(str(record), channels=[0]).p_signal[:, 0].copy()
    command = "monitor", record, "--lead", 0, *_REPLAY
    ours_s = _net_s(command, (*command, "--duration", 1), 5)
    [peer_s] = fastest_s(partial(sleepecg.detect_heartbeats, mv, 360), repeats=9)
    beside = f"{peer_s / ours_s:.3f} times SleepECG, which only finds beats"
    return Row("`monitor --speed max` on half an hour of one lead", f"{ours_s:.2f} s", beside)


def measure(data: Path) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        yield from _intervals(data, Path(folder))
    yield _ecg(data)


if __name__ == "__main__":
    show(measure(Path(sys.argv[1])))
