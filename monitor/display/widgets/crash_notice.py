"""Tells of a crash in a strip at the foot of each window, which covers nothing and takes no key."""

from PySide6.QtCore import QObject, Qt, QTimer, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication, QFrame, QPushButton, QWidget

from monitor.common.crashes.faults import Faults, where_log_is
from monitor.common.crashes.files import take_untold
from monitor.common.folders import log_folder
from monitor.display.widgets import theme
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.scaled_window import ScaledWindow
from monitor.display.widgets.text import PlainLabel

_LOOK_MS = 250
_LAST_TIME = "hrvmon stopped unexpectedly the last time it ran."
_ERROR = (
    "hrvmon met an error. If the window stands still, its numbers may be stale: "
    "check the patient, and start hrvmon again when you can."
)
_DRAWING = (
    "Part of this window could not be drawn, so its numbers may be stale. "
    "Check the patient, and start hrvmon again when you can."
)


class CrashNotice(QFrame):
    """Made of Qt's own widgets, which are drawn even when ours are not."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.setStyleSheet(
            f"CrashNotice {{ background: {theme.TEXT}; border-radius: 4px; }}"
            f"QLabel {{ color: {theme.BACKGROUND}; }}"
        )
        self.headline = PlainLabel(role="heading", wraps=True)
        self.whereabouts = PlainLabel(wraps=True)
        self.open_button = QPushButton("Open the log's folder")
        self.hide_button = QPushButton("Hide")
        self.open_button.clicked.connect(_open_log_folder)
        self.hide_button.clicked.connect(self.hide)
        for button in (self.open_button, self.hide_button):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        words = vbox(self.headline, self.whereabouts, spacing_em=0.1)
        hbox((words, 1), self.open_button, self.hide_button, on=self, margin_em=0.4)

    def tell(self, headline: str, whereabouts: str, *, stays: bool) -> None:
        """A headline that `stays` cannot be hidden or replaced."""
        if not self.hide_button.isHidden():
            self.headline.setText(headline)
            self.hide_button.setVisible(not stays)
        self.whereabouts.setText(whereabouts)
        self.show()


class CrashTeller(QObject):
    """It looks on a timer, since an error may come on any thread or in the midst of painting."""

    def __init__(self, faults: Faults) -> None:
        super().__init__()
        self._faults = faults
        self._has_looked_back = False
        self._told = 0, 0, ""
        self.timer = QTimer(self)
        self.timer.timeout.connect(self._look)
        self.timer.start(_LOOK_MS)

    def _look(self) -> None:
        faults = self._faults
        news = faults.kinds, faults.failed_drawings, faults.whereabouts
        if self._has_looked_back and news == self._told:
            return
        windows = [
            each
            for each in QApplication.topLevelWidgets()
            if isinstance(each, ScaledWindow) and each.isVisible()
        ]
        if not windows:
            return
        if not self._has_looked_back:
            self._has_looked_back = True
            if log := take_untold():
                _notice_of(windows[0]).tell(_LAST_TIME, where_log_is(log), stays=False)
            return
        is_drawing = news[1] > self._told[1]
        self._told = news
        for window in windows:
            _notice_of(window).tell(_DRAWING if is_drawing else _ERROR, news[2], stays=is_drawing)


def _notice_of(window: ScaledWindow) -> CrashNotice:
    notice = window.findChild(CrashNotice)
    if notice is None:
        notice = CrashNotice(window)
        if layout := window.layout():
            layout.addWidget(notice)
        window.space_out()
    return notice


def _open_log_folder() -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(log_folder().absolute()))
