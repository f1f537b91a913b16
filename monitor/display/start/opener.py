"""Opens what was picked in the start window, which gives way to it until it is closed."""

import functools
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QDialog, QWidget

from drivers.stream import StoredStream
from monitor.display.guided.stored import StoredTestWindow
from monitor.display.live_window import Feed, LiveWindow
from monitor.display.start.ambiguity import ask_how_to_read
from monitor.display.start.beds import Beds
from monitor.display.start.choice import Choice
from monitor.display.start.protocol import Prepared, prepare, prepare_beds, prepare_station
from monitor.display.start.recent import Recent
from monitor.display.start.sentences import sentence_of
from monitor.display.widgets.background import in_background
from monitor.settings.model import Settings

if TYPE_CHECKING:
    from monitor.display.review.window import ReviewWindow
    from monitor.stored.review.review import Review

Opened = TypeVar("Opened")


class Opener(QObject):
    """Owns the monitor or station, the review and the stored test that are open."""

    busy_changed = Signal(str)
    """With what is being done, or empty once it is done."""
    failed = Signal(str)
    left = Signal()
    """A window has taken the start window's place."""
    came_back = Signal()
    began = Signal(Choice)
    """Its first data has come."""
    session_ended = Signal()

    def __init__(self, parent: QWidget, settings: Settings) -> None:
        super().__init__(parent)
        self._window = parent
        self.is_busy = False
        self.monitor: LiveWindow | None = None
        self.stored_test: StoredTestWindow | None = None
        self.review: ReviewWindow | None = None
        self.settings = settings
        """For whatever is opened next."""
        self._session: Feed | None = None
        self._closed = False

    def close(self) -> None:
        """What is still being opened will not be shown."""
        self._closed = True

    def finish(self) -> None:
        """Stop any session, and wait until its device is released and its recording closed."""
        self.close()
        if self.monitor:
            self.monitor.shut()
        if self.review:
            self.review.close()
        self._drop_stored_test()
        if self._session:
            self._session.wait()

    def open_source(
        self,
        chosen: Choice,
        protocol: str,
        patient_code: str | None,
        oximeter: str | None = None,
        *,
        ward_bed: str | None = None,
    ) -> None:
        def again(source: str) -> None:
            settled = replace(chosen, source=source)
            self.open_source(settled, protocol, patient_code, oximeter, ward_bed=ward_bed)

        self._open(
            chosen.source_text(),
            lambda source: prepare(
                protocol, source, patient_code, self.settings, oximeter, ward_bed
            ),
            lambda prepared: self._show_monitor(prepared, chosen),
            again,
        )

    def open_beds(self, beds: Beds) -> None:
        self._open_live(
            lambda: prepare_beds(
                beds.sources, self.settings, exercise=beds.exercise, publish=beds.publish
            )
        )

    def open_station(self, url: str) -> None:
        self._open_live(lambda: prepare_station(url, self.settings))

    def open_analysis(self, path: Path | str) -> None:
        from monitor.display.start.stored.analysis import AnalysisDialog

        self._open_dialog(AnalysisDialog, str(path))

    def open_export(self, path: Path | str) -> None:
        from monitor.display.start.stored.export import ExportDialog

        self._open_dialog(ExportDialog, str(path))

    def open_recent(self, recent: Recent) -> None:
        if not recent.holds_test:
            self.open_review(recent.path)
        elif not self.is_busy:
            self._drop_stored_test()
            self.stored_test = StoredTestWindow(recent.path, recent.text, self.settings)
            self.stored_test.review_wanted.connect(lambda: self.open_review(recent.path))
            self.stored_test.show()

    def open_review(self, path: Path | str) -> None:
        # Imported on first use, so that a monitor does not wait for them.
        from monitor.stored.review.review import Review

        if not self.is_busy:
            review = functools.partial(Review, settings=self.settings)
            self._open(str(path), review, self._show_review, self.open_review)

    def _open_live(self, prepare: Callable[[], Prepared]) -> None:
        if not self.is_busy:
            self._open("", lambda _: prepare(), self._show_monitor, None)

    def _open_dialog(
        self, make: Callable[[QWidget, str, StoredStream, Settings], QDialog], source: str
    ) -> None:
        from monitor.display.widgets.saving import show_beside
        from monitor.stored.analysis.result import open_finite

        def show(stored: StoredStream) -> None:
            self._set_busy("")
            if not self._closed:
                show_beside(make(self._window, source, stored, self.settings))

        if not self.is_busy:
            self._open(source, open_finite, show, functools.partial(self._open_dialog, make))

    def _open(
        self,
        source: str,
        work: Callable[[str], Opened],
        show: Callable[[Opened], None],
        again: Callable[[str], None] | None,
    ) -> None:
        """`again` gets the source with what the user has said of how to read it."""

        def finish(opened: Future[Opened]) -> None:
            if not (error := opened.exception()):
                show(opened.result())
            elif not self._closed:
                self._set_busy("")
                if not (again and ask_how_to_read(self._window, error, source, again)):
                    self.failed.emit(sentence_of(error))

        self._set_busy("Opening…")
        in_background(self, lambda: work(source), finish)

    def _set_busy(self, doing: str) -> None:
        self.is_busy = bool(doing)
        self.busy_changed.emit(doing)

    def _drop_stored_test(self) -> None:
        if self.stored_test:
            self.stored_test.close()
            self.stored_test.deleteLater()
        self.stored_test = None

    def _show_review(self, review: "Review") -> None:
        from monitor.display.review.window import ReviewWindow

        self._set_busy("")
        if self._closed:
            review.close()
        else:
            self.review = ReviewWindow(review)
            self.review.closed.connect(self._end_review)
            self.review.show_large()
            self.left.emit()

    def _end_review(self) -> None:
        if self.review:
            self.review.deleteLater()
        self.review = None
        if not self._closed:
            self.came_back.emit()

    def _show_monitor(self, prepared: Prepared, chosen: Choice | None = None) -> None:
        if self._closed:
            return
        # It shows another patient's result.
        self._drop_stored_test()
        session, make_window = prepared
        monitor = self.monitor = make_window()
        if chosen:
            monitor.began.connect(lambda: self.began.emit(chosen))
        monitor.closed.connect(lambda: self._end_monitor(session))
        monitor.show_large()
        self.left.emit()
        session.start()
        self._session = session

    def _end_monitor(self, session: Feed) -> None:
        if self.monitor:
            self.monitor.deleteLater()
        self.monitor = None
        if self._closed:
            return
        self._set_busy("Stopping…")
        self.came_back.emit()

        def report(_: Future[bool]) -> None:
            self._session = None
            self.session_ended.emit()
            self._set_busy("")
            if session.failures:
                self.failed.emit("\n".join(map(sentence_of, session.failures)))

        in_background(self, session.wait, report)
