"""The report of a bed that is being monitored: of its recording, or of the file that it replays."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from drivers.files.common import FileStream
from drivers.recording.reader import Recording
from drivers.replay import Replay
from monitor.display.widgets.saving import save_report_as, show_beside
from monitor.live.session import Session
from monitor.report.recording import recording_document
from monitor.settings.model import Settings

_NOT_YET = "Nothing has been recorded of this bed yet, so there is nothing to report."
_NOT_RECORDED = (
    "This bed is not being recorded, so there is nothing to report. "
    "Devices are recorded, but demos and files are not."
)


def save_bed_report(parent: QWidget, session: Session, bed: str, settings: Settings) -> None:
    source = session.sources[bed]
    stored = source.stored if isinstance(source, Replay) else None
    if path := session.recording_paths.get(bed):
        save_report_as(parent, lambda: recording_document(str(path), settings), path.stem)
    elif isinstance(stored, FileStream | Recording) and (text := session.source_texts.get(bed)):
        save_report_as(parent, lambda: recording_document(text, settings), stored.name)
    else:
        why = _NOT_YET if source.is_device else _NOT_RECORDED
        message = QMessageBox(QMessageBox.Icon.NoIcon, "Report", why, parent=parent)
        message.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        show_beside(message)
