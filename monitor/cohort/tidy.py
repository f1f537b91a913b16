"""A table of results: the rows that go to a CSV file, and from which the report is set."""

import csv
import io
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from dsp.hrv.series import NotMeasurableError
from dsp.statistics.holm import holm
from monitor.stored.analysis.sheet import as_text

Row = dict[str, Any]
"""By column. What has no value is absent or None, and `note` may say why."""

_Subject = TypeVar("_Subject", bound=Hashable)
HOLM = "_holm"


@dataclass(frozen=True, slots=True)
class Tidy(Generic[_Subject]):
    columns: Sequence[str]
    """One that ends in `_holm` is filled in from the column before that ending, over all rows."""
    parts: dict[_Subject, list[Row]]
    """The rows, by the sample or contrast that they are about."""

    def __post_init__(self) -> None:
        for column in self.columns:
            if column.endswith(HOLM):
                adjusted = holm([row.get(column.removesuffix(HOLM)) for row in self.rows()])
                for row, p in zip(self.rows(), adjusted, strict=True):
                    row[column] = p

    def rows(self) -> Iterator[Row]:
        return (row for rows in self.parts.values() for row in rows)

    def as_csv(self) -> bytes:
        file = io.StringIO()
        writer = csv.DictWriter(file, self.columns, lineterminator="\r\n")
        writer.writeheader()
        for row in self.rows():
            writer.writerow({k: as_text(v) if isinstance(v, str) else v for k, v in row.items()})
        text = file.getvalue()
        # Without the mark, Excel takes UTF-8 for the local code page.
        return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def columns_of(statistic: Callable[..., Any], *arguments: object) -> Row:
    """The fields of the named tuple that it returns, or a note on why it has no answer."""
    try:
        return dict(statistic(*arguments)._asdict())
    except NotMeasurableError as error:
        return {"note": str(error)}


def with_holm(columns: Sequence[str]) -> list[str]:
    """Each p value followed by its adjusted one."""
    names = []
    for column in columns:
        names.append(column)
        if column == "p" or column.endswith("_p"):
            names.append(column + HOLM)
    return names
