"""Keyboard shortcuts."""

from collections.abc import Callable, Sequence

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

SUMMARY = "Space freeze · L lead · + − gain · [ ] speed · W window · 1–4 plots · F11 full screen"


def bind(widget: QWidget, keys: Sequence[str], action: Callable[[], object]) -> None:
    """The keys work anywhere in the widget's window, while the widget is visible."""
    shortcut = QShortcut(widget)
    shortcut.setKeys([QKeySequence(key) for key in keys])
    shortcut.activated.connect(action)
