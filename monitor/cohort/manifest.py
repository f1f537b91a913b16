"""The manifest: which recording is whose, of which group, and from which visit."""

import os
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, time
from pathlib import Path

from drivers.address import suggestion
from drivers.files.common import UNKNOWN_DATE, UnreadableError
from drivers.files.table import cells as written
from drivers.files.table.rows import SPREADSHEET_ERRORS, Row
from monitor.cohort.manifest_rows import REQUIRED, encoding_notes, folded, read_rows
from monitor.common.errors import InputError
from monitor.common.times import parse_clock

_NAMES = ("subject", "group", "visit")
_OWN_COLUMNS = (*REQUIRED, "visit", "start")
_NUMBER = re.compile(r"(?:(?<!\w)-)?\d+(?:\.\d+)?")
_YEAR_LAST = re.compile(r"\b\d\d?[./-]\d\d?[./-]\d\d")
# Any but a decimal point: the doses 1.5 and 15 are two groups.
_FULL_STOP = re.compile(r"\.(?!\d)|(?<=[^\W\d])\.")


@dataclass(frozen=True, slots=True)
class Entry:
    line: int
    file: str
    """As the manifest has it."""
    source: str
    """Empty, like `file`, where the recording was never made."""
    subject: str
    group: str
    visit: str
    start: time | datetime | None
    extras: dict[str, str]


@dataclass(frozen=True, slots=True)
class Manifest:
    path: Path
    entries: list[Entry]
    groups: list[str]
    """The reference first, and then in the order of their first rows."""
    visits: list[str]
    notes: list[str]


def read_manifest(path: Path, reference: str | None = None) -> Manifest:
    """Raises `InputError` for whatever would leave it unclear who is who."""
    try:
        heading, *rows = read_rows(path)
        reader = _Reader(path.absolute().parent, heading[1])
        entries = [reader.entry(row) for row in rows]
        if not entries:
            raise UnreadableError("it lists no recordings")
        notes = [*encoding_notes(path), *reader.notes, *_lookalikes(entries), *_undated(entries)]
    except FileNotFoundError:
        raise InputError(f"There is no manifest {path}.") from None
    except (OSError, UnreadableError) as error:
        why = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot use the manifest {path}: {why}.") from error
    groups = list(dict.fromkeys(entry.group for entry in entries))
    if reference is not None:
        if folded(reference) not in map(folded, groups):
            raise InputError(f"There is no group {reference!r}; {suggestion(reference, groups)}")
        groups.sort(key=lambda group: folded(group) != folded(reference))
    return Manifest(path, entries, groups, _visits(entries), notes)


class _Reader:
    def __init__(self, folder: Path, heading: list[str]) -> None:
        self._folder = folder
        self._columns = [folded(name) if folded(name) in _OWN_COLUMNS else name for name in heading]
        for name in filter(None, self._columns):
            if self._columns.count(name) > 1:
                raise UnreadableError(f"it has two columns named {name!r}")
        self._spellings: dict[tuple[str, str], str] = {}
        self._first_of_subject: dict[str, Entry] = {}
        self.notes: dict[str, None] = {}

    def entry(self, row: Row) -> Entry:
        line, cells = row
        if len(cells) > len(self._columns):
            raise UnreadableError(
                f"line {line} has more cells than the heading; give each column a name, and put "
                "a cell with a comma in quotes"
            )
        given = dict.fromkeys(self._columns, "") | dict(zip(self._columns, cells, strict=False))
        subject, group, visit = (self._name(kind, given.get(kind, ""), line) for kind in _NAMES)
        extras = {name: cell for name, cell in given.items() if name and name not in _OWN_COLUMNS}
        start = _start(given.get("start", ""), line)
        file = given["file"]
        entry = Entry(line, file, self._source(file), subject, group, visit, start, extras)
        first = self._first_of_subject.setdefault(subject, entry)
        if first.group != group:
            raise UnreadableError(
                f"the subject {subject!r} is in the group {first.group!r} on line {first.line} "
                f"and in {group!r} on line {line}; give different people different codes, and "
                "tell one person's recordings apart in the column visit"
            )
        return entry

    def _name(self, kind: str, text: str, line: int) -> str:
        if text.casefold() in SPREADSHEET_ERRORS or (not text and kind in REQUIRED):
            raise UnreadableError(f"line {line} names no {kind}")
        name = self._spellings.setdefault((kind, folded(text)), text)
        if name != text:
            self.notes[f"The {kind} {text!r} was taken to be {name!r}."] = None
        return name

    def _source(self, file: str) -> str:
        if not file or file.startswith("sim:"):
            return file
        # The manifest may have been written on Windows, or its accents composed on a Mac.
        forward = file.replace("\\", "/")
        forms = file, unicodedata.normalize("NFC", forward), unicodedata.normalize("NFD", forward)
        paths = [str(self._folder / os.path.expanduser(form)) for form in forms]  # noqa: PTH111
        return next(filter(os.path.exists, paths), paths[1])


def _start(text: str, line: int) -> time | datetime | None:
    if written.is_missing(text):
        return None
    start = parse_clock(text)
    if start is None and written.parses(written.clock_seconds, text):
        start = written.clock_start(text)
    if start is None:
        raise UnreadableError(
            f"line {line} has the start {text!r}; give it as 08:30 or 2026-03-28T08:30"
        )
    return start.time() if isinstance(start, datetime) and start.date() == UNKNOWN_DATE else start


def _visits(entries: list[Entry]) -> list[str]:
    """By number if they differ in nothing else, as `day 2` and `day 10`; else as they come."""
    by_subject = defaultdict[str, dict[str, None]](dict)
    for entry in entries:
        if entry.visit:
            by_subject[entry.subject][entry.visit] = None
    # The first subject may have missed the first visit.
    fullest_first = sorted(by_subject.values(), key=len, reverse=True)
    visits = list(dict.fromkeys(visit for own in fullest_first for visit in own))
    is_numbered = len({_NUMBER.sub("0", folded(visit)) for visit in visits}) == 1
    if is_numbered and not any(map(_YEAR_LAST.search, visits)):
        visits.sort(key=lambda visit: [float(number) for number in _NUMBER.findall(visit)])
    return visits


def _lookalikes(entries: list[Entry]) -> list[str]:
    """Groups that differ in case alone are one already. These are not joined on a guess."""
    alike = defaultdict[str, dict[str, int]](dict)
    for entry in entries:
        alike[folded(_FULL_STOP.sub("", folded(entry.group)))].setdefault(entry.group, entry.line)
    return [
        f"The groups {' and '.join(f'{group!r} (line {line})' for group, line in lines.items())} "
        "differ only by a full stop, and were kept apart; if they are one, spell them alike."
        for lines in alike.values()
        if len(lines) > 1
    ]


def _undated(entries: list[Entry]) -> list[str]:
    with_visits = {entry.group for entry in entries if entry.visit}
    return [
        f"Line {entry.line} names no visit, so it counts only where all visits are taken together."
        for entry in entries
        if entry.file and not entry.visit and entry.group in with_visits
    ]
