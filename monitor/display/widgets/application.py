"""The Qt application, with our colours and our icon."""

import sys

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from monitor.common.icon import ICON_PNG
from monitor.common.menu.entry import APPLICATION_ID
from monitor.display.widgets import theme


def themed_application() -> QApplication:
    existing = QApplication.instance()
    application = existing if isinstance(existing, QApplication) else QApplication(["hrvmon"])
    application.setStyle("Fusion")
    application.setPalette(theme.palette())
    application.setQuitOnLastWindowClosed(False)
    application.setWindowIcon(QIcon(str(ICON_PNG)))
    # A taskbar would otherwise show the windows as Python's.
    application.setDesktopFileName(APPLICATION_ID)
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID(APPLICATION_ID)
    return application
