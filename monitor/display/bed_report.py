"""The report of a bed that is being monitored: of its recording, or of the file that it replays."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from drivers.files.common import FileStream
from drivers.recording.reader import Recording
from drivers.replay import Replay
from drivers.sources import open_stored
from drivers.stream import EcgChunk, FloatArray, IntervalChunk, SourceError, StoredStream
from monitor.display.saving import save_report_as, show_beside
from monitor.errors import InputError
from monitor.report.document import Document
from monitor.report.recording import recording_document
from monitor.session import Session
from monitor.settings.model import Settings

_NOT_YET = "Nothing has been recorded of this bed yet, so there is nothing to report."
_NOT_RECORDED = (
    "This bed is not being recorded, so there is nothing to report. "
    "The simulator is recorded only with --record-dir."
)


def save_bed_report(parent: QWidget, session: Session, bed: str, settings: Settings) -> None:
    source = session.sources[bed]
    stored = source.stored if isinstance(source, Replay) else None
    if path := session.recording_paths.get(bed):
        save_report_as(parent, lambda: recording_document(str(path), settings), path.stem)
    elif isinstance(stored, FileStream | Recording):
        save_report_as(parent, lambda: _file_document(stored, settings), stored.name)
    else:
        text = _NOT_YET if source.is_device else _NOT_RECORDED
        message = QMessageBox(QMessageBox.Icon.NoIcon, "Report", text, parent=parent)
        message.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        show_beside(message)


def _file_document(stored: FileStream | Recording, settings: Settings) -> Document:
    """Options such as `column` are not known here, and another column may be another patient."""
    try:
        plain = open_stored(str(stored.path))
        same = np.array_equal(_beginning(plain), _beginning(stored), equal_nan=True)
    except SourceError:
        same = False
    if not same:
        raise InputError(
            f"{stored.path.name} is replayed with options: "
            "give it with the same options to `hrvmon analyze --report`."
        )
    return recording_document(str(stored.path), settings)


def _beginning(stored: StoredStream) -> FloatArray:
    """The times and values of the first block of signal."""
    for block in stored.blocks():
        if isinstance(block, EcgChunk):
            return np.column_stack([block.t, block.samples_mv])
        if isinstance(block, IntervalChunk):
            return np.column_stack([block.t, block.rr_ms])
    return np.zeros(0)
