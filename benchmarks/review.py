"""How long the review of a seven-day recording takes to open, beside that of one hour.

Usage: python -m benchmarks.review FOLDER
An hour of `sim:arrhythmia` at 250 Hz is recorded there, and repeated for a week (about 300 MB).
Both are kept for the next run. Each is opened by a new process, as the command opens it.
"""

import contextlib
import dataclasses
import json
import math
import os
import resource
import shutil
import sqlite3
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

HOUR_S = 3600
HOURS = 7 * 24


def record_hour(path: Path) -> None:
    from monitor.live.launch import SessionOptions, open_session
    from monitor.settings.model import Settings

    options = SessionOptions(math.inf, HOUR_S, every_s=10, record_dir=path.parent / "live")
    session = open_session(["sim:arrhythmia"], Settings(), options)
    session.start()
    session.wait()
    next(options.record_dir.iterdir()).rename(path)


def repeat_for_a_week(hour: Path, week: Path) -> None:
    from drivers.recording import codec

    def later(stream: str, data: bytes, by_s: int) -> bytes:
        if stream == "signal":
            chunks = codec.unpack_signal(data)
            return codec.pack_signal(dataclasses.replace(c, t=c.t + by_s) for c in chunks)
        return codec.pack_events(
            json.dumps(event | {key: event[key] + by_s for key in ("t", "seen_t") if key in event})
            for event in codec.unpack_events(data)
        )

    draft = shutil.copy(hour, week.with_suffix(".draft"))
    with contextlib.closing(sqlite3.connect(draft)) as connection, connection:
        rows = connection.execute("SELECT stream, t, end_t, data FROM blocks").fetchall()
        connection.executemany(
            "INSERT INTO blocks (stream, t, end_t, data) VALUES (?, ?, ?, ?)",
            (
                (stream, t + by_s, end_t + by_s, later(stream, data, by_s))
                for by_s in range(HOUR_S, HOURS * HOUR_S, HOUR_S)
                for stream, t, end_t, data in rows
            ),
        )
    Path(draft).rename(week)


def review(path: str, launched: str, until: str) -> None:
    """Runs in the new process, and prints its times."""
    from monitor.cli.review import open_review

    opened = open_review(path, None, None)
    from monitor.display.app import themed_application
    from monitor.display.review.window import ReviewWindow

    application = themed_application()
    window = ReviewWindow(opened)
    window.show_large()
    window.grab()
    assert window.ecg.strip.traces
    assert opened.recorded_trends

    def drawn_ms(act: Callable[[float], object]) -> float:
        began = time.perf_counter()
        for tenth in range(10):
            act(opened.duration_s * (tenth + 0.5) / 10)
            window.grab()
        return 100 * (time.perf_counter() - began)

    times = {"open_s": time.time() - float(launched), "open_cpu_s": time.process_time()}
    if until == "analysed":
        window.settled.connect(application.exit)
        application.exec()
        times["analysed_s"] = time.time() - float(launched)
        times["analysed_cpu_s"] = time.process_time()
        times["jump_ms"] = drawn_ms(window.view.go_to)
        times["zoom_ms"] = drawn_ms(lambda t: window.view.zoom_to(0, t))
        times["peak_mb"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    window.close()
    print(json.dumps(times))


def in_new_process(path: Path, until: str) -> dict[str, float]:
    command = [sys.executable, __file__, str(path), str(time.time()), until]
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    return json.loads(subprocess.check_output(command, env=environment))


def hour_and_week(folder: str) -> tuple[Path, Path]:
    hour, week = Path(folder, "hour.hrvmon"), Path(folder, "week.hrvmon")
    if not hour.exists():
        record_hour(hour)
    if not week.exists():
        repeat_for_a_week(hour, week)
    return hour, week


def main(folder: str) -> None:
    hour, week = hour_and_week(folder)
    runs = [[in_new_process(path, "open") for path in (hour, week)] for _ in range(3)]
    for key in ("open_s", "open_cpu_s"):
        hour_s, week_s = (statistics.median(run[i][key] for run in runs) for i in (0, 1))
        print(f"{key}: a week {week_s:.2f}, an hour {hour_s:.2f}, ratio {week_s / hour_s:.2f}")
    whole = in_new_process(week, "analysed")
    print("the week:", ", ".join(f"{key} {value:.1f}" for key, value in whole.items()))


if __name__ == "__main__":
    (main if len(sys.argv) == 2 else review)(*sys.argv[1:])
