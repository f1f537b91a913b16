"""The lower half of a bed's view, which shows one of several pages."""

from PySide6.QtWidgets import QBoxLayout, QButtonGroup, QSizePolicy, QStackedWidget, QWidget

from monitor.display.widgets.keys import bind, plain_button


class Pages(QStackedWidget):
    def __init__(self, button_row: QBoxLayout) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._button_row = button_row
        self._buttons = QButtonGroup(self)
        self._buttons.idClicked.connect(self.setCurrentIndex)

    def add_page(self, page: QWidget, title: str, key: str) -> None:
        """The key opens the page, or leads from it back to the first."""
        number = self.addWidget(page)
        button = plain_button(title, f"{title} ({key})", checkable=True)
        button.setChecked(number == 0)
        self._buttons.addButton(button, number)
        self._button_row.addWidget(button)
        bind(self, [key], lambda: self._toggle(number), repeats=False)

    def offer(self, page: QWidget, offered: bool) -> None:
        """A page that is not offered has no button, and its key does nothing."""
        button = self._buttons.button(self.indexOf(page))
        button.setEnabled(offered)
        button.setHidden(not offered)

    def turn_to(self, page: QWidget) -> None:
        self._buttons.button(self.indexOf(page)).click()

    def _toggle(self, number: int) -> None:
        self._buttons.button(0 if self.currentIndex() == number else number).click()
