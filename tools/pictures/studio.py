"""What every scene needs: a stream that waits to be told, and ways to save a picture."""

import contextlib
import math
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from PIL import Image
from PySide6.QtWidgets import QAbstractButton, QApplication, QWidget

from drivers.sources import open_stored
from monitor.display.live_window import LiveWindow
from monitor.live.session import RunOptions, Session
from monitor.settings.display import DisplaySettings
from monitor.settings.model import Settings
from tests.monitor.display.guided.conducting import Gated

ROOT = Path(__file__).parents[2]
# A stream that is held for its picture must not count as silent.
SETTINGS = Settings(display=DisplaySettings(silence_s=60))
_PATIENCE_S = 300
_PAGE_DPI = 80
_SWEEP_S = 14


def until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + _PATIENCE_S
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the scene never came about")
        QApplication.processEvents()
        time.sleep(0.005)


def settle(seconds: float = 0.4) -> None:
    end = time.monotonic() + seconds
    until(lambda: time.monotonic() > end)


def click(window: QWidget, label: str) -> None:
    """By the label that the manual gives, so that a renamed button stops the script."""
    for button in window.findChildren(QAbstractButton):
        if button.isVisible() and button.text().replace("&", "").partition("\n")[0] == label:
            button.click()
            settle()
            return
    raise LookupError(f"no button says {label!r}")


@contextlib.contextmanager
def running(window: LiveWindow) -> Iterator[None]:
    window.show()
    window.activateWindow()
    window.feed.start()
    try:
        yield
    finally:
        window.shut()
        window.feed.wait()
    if window.feed.failures:
        raise window.feed.failures[0]


class HeldBed:
    """A real session whose stream runs only as far as it is told to."""

    def __init__(self, source: str, bed: str, *, exercise: bool = False) -> None:
        self.name = bed
        self.source = Gated(open_stored(source), bed, math.inf)
        self.session = Session([self.source], SETTINGS, RunOptions(exercise=exercise))

    def run_to(self, window: LiveWindow, t: int) -> None:
        gate = self.source.gate
        # The last sweep comes a second at a time, so that the window draws it as it would live.
        for step_t in range(max(t - _SWEEP_S, math.floor(gate.until_t) + 1), t + 1):
            gate.until_t = step_t
            until(lambda: gate.waiting_at_t == gate.until_t or self.session.wait(0))
            until(lambda: window.states[self.name].now_t >= self.session.now_t(self.name) - 0.05)
            settle(0.05)
        settle()


@dataclass(frozen=True)
class Studio:
    data: Path
    scratch: Path

    def hrvmon(self, *arguments: object) -> None:
        command = [sys.executable, "-m", "hrvmon", *map(str, arguments)]
        subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.DEVNULL)

    def window(self, name: str, window: QWidget) -> None:
        settle()
        if isinstance(window, LiveWindow):
            window.refresh()
            window.alarm_bar.show_lit()
        self.save(name, Image.fromqpixmap(window.grab()))

    def report(self, name: str, pdf: Path) -> None:
        """Its first two pages, side by side."""
        stem = self.scratch / name
        subprocess.run(["pdftoppm", "-png", "-r", str(_PAGE_DPI), "-l", "2", pdf, stem], check=True)
        left, right = map(Image.open, sorted(self.scratch.glob(f"{name}-*.png")))
        sheet = Image.new("RGB", (2 * left.width + 12, left.height + 8), "#c8ccd2")
        sheet.paste(left, (4, 4))
        sheet.paste(right, (left.width + 8, 4))
        self.save(name, sheet)

    def save(self, name: str, picture: Image.Image) -> None:
        """A palette makes it a third of the size. This method keeps the colours of small marks."""
        path = ROOT / "docs" / "images" / f"{name}.png"
        picture.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(path, optimize=True)
        print(f"{path.name}: {path.stat().st_size // 1000} kB", flush=True)
