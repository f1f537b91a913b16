"""A table of two columns of plain text, which stays quick with thousands of rows."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont
from PySide6.QtWidgets import QHeaderView, QTableView

from monitor.display.widgets import theme
from monitor.display.widgets.text import LEFT, RIGHT, plain_tooltip

Index = QModelIndex | QPersistentModelIndex

_STYLE = f"""
    QTableView {{ background: {theme.PANEL}; border: none; border-radius: 0.3em; padding: 0.2em; }}
    QScrollBar {{ background: {theme.PANEL}; width: 0.5em; }}
    QScrollBar::handle {{ background: {theme.FAINT}; border-radius: 3px; min-height: 2em; }}
    QScrollBar::add-line, QScrollBar::sub-line {{ height: 0; }}
    QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
"""
_ROWS_MEASURED = 100


class Cell(NamedTuple):
    text: str
    colour: str = theme.TEXT
    is_right: bool = False
    is_bold: bool = False


Row = tuple[Sequence[Cell], str]
"""Its cells, and its words on hover."""


class _Model(QAbstractTableModel):
    count = 0
    row: Callable[[int], Row]

    def rowCount(self, parent: Index | None = None) -> int:
        return self.count

    def columnCount(self, parent: Index | None = None) -> int:
        return 2

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        cells, hint = self.row(index.row())
        cell = cells[index.column()]
        match role:
            case Qt.ItemDataRole.DisplayRole:
                return cell.text
            case Qt.ItemDataRole.ForegroundRole:
                return QColor(cell.colour)
            case Qt.ItemDataRole.TextAlignmentRole:
                return RIGHT if cell.is_right else LEFT
            case Qt.ItemDataRole.ToolTipRole:
                return plain_tooltip(hint)
            case Qt.ItemDataRole.FontRole if cell.is_bold:
                font = QFont()
                font.setBold(True)
                return font
        return None


class Table(QTableView):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._model = _Model(self)
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setStyleSheet(_STYLE)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        columns = self.horizontalHeader()
        columns.hide()
        columns.setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)

    def show_rows(self, count: int, row: Callable[[int], Row]) -> None:
        """A row is made when it comes into sight. The table stays scrolled as it is."""
        place = self.verticalScrollBar().value()
        self._model.beginResetModel()
        self._model.count, self._model.row = count, row
        self._model.endResetModel()
        self._fit()
        self.updateGeometries()
        self.verticalScrollBar().setValue(place)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit()

    def _fit(self) -> None:
        em, metrics = theme.em_of(self), self.fontMetrics()
        self.verticalHeader().setDefaultSectionSize(round(1.65 * em))
        count = self._model.count
        sample = map(self._model.row, range(count - 1, -1, -1 - count // _ROWS_MEASURED))
        widths = [metrics.horizontalAdvance(cells[0].text) for cells, _ in sample]
        self.setColumnWidth(0, max(widths, default=0) + em)
