"""What the report of a recording costs, beside its analysis alone, for an hour and for a week.

Usage: python -m benchmarks.report FOLDER
The recordings are those of benchmarks/review.py, and are kept for the next run.
"""

import os
import subprocess
import sys
from pathlib import Path

from benchmarks.review import hour_and_week
from benchmarks.timing import HRVMON


def cost(*arguments: str | Path) -> tuple[float, float]:
    """The CPU seconds and the peak megabytes of `hrvmon analyze`."""
    command = [HRVMON, "analyze", "--json", *arguments]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main(folder: str) -> None:
    for path in hour_and_week(folder):
        alone_s, alone_mb = cost(path)
        report_s, report_mb = cost(path, "--report", path.with_suffix(".pdf"))
        print(
            f"{path.stem}: {report_s:.1f} s of CPU and {report_mb:.0f} MB with the report, "
            f"{alone_s:.1f} s and {alone_mb:.0f} MB without; "
            f"ratios {report_s / alone_s:.2f} and {report_mb / alone_mb:.2f}",
            flush=True,
        )
    print(
        "multiday on the week: {:.1f} s and {:.0f} MB".format(*cost(path, "--preset", "multiday"))
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
