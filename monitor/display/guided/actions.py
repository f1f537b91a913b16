"""The row of large buttons, which stays in view whichever page is open."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from monitor.common.words import count_text
from monitor.display.guided.conductor import Conductor
from monitor.display.guided.faces import time_left
from monitor.display.guided.words import GUIDANCE, STEP_NAMES, TEST_NAMES
from monitor.display.widgets import theme
from monitor.display.widgets.keys import bind
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.text import ElidedLabel


class LargeButton(QPushButton):
    """Its first key is named on it. A key that is held down presses it once."""

    def __init__(self, words: str, *keys: str, role: str = "heading") -> None:
        super().__init__()
        self.setProperty("role", role)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._key = keys[0]
        self.show_words(words)
        bind(self, keys, self.click, repeats=False)

    def show_words(self, words: str, key: str | None = None) -> None:
        self.setText(f"{words}\n({key or self._key})" if self.isEnabled() else words)

    def sizeHint(self) -> QSize:
        return QSize(0, round(4.6 * theme.em_of(self.window())))


class ActionBar(QWidget):
    """A presenter's clicker sends Page Down, Page Up, and B or a full stop."""

    def __init__(self, conductor: Conductor) -> None:
        super().__init__()
        self._conductor = conductor
        self.summary = ElidedLabel(role="title")
        self.notice = ElidedLabel(role="caution")
        self.stop = LargeButton("Stop early", "Shift+S")
        self.undo = LargeButton("Undo lap", "Backspace", "PgUp")
        self.rest = LargeButton("Rest", "R", "B", ".")
        self.next = LargeButton("", "Space", "PgDown", role="primary")
        self.stop.clicked.connect(lambda: conductor.stop_early())
        self.undo.clicked.connect(lambda: conductor.undo_lap())
        self.rest.clicked.connect(lambda: conductor.toggle_rest())

        words = vbox(self.summary, self.notice, spacing_em=0.1, margin_em=0.3)
        # Stop lies far from the buttons that are pressed often.
        left = hbox((self.stop, 15), (words, 44), (self.undo, 17), (self.rest, 17))
        hbox((left, 70), (self.next, 30), on=self)

    def refresh(self, *, typing: bool) -> None:
        conductor, coming = self._conductor, self._conductor.next
        for button in (self.stop, self.undo, self.rest):
            button.setHidden(not conductor.in_walk)
        self.rest.show_words("Walk on" if conductor.resting else "Rest")
        self.next.setEnabled(coming.possible)
        self.next.show_words(coming.words, "Page Down" if typing else None)
        theme.set_role(self.next, "heading" if coming.early else "primary")
        self.summary.setText(self._summary())
        self.notice.show_text(conductor.notice)

    def _summary(self) -> str:
        conductor, step = self._conductor, self._conductor.step
        if step not in GUIDANCE:
            return f"{TEST_NAMES[conductor.test.timetable.protocol]}: {STEP_NAMES[step].lower()}"
        summary = f"{STEP_NAMES[step]}: {time_left(conductor)} left"
        if step == "walk":
            return f"{summary} · {count_text(conductor.laps, 'lap')}"
        if step == "record":
            enough = "not yet enough" if conductor.stability().lacking else "enough"
            return f"{summary} · {enough} stable beats"
        return summary
