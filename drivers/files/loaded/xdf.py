"""XDF, in which LabRecorder saves the streams of Lab Streaming Layer, read through pyxdf."""

import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from drivers.address import Address
from drivers.files.common import (
    AN_ECG,
    DoubtError,
    FileStream,
    UnreadableError,
    each_as,
    find_column,
    is_ecg_name,
    left_out,
    listed,
)
from drivers.files.loaded.library import guarded, printable
from drivers.files.loaded.signals import (
    MAX_RATE_HZ,
    Numbers,
    Run,
    ecg_stream,
    named_leads,
    table_stream,
    volt_symbol,
)
from drivers.files.loaded.stamps import breaks, true_rate_hz
from drivers.files.plain_xml import parse_xml
from drivers.stream import FloatArray

MAGIC = b"XDF:"
_HEADER, _SAMPLES = 2, 3
_MAX_CHANNELS, _LEAST_ECG_HZ = 4096, 50
_INTERVALS = re.compile(r"(?<![a-z])(rri?|r-r|ibi|ppi|nn)(?![a-z])|(rr|beat) ?_?interval", re.I)


@dataclass(frozen=True)
class _Stream:
    number: int
    name: str
    fs_hz: float
    labels: list[str]
    """Each channel's label, or where that tells less, its type or its stream's."""
    units: list[str]

    def intervals(self) -> list[int]:
        found = [i for i, label in enumerate(self.labels) if _INTERVALS.search(label)]
        return found if self.fs_hz < _LEAST_ECG_HZ else []

    def has_ecg(self) -> bool:
        is_slow = 0 < self.fs_hz < _LEAST_ECG_HZ
        return any(map(is_ecg_name, self.labels)) and not (is_slow or self.intervals())


def open_xdf(path: Path, address: Address) -> FileStream:
    address.allow_only("stream", "column", "fs", "unit")
    with guarded("XDF"), path.open("rb") as file:
        chunks = list(_chunks(file, path.stat().st_size))
        filled = {number for tag, number, _ in chunks if tag == _SAMPLES}
        headers = [(n, at) for tag, n, at in chunks if tag == _HEADER and n in filled]
        described = (_described(number, _bytes(file, at)) for number, at in headers)
        streams = [stream for stream in described if stream]
        stream = _choose(streams, address)
        # pyxdf gets this stream's header and samples alone, so no XML that was not checked.
        own = [at for tag, n, at in chunks if n == stream.number and tag in (_HEADER, _SAMPLES)]
        parts = (b"\x08" + len(at).to_bytes(8, "little") + _bytes(file, at) for at in own)
        stamps_s, values = _load(b"".join([MAGIC, *parts]))
    kind = f"XDF, stream {stream.name}"
    if "column" in address.options:
        columns = named_leads(stream.labels, stream.units, address)
    else:
        columns = stream.intervals()[:1] or named_leads(stream.labels, stream.units, address)
    is_ecg = stream.has_ecg() or stream.fs_hz >= _LEAST_ECG_HZ or "fs" in address.options
    if is_ecg and columns[0] not in stream.intervals():
        opened = _open_ecg(path, kind, stream, columns, stamps_s, values, address)
    else:
        opened = _open_intervals(path, kind, stream, columns[0], stamps_s, values, address)
    return replace(opened, series=f"{stream.number}/{','.join(str(i + 1) for i in columns)}")


def _chunks(file: BinaryIO, size: int) -> Iterator[tuple[int, int, range]]:
    """Each whole chunk's tag, stream and bytes. A recorder that crashed leaves the last one cut."""
    at = len(MAGIC)
    while at < size:
        file.seek(at)
        head = file.read(15)
        width = head[0]
        if width not in (1, 4, 8):
            if not any(head):  # Space that was set aside and never written.
                return
            raise UnreadableError(f"its XDF data is damaged at byte {at}")
        start = at + 1 + width
        at = start + int.from_bytes(head[1 : 1 + width], "little")
        tag, number = head[1 + width : 3 + width], head[3 + width : 7 + width]
        if at <= size:
            yield int.from_bytes(tag, "little"), int.from_bytes(number, "little"), range(start, at)


def _bytes(file: BinaryIO, at: range) -> bytes:
    file.seek(at.start)
    return file.read(len(at))


def _described(number: int, chunk: bytes) -> _Stream | None:
    """None for a stream of text."""
    info = parse_xml(io.BytesIO(chunk[6:].decode("utf-8", "replace").encode()))
    count = int(info.findtext("channel_count", ""))
    if info.findtext("channel_format") == "string" or not 0 < count <= _MAX_CHANNELS:
        return None
    name, kind = (printable(info.findtext(key, "")) for key in ("name", "type"))
    channels = info.findall("desc/channels/channel")[:count]
    labels, kinds, units = (
        [printable(channel.findtext(key, "")) for channel in channels]
        + [""] * (count - len(channels))
        for key in ("label", "type", "unit")
    )
    labels = [_telling(label, own) for label, own in zip(labels, kinds, strict=True)]
    if not any(map(_is_heart, labels)):
        whole = next(filter(_is_heart, (kind, name)), kind)
        is_plain = [count == 1 or re.fullmatch(r"(ch[a-z]*)?[ _]?\d*", x, re.I) for x in labels]
        labels = [
            f"{whole} {label}".strip() if plain else label
            for label, plain in zip(labels, is_plain, strict=True)
        ]
    fs_hz = float(info.findtext("nominal_srate") or 0)
    return _Stream(number, name, fs_hz, labels, [volt_symbol(unit) for unit in units])


def _is_heart(label: str) -> bool:
    return is_ecg_name(label) or bool(_INTERVALS.search(label))


def _telling(label: str, kind: str) -> str:
    return f"{kind} {label}".strip() if _is_heart(kind) and not _is_heart(label) else label


def _choose(streams: list[_Stream], address: Address) -> _Stream:
    if not streams:
        raise UnreadableError("it holds no stream of numbers")
    names = [stream.name for stream in streams]
    if wanted := address.options.get("stream"):
        if [name.casefold() for name in names].count(wanted.casefold()) > 1:
            raise UnreadableError(f"several of its streams are called {wanted!r}; give a number")
        return streams[find_column(wanted, names, "stream")]
    found = [s for s in streams if s.has_ecg()] or [s for s in streams if s.intervals()]
    if len(found) == 1 or (len(streams) == 1 and "column" in address.options):
        return (found or streams)[0]
    numbered = listed([f"{streams.index(s) + 1} {s.name}" for s in found or streams])
    if found:
        raise DoubtError(
            f"several of its streams ({numbered}) may be meant",
            each_as("stream", (streams.index(each) + 1 for each in found)),
        )
    raise DoubtError(
        f"none of its streams ({numbered}) is named as an ECG or as intervals",
        ({"stream": str(n + 1), "column": c} for c in "123" for n in range(len(streams))),
    )


def _load(content: bytes) -> tuple[FloatArray, Numbers]:
    import pyxdf

    with guarded("XDF", "pyxdf"):
        # One stream needs no common clock, and pyxdf's smoothing would close short gaps.
        [loaded], _ = pyxdf.load_xdf(
            io.BytesIO(content), synchronize_clocks=False, dejitter_timestamps=False
        )
    stamps_s = loaded["time_stamps"]
    if len(stamps_s) < 2 or not (np.abs(stamps_s) < 1e15).all():
        raise UnreadableError("its stream holds no samples, or damaged ones")
    return stamps_s, loaded["time_series"]


def _open_ecg(
    path: Path,
    kind: str,
    stream: _Stream,
    leads: list[int],
    stamps_s: FloatArray,
    values: Numbers,
    address: Address,
) -> FileStream:
    fs_hz = address.number("fs", stream.fs_hz, _LEAST_ECG_HZ, MAX_RATE_HZ)
    if not _LEAST_ECG_HZ <= fs_hz <= MAX_RATE_HZ:
        raise DoubtError(f"its stream {stream.name} states no rate of an ECG", with_rate=AN_ECG)
    pauses_s = {0: 0.0} | breaks(stamps_s, fs_hz)
    pieces = list(itertools.starmap(slice, itertools.pairwise([*pauses_s, len(stamps_s)])))
    if "fs" not in address.options:
        fs_hz = true_rate_hz(max((stamps_s[rows] for rows in pieces), key=len), fs_hz)
    runs = [Run([values[rows, i] for i in leads], pauses_s[rows.start]) for rows in pieces]
    names, units = [stream.labels[i] for i in leads], [stream.units[i] for i in leads]
    return ecg_stream(
        path, kind, runs, fs_hz, names, units, address, left_out(stream.labels, leads)
    )


def _open_intervals(
    path: Path,
    kind: str,
    stream: _Stream,
    column: int,
    stamps_s: FloatArray,
    values: Numbers,
    address: Address,
) -> FileStream:
    unit = stream.units[column]
    columns = [np.round(stamps_s - stamps_s[0], 6), values[:, column]]
    options = {key: value for key, value in address.options.items() if key in ("unit", "fs")}
    headings = ["time (s)", f"RR ({unit})" if unit else "RR"]
    return table_stream(path, kind, columns, headings, replace(address, options=options))
