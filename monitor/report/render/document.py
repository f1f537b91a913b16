"""What a report says, apart from its format. Every string is plain text, never markup."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from importlib import metadata
from itertools import pairwise
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LONGEST_NARROW_FACT = 45
_COLUMNS_ON_A_PAGE = 9


@dataclass(frozen=True, slots=True)
class Heading:
    text: str
    new_page: bool = False


@dataclass(frozen=True, slots=True)
class Text:
    text: str
    role: Literal["body", "lead", "note", "warning"] = "body"


@dataclass(frozen=True, slots=True)
class Facts:
    """Labels with their values, such as the patient's details."""

    pairs: Sequence[tuple[str, str]]

    def is_wide(self, value: str) -> bool:
        """It takes a line of its own. Where half do, all do."""
        long = sum(len(each) > _LONGEST_NARROW_FACT for _, each in self.pairs)
        return len(value) > _LONGEST_NARROW_FACT or 2 * long >= len(self.pairs) - 1 > 0


class Tile(NamedTuple):
    label: str
    value: str
    note: str = ""


@dataclass(frozen=True, slots=True)
class Tiles:
    """The few large numbers that answer the reader's question."""

    tiles: Sequence[Tile]


@dataclass(frozen=True, slots=True)
class Table:
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    text_columns: Sequence[int] = (0,)
    """These are set to the left; the others hold numbers."""

    def in_pieces(self, most_columns: int = _COLUMNS_ON_A_PAGE) -> list["Table"]:
        """A table of numbers that is too wide becomes several, each with the first column."""
        others = len(self.columns) - 1
        count = -(-others // most_columns)
        edges = [1 + i * others // count for i in range(count + 1)]
        return [
            Table(
                (self.columns[0], *self.columns[first:end]),
                [(row[0], *row[first:end]) for row in self.rows],
                self.caption if end == edges[-1] else "",
            )
            for first, end in pairwise(edges)
        ]


@dataclass(frozen=True, slots=True)
class Picture:
    figure: "Figure"
    caption: str


Block = Heading | Text | Facts | Tiles | Table | Picture


@dataclass(frozen=True, slots=True)
class Document:
    title: str
    subtitle: str
    """Whom or what it is about. Every printed page repeats it."""
    blocks: Sequence[Block]


def imprint() -> str:
    return f"hrvmon {metadata.version('hrvmon')}, {datetime.now():%Y-%m-%d %H:%M}"
