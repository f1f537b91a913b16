"""A table of recordings, which stays quick with thousands of them."""

from collections.abc import Sequence

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtWidgets import QAbstractItemView, QTreeView

from monitor.common.words import length_text
from monitor.display.start.recent import Recent
from monitor.display.widgets.text import plain_tooltip

_WIDTHS_EM = {"Began": 15, "Patient": 9, "Bed": 9, "Length": 8, "Kind": 7}
_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


class _Model(QAbstractTableModel):
    recordings: Sequence[Recent] = ()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.recordings)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(_WIDTHS_EM)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> str | None:
        return list(_WIDTHS_EM)[section] if role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: _Index, role: int = 0) -> str | None:
        recording = self.recordings[index.row()]
        if role == Qt.ItemDataRole.ToolTipRole:
            return plain_tooltip(f"{recording.text}\n{recording.path}")
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        cells = (
            recording.start_text,
            recording.patient_code,
            recording.bed,
            None if recording.duration_s is None else length_text(recording.duration_s),
            recording.kind,
        )
        return " ".join((cells[index.column()] or "").splitlines())


class RecordingTable(QTreeView):
    def __init__(self, em_px: int) -> None:
        super().__init__()
        self.setAccessibleName("Recordings")
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self._model = _Model(self)
        self.setModel(self._model)
        for column, width_em in enumerate(_WIDTHS_EM.values()):
            self.setColumnWidth(column, width_em * em_px)

    @property
    def recordings(self) -> Sequence[Recent]:
        return self._model.recordings

    @property
    def chosen(self) -> list[Recent]:
        spans = self.selectionModel().selection().toList()
        rows = {row for span in spans for row in range(span.top(), span.bottom() + 1)}
        return [self.recordings[row] for row in sorted(rows)]

    def show_recordings(self, recordings: Sequence[Recent]) -> None:
        """Those that were chosen stay so, as far as they are still shown."""
        chosen, place = {each.path for each in self.chosen}, self.verticalScrollBar().value()
        self._model.beginResetModel()
        self._model.recordings = recordings
        self._model.endResetModel()
        selection, index = QItemSelection(), self._model.index
        for row, recording in enumerate(recordings):
            if recording.path in chosen:
                selection.select(index(row, 0), index(row, len(_WIDTHS_EM) - 1))
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.Select)
        self.verticalScrollBar().setValue(place)
