"""Rows and columns of widgets. `space_out` turns their gaps from ems into pixels."""

from typing import Literal, TypeVar

from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLayout,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | Literal["stretch"]
"""A number beside it is its share of the spare room. A stretch is empty, with a share of 1."""

_Box = TypeVar("_Box", bound=QBoxLayout)


def hbox(
    *parts: Part, on: QWidget | None = None, spacing_em: float = 0, margin_em: float = 0
) -> QHBoxLayout:
    """From left to right. `on` is the widget that it fills; a gap of 0 is the usual one."""
    return _filled(QHBoxLayout(on) if on else QHBoxLayout(), parts, spacing_em, margin_em)


def vbox(
    *parts: Part, on: QWidget | None = None, spacing_em: float = 0, margin_em: float = 0
) -> QVBoxLayout:
    """The same from top to bottom."""
    return _filled(QVBoxLayout(on) if on else QVBoxLayout(), parts, spacing_em, margin_em)


def fill_panel(frame: QFrame, *parts: Part) -> QVBoxLayout:
    """A tight column on a panel that takes whatever room it is given."""
    frame.setProperty("role", "panel")
    frame.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    return vbox(*parts, on=frame, spacing_em=0.01, margin_em=0.4)


def space_out(widget: QWidget, em_px: int) -> None:
    """Set the gaps of all layouts; one may ask for others by `spacing_em` and `margin_em`."""
    for layout in widget.findChildren(QBoxLayout) + widget.findChildren(QGridLayout):
        layout.setSpacing(round(em_px * (layout.property("spacing_em") or 0.45)))
        margin = round(em_px * (layout.property("margin_em") or 0))
        layout.setContentsMargins(margin, margin, margin, margin)


def _filled(box: _Box, parts: tuple[Part, ...], spacing_em: float, margin_em: float) -> _Box:
    box.setProperty("spacing_em", spacing_em)
    box.setProperty("margin_em", margin_em)
    for part in parts:
        item, share = part if isinstance(part, tuple) else (part, 0)
        if isinstance(item, QWidget):
            box.addWidget(item, share)
        elif isinstance(item, QLayout):
            box.addLayout(item, share)
        else:
            box.addStretch(1)
    return box
