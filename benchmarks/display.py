"""What the window costs for one bed and for a grid, and how soon the first trace is drawn.

    xvfb-run -a -s "-screen 0 1920x1080x24" python -m benchmarks.display [--beds 1 16]

Beds play in real time once their windows are full, and the whole process counts: sources,
detectors, indices and drawing. One bed stands beside a scrolling pyqtgraph curve of its samples.
It needs a real or virtual X server, whose pixels it reads.
"""

import argparse
import itertools
import subprocess
import time

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QColor, QGuiApplication

from benchmarks.screen import (
    FILL_S,
    PACKET_S,
    OnPaint,
    PacedSource,
    packets,
    pixels,
    run_for,
    shown,
)
from benchmarks.timing import HRVMON
from drivers.sources import open_stored
from drivers.stream import StoredStream
from monitor.display.app import themed_application
from monitor.display.widgets import theme
from monitor.live.session import RunOptions, Session
from monitor.settings.model import Settings

SETTLE_S = 8
STARTS = 3


def ours(
    stored: StoredStream, beds: int, size: tuple[int, int], seconds: float, apart_s: float
) -> tuple[float, tuple[int, int]]:
    """Return the processor time of a frame, and the size of a trace."""
    # Made beforehand, as a device's samples cost the monitor nothing to make.
    end_t = FILL_S + 3 * SETTLE_S + seconds
    made = list(itertools.takewhile(lambda packet: packet.t[0] < end_t, packets(stored)))
    sources = [PacedSource(made, f"bed-{i + 1}") for i in range(beds)]
    frames, delays_s = dict.fromkeys(range(beds), 0), []
    with shown(Session(sources, Settings(), RunOptions()), size) as window:
        while not all(source.filled for source in sources):
            run_for(0.2)
        parts = [window.view.ecg] if window.view else list(window.grid.tiles.values())

        def painted(i: int) -> None:
            frames[i] += 1
            due, head_t = sources[i].due, window.states[sources[i].bed].head_t
            while due and due[0][0] <= head_t:
                delays_s.append(time.monotonic() - due.popleft()[1])

        for i, part in enumerate(parts):
            OnPaint(part.sweep, lambda i=i: painted(i))
        for i, source in enumerate(sources):
            source.zero_s = time.monotonic() + 0.1 + i / beds * apart_s
        run_for(SETTLE_S)
        frames.update(dict.fromkeys(frames, 0))
        delays_s.clear()
        began_s = time.monotonic()
        cores = run_for(seconds)
        fps = min(frames[i] for i in range(len(parts))) / (time.monotonic() - began_s)
    median_ms, worst_ms = 1000 * np.percentile(delays_s, [50, 99])
    print(
        f"{beds:2} bed(s): {fps:4.1f} frames/s on {cores:.2f} of a core; from arrival to paint "
        f"{median_ms:.0f} ms, and {worst_ms:.0f} ms at the 99th percentile"
    )
    return cores / fps, parts[0].sweep.size().toTuple()


def peer(stored: StoredStream, pane: tuple[int, int], seconds: float) -> tuple[float, float]:
    """Seven seconds of ECG alone, with the same pen, replaced 30 times a second."""
    blocks = list(itertools.takewhile(lambda b: b.t[0] < seconds + 10, packets(stored)))
    mv = np.concatenate([block.samples_mv[:, 0] for block in blocks])
    fs_hz = blocks[0].layout.fs_hz
    plot = pg.PlotWidget()
    plot.resize(*pane)
    plot.showGrid(x=True, y=True)
    plot.setYRange(-2, 2)
    curve = plot.plot(pen=pg.mkPen("g", width=pane[1] / 112), antialias=True)
    plot.show()
    began_s, frames = time.monotonic(), []
    OnPaint(plot.viewport(), lambda: frames.append(1))

    def scroll() -> None:
        first = int((time.monotonic() - began_s) * fs_hz)
        curve.setData(mv[first : first + int(7 * fs_hz)])

    timer = QTimer(plot)
    timer.setTimerType(Qt.TimerType.PreciseTimer)
    timer.timeout.connect(scroll)
    timer.start(33)
    cores = run_for(seconds)
    timer.stop()
    plot.close()
    return len(frames) / (time.monotonic() - began_s), cores


def trace_is_on_screen() -> bool:
    """Whether the left of the screen, below the controls, has the trace's green."""
    screen = QGuiApplication.primaryScreen()
    width, height = screen.size().toTuple()
    image = screen.grabWindow(0, 0, height // 6, width // 5, height // 3).toImage()
    shown_rgb = np.frombuffer(image.constBits(), np.uint32) & 0xFFFFFF
    return bool((shown_rgb == QColor(theme.GREEN).rgb() & 0xFFFFFF).any())


def first_trace_s() -> float:
    """From the start of `hrvmon demo`, whose kernels are cached by now."""
    while trace_is_on_screen():
        run_for(0.1)
    began_s = time.monotonic()
    with subprocess.Popen([HRVMON, "demo"]) as demo:
        while not trace_is_on_screen():
            if demo.poll() is not None:
                raise SystemExit("hrvmon demo ended before it showed a trace")
            time.sleep(0.02)
        taken_s = time.monotonic() - began_s
        demo.terminate()
    return taken_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--source", default="sim:rest?fs=1000")
    parser.add_argument("--size", type=pixels, default="1920x1080")
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--beds", type=int, nargs="*", default=[1, 16])
    parser.add_argument(
        "--apart", type=float, default=PACKET_S, help="seconds, up to 7, over which the beds begin"
    )
    arguments = parser.parse_args()
    if themed_application().platformName() != "xcb":
        parser.error("this needs an X server; see the top of the file")
    stored = open_stored(arguments.source)
    for beds in arguments.beds:
        frame_s, pane = ours(stored, beds, arguments.size, arguments.seconds, arguments.apart)
        if beds == 1:
            fps, cores = peer(stored, pane, arguments.seconds / 4)
            print(
                f"pyqtgraph, curve alone: {fps:4.1f} frames/s on {cores:.2f} of a core, "
                f"{cores / fps / frame_s:.1f} times our processor time a frame"
            )
    starts_s = [first_trace_s() for _ in range(STARTS)]
    print(f"first trace: {np.median(starts_s):.1f} s, and {max(starts_s):.1f} s at worst")


if __name__ == "__main__":
    main()
