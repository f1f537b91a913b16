"""A test's real window on a real session, whose stream runs only as far as it is told to."""

import asyncio
import math
from collections.abc import Callable
from dataclasses import dataclass, field

from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from drivers.chunks import Signal, span
from drivers.replay import Replay, timed_pieces
from drivers.stream import Gap, Status
from monitor.display.guided.window import GuidedWindow
from monitor.live.recording.start import start_recording
from monitor.live.session import RunOptions, Session
from monitor.protocols.guided import GuidedTest
from monitor.settings.model import Settings
from tests.monitor.display.feeding import PATIENCE_MS, activate


@dataclass
class Gate:
    until_t: float = 0.0
    waiting_at_t: float | None = None
    each_second: Callable[[int], None] = int


@dataclass(frozen=True)
class Gated(Replay):
    """The link is down for the seconds in `lost`."""

    lost: range = range(0)
    gate: Gate = field(default_factory=Gate)

    async def chunks(self):
        yield Status("connected")
        down = False
        for block in filter(lambda block: isinstance(block, Signal), self.stored.blocks()):
            for piece, due_t in timed_pieces(block, 1.0):
                while due_t > self.gate.until_t:
                    self.gate.waiting_at_t = self.gate.until_t
                    await asyncio.sleep(0.002)
                if down != (math.floor(due_t) in self.lost):
                    down = not down
                    yield Status("reconnecting" if down else "connected")
                yield Gap(*span(piece), "link lost") if down else piece
                self.gate.each_second(math.ceil(due_t))


class Tester:
    """Someone with a keyboard and a mouse."""

    __test__ = False

    def __init__(
        self,
        qtbot,
        stored,
        timetable,
        lost=range(0),
        record_dir=None,
        every_s=20,
        report=None,
        finger=None,
    ):
        """`finger` gives an oximeter's reading for each second."""
        self._qtbot = qtbot
        self._source = Gated(stored, stored.name, math.inf, lost)
        session = Session([self._source], Settings(), RunOptions(every_s, exercise=True))
        start_recording(session, Settings(), record_dir, None)
        if finger:
            self._source.gate.each_second = lambda t: session.hear_oximeter(stored.name, finger(t))
        self.test = GuidedTest(session, Settings(), timetable, stored.name)
        self.window = GuidedWindow(self.test, report)
        self.page, self.bar = self.window.page, self.window.bar
        self.state = self.window.states[self.test.bed]
        activate(qtbot, self.window)
        session.start()

    def leave(self):
        self.window.shut()
        assert self.test.session.wait(PATIENCE_MS / 1000)
        self.window.deleteLater()
        assert self.test.session.failures == [], self.test.session.failures

    def until(self, condition):
        self._qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def wait_to(self, t):
        gate, session = self._source.gate, self.test.session
        gate.until_t = t
        self.until(lambda: gate.waiting_at_t == t or session.wait(0))
        self.until(lambda: self.state.now_t >= self.test.now_t - 0.05)
        self.window.refresh()

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        self._qtbot.keyClick(QApplication.focusWidget() or self.window, key, modifier)

    def type(self, text):
        """A tab in the text is the key Enter."""
        for character in text:
            self.press(Qt.Key.Key_Return if character == "\t" else character)

    def click(self, widget):
        assert widget.isVisible()
        self._qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)

    def field(self, key):
        """On the sheet in front."""
        return self.page.sheets.tabs.currentWidget()[key]

    def fill(self, key, text):
        self.click(self.field(key))
        self.field(key).selectAll()
        self.type(text)

    def choose(self, key, value):
        self.click(self.field(key).buttons[value])

    def figures(self):
        tiles = self.page.outcome.tiles
        return {key: tile.content.figure or tile.content.reason for key, tile in tiles.items()}


def save_through_dialog(qtbot, window, path):
    """Answer the file dialog that is open, and return the report's text in one line."""
    [dialog] = [dialog for dialog in window.findChildren(QFileDialog) if dialog.isVisible()]
    name = dialog.findChild(QLineEdit, "fileNameEdit")
    name.setText(str(path))
    qtbot.keyClick(name, Qt.Key.Key_Return)

    def told():
        return [box.text() for box in window.findChildren(QMessageBox) if "saved" in box.text()]

    qtbot.waitUntil(lambda: bool(told()), timeout=PATIENCE_MS)
    assert path.exists(), told()
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())
