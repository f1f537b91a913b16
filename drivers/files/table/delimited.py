"""Text files as rows of cells: their encoding, line ends and separator."""

import codecs
import csv
import functools
import itertools
import re
from collections import Counter, deque
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

import numpy as np

from drivers.address import Address
from drivers.files.common import UnreadableError
from drivers.files.table.cells import LARGEST
from drivers.files.table.rows import Row, Table, is_comment
from drivers.stream import FloatArray

_MAX_LINE_CHARS = 1 << 22
_SNIFFED_BYTES = 1 << 16
_SNIFFED_LINES = 500
_SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " ", "none": ""}
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BEGINS_WITH_NUMBER = re.compile(r"""[\s"',;|]*[-+−]?[.,]?\d""")
_COMMA_NUMBER = re.compile(r"[-+−]?(\d+)(?:,(\d+)(?:[eE][-+]?\d+)?)?")
# Intervals such as "1 012" among others such as "987".
_SPACED_THOUSANDS = re.compile(r"([1-4] )?\d{3}([.,]\d+)?")
_OPEN_QUOTE, _MOST_NOTE_LINES = re.compile(r'(^|[,;\t|] ?)"[^",;\t][^"]*$'), 30
_OPENING = re.compile(
    r"\s*(?:\w+ ?(?:=|<-) ?)?(?:(?:(?:np\.)?array\()?\[|c\()(?=\s*(?:[-\d.\[(]|$))"
)
_TOKEN = re.compile(r"[\[\]()]|[^\s,;\[\]()\"']+")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def _encoding(head: bytes) -> str:
    for bom, encoding in _BOMS.items():
        if head.startswith(bom):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.02 * len(head):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # Digits and separators are the same in every code page; only a title could come out wrong.
        return "cp1252"
    return "utf-8-sig"


def as_text(head: bytes) -> str | None:
    """The start of a file as text, or None if it is binary."""
    text = head.decode(_encoding(head), "replace")
    unpadded = text.rstrip("\0") if "\n" in text else text
    return None if _CONTROL.search(unpadded) else text


def _opened(path: Path) -> TextIO:
    with path.open("rb") as raw:
        encoding = _encoding(raw.read(_SNIFFED_BYTES))
    return path.open(encoding=encoding, errors="replace")


def numbered_lines(path: Path) -> Iterator[tuple[int, str]]:
    with _opened(path) as file:
        for number, line in enumerate(
            iter(functools.partial(file.readline, _MAX_LINE_CHARS), ""), 1
        ):
            if len(line) == _MAX_LINE_CHARS:
                raise UnreadableError(f"line {number} is over {_MAX_LINE_CHARS} characters long")
            # Joined files have marks within them, and old or cut ones end in padding.
            yield number, line.strip("\n\ufeff\x1a\0")


def count_lines(path: Path) -> int:
    """Exact for a short file; for a long one, estimated from its middle."""
    size = path.stat().st_size
    with path.open("rb") as file:
        file.seek(max(0, size // 2 - 8 * _SNIFFED_BYTES))
        block = file.read(16 * _SNIFFED_BYTES)
    return round(max(block.count(b"\n"), block.count(b"\r")) * size / max(1, len(block)))


def text_table(path: Path, address: Address) -> Table:
    if "separator" not in address.options and (listed := _bracketed(path)):
        return Table("A list in brackets", lambda: iter(listed), lambda: len(listed), ())
    name = address.choice("separator", None, list(_SEPARATORS)) or _separator_name(path)
    separator = _SEPARATORS[name]

    def rows() -> Iterator[Row]:
        for number, line in _whole_rows(numbered_lines(path)):
            cells = _split(line, separator)
            if any(cells):
                yield number, cells

    description = "Text" if name == "none" else f"Text separated by {name}s"
    numbers = functools.partial(_numbers, path, separator)
    return Table(description, rows, lambda: count_lines(path), ("separator",), numbers=numbers)


def _numbers(path: Path, separator: str, first_line: int, indexes: list[int]) -> FloatArray | None:
    with _opened(path) as file:
        lines = file.read().rstrip().split("\n")[first_line - 1 :]
    try:
        # With no separator, a line is one cell.
        between = None if separator == " " else separator or "\0"
        values = np.loadtxt(lines, float, None, between, usecols=indexes, ndmin=2)
    except ValueError:
        return None
    return values if len(values) == len(lines) and not (abs(values) >= LARGEST).any() else None


def _whole_rows(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """A quoted cell may run over several lines. A stray quote must not swallow the data."""
    ahead: deque[tuple[int, str]] = deque()
    while item := ahead.popleft() if ahead else next(lines, None):
        number, line = item
        if '"' in line and line.count('"') % 2 and _OPEN_QUOTE.search(line):
            ahead.extend(itertools.islice(lines, _MOST_NOTE_LINES - len(ahead)))
            odd = (i for i, (_, text) in enumerate(ahead) if text.count('"') % 2)
            if (last := next(odd, None)) is not None and not _OPEN_QUOTE.search(ahead[last][1]):
                line = " ".join([line, *(ahead.popleft()[1] for _ in range(last + 1))])
        yield number, line


def _bracketed(path: Path) -> list[Row] | None:
    """A list or a list of rows, as Python, JSON, MATLAB or R writes it."""
    lines = ((n, line) for n, line in numbered_lines(path) if line.strip() and not is_comment(line))
    first = next(lines, None)
    if not (first and (opening := _OPENING.match(first[1]))):
        return None
    rows: list[Row] = []
    depth = 1
    for number, line in itertools.chain([(first[0], first[1][opening.end() :])], lines):
        for token in _TOKEN.findall(line):
            if token in "[(":
                depth += 1
                rows += [(number, [])] * (depth == 2)
            elif token in "])":
                depth -= 1
            elif depth > 1:
                rows[-1][1].append(token)
            elif depth == 1:
                rows.append((number, [token]))
            elif token[0].isdigit():
                return None
    return [row for row in rows if row[1]]


def _split(line: str, separator: str) -> list[str]:
    if not separator and line.replace(".", "").isdecimal():
        return [line]
    if "#" in line and not is_comment(line.lstrip()):
        line = re.sub(r"\s#\s.*|(?<=\d)\s*#.*", "", line)
    if separator == " ":
        # A unit in brackets belongs to the heading before it.
        line = re.sub(r"(?<=\w) (?=[(\[])", "", " ".join(line.split()))
    if not separator:
        return [line.strip().strip("\"'").strip()]
    if '"' not in line and "'" not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(separator)
    return [cell.strip().strip("'") for cell in cells]


def _separator_name(path: Path) -> str:
    lines = [line.strip(" ") for _, line in itertools.islice(numbered_lines(path), _SNIFFED_LINES)]
    lines = [line for line in lines if line.strip() and not is_comment(line)]
    data = [line for line in lines if _BEGINS_WITH_NUMBER.match(line)]
    if len(data) < len(lines) / 2:  # The first column may be a word, such as a subject's code.
        data = [line for line in lines if any(map(str.isdigit, line))]
    above = lines[lines.index(data[0]) - 1] if data and lines[0] != data[0] else None
    for name, separator in _SEPARATORS.items():
        counts = Counter(len(_split(line, separator)) > 1 for line in data)
        grouped = sum(bool(_SPACED_THOUSANDS.fullmatch(line.strip())) for line in data)
        if name == "space" and grouped > 0.9 * len(data):
            break
        if name != "comma" and _is_within_cells(separator, data, above):
            continue
        if counts[True] > counts[False] and not (name == "comma" and _one_column(data, above)):
            return name
    return "none"


def _is_within_cells(separator: str, lines: list[str], header: str | None) -> bool:
    """As in "09:30:01,96,627;633", under headings that only commas divide."""
    commas = header.count(",") if header and separator not in header else 0
    fitting = sum(line.count(",") == commas for line in lines)
    is_everywhere = all(separator in line for line in lines)
    return commas > is_everywhere and fitting > 0.9 * len(lines) and separator in ";|"


def _one_column(lines: list[str], header: str | None) -> bool:
    """Whether the comma in lines such as "0,812" is within one number, rather than between two."""
    numbers = [_COMMA_NUMBER.fullmatch(line.strip()) for line in lines]
    found = [number for number in numbers if number]
    if len(found) < 0.9 * len(lines):
        return False
    if any(number[2] is None or (number[2][0] == "0" and len(number[2]) > 1) for number in found):
        return True
    if header is not None and header.count(",") == 1 and ", " not in header:
        return False
    # A first column that always rises is a count or a time.
    wholes = [int(number[1][:30]) for number in found]
    return len(wholes) < 2 or any(b <= a for a, b in itertools.pairwise(wholes))
