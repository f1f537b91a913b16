"""The latest recordings, to be reviewed or reported on."""

import contextlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from drivers.origin import is_simulated
from drivers.recording.reader import Recording
from drivers.recording.schema import SUFFIX
from drivers.stream import SourceError
from monitor.bed.phases.journal import DONE, Journal
from monitor.common.words import length_text
from monitor.display.guided.words import TEST_NAMES
from monitor.display.widgets.text import plain_tooltip
from monitor.stored.review.clock import Clock

_MOST = 20


class Recent(NamedTuple):
    path: Path
    text: str
    holds_test: bool = False


def recent_recordings(folder: Path) -> list[Recent]:
    """The newest first. One that cannot be read is listed too, as opening it will say why."""
    changed = {}
    with contextlib.suppress(OSError):
        for path in folder.glob(f"*{SUFFIX}"):
            with contextlib.suppress(OSError):
                changed[path] = path.stat().st_mtime
    newest = sorted(changed, key=changed.__getitem__, reverse=True)[:_MOST]
    return [_describe(path) for path in newest]


def _describe(path: Path) -> Recent:
    try:
        recording = Recording(path)
        journal = Journal.of(recording)
    except SourceError:
        return Recent(path, f"{path.name}  (cannot be read)")
    meta = recording.meta
    patient_code = journal.values.get("patient_code", meta.get("patient_code"))
    facts = (
        Clock(recording.start_time).beginning(),
        _test_text(journal),
        f"Patient {patient_code}" if patient_code else None,
        meta.get("bed") or path.stem,
        length_text(recording.duration_s),
        "simulated" if is_simulated(recording) else None,
    )
    text = " ".join("  ·  ".join(filter(None, facts)).splitlines())
    return Recent(path, text, holds_test=journal.phase is not None)


def _test_text(journal: Journal) -> str | None:
    if journal.phase is None:
        return None
    name = TEST_NAMES.get(journal.phase.protocol, "Test")
    return name if journal.phase.name == DONE else f"{name}, unfinished"


class RecentList(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Recent recordings")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recordings: Sequence[Recent] = []
        self.hide()

    @property
    def chosen(self) -> Recent | None:
        return self.recordings[self.currentRow()] if self.currentRow() >= 0 else None

    def show_recordings(self, recordings: Sequence[Recent]) -> None:
        self.clear()
        self.recordings = recordings
        for recording in recordings:
            item = QListWidgetItem(recording.text)
            item.setToolTip(plain_tooltip(f"Click to open {recording.path}"))
            self.addItem(item)
        self.setVisible(bool(recordings))
