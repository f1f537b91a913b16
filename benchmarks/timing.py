"""What the benchmarks of speed share."""

import math
import os
import sysconfig
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

HRVMON = Path(sysconfig.get_path("scripts"), "hrvmon")


class Row(NamedTuple):
    work: str
    ours: str
    beside: str = ""


def show(rows: Iterable[Row]) -> None:
    for row in rows:
        print("|", " | ".join(row), "|", flush=True)


def fastest_s(*works: Callable[[], object], repeats: int) -> list[float]:
    """The least processor time of each. They take turns, so that all meet the same machine."""
    least_s = [math.inf] * len(works)
    for _ in range(repeats):
        for i, work in enumerate(works):
            start = time.process_time()
            work()
            least_s[i] = min(least_s[i], time.process_time() - start)
    return least_s


def cpu_s(pid: int) -> float:
    """The processor time of another process, on Linux."""
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def resident_mb() -> float:
    """Of this process, on Linux."""
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6
