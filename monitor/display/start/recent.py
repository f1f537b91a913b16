"""The latest recordings, to be reviewed."""

import contextlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from drivers.recording.reader import Recording
from drivers.recording.schema import SUFFIX
from drivers.stream import SourceError
from monitor.display.text import plain_tooltip
from monitor.review.clock import Clock, length_text

_MOST = 20


class Recent(NamedTuple):
    path: Path
    text: str


def recent_recordings(folder: Path) -> list[Recent]:
    """The newest first. One that cannot be read is listed too, as opening it will say why."""
    changed = {}
    with contextlib.suppress(OSError):
        for path in folder.glob(f"*{SUFFIX}"):
            with contextlib.suppress(OSError):
                changed[path] = path.stat().st_mtime
    newest = sorted(changed, key=changed.__getitem__, reverse=True)[:_MOST]
    return [Recent(path, _describe(path)) for path in newest]


def _describe(path: Path) -> str:
    try:
        recording = Recording(path)
    except SourceError:
        return f"{path.name}  (cannot be read)"
    meta = recording.meta
    facts = (
        Clock(recording.start_time).beginning(),
        meta.get("patient_code") and f"Patient {meta['patient_code']}",
        meta.get("bed") or path.stem,
        length_text(recording.duration_s),
        "simulated" if meta.get("origin") == "simulator" else None,
    )
    return " ".join("  ·  ".join(filter(None, facts)).splitlines())


class RecentList(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Recent recordings")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recordings: Sequence[Recent] = []
        self.hide()

    @property
    def chosen(self) -> Path | None:
        return self.recordings[self.currentRow()].path if self.currentRow() >= 0 else None

    def show_recordings(self, recordings: Sequence[Recent]) -> None:
        self.clear()
        self.recordings = recordings
        for recording in recordings:
            item = QListWidgetItem(recording.text)
            item.setToolTip(plain_tooltip(f"Click to review {recording.path}"))
            self.addItem(item)
        self.setVisible(bool(recordings))
