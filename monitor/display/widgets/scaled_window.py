"""A window whose text and spacing grow with it."""

from pathlib import Path

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QGuiApplication, QResizeEvent
from PySide6.QtWidgets import QWidget

from monitor.common.errors import RunError
from monitor.display.widgets import keys, layouts, theme


class ScaledWindow(QWidget):
    def __init__(self, design_width_px: int, design_height_px: int) -> None:
        """At the design size, text has its ordinary size."""
        super().__init__()
        self._design_px = design_width_px, design_height_px
        self._em = 0
        self.resize(design_width_px, design_height_px)
        # Without this, large text would keep the window from shrinking again.
        self.setMinimumSize(round(0.7 * design_width_px), round(0.75 * design_height_px))

    def show_large(self) -> None:
        """Fill the screen, also where no window manager would maximise the window."""
        if QGuiApplication.platformName() == "offscreen":
            self.show()
            return
        self.setGeometry(self.screen().availableGeometry())
        self.showMaximized()

    def bind_window_keys(self) -> None:
        keys.bind(self, ["F11"], self._toggle_full_screen)
        keys.bind(self, ["Ctrl+Q", "Ctrl+W"], self.close)

    def save_picture(self, path: Path) -> None:
        png = QBuffer()
        self.grab().save(png, "PNG")
        try:
            path.write_bytes(png.data().data())
        except OSError as error:
            reason = error.strerror or error
            raise RunError(f"The screenshot {path} could not be saved: {reason}.") from error

    def resizeEvent(self, event: QResizeEvent) -> None:
        scale = min(self.width() / self._design_px[0], self.height() / self._design_px[1])
        em = max(theme.SMALLEST_EM_PX, round(theme.DESIGN_EM_PX * scale))
        if em == self._em:
            return
        self._em = em
        self.setStyleSheet(theme.style_sheet(em))
        self.space_out()

    def space_out(self) -> None:
        layouts.space_out(self, self._em)

    def _toggle_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)
