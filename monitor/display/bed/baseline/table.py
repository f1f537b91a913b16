"""The table of rest, now and the change. A click on a row asks for its trend."""

import functools
from collections.abc import Mapping
from itertools import pairwise

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QSizePolicy, QWidget

from dsp.hrv.catalogue import INDICES
from monitor.display.bed.baseline.looks import NOW, REST
from monitor.display.bed.baseline.rows import SUBJECTS, Row, Subject
from monitor.display.widgets import theme
from monitor.display.widgets.layouts import fill_panel, vbox
from monitor.display.widgets.text import LEFT, RIGHT, draw_line, set_plain_tooltip

_COLUMN_EDGES = (0.01, 0.235, 0.34, 0.445, 0.565, 0.7, 0.835, 0.995)
_EXPLANATION = (
    "A percentage is the change in size, so a weaker AC is a fall.\n"
    "Rate-normalised: the change once an index is divided by the mean interval, "
    "or a power by its square.\n"
    "“rate alone”: the index moved by a tenth or more, and the rate accounts for three quarters."
)


class _Line(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return QSize(0, round(1.7 * theme.em_of(self)))

    def cells(self, width: float) -> list[QRectF]:
        return [
            QRectF(left * width, 0, (right - left) * width, self.height())
            for left, right in pairwise(_COLUMN_EDGES)
        ]


class _Heading(_Line):
    def __init__(self, rows: QWidget) -> None:
        super().__init__()
        self._rows = rows
        set_plain_tooltip(self, _EXPLANATION)

    def paintEvent(self, event: QPaintEvent) -> None:
        em = theme.em_of(self)
        _, rest, now, change, change_pct, normalised, note = self.cells(self._rows.width())
        with QPainter(self) as painter:
            draw_line(painter, rest, "Rest", em, REST, RIGHT, bold=True)
            draw_line(painter, now, "Now", em, NOW, RIGHT, bold=True)
            draw_line(painter, change | change_pct, "Change", em, theme.TEXT, RIGHT, bold=True)
            box = (normalised | note).adjusted(em, 0, 0, 0)
            draw_line(painter, box, "Rate-normalised", em, theme.TEXT, LEFT, bold=True)


class IndexRow(_Line):
    clicked = Signal()

    def __init__(self, subject: Subject) -> None:
        super().__init__()
        self.row = Row()
        self._chosen = False
        self._label, self._unit = subject.label, INDICES[subject.key].unit
        self.setAccessibleName(subject.label)

    def show_row(self, row: Row, *, chosen: bool) -> None:
        if (row, chosen) != (self.row, self._chosen):
            self.row, self._chosen = row, chosen
            self.setAccessibleDescription(
                f"Rest {row.rest}, now {row.now}; {row.reason or row.change}"
            )
            self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        em, row = theme.em_of(self), self.row
        name, rest, now, change, change_pct, normalised, note = self.cells(self.width())
        plain, current = (theme.FAINT, theme.FAINT) if row.final else (theme.TEXT, NOW)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.CONTROL if self._chosen else theme.PANEL))
            taken = draw_line(painter, name, self._label, em, theme.TEXT)
            unit = name.adjusted(taken + em / 3, 0, em / 2, 0)
            draw_line(painter, unit, self._unit, 0.86 * em, theme.MUTED)
            draw_line(painter, rest, row.rest, 1.05 * em, REST, RIGHT, bold=True)
            draw_line(painter, now, row.now, 1.05 * em, current, RIGHT, bold=True)
            draw_line(painter, change, row.change, em, plain, RIGHT)
            draw_line(painter, change_pct, row.change_pct, em, plain, RIGHT, bold=True)
            draw_line(painter, normalised, row.normalised_pct, em, plain, RIGHT)
            if row.by_rate:
                draw_line(painter, note, " rate alone", 0.93 * em, theme.ORANGE, RIGHT, bold=True)
            reason = (change | note).adjusted(em, 0, 0, 0)
            draw_line(painter, reason, row.reason, 0.86 * em, theme.MUTED)


class ChangeTable(QFrame):
    chosen = Signal(Subject)

    def __init__(self) -> None:
        super().__init__()
        self.rows = {subject: IndexRow(subject) for subject in SUBJECTS}
        body = QWidget()
        vbox(*self.rows.values(), on=body, spacing_em=0.01)
        for subject, row in self.rows.items():
            set_plain_tooltip(row, f"{INDICES[subject.key].explanation}\nClick for its trend.")
            row.clicked.connect(functools.partial(self.chosen.emit, subject))
        scroller = QScrollArea()
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroller.setWidgetResizable(True)
        scroller.setWidget(body)
        fill_panel(self, _Heading(body), (scroller, 1))

    def show_rows(self, rows: Mapping[Subject, Row], chosen: Subject) -> None:
        for subject, row in rows.items():
            self.rows[subject].show_row(row, chosen=subject == chosen)
