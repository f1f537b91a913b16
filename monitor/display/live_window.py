"""What every window of running beds has: their states, the frame clock and the alarms."""

import contextlib
import gc
import logging
import sys
import time
from collections.abc import Iterable
from typing import Protocol

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QGuiApplication
from PySide6.QtWidgets import QVBoxLayout, QWidget

from monitor.common.errors import RunError
from monitor.common.events import Update
from monitor.common.words import DISCLAIMER
from monitor.display.alarms.bar import AlarmBar
from monitor.display.state.alarm_log import Entry
from monitor.display.state.bed import BedState
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.scaled_window import ScaledWindow
from monitor.display.widgets.text import CENTRE, ElidedLabel, PlainLabel
from monitor.live.mailbox import Mailbox
from monitor.settings.model import Settings

logger = logging.getLogger(__name__)

# Python's own 5 ms would keep each packet waiting that long for a window that is drawing.
_THREAD_TURN_S, _USUAL_TURN_S = 0.0002, sys.getswitchinterval()


class Feed(Protocol):
    """Where updates come from: a session, or a central station."""

    failures: list[Exception]

    def subscribe(self, *, curves: bool = False) -> Mailbox: ...

    def start(self) -> None: ...

    def stop(self) -> None: ...

    def wait(self, timeout_s: float | None = None) -> bool: ...


class LiveWindow(ScaledWindow):
    """Make it before the feed starts. Closing it stops the feed.

    It closes by itself if the feed fails before there was anything to show. A subclass fills
    `body`, words `hints`, and has `front_bed`, `draw_frame` and `refresh`.
    """

    began = Signal()
    """The first data has come."""
    ended = Signal()
    """The last update has been taken."""
    closed = Signal()

    def __init__(self, feed: Feed, settings: Settings, beds: Iterable[str]) -> None:
        super().__init__(1366, 768)
        self.feed = feed
        self.settings = settings
        self.states = {bed: BedState(bed, settings.display) for bed in beds}
        self._mailbox = feed.subscribe(curves=True)
        self._has_data = self._end_announced = self._shutting = False

        self.alarm_bar = AlarmBar(self.states, settings.display)
        self._content = QWidget()
        self.body = QVBoxLayout(self._content)
        self._failure = PlainLabel(role="title", wraps=True)
        self._failure.setAlignment(CENTRE)
        self._failure.hide()
        self.hints = ElidedLabel(role="small")
        self.footer = hbox(PlainLabel(DISCLAIMER, "small"), "stretch", self.hints)
        parts = self.alarm_bar, (self._content, 1), (self._failure, 1), self.footer
        vbox(*parts, on=self, margin_em=0.6)

        self.bind_window_keys()
        self._timer = QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._timer.start(1000 // settings.display.frames_per_s)

    @property
    def front_bed(self) -> str | None:
        """The bed shown in full, which is the only one whose alarms can be acknowledged."""
        raise NotImplementedError

    def draw_frame(self, wall_s: float) -> None:
        """Called once a frame, after the states have advanced."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Bring everything up to date at once, for a still picture."""
        raise NotImplementedError

    def take_update(self, update: Update, wall_s: float) -> None:
        self.states[update.bed].apply(update, wall_s)

    def before_frame(self, wall_s: float) -> None:
        """Called once a frame, before its updates are taken."""

    def may_close(self) -> bool:
        """Asked when the user closes the window."""
        return True

    @property
    def never_began(self) -> bool:
        """Whether the feed failed before any bed had data."""
        return bool(self.feed.failures) and not self._has_data

    def show_last_moment(self) -> None:
        """Show the ended streams as they were just before their end."""
        for state in self.states.values():
            state.rewind_to_last_moment()
            state.advance(time.monotonic())
        self.refresh()
        self.alarm_bar.advance(time.monotonic(), self.front_bed)
        self.alarm_bar.show_lit()
        # Layouts and plots catch up with a change only in the event loop.
        for _ in range(3):
            QGuiApplication.sendPostedEvents()

    def shut(self) -> None:
        """Close without asking `may_close`."""
        self._shutting = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not (self._shutting or self.may_close()):
            event.ignore()
            return
        self._shutting = True
        self._timer.stop()
        gc.unfreeze()
        sys.setswitchinterval(_USUAL_TURN_S)
        self.alarm_bar.fall_silent()
        self._mailbox.abandon()
        self.feed.stop()
        self.closed.emit()

    def _tick(self) -> None:
        try:
            self._advance()
        except Exception as error:
            # A window that stood still would go on showing its last numbers.
            logger.debug("the window failed", exc_info=True)
            self.feed.failures.append(RunError(f"The window failed: {error!r}"))
            self._failure.show_text(f"The window failed ({error!r}). Any recording goes on.")
            self._content.hide()
            self._timer.timeout.disconnect()
            self._timer.timeout.connect(self._tick_after_failure)
            self._mailbox.abandon()
            for state in self.states.values():
                state.alarms.end_all(state.now_t)
            alarm = Entry.of_screen("window_failed", 0.0, "it shows no further alarm")
            self.alarm_bar.own.begin(alarm, None)
        self._announce_end()

    def _tick_after_failure(self) -> None:
        # The alarm bar may be the very part that failed.
        with contextlib.suppress(Exception):
            self.alarm_bar.advance(time.monotonic(), self.front_bed)
        self._announce_end()

    def _advance(self) -> None:
        updates = self._mailbox.take()
        wall_s = time.monotonic()
        self.before_frame(wall_s)
        for update in updates:
            self.take_update(update, wall_s)
        for state in self.states.values():
            state.advance(wall_s)
            if state.has_data and not self._has_data:
                self._has_data = True
                # A full collection through the libraries' objects would halt the sweep for 0.1 s.
                gc.freeze()
                sys.setswitchinterval(_THREAD_TURN_S)
                self.began.emit()
        self.alarm_bar.advance(wall_s, self.front_bed)
        self.draw_frame(wall_s)

    def _announce_end(self) -> None:
        if not self._end_announced and self._mailbox.finished and self.feed.wait(0):
            self._end_announced = True
            self.ended.emit()
            if self.never_began:
                self.shut()
