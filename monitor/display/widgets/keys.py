"""Keyboard shortcuts, and the buttons that stand beside them."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QPushButton, QWidget

SUMMARY = "A acknowledge · P pause · M mark · H history · Space freeze · L lead · + − gain · F11"


def bind(
    widget: QWidget, keys: Sequence[str], action: Callable[[], object], *, repeats: bool = True
) -> None:
    """The keys work anywhere in the widget's window, while the widget is visible."""
    shortcut = QShortcut(widget)
    shortcut.setKeys([QKeySequence(key) for key in keys])
    shortcut.setAutoRepeat(repeats)
    shortcut.activated.connect(action)


def plain_button(text: str, hint: str = "", *, checkable: bool = False) -> QPushButton:
    """It never takes the focus, with which Space would press it."""
    button = QPushButton(text)
    button.setToolTip(hint)
    button.setCheckable(checkable)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return button


def key_button(text: str, hint: str, action: Callable[[], object]) -> QPushButton:
    button = plain_button(text, hint)
    button.clicked.connect(lambda: action())
    return button
