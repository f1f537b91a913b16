"""Which cell of the grid each bed has. No Qt."""

import itertools
import re
from collections.abc import Iterable
from typing import NamedTuple


class Shape(NamedTuple):
    rows: int
    columns: int


class Place(NamedTuple):
    page: int
    row: int
    column: int


# Each holds the one before it, and an ECG wants a tile that is wider than high.
_SHAPES = [
    Shape(*sides)
    for sides in [(2, 1), (2, 2), (3, 2), (4, 2), (4, 3), (4, 4), (5, 4), (6, 4), (7, 4), (8, 4)]
]
_FULL_PAGE = _SHAPES[-1].rows * _SHAPES[-1].columns


class Places:
    """A bed keeps its row and column: the grid grows around it, and then gains pages."""

    def __init__(self) -> None:
        self.of: dict[str, Place] = {}

    @property
    def shape(self) -> Shape:
        return self._smallest_shape(len(self.of))

    @property
    def pages(self) -> int:
        return 1 + max((place.page for place in self.of.values()), default=0)

    def in_order(self) -> list[str]:
        """As one reads."""
        return sorted(self.of, key=self.of.__getitem__)

    def add(self, beds: Iterable[str]) -> None:
        """They take the free cells, in the order given."""
        new = list(beds)
        shape, taken = self._smallest_shape(len(self.of) + len(new)), set(self.of.values())
        cells = (
            Place(page, row, column)
            for page in itertools.count()
            for row in range(shape.rows)
            for column in range(shape.columns)
        )
        self.of.update(zip(new, (cell for cell in cells if cell not in taken), strict=False))

    def remove(self, bed: str) -> None:
        del self.of[bed]

    def sort(self) -> None:
        """Close the gaps, and put bed-2 before bed-10."""
        beds, self.of = sorted(self.of, key=_natural), {}
        self.add(beds)

    def _smallest_shape(self, count: int) -> Shape:
        if count > _FULL_PAGE or self.pages > 1:
            return _SHAPES[-1]
        return next(
            shape
            for shape in _SHAPES
            if shape.rows * shape.columns >= count
            and all(p.row < shape.rows and p.column < shape.columns for p in self.of.values())
        )


def _natural(name: str) -> list[tuple[int, str]]:
    parts = re.split(r"([0-9]+)", name.casefold())
    return [
        (len(part.lstrip("0")), part.lstrip("0")) if i % 2 else (0, part)
        for i, part in enumerate(parts)
    ]
