"""What the benchmarks of the window share."""

import asyncio
import time
from collections import deque
from collections.abc import AsyncGenerator, Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer

from drivers.stream import Chunk, EcgChunk, StoredStream
from monitor.display.bedside.window import MonitorWindow
from monitor.live.session import Session
from monitor.settings.model import Settings

FILL_S = 310
PACKET_S = 0.02


def packets(stored: StoredStream) -> Iterator[EcgChunk]:
    for block in stored.blocks():
        if isinstance(block, EcgChunk):
            step = round(PACKET_S * block.layout.fs_hz) if block.t[0] > FILL_S else len(block.t)
            for i in range(0, len(block.t), step):
                yield EcgChunk(block.t[i : i + step], block.samples_mv[i : i + step], block.layout)


@dataclass
class PacedSource:
    """Fills the windows at once, then sends packets of 20 ms and notes when each was due."""

    packets: list[EcgChunk]
    bed: str
    is_device: bool = False
    due: deque[tuple[float, float]] = field(default_factory=deque)
    filled: bool = False
    zero_s: float | None = None
    """When to go on, once every bed has filled."""

    async def chunks(self) -> AsyncGenerator[Chunk, None]:
        first_t = None
        for packet in self.packets:
            if packet.t[0] > FILL_S and packet.t[-1] - packet.t[0] < PACKET_S:
                self.filled, first_t = True, first_t or packet.t[-1]
                while self.zero_s is None:
                    await asyncio.sleep(0.05)
                due_s = self.zero_s + packet.t[-1] - first_t
                await asyncio.sleep(due_s - time.monotonic())
                self.due.append((packet.t[-1], due_s))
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


def pixels(text: str) -> tuple[int, int]:
    width, height = text.split("x")
    return int(width), int(height)


def run_for(seconds: float) -> float:
    """Return the share of a core that the process used."""
    loop, wall_s, cpu_s = QEventLoop(), time.monotonic(), time.process_time()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()
    return (time.process_time() - cpu_s) / (time.monotonic() - wall_s)


@contextmanager
def shown(session: Session, size: tuple[int, int]) -> Iterator[MonitorWindow]:
    window = MonitorWindow(session, Settings())
    window.resize(*size)
    window.show()
    session.start()
    try:
        yield window
    finally:
        window.close()
        session.wait()
    if session.failures:
        raise ExceptionGroup("the session failed", session.failures)
