"""A window of beds: their grid, or one of them in full."""

from collections.abc import Iterable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from drivers.stream import Status
from monitor.common.events import Update
from monitor.display.alarms.setup_page import SetUp
from monitor.display.bed.view import BedView
from monitor.display.live_window import Feed, LiveWindow
from monitor.display.state.identity import Identity
from monitor.display.ward.grid import BedGrid
from monitor.display.ward.out_of_sight import OutOfSight
from monitor.display.ward.tile import BedTile
from monitor.display.widgets import keys
from monitor.display.widgets.layouts import hbox
from monitor.display.widgets.text import PlainLabel
from monitor.settings.model import Settings

_GRID_HINTS = "Click a bed, or arrows and Enter · A go to alarm · P pause · F11"


class BedsWindow(LiveWindow):
    """A subclass has `identity`, and calls `show_beds` once that can answer."""

    bed_hints = keys.SUMMARY

    def __init__(self, feed: Feed, settings: Settings, beds: Iterable[str]) -> None:
        super().__init__(feed, settings, beds)
        self._lone = len(self.states) == 1
        """One bed for good, so that there is no grid to return to."""
        self._open_bed: str | None = None
        self._views: dict[str, BedView] = {}
        self._identities: dict[str, Identity] = {}
        """As the tiles and views show them."""
        self.grid = BedGrid(self._make_tile)
        self.stack = QStackedWidget()
        self.stack.addWidget(self.grid)
        self.back = keys.key_button("◀ All beds", "Return to the grid (Esc)", self.show_grid)
        self.out_of_sight = OutOfSight()
        self.page_number = PlainLabel()
        self.pager = QWidget()
        previous = keys.key_button("◀", "Previous page (Page Up)", lambda: self._step(-1))
        following = keys.key_button("▶", "Next page (Page Down)", lambda: self._step(1))
        hbox(previous, self.page_number, following, on=self.pager)
        self.toolbar = hbox(self.back, (self.out_of_sight, 1))
        self.toolbar.addStretch()
        self.toolbar.addWidget(self.pager)
        self.body.addLayout(self.toolbar)
        self.body.addWidget(self.stack, 1)

        self.grid.bed_chosen.connect(self.open_bed)
        self.out_of_sight.bed_clicked.connect(self.open_bed)
        self.alarm_bar.bed_wanted.connect(self.open_bed)
        keys.bind(self, ["PgDown"], lambda: self._step(1))
        keys.bind(self, ["PgUp"], lambda: self._step(-1))

    def identity(self, bed: str) -> Identity:
        raise NotImplementedError

    def set_up(self, bed: str) -> SetUp | None:
        """None where the bed is on another machine."""
        return None

    @property
    def front_bed(self) -> str | None:
        return self._open_bed

    @property
    def view(self) -> BedView | None:
        """Of the bed in front."""
        return None if self._open_bed is None else self._views[self._open_bed]

    def take_update(self, update: Update, wall_s: float) -> None:
        super().take_update(update, wall_s)
        bed = update.bed
        # Another machine's stream tells only now whether it is a patient's.
        if isinstance(update.chunk, Status) and self.identity(bed) != self._identities[bed]:
            self._identities[bed] = self.identity(bed)
            self.renew_bed(bed)

    def show_beds(self) -> None:
        self._identities = {bed: self.identity(bed) for bed in self.states}
        if self._lone:
            self.open_bed(*self.states)
        else:
            self.grid.add_beds(self.states)
            self.show_grid()

    def show_grid(self) -> None:
        self._bring_up(None, self.grid)

    def open_bed(self, bed: str) -> None:
        """A view is made when first wanted, and then keeps its lead, gain and page."""
        if bed not in self._views:
            state, set_up = self.states[bed], self.set_up(bed)
            self._views[bed] = BedView(self.identity(bed), state, self.settings, set_up)
            self.stack.addWidget(self._views[bed])
            self.space_out()
        if not self._lone:
            self.grid.select(bed)
        self._bring_up(bed, self._views[bed])

    def renew_bed(self, bed: str) -> None:
        """Its state or its identity is another now."""
        was_open = bed == self._open_bed
        self._drop_view(bed)
        self.grid.renew_tile(bed)
        if was_open:
            self.open_bed(bed)

    def remove_bed(self, bed: str) -> None:
        self._drop_view(bed)
        self.grid.remove_bed(bed)
        del self.states[bed]

    def draw_frame(self, wall_s: float) -> None:
        if view := self.view:
            view.draw_frame()
            view.refresh_if_due(wall_s)
        else:
            self.grid.draw_frame(wall_s)
        self.refresh_controls()

    def refresh(self) -> None:
        if view := self.view:
            view.draw_frame()
            view.refresh()
        else:
            self.grid.refresh()
        self.refresh_controls()

    def refresh_controls(self) -> None:
        self.back.setVisible(self._open_bed is not None and not self._lone)
        pages = self.grid.places.pages
        self.pager.setVisible(self._open_bed is None and pages > 1)
        self.page_number.setText(f"Page {self.grid.page + 1} of {pages}")
        in_sight = self.grid.tiles if self._open_bed is None else [self._open_bed]
        unseen = {
            bed: standing[0]
            for bed, state in self.states.items()
            if bed not in in_sight and (standing := state.alarms.standing)
        }
        self.out_of_sight.show_beds(unseen)

    def event(self, event: QEvent) -> bool:
        # The view's own shortcut would take Escape even with no problem to dismiss.
        if event.type() == QEvent.Type.ShortcutOverride and self._leads_back(event):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self._leads_back(event):
            self.show_grid()

    def _leads_back(self, event: QEvent) -> bool:
        escape = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape
        if not escape or self._lone or self._open_bed is None:
            return False
        return self.states[self._open_bed].problem is None

    def _make_tile(self, bed: str, parent: QWidget) -> BedTile:
        return BedTile(self.identity(bed), self.states[bed], self.settings.display, parent)

    def _bring_up(self, bed: str | None, page: QWidget) -> None:
        if self.view and bed != self._open_bed:
            # Whoever opens the bed next must not take an old trace for the present.
            self.view.ecg.freeze.setChecked(False)
        self._open_bed = bed
        self.stack.setCurrentWidget(page)
        self.hints.show_text(_GRID_HINTS if bed is None else self.bed_hints)
        self.refresh()

    def _drop_view(self, bed: str) -> None:
        if bed == self._open_bed:
            self.show_grid()
        if view := self._views.pop(bed, None):
            self.stack.removeWidget(view)
            view.discard()

    def _step(self, by: int) -> None:
        if self._open_bed is None:
            self.grid.turn_page(by)
        elif not self._lone:
            beds = self.grid.places.in_order()
            self.open_bed(beds[(beds.index(self._open_bed) + by) % len(beds)])
