"""Buttons that leave the keyboard to the window."""

from PySide6.QtWidgets import QPushButton

from monitor.display.widgets.keys import bind, plain_button
from monitor.display.widgets.text import set_plain_tooltip


def button(text: str, hint: str, *keys: str) -> QPushButton:
    pushed = plain_button(text)
    set_plain_tooltip(pushed, f"{hint} ({keys[0]})" if keys else hint)
    bind(pushed, keys, pushed.click)
    return pushed
