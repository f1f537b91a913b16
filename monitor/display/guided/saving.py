"""Saves the report of a test."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from monitor.bed.phases.journal import Journal
from monitor.display.guided.outcome import Result

if TYPE_CHECKING:
    from monitor.report.render.document import Document


def save_test_report(
    parent: QWidget,
    journal: Journal,
    day: date | None,
    result: Callable[[], Result],
    on_saved: Callable[[Path], None] | None = None,
) -> None:
    # Imported on first use, so that a test does not wait for the reports' libraries.
    from monitor.display.widgets.saving import save_report_as

    def make() -> "Document":
        from monitor.report.guided import guided_document

        return guided_document(result())

    parts = journal.phases[0].protocol, "test", journal.values.get("patient_code"), day
    save_report_as(parent, make, " ".join(str(part) for part in parts if part), on_saved)
