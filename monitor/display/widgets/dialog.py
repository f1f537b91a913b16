"""A dialog with a body, a line for what went wrong, and a row of buttons."""

from PySide6.QtWidgets import QDialog, QFormLayout, QPushButton, QWidget

from monitor.display.widgets import theme
from monitor.display.widgets.layouts import Part, hbox, space_out, vbox
from monitor.display.widgets.text import PlainLabel


class Notice(PlainLabel):
    """What is being done, or what went wrong. Empty, it takes no room."""

    def __init__(self) -> None:
        super().__init__(wraps=True)
        self.hide()

    def show_note(self, text: str) -> None:
        self.show_text(text)
        theme.set_role(self, "muted")

    def show_problem(self, sentence: str) -> None:
        self.show_text(f"⚠ {sentence}")
        theme.set_role(self, "caution")


class Dialog(QDialog):
    """A subclass calls `fill`, and connects `main_button`."""

    def __init__(self, parent: QWidget, title: str, action: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.em = theme.em_of(parent)
        self.message = Notice()
        self.cancel_button, self.main_button = QPushButton("Cancel"), QPushButton(action)
        theme.set_role(self.main_button, "main")
        self.cancel_button.clicked.connect(self.reject)

    def fill(
        self, *body: Part, width_em: float, height_em: float, beside: tuple[Part, ...] = ()
    ) -> None:
        """`beside` goes to the left of the two buttons."""
        buttons = hbox(*beside, "stretch", self.cancel_button, self.main_button)
        vbox(*body, self.message, buttons, on=self, spacing_em=0.8, margin_em=1.2)
        space_out(self, self.em)
        for button in self.findChildren(QPushButton):
            button.setAutoDefault(False)
        self.main_button.setDefault(True)
        size = self.screen().availableSize() * 0.92
        self.resize(
            min(round(width_em * self.em), size.width()),
            min(round(height_em * self.em), size.height()),
        )


def form(*rows: tuple[str, QWidget]) -> QFormLayout:
    """Each field beside its title, which also names it to a screen reader."""
    layout = QFormLayout()
    for title, field in rows:
        field.setAccessibleName(title)
        layout.addRow(PlainLabel(title), field)
    return layout
