"""What one bed's window costs, beside a plain scrolling pyqtgraph curve of the same samples.

    python benchmarks/display.py [--seconds 20] [--size 1920x1080] [--source sim:rest?fs=1000]
    python benchmarks/display.py --hours 1 [--speed 10]

The first form plays in real time once the windows are full, and counts the whole process:
source, detector, indices and drawing. The second replays hours of stream and reports memory.
Use a real or virtual X server: offscreen leaves out the copy to the screen.
"""

import argparse
import asyncio
import itertools
import time
from collections import deque
from collections.abc import AsyncGenerator, Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer

from drivers.sources import open_source, open_stored
from drivers.stream import Chunk, EcgChunk, StoredStream
from monitor.display.app import themed_application
from monitor.display.window import MonitorWindow
from monitor.session import RunOptions, Session
from monitor.settings.model import Settings

FILL_S = 310
SETTLE_S = 8
PACKET_S = 0.02


def packets(stored: StoredStream) -> Iterator[EcgChunk]:
    for block in stored.blocks():
        if isinstance(block, EcgChunk):
            step = round(PACKET_S * block.layout.fs_hz) if block.t[0] > FILL_S else len(block.t)
            for i in range(0, len(block.t), step):
                yield EcgChunk(block.t[i : i + step], block.samples_mv[i : i + step], block.layout)


@dataclass
class PacedSource:
    """Fills the windows at once, then sends packets of 20 ms and notes when."""

    stored: StoredStream
    bed: str = "bench"
    is_device: bool = False
    sent: deque[tuple[float, float]] = field(default_factory=deque)

    async def chunks(self) -> AsyncGenerator[Chunk, None]:
        zero_s = None
        for packet in packets(self.stored):
            if packet.t[-1] - packet.t[0] < PACKET_S:
                zero_s = zero_s or time.monotonic() - packet.t[-1]
                await asyncio.sleep(zero_s + packet.t[-1] - time.monotonic())
                self.sent.append((packet.t[-1], time.monotonic()))
            yield packet


class OnPaint(QObject):
    def __init__(self, widget: QObject, action: Callable[[], None]) -> None:
        super().__init__(widget)
        self._action = action
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint:
            self._action()
        return False


def run_for(seconds: float) -> float:
    """Return the share of a core that the process used."""
    loop, wall_s, cpu_s = QEventLoop(), time.monotonic(), time.process_time()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()
    return (time.process_time() - cpu_s) / (time.monotonic() - wall_s)


def open_window(session: Session, size: list[int]) -> MonitorWindow:
    window = MonitorWindow(session, Settings())
    window.resize(*size)
    window.show()
    session.start()
    return window


def ours(stored: StoredStream, size: list[int], seconds: float) -> tuple[float, float, list[int]]:
    source = PacedSource(stored)
    session = Session([source], Settings(), RunOptions())
    window = open_window(session, size)
    while not source.sent:
        run_for(0.2)
    frames_s, delays_s = [], []

    def painted() -> None:
        frames_s.append(time.monotonic())
        while source.sent and source.sent[0][0] <= window.states[source.bed].head_t:
            delays_s.append(frames_s[-1] - source.sent.popleft()[1])

    OnPaint(window.view.ecg.sweep, painted)
    run_for(SETTLE_S)
    frames_s.clear()
    delays_s.clear()
    began_s = time.monotonic()
    cores = run_for(seconds)
    fps = len(frames_s) / (time.monotonic() - began_s)
    pane = list(window.view.ecg.sweep.size().toTuple())
    window.close()
    session.wait()
    median_ms, worst_ms = 1000 * np.percentile(delays_s, [50, 99])
    print(f"arrival to paint: median {median_ms:.0f} ms, 99th percentile {worst_ms:.0f} ms")
    return fps, cores, pane


def peer(stored: StoredStream, pane: list[int], seconds: float) -> tuple[float, float]:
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
    return len(frames) / (time.monotonic() - began_s), cores


def growth(text: str, size: list[int], hours: float, speed: float) -> None:
    session = Session([open_source(text, speed=speed)], Settings(), RunOptions())
    window = open_window(session, size)
    state = window.states[session.beds[0]]
    for part in range(1, 9):
        window.view.curves.setCurrentIndex(part % 4)
        while state.now_t < part / 8 * hours * 3600 and not session.wait(0):
            run_for(0.1)
        resident_kb = Path("/proc/self/status").read_text().split("VmRSS:")[1].split()[0]
        print(f"{state.now_t / 3600:5.2f} h of stream: {int(resident_kb) / 1024:.1f} MB resident")
    window.close()
    session.wait()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--source", default="sim:rest?fs=1000")
    parser.add_argument("--size", default="1920x1080")
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--hours", type=float)
    parser.add_argument("--speed", type=float, default=10)
    arguments = parser.parse_args()
    size = [int(side) for side in arguments.size.split("x")]
    themed_application()
    if arguments.hours:
        growth(arguments.source, size, arguments.hours, arguments.speed)
        return
    stored = open_stored(arguments.source)
    fps, cores, pane = ours(stored, size, arguments.seconds)
    print(f"hrvmon, whole monitor:  {fps:4.1f} frames/s on {cores:.2f} of a core")
    peer_fps, peer_cores = peer(stored, pane, arguments.seconds / 4)
    print(f"pyqtgraph, curve alone: {peer_fps:4.1f} frames/s on {peer_cores:.2f} of a core")
    print(f"processor time a frame, peer over ours: {peer_cores / peer_fps / (cores / fps):.1f}")


if __name__ == "__main__":
    main()
