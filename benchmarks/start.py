"""How long the command takes to start, and its kernels to compile.

Usage: python -m benchmarks.start
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from benchmarks.timing import HRVMON, Row, show


def _wall_s(command: list, repeats: int, **environment: str) -> float:
    times_s = []
    for _ in range(repeats):
        began_s = time.perf_counter()
        subprocess.run(command, env=os.environ | environment, capture_output=True, check=True)
        times_s.append(time.perf_counter() - began_s)
    return statistics.median(times_s)


def measure() -> list[Row]:
    help_s, bare_s = _wall_s([HRVMON, "--help"], 9), _wall_s([sys.executable, "-c", ""], 9)
    demo = [HRVMON, "demo", "--headless", "--speed", "max", "--duration", "10"]
    with tempfile.TemporaryDirectory() as cache:
        first_s, later_s = (_wall_s(demo, repeats, NUMBA_CACHE_DIR=cache) for repeats in (1, 3))
    return [
        Row("`hrvmon --help`", f"{help_s:.2f} s", f"{help_s / bare_s:.0f} times a bare Python"),
        Row("The first start, which compiles", f"{first_s:.0f} s", f"{later_s:.1f} s afterwards"),
    ]


if __name__ == "__main__":
    show(measure())
