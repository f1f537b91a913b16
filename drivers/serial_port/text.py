"""Lines of text, each with a number for every channel, or `!` while an electrode is off."""

import dataclasses
import re
from collections import deque
from itertools import groupby

import numpy as np

from drivers.serial_port.decoder import Decoder, Run
from drivers.serial_port.port import Port
from drivers.serial_port.request import Request
from drivers.stream import EcgLayout, FloatArray

_LONGEST_LINE = 256
_MOST_COLUMNS = 16
_LINES_FOR_SYNC = 8
_LINES_FOR_DOUBT = 50
_LARGEST_VALUE = 2.0**31
_MOST_MV = 10.0
_LEAD_OFF: tuple[float, ...] = ()
_TO_SPACES = bytes.maketrans(b",;\t\r", b"   \n")
# As Arduino's plotter takes them: `ecg:512`.
_LABEL = re.compile(rb"[A-Za-z][\w-]{0,30}: *")
_NUMBERS = re.compile(rb"[-+.\deE ]+")

# None stands for a line that cannot be read.
_Row = tuple[float, ...] | None


class TextRecorder:
    stop_command = b""

    def __init__(self, request: Request) -> None:
        self.fs_hz = request.fs_hz
        self._request = request

    def decoder(self) -> Decoder:
        return TextDecoder(self._request)

    async def start(self, port: Port) -> str | None:
        return None


class TextDecoder:
    """Every line is one tick of the recorder's clock, whether or not it can be read."""

    modulus = 1

    def __init__(self, request: Request) -> None:
        self._request = request
        self._partial = b""
        self._joined = False
        self._candidates: deque[_Row] = deque()
        self._columns: int | None = None
        """0 while the electrodes have been off from the start."""
        self._layout: EcgLayout | None = None
        self._channels: list[int] = []
        self._whole_numbers = True
        self._guess_mv: float | None = None
        self._step_mv = 1.0
        self._unreadable = 0

    @property
    def buffered_bytes(self) -> int:
        return len(self._partial) + _LONGEST_LINE * len(self._candidates)

    def feed(self, data: bytes) -> list[Run]:
        *lines, partial = (self._partial + data.translate(_TO_SPACES)).split(b"\n")
        self._partial = partial[: _LONGEST_LINE + 1]
        if lines and not self._joined:
            del lines[0]  # It may have begun before the port was opened.
            self._joined = True
        lines = list(filter(None, lines))
        if self._columns == 1 and b"".join(lines).isdigit() and max(map(len, lines)) < 10:
            # The usual sketch needs no look at each line.
            return [self._run(np.array(list(map(int, lines)), float)[:, np.newaxis])]
        return self._decode([_parse(line) for line in lines])

    def flush(self) -> list[Run]:
        return []

    def _decode(self, rows: list[_Row]) -> list[Run]:
        runs = []
        for width, group in groupby(rows, key=lambda row: -1 if row is None else len(row)):
            alike = list(group)
            if width == self._columns or (width == 0 and self._columns is not None):
                runs.append(self._run(np.array(alike, float)))
            else:
                runs += self._doubt(alike, width)
        return runs

    def _doubt(self, rows: list[_Row], width: int) -> list[Run]:
        """Lines unlike those so far are lost, unless enough of them in a row set a new pattern."""
        if width < 0 or (self._candidates and len(self._candidates[0] or ()) != width):
            self._unreadable += len(self._candidates)
            self._candidates.clear()
        if width < 0:
            self._unreadable += len(rows)
            return []
        self._candidates += rows
        if len(self._candidates) < (_LINES_FOR_DOUBT if self._columns else _LINES_FOR_SYNC):
            return []
        values = np.array(self._candidates, float)
        self._candidates.clear()
        self._adopt(width)
        # Small fractions are likely to be millivolts already, and all else to be counts.
        in_mv = (values != np.rint(values)).any() and np.abs(values).min() < _MOST_MV
        self._guess_mv = 1.0 if in_mv else None
        return [self._run(values)]

    def _adopt(self, columns: int) -> None:
        if self._columns is None:
            self._unreadable = 0
        count = columns or max(self._request.channels or (0,)) + 1
        self._channels = list(self._request.chosen_channels(count, None))
        self._columns, self._layout = columns, None

    def _run(self, values: FloatArray) -> Run:
        request = self._request
        if values.shape[1]:
            values = values[:, self._channels] - (request.zero or 0)
            if self._whole_numbers and (values != np.rint(values)).any():
                self._whole_numbers, self._layout = False, None
        else:
            values = np.full((len(values), len(self._channels)), np.nan)
        if self._layout is None:
            self._layout = self._describe()
        lost = self._unreadable + len(self._candidates)
        self._unreadable = 0
        self._candidates.clear()
        return Run(values * (request.sign * self._step_mv), self._layout, lost, lost > 0)

    def _describe(self) -> EcgLayout:
        names = [f"CH{channel + 1}" for channel in self._channels]
        layout = self._request.layout(names, None, self._guess_mv)
        self._step_mv = (layout.step_mv or (1.0,))[0]
        return layout if self._whole_numbers else dataclasses.replace(layout, step_mv=None)


def _parse(line: bytes) -> _Row:
    if len(line) > _LONGEST_LINE:
        return None
    if line.strip() == b"!":
        return _LEAD_OFF
    if b":" in line:
        line = _LABEL.sub(b" ", line)
    if not _NUMBERS.fullmatch(line):
        return None
    try:
        row = tuple(map(float, line.split()))
    except ValueError:
        return None
    return row if 0 < len(row) <= _MOST_COLUMNS and max(map(abs, row)) < _LARGEST_VALUE else None
