"""Exports that name their columns elsewhere than in a row above them, given ordinary headings."""

import itertools
import json
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from drivers.files.table import cells
from drivers.files.table.rows import Row, Table

_HEAD_ROWS, _MOST_SIDECAR_BYTES = 100, 1 << 20
_LABELS = re.compile(r"\W*(?:ChannelTitle|Labels?|Channels?|Signals?) ?:?=\s*(.*)", re.IGNORECASE)


def with_headings(table: Table, path: Path) -> Table:
    head = list(itertools.islice(table.rows(), _HEAD_ROWS))
    found = _acqknowledge(head) or _labelled(head) or _empatica(head) or _bids(path)
    if not found:
        return table
    after_line, added = found

    def rows() -> Iterator[Row]:
        yield from ((0, row) for row in added)
        yield from ((line, row) for line, row in table.rows() if line > after_line)

    return replace(table, rows=rows, numbers=None)


def _acqknowledge(head: list[Row]) -> tuple[int, list[list[str]]] | None:
    """The period, the count of channels, each one's name and unit, headings, and their lengths."""
    texts = [" ".join(filter(None, row)) for _, row in head]
    at = next((i for i, text in enumerate(texts[:4]) if text.endswith("sec/sample")), None)
    count = (
        re.fullmatch(r"(\d{1,2}) channels?", "".join(texts[at + 1 : at + 2]))
        if at is not None
        else None
    )
    if at is None or not count or len(head) < (end := at + 2 + 2 * int(count[1])) + 2:
        return None
    said = texts[at + 2 : end]
    names = [f"{name} ({unit})" for name, unit in zip(said[::2], said[1::2], strict=True)]
    first = head[end][1][0]
    times = [f"time ({first})"] * (not first.upper().startswith("CH"))
    lengths = [cell for cell in head[end + 1][1] if cell]
    has_lengths = len(lengths) == len(names) and all(c.isdecimal() and int(c) > 9 for c in lengths)
    return head[end + has_lengths][0], [[texts[at]], times + names]


def _labelled(head: list[Row]) -> tuple[int, list[list[str]]] | None:
    """LabChart's "ChannelTitle=", and BioSPPy's "# Labels:="."""
    above = list(itertools.takewhile(lambda row: not cells.kind(row[1][0]), head))
    texts = ["\t".join(row) for _, row in above]
    labels = next(filter(None, map(_LABELS.fullmatch, texts)), None)
    if not labels or len(above) == len(head):
        return None
    names = labels[1].strip().split("\t")
    width = len([cell for cell in head[len(above)][1] if cell and not cell.startswith("#")])
    if width == 1:
        names = [" ".join(names)]
    stated = next((text.split("\t")[1:] for text in texts if text.startswith("UnitName=")), [])
    if len(stated) == len(names):
        names = [f"{name} ({unit})" for name, unit in zip(names, stated, strict=True)]
    if width < len(names):
        return None
    return above[-1][0], [*(row for _, row in above), ["time"] * (width - len(names)) + names]


def _empatica(head: list[Row]) -> tuple[int, list[list[str]]] | None:
    """Its start stands where the first column's heading would."""
    starts = (line for line, row in head[:10] if row[1:] == ["IBI"] and cells.kind(row[0]))
    return (line, [["time (s)", "IBI"]]) if (line := next(starts, None)) else None


def _bids(path: Path) -> tuple[int, list[list[str]]] | None:
    sidecar = path.with_name(path.name.removesuffix(".gz")).with_suffix(".json")
    try:
        with sidecar.open("rb") as file:
            facts = json.loads(file.read(_MOST_SIDECAR_BYTES))
        rate = f"Sampling rate {float(facts['SamplingFrequency'])!r}"
        units = [facts.get(name, {}).get("Units") for name in facts["Columns"]]
        names = [
            f"{n} ({u})" if u else f"{n}" for n, u in zip(facts["Columns"], units, strict=True)
        ]
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None
    return (0, [[rate], names]) if names else None
