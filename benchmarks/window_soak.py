"""Whether the process grows while the window is open and in use.

    python -m benchmarks.window_soak [--hours 1] [--speed 1] [--beds 1]

Hours are of the stream. Every few seconds it turns a page of the bed's view or, with several beds,
opens the next or returns to the grid. The trends fill in 15 minutes and the long window in 4 hours.
Linux only; use a real or virtual X server.
"""

import argparse
import gc
import itertools
from collections.abc import Iterator

import numpy as np

from benchmarks.screen import pixels, run_for, shown
from benchmarks.timing import resident_mb
from monitor.display.app import themed_application
from monitor.display.bedside.window import MonitorWindow
from monitor.live.launch import SessionOptions, open_session
from monitor.settings.model import Settings

READINGS = 12
STEP_S = 2.0


def tour(window: MonitorWindow) -> Iterator[None]:
    """Each step shows something else."""
    for bed in itertools.cycle(window.states):
        window.open_bed(bed)
        view = window.view
        for page in (view.long, view.history, view.pages.widget(0)):
            view.pages.setCurrentWidget(page)
            yield
        for tab in range(view.curves.count()):
            view.curves.setCurrentIndex(tab)
            yield
        window.alarm_bar.acknowledge.click()
        if len(window.states) > 1:
            window.show_grid()
            yield


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=float, default=1)
    parser.add_argument("--speed", type=float, default=1)
    parser.add_argument("--beds", type=int, default=1)
    parser.add_argument("--scenario", default="rest")
    parser.add_argument("--size", type=pixels, default="1920x1080")
    arguments = parser.parse_args()
    themed_application()
    sources = [f"sim:{arguments.scenario}?seed={i}&bed=bed-{i}" for i in range(arguments.beds)]
    session = open_session(sources, Settings(), SessionOptions(arguments.speed))
    hours, sizes_mb = np.linspace(0, arguments.hours, READINGS + 1)[1:], []
    with shown(session, arguments.size) as window:
        steps = tour(window)
        for hour in hours:
            while session.now_t(session.beds[0]) < 3600 * hour and not session.wait(0):
                next(steps)
                run_for(STEP_S)
            sizes_mb.append(resident_mb())
            objects = len(gc.get_objects())
            print(f"{hour:5.2f} h: {sizes_mb[-1]:.1f} MB resident, {objects} objects", flush=True)
    half = READINGS // 2
    slope = np.polyfit(hours[half:], sizes_mb[half:], 1)[0]
    print(f"growth over the second half: {slope:.1f} MB an hour of stream")


if __name__ == "__main__":
    main()
