"""How long the command takes to start: the first time, and to analyse a short file.

Usage: python -m benchmarks.start
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.timing import HRVMON, Row, show
from drivers.files.wfdb_record import wfdb_package
from drivers.sources import open_stored
from drivers.stream import EcgChunk

_FILE_S = 300


def _children_cpu_s() -> float:
    """Includes their own children. It is 0 on Windows."""
    times = os.times()
    return times.children_user + times.children_system


def _median_s(command: list, repeats: int) -> tuple[float, float]:
    """By the clock, and of processor time."""
    walls_s, cpus_s = [], []
    for _ in range(repeats):
        began_s, used_s = time.perf_counter(), _children_cpu_s()
        subprocess.run(command, capture_output=True, check=True)
        walls_s.append(time.perf_counter() - began_s)
        cpus_s.append(_children_cpu_s() - used_s)
    return statistics.median(walls_s), statistics.median(cpus_s)


def _to_heart_rate_s(cache: str) -> tuple[float, float]:
    """The clock until the first heart rate, whose second is judged for alarms; processor time."""
    demo = [HRVMON, "demo", "--headless", "--jsonl", "--speed", "max", "--duration", "10"]
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    began_s, used_s = time.perf_counter(), _children_cpu_s()
    with subprocess.Popen(
        demo, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        rates_s = [
            time.perf_counter() - began_s
            for event in map(json.loads, process.stdout)
            if event["type"] == "vitals" and event["hr_bpm"]
        ]
    return rates_s[0], _children_cpu_s() - used_s


def _short_files(folder: Path) -> dict[str, Path]:
    rr_ms = np.random.default_rng(0).normal(1000, 15, _FILE_S) + 30 * np.sin(np.arange(_FILE_S))
    np.savetxt(folder / "intervals.txt", rr_ms, "%.0f")
    blocks = open_stored(f"sim:rest?duration={_FILE_S}").blocks()
    chunks = [chunk for chunk in blocks if isinstance(chunk, EcgChunk)]
    mv = np.concatenate([chunk.samples_mv[:, :1] for chunk in chunks])
    fs_hz = chunks[0].layout.fs_hz
    wfdb_package().wrsamp("ecg", fs_hz, ["mV"], ["II"], mv, fmt=["16"], write_dir=str(folder))
    return {"intervals": folder / "intervals.txt", "ECG in WFDB": folder / "ecg.hea"}


def measure() -> list[Row]:
    help_s, bare_s = (
        _median_s([HRVMON, "--help"], 9)[0],
        _median_s([sys.executable, "-c", ""], 9)[0],
    )
    with tempfile.TemporaryDirectory() as cache:
        (first_s, first_cpu_s), (later_s, _) = _to_heart_rate_s(cache), _to_heart_rate_s(cache)
    rows = [
        Row("`hrvmon --help`", f"{help_s:.2f} s", f"{help_s / bare_s:.0f} times a bare Python"),
        Row(
            "The first start, to a heart rate and alarms",
            f"{first_s:.0f} s",
            f"{first_cpu_s:.0f} s of processor time; {later_s:.1f} s afterwards",
        ),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for kind, path in _short_files(Path(folder)).items():
            command = [HRVMON, "analyze", path]
            subprocess.run(command, capture_output=True, check=True)  # fills the cache
            wall_s, cpu_s = _median_s(command, 7)
            work = f"`analyze` of five minutes of {kind}, with its start"
            rows.append(Row(work, f"{wall_s:.2f} s", f"{cpu_s:.2f} s of processor time"))
    return rows


if __name__ == "__main__":
    show(measure())
