"""What the recordings of a folder hold, and the list of the latest."""

import contextlib
from collections.abc import Sequence
from datetime import datetime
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
    start: datetime | None = None
    start_text: str | None = None
    patient_code: str | None = None
    bed: str = ""
    duration_s: float | None = None
    """None if it cannot be read."""
    kind: str = ""
    order_s: float = 0.0
    """The Unix time of its start, or else of its file's last change."""


def recent_recordings(folder: Path) -> list[Recent]:
    return [describe(path) for path in newest_first(folder)[:_MOST]]


def newest_first(folder: Path) -> list[Path]:
    changed = {}
    with contextlib.suppress(OSError):
        for path in folder.glob(f"*{SUFFIX}"):
            with contextlib.suppress(OSError):
                changed[path] = path.stat().st_mtime
    return sorted(changed, key=changed.__getitem__, reverse=True)


def describe(path: Path) -> Recent:
    """One that cannot be read is described too, as opening it will say why."""
    try:
        return _read(path)
    except (OSError, SourceError):
        return Recent(path, f"{path.name}  (cannot be read)", bed=path.stem, kind="Cannot be read")


def _read(path: Path) -> Recent:
    recording = Recording(path)
    journal = Journal.of(recording)
    meta, start = recording.meta, recording.start_time
    code = patient_code_of(recording, journal)
    bed, test = str(meta.get("bed") or path.stem), _test_text(journal)
    simulated = "simulated" if is_simulated(recording) else None
    began, length = Clock(start).beginning(), length_text(recording.duration_s)
    facts = began, test, code and f"Patient {code}", bed, length, simulated
    return Recent(
        path,
        " ".join("  ·  ".join(filter(None, facts)).splitlines()),
        holds_test=test is not None,
        start=start,
        start_text=began,
        patient_code=code,
        bed=bed,
        duration_s=recording.duration_s,
        kind=", ".join(filter(None, (test or "Monitoring", simulated))),
        order_s=start.timestamp() if start and start.tzinfo else path.stat().st_mtime,
    )


def patient_code_of(recording: Recording, journal: Journal) -> str | None:
    """One that was entered during a test comes first."""
    return str(journal.values.get("patient_code", recording.meta.get("patient_code")) or "") or None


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
