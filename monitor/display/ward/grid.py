"""A tile for each bed, a page at a time."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QRect, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from monitor.display.ward.places import Place, Places
from monitor.display.ward.tile import BedTile
from monitor.display.widgets import theme
from monitor.display.widgets.keys import bind

_GAP_EM = 0.3


class BedGrid(QWidget):
    """Only the beds of the page in view have tiles, as a session may have hundreds."""

    bed_chosen = Signal(str)

    def __init__(self, make_tile: Callable[[str, QWidget], BedTile]) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.places = Places()
        self.page = 0
        self.tiles: dict[str, BedTile] = {}
        self.selected: str | None = None
        """The bed that Enter opens."""
        self._make_tile = make_tile
        bind(self, ["Left"], lambda: self._move(0, -1))
        bind(self, ["Right"], lambda: self._move(0, 1))
        bind(self, ["Up"], lambda: self._move(-1, 0))
        bind(self, ["Down"], lambda: self._move(1, 0))
        bind(self, ["Return", "Enter"], self._open_selected, repeats=False)

    def add_beds(self, beds: Iterable[str]) -> None:
        self.places.add(beds)
        self._lay_out()

    def remove_bed(self, bed: str) -> None:
        self.places.remove(bed)
        self._lay_out()

    def sort_beds(self) -> None:
        self.places.sort()
        self._lay_out()

    def renew_tile(self, bed: str) -> None:
        self._drop_tile(bed)
        self._lay_out()

    def turn_page(self, by: int) -> None:
        self.page = (self.page + by) % self.places.pages
        self._lay_out()

    def select(self, bed: str) -> None:
        self.selected, self.page = bed, self.places.of[bed].page
        self._lay_out()

    def draw_frame(self, wall_s: float) -> None:
        for tile in self.tiles.values():
            tile.draw_frame(wall_s)

    def refresh(self) -> None:
        for tile in self.tiles.values():
            tile.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def _lay_out(self) -> None:
        self.page = min(self.page, self.places.pages - 1)
        shown = {bed: place for bed, place in self.places.of.items() if place.page == self.page}
        if self.selected not in shown:
            self.selected = None
        for bed in self.tiles.keys() - shown.keys():
            self._drop_tile(bed)
        rows, columns = self.places.shape
        gap = round(_GAP_EM * theme.em_of(self))
        width, height = (self.width() + gap) // columns, (self.height() + gap) // rows
        for bed, place in shown.items():
            tile = self.tiles.get(bed) or self._add_tile(bed)
            cell = QRect(place.column * width, place.row * height, width - gap, height - gap)
            tile.setGeometry(cell)
            tile.set_selected(bed == self.selected)
            tile.show()

    def _add_tile(self, bed: str) -> BedTile:
        tile = self.tiles[bed] = self._make_tile(bed, self)
        tile.clicked.connect(lambda: self.bed_chosen.emit(bed))
        tile.refresh()
        return tile

    def _drop_tile(self, bed: str) -> None:
        if tile := self.tiles.pop(bed, None):
            tile.hide()
            tile.deleteLater()

    def _move(self, rows: int, columns: int) -> None:
        """To the nearest bed that way. The first press selects the first bed."""
        places = {bed: self.places.of[bed] for bed in self.tiles}
        if self.selected is None:
            if places:
                self.select(min(places, key=places.__getitem__))
            return
        here = places[self.selected]

        def steps(place: Place) -> tuple[int, int]:
            """Aside, and ahead."""
            down, right = place.row - here.row, place.column - here.column
            return abs(down * columns + right * rows), down * rows + right * columns

        if ahead := [bed for bed, place in places.items() if steps(place)[1] > 0]:
            self.select(min(ahead, key=lambda bed: steps(places[bed])))

    def _open_selected(self) -> None:
        if self.selected is None:
            self._move(0, 0)
        if self.selected is not None:
            self.bed_chosen.emit(self.selected)
