"""Colours, sizes and the style sheet. Red and yellow are kept for what needs attention."""

from PySide6.QtCore import QEvent
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication, QWidget

BACKGROUND = "#05080c"
PANEL = "#0e141c"
CONTROL = "#1b2532"
BORDER = "#2b394b"
TEXT = "#eef3f8"
MUTED = "#9aa9ba"
FAINT = "#66768a"
GREEN = "#3df07e"
CYAN = "#55d2ff"
VIOLET = "#c3a6ff"
YELLOW = "#ffd23f"
RED = "#d90f1f"
LIGHT_RED = "#ff6166"
ORANGE = "#ff9950"
GRID_MAJOR = "#20352f"
GRID_MINOR = "#0e1819"

DESIGN_EM_PX = 14
SMALLEST_EM_PX = 12


def em_of(widget: QWidget) -> int:
    """The unit in which a widget that paints itself measures."""
    return widget.fontInfo().pixelSize()


def font(size_px: float, *, bold: bool = False) -> QFont:
    sized = QApplication.font()
    sized.setPixelSize(max(1, round(size_px)))
    sized.setBold(bold)
    # Digits of one width keep a changing number still.
    sized.setFeature(QFont.Tag("tnum"), 1)
    return sized


def translucent(colour: str, opacity: float) -> QColor:
    faded = QColor(colour)
    faded.setAlphaF(opacity)
    return faded


def set_role(widget: QWidget, role: str) -> None:
    """Choose among the looks that the style sheet defines."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        # Only this makes a label take up its new padding.
        QApplication.sendEvent(widget, QEvent(QEvent.Type.StyleChange))


def palette() -> QPalette:
    dark = QPalette(QColor(CONTROL), QColor(BACKGROUND))
    role = QPalette.ColorRole
    colours = {
        role.WindowText: TEXT,
        role.Text: TEXT,
        role.ButtonText: TEXT,
        role.Base: PANEL,
        role.PlaceholderText: FAINT,
        role.Highlight: CYAN,
        role.HighlightedText: BACKGROUND,
    }
    for part, colour in colours.items():
        dark.setColor(part, QColor(colour))
    for part in (role.WindowText, role.Text, role.ButtonText):
        dark.setColor(QPalette.ColorGroup.Disabled, part, QColor(FAINT))
    return dark


def style_sheet(em: int) -> str:
    def px(ems: float) -> str:
        return f"{max(1, round(ems * em))}px"

    pill = f"border-radius: {px(0.3)}; padding: {px(0.2)} {px(0.7)}; font-weight: bold;"
    filled = f"{pill} font-size: {px(1.15)}; color: {BACKGROUND};"
    return f"""
        * {{ font-size: {em}px; }}
        QToolTip {{ color: {TEXT}; background: {CONTROL}; border: 1px solid {FAINT};
            padding: {px(0.3)}; }}
        [role=panel] {{ background: {PANEL}; border-radius: {px(0.4)}; }}
        [role=title] {{ font-size: {px(1.7)}; font-weight: bold; }}
        [role=heading] {{ font-size: {px(1.1)}; font-weight: bold; }}
        [role=muted] {{ color: {MUTED}; }}
        [role=small] {{ color: {MUTED}; font-size: {px(0.86)}; }}
        [role=caution] {{ color: {YELLOW}; font-weight: bold; }}
        [role=live] {{ {pill} font-size: {px(1.15)}; color: {GREEN};
            border: {px(0.1)} solid {GREEN}; }}
        [role=outlined] {{ {pill} color: {YELLOW}; border: {px(0.1)} dashed {YELLOW}; }}
        [role=artificial] {{ {filled} background: {VIOLET}; }}
        [role=warning] {{ {filled} background: {YELLOW}; }}
        [role=notice] {{ {filled} background: {TEXT}; }}
        QPushButton {{ background: {CONTROL}; color: {TEXT}; border: 1px solid {BORDER};
            border-radius: {px(0.3)}; padding: {px(0.25)} {px(0.8)}; }}
        QPushButton:hover, QPushButton:focus {{ border-color: {CYAN}; }}
        QPushButton:checked {{ background: {CYAN}; color: {BACKGROUND}; }}
        QPushButton[role=primary] {{ background: {GREEN}; color: {BACKGROUND}; font-weight: bold;
            font-size: {px(1.15)}; padding: {px(0.5)} {px(2.5)}; }}
        QPushButton[role=main] {{ background: {GREEN}; color: {BACKGROUND}; font-weight: bold;
            padding: {px(0.25)} {px(1.6)}; }}
        QPushButton[role=paused] {{ background: {TEXT}; color: {BACKGROUND}; font-weight: bold; }}
        QPushButton[role=on] {{ color: {GREEN}; }}
        QPushButton[role=off] {{ background: {YELLOW}; color: {BACKGROUND}; font-weight: bold; }}
        QPushButton:disabled {{ background: {PANEL}; color: {FAINT}; }}
        QPushButton[role=off]:disabled {{ color: {YELLOW}; }}
        QPushButton:checked:disabled {{ color: {CYAN}; }}
        QLineEdit, QListWidget {{ background: {PANEL}; border: 1px solid {BORDER};
            border-radius: {px(0.3)}; padding: {px(0.3)}; outline: none; }}
        QLineEdit:focus, QListWidget:focus {{ border-color: {CYAN}; }}
        QListWidget::item {{ padding: {px(0.45)}; border-radius: {px(0.2)}; }}
        QListWidget::item:selected {{ background: {CYAN}; color: {BACKGROUND}; }}
        QComboBox {{ background: {CONTROL}; color: {TEXT}; border: 1px solid {BORDER};
            border-radius: {px(0.3)}; padding: {px(0.25)} {px(0.6)}; }}
        QComboBox:hover, QComboBox:focus {{ border-color: {CYAN}; }}
        QComboBox::drop-down {{ border: none; width: {px(1.2)}; }}
        QCheckBox::indicator:unchecked {{ background: {PANEL}; border: 1px solid {MUTED};
            width: 12px; height: 12px; }}
        QMenu {{ background: {CONTROL}; border: 1px solid {FAINT}; }}
        QMenu::item {{ padding: {px(0.45)} {px(1)}; }}
        QMenu::item:selected {{ background: {CYAN}; color: {BACKGROUND}; }}
        RecordingTable {{ border: 1px solid {BORDER}; outline: none; }}
        RecordingTable::item {{ padding: {px(0.3)}; }}
        RecordingTable::item:selected {{ background: {CYAN}; color: {BACKGROUND}; }}
        RecordingTable QHeaderView::section {{ background: {CONTROL}; color: {MUTED};
            border: none; padding: {px(0.3)} {px(0.5)}; }}
        QTabWidget::pane {{ border: none; }}
        QTabBar::tab {{ color: {MUTED}; background: transparent; padding: {px(0.3)} {px(1)};
            border-bottom: {px(0.2)} solid transparent; }}
        QTabBar::tab:selected {{ color: {TEXT}; border-bottom-color: {CYAN}; }}
    """
