"""A control for each kind of field. Each gives its value as soon as it has one."""

from collections.abc import Mapping

from PySide6.QtCore import QEvent, QRegularExpression, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QRegularExpressionValidator,
)
from PySide6.QtWidgets import QGridLayout, QLineEdit, QPushButton, QSizePolicy, QWidget

from monitor.bed.phases.fields import Field, checked
from monitor.common.errors import InputError
from monitor.common.events import EntryValue
from monitor.display.widgets import theme
from monitor.display.widgets.text import without_mnemonics

# Typing that has paused this long is recorded, and its slips are not.
_PAUSE_MS = 600
_LONGEST_TEXT = 500
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class TypedInput(QLineEdit):
    """Text that the field cannot have stays in view, marked, and counts as nothing."""

    entered = Signal(object)

    def __init__(self, field: Field) -> None:
        super().__init__()
        self.refusal: str | None = None
        self._field = field
        self._value: EntryValue = None
        self.setAccessibleName(field.label)
        self.setMaxLength(_LONGEST_TEXT)
        if field.kind == "number":
            pattern = r"[0-9]{1,4}([.,][0-9]{0,2})?" if field.unit else r"[0-9]{1,3}"
            self.setValidator(QRegularExpressionValidator(QRegularExpression(pattern), self))
            self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(lambda: self._give(finished=False))
        self.textEdited.connect(lambda: self._pause.start())

    def sizeHint(self) -> QSize:
        return QSize(5 * theme.em_of(self), super().sizeHint().height())

    def show_value(self, value: EntryValue) -> None:
        if value != self._value:
            self._value = value
            self.setText(f"{value:g}" if isinstance(value, int | float) else value or "")
            self._refuse(None)

    def event(self, event: QEvent) -> bool:
        # Not `editingFinished`, which a validator withholds from a field that was emptied.
        is_enter = isinstance(event, QKeyEvent) and event.key() in _ENTER
        if is_enter or event.type() == QEvent.Type.FocusOut:
            self._give(finished=True)
        return super().event(event)

    def _give(self, *, finished: bool) -> None:
        if not self.isModified():
            return
        self._pause.stop()
        text, is_number = self.text(), self._field.kind == "number"
        typed = (float(text.replace(",", ".")) if is_number else text) if text else None
        try:
            self._value, refusal = checked(self._field.key, typed), None
        except InputError as error:
            self._value, refusal = None, str(error)
        self._refuse(refusal if finished else None)
        self.entered.emit(self._value)

    def _refuse(self, refusal: str | None) -> None:
        self.refusal = refusal
        marked = f"QLineEdit {{ color: {theme.YELLOW}; border: 1px dashed {theme.YELLOW}; }}"
        self.setStyleSheet(marked if refusal else "")


class ChoiceInput(QWidget):
    """Buttons, where a click on the chosen one takes the choice back.

    Reached by Tab, it takes the arrows, Delete, and the first character of a choice.
    """

    entered = Signal(object)
    refusal = None

    def __init__(self, field: Field, choices: Mapping[EntryValue, str], columns: int = 0) -> None:
        super().__init__()
        self.value: EntryValue = None
        self.setAccessibleName(field.label)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.buttons = {value: _Choice(without_mnemonics(text)) for value, text in choices.items()}
        grid = QGridLayout(self)
        grid.setProperty("spacing_em", 0.25)
        grid.setProperty("margin_em", 0.1)
        for i, (value, button) in enumerate(self.buttons.items()):
            button.clicked.connect(lambda _=False, value=value: self._toggle(value))
            grid.addWidget(button, *divmod(i, columns or len(choices)))

    def show_value(self, value: EntryValue) -> None:
        self.value = value
        for choice, button in self.buttons.items():
            button.setChecked(choice == value)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            event.setAccepted(bool(event.text()) and event.text().isprintable())
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        values, typed = list(self.buttons), event.text().lower()
        named = [value for value, b in self.buttons.items() if b.text()[0].lower() == typed]
        steps: dict[int, int] = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}
        if by := steps.get(event.key()):
            self._choose(_after(values, self.value, by))
        elif named:
            self._choose(_after(named, self.value, 1))
        elif event.key() == Qt.Key.Key_Delete:
            self._choose(None)
        elif typed == " ":
            self._toggle(values[0] if self.value is None else self.value)
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.hasFocus():
            with QPainter(self) as painter:
                painter.setPen(QColor(theme.CYAN))
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def _toggle(self, value: EntryValue) -> None:
        self._choose(None if value == self.value else value)

    def _choose(self, value: EntryValue) -> None:
        self.show_value(value)
        self.entered.emit(value)


class Tick(ChoiceInput):
    """One line of a checklist."""

    def __init__(self, field: Field) -> None:
        super().__init__(field, {True: field.label})
        self._label = field.label
        self.setStyleSheet(
            "QPushButton { text-align: left; }"
            f"QPushButton:checked {{ background: {theme.YELLOW}; }}"
        )
        self.show_value(None)

    def show_value(self, value: EntryValue) -> None:
        super().show_value(value)
        self.buttons[True].setText(f"{'☑' if value else '☐'}  {self._label}")


class _Choice(QPushButton):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.setCheckable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def sizeHint(self) -> QSize:
        return QSize(0, round(2.5 * theme.em_of(self)))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """The second click would take the choice back, or fall on the next sheet."""


def _after(values: list[EntryValue], value: EntryValue, by: int) -> EntryValue:
    return values[(values.index(value) + by) % len(values)] if value in values else values[0]
