"""Runs a test's window. Call `startup.require_display` before importing this."""

from pathlib import Path

from monitor.display.app import show_window, themed_application
from monitor.display.guided.window import GuidedWindow
from monitor.protocols.guided import GuidedTest


def show_test(test: GuidedTest, screenshot: Path | None, report: Path | None) -> None:
    """Start the test's session, and return when the window has closed and the session ended."""
    themed_application()
    show_window(GuidedWindow(test, report), screenshot)
