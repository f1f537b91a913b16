"""One column of a table, whole, beside the columns that say whose beats they are and when."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drivers.address import Address
from drivers.files.common import DoubtError, UnreadableError
from drivers.files.table import cells, roles
from drivers.files.table.structure import Column, Structure
from drivers.files.table.values import read_whole
from drivers.stream import FloatArray

_WHO = re.compile(
    r"(subj(ect)?|participant|patient|person|user|proband|animal|athlete|player|device|sensor|strap"
    r"|record(ing)?|session|file)( ?(id|name|code|n[or]|number))?|(full |first |last )?name|p?id"
)
_BAD, _GOOD = re.compile(r"(is )?(offline|invalid|blocker( bit)?)"), re.compile(r"(is )?valid")
_YES, _NO = {"true", "1", "yes"}, {"false", "0", "no"}
_ROWS_A_PERSON = 10


class Series(NamedTuple):
    """An item a row."""

    lines: NDArray[np.int64]
    values: FloatArray
    stamps: FloatArray
    """A column for each that may tell the time."""
    is_flagged: NDArray[np.bool_]
    owners: FloatArray
    """The same number for the rows of one person and recording."""

    def rows(self, chosen: NDArray[np.bool_]) -> "Series":
        return Series._make(each[chosen] for each in self)


@dataclass(frozen=True, eq=False)
class _Coded(Column):
    """Words, numbered as they first come."""

    @cached_property
    def codes(self) -> dict[str, float]:
        return {}

    @cached_property
    def parser(self) -> cells.Parser:
        codes = self.codes
        return lambda cell: codes.setdefault(cell.casefold(), len(codes)) if cell else math.nan


def load(structure: Structure, column: Column, stamps: list[Column]) -> tuple[Series, str | None]:
    """With any fault in the file, of which the rows before can still be shown."""
    taken = {each.index for each in (column, *stamps)}
    named = [(i, roles.words_of(name)) for i, name in enumerate(structure.names) if i not in taken]
    flags = [_Coded(i, n, False, []) for i, n in named if _BAD.fullmatch(n) or _GOOD.fullmatch(n)]
    owners = [_Coded(i, name, False, []) for i, name in named if _WHO.fullmatch(name)]
    columns = [column, *stamps, *flags, *owners]
    table, fault = read_whole(structure, columns)
    if not len(table):
        raise UnreadableError(fault or "it holds no rows of data")
    by_column = dict(zip(columns, table.T[1:], strict=True))
    is_flagged = np.zeros(len(table), np.bool_)
    for flag in flags:
        bad = _NO if _GOOD.fullmatch(flag.name) else _YES
        is_flagged |= np.isin(by_column[flag], [n for word, n in flag.codes.items() if word in bad])
    owner = np.zeros(len(table))
    for each in owners:
        if 1 < len(each.codes) <= len(table) / _ROWS_A_PERSON:
            owner = owner * len(each.codes) + carried_down(by_column[each])
    lines = table[:, 0].astype(np.int64)
    times = np.array([carried_down(by_column[each]) for each in stamps]).reshape(-1, len(table))
    return Series(lines, table[:, 1], times.T, is_flagged, owner), fault


def carried_down(values: FloatArray) -> FloatArray:
    """An empty cell takes the value above it, or else the first."""
    rows = np.flatnonzero(~np.isnan(values))
    if not len(rows):
        return np.zeros(len(values))
    above = rows.searchsorted(np.arange(len(values)), "right") - 1
    return np.asarray(values[rows[above.clip(0)]])


def one_part(owners: FloatArray, restarts: list[int], address: Address) -> NDArray[np.bool_]:
    """The rows of the one recording that the table holds, or of the one that the user chose."""
    if address.options.get("part", "").lower() == "all":
        return np.ones(len(owners), np.bool_)
    _, firsts, who = np.unique(owners, return_index=True, return_inverse=True)
    parts = np.argsort(np.argsort(firsts))[who]
    cause = "several people or recordings"
    if len(firsts) == 1:
        parts = np.searchsorted(restarts, np.arange(len(owners)), "right")
        cause = "several recordings, as its times begin again"
    count = int(parts.max(initial=0)) + 1
    if count > 1 and "part" not in address.options:
        raise DoubtError(
            f"it holds {cause} ({count})", ({"part": str(n + 1)} for n in range(count))
        )
    return np.asarray(parts == address.integer("part", 1, 1, count) - 1)
