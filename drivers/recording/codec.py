"""Lossless packing of signal and events into the `data` of one row."""

import dataclasses
import json
import zlib
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from drivers.chunks import Signal, span
from drivers.packed import IntArray
from drivers.stream import EcgChunk, EcgLayout, FloatArray, Gap, IntervalChunk

_MAX_UNPACKED_BYTES = 1 << 29
_DECIMAL_DIVISORS = (1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6)


def pack_events(lines: Iterable[str]) -> bytes:
    return zlib.compress("\n".join(lines).encode())


def unpack_events(data: bytes) -> list[dict[str, Any]]:
    events: list[dict[str, Any]] = json.loads(b"[" + _inflate(data).replace(b"\n", b",") + b"]")
    return events


def pack_signal(chunks: Iterable[Signal]) -> bytes:
    """A line of JSON that describes the chunks, then the bytes of their arrays."""
    planes: list[bytes] = []
    description = json.dumps([_describe(chunk, planes) for chunk in chunks], separators=(",", ":"))
    # Residuals have no repeats worth searching for, but each plane earns a code table of its own.
    deflate = zlib.compressobj(strategy=zlib.Z_RLE)
    pieces = [
        deflate.compress(piece) + deflate.flush(zlib.Z_BLOCK)
        for piece in (description.encode() + b"\n", *planes)
    ]
    return b"".join(pieces) + deflate.flush()


def unpack_signal(data: bytes) -> Iterator[Signal]:
    description, _, planes = _inflate(data).partition(b"\n")
    arrays = _Arrays(planes)
    for chunk in json.loads(description):
        if chunk["kind"] == "gap":
            yield Gap(chunk["t"], chunk["end_t"], chunk["reason"])
            continue
        t = arrays.integers(chunk["t"]).view(np.float64)
        if chunk["kind"] == "intervals":
            labels = None if chunk["labels"] is None else np.array(list(chunk["labels"]))
            yield IntervalChunk(t, arrays.floats(chunk["rr_ms"]), labels)
        else:
            steps = chunk["step_mv"] and tuple(chunk["step_mv"])
            names = tuple(chunk["lead_names"])
            layout = EcgLayout(
                chunk["fs_hz"], names, chunk["calibrated"], steps, chunk.get("high_pass_hz")
            )
            yield EcgChunk(t, np.column_stack([arrays.floats(x) for x in chunk["leads"]]), layout)


def signal_span(data: bytes) -> tuple[float, float]:
    chunks = list(unpack_signal(data))
    return span(chunks[0])[0], span(chunks[-1])[1]


def _inflate(data: bytes) -> bytes:
    inflate = zlib.decompressobj()
    unpacked = inflate.decompress(data, _MAX_UNPACKED_BYTES)
    if not inflate.eof:
        raise zlib.error("a block is cut short or too large")
    return unpacked


def _describe(chunk: Signal, planes: list[bytes]) -> dict[str, Any]:
    if isinstance(chunk, Gap):
        return {"kind": "gap", "t": chunk.t, "end_t": chunk.end_t, "reason": chunk.reason}
    # The bit patterns of evenly spaced floats are evenly spaced but for rounding.
    t = _pack_integers(_bits(chunk.t), 2, planes)
    if isinstance(chunk, IntervalChunk):
        labels = None if chunk.labels is None else "".join(chunk.labels)
        rr_ms = _pack_floats(chunk.rr_ms, None, planes)
        return {"kind": "intervals", "t": t, "rr_ms": rr_ms, "labels": labels}
    steps = chunk.layout.step_mv or (None,) * chunk.samples_mv.shape[1]
    leads = [
        _pack_floats(x, step, planes) for x, step in zip(chunk.samples_mv.T, steps, strict=True)
    ]
    layout = dataclasses.asdict(chunk.layout)
    if chunk.layout.high_pass_hz is None:
        del layout["high_pass_hz"]
    return {"kind": "ecg", "t": t, "leads": leads} | layout


def _bits(values: FloatArray) -> IntArray:
    return np.ascontiguousarray(values, dtype=np.float64).view(np.int64)


def _pack_floats(values: FloatArray, step: float | None, planes: list[bytes]) -> dict[str, Any]:
    """As counts of a step or of a decimal place, if that gives every value back; else by table."""
    missing = np.isnan(values)
    known = np.where(missing, 0.0, values)
    scales = [(1.0, divisor) for divisor in _DECIMAL_DIVISORS]
    for factor, divisor in [(step, 1.0), *scales] if step else scales:
        with np.errstate(over="ignore"):
            counts = np.rint(known * divisor / factor)
        if np.abs(counts).max() < 2**53 and np.array_equal(counts * factor / divisor, known):
            return {
                "factor": float(factor),
                "divisor": divisor,
                "counts": _pack_smooth(counts.astype(np.int64), planes),
                "missing": _pack_integers(missing.astype(np.int64), 0, planes),
            }
    table, positions = np.unique(values, return_inverse=True)
    return {
        "table": _pack_integers(_bits(table), 1, planes),
        "positions": _pack_smooth(positions.astype(np.int64), planes),
    }


def _pack_smooth(values: IntArray, planes: list[bytes]) -> list[int]:
    """Second differences suit a finely sampled wave, and first differences a noisy one."""
    slopes = np.diff(values)
    order = 2 if np.abs(np.diff(slopes)).sum() < np.abs(slopes).sum() else 1
    return _pack_integers(values, order, planes)


def _pack_integers(values: IntArray, order: int, planes: list[bytes]) -> list[int]:
    """Append the byte planes of the differences; return their count, order and width."""
    for _ in range(order):
        values = np.diff(values, prepend=0)
    zigzag = ((values << 1) ^ (values >> 63)).astype("<u8")
    width = (int(zigzag.max()).bit_length() + 7) // 8
    columns = zigzag.view(np.uint8).reshape(-1, 8)
    planes += [columns[:, byte].tobytes() for byte in range(width)]
    return [len(values), order, width]


class _Arrays:
    """Reads the arrays of one row in the order in which they were packed."""

    def __init__(self, planes: bytes) -> None:
        self._planes = planes
        self._offset = 0

    def integers(self, shape: list[int]) -> IntArray:
        count, order, width = shape
        if not 0 < count <= _MAX_UNPACKED_BYTES // 8 or order > 2:
            raise ValueError("an array does not fit its block")
        planes = np.frombuffer(self._planes, np.uint8, count * width, self._offset)
        self._offset += count * width
        columns = np.zeros((count, 8), np.uint8)
        columns[:, :width] = planes.reshape(width, count).T
        zigzag = columns.view("<u8")[:, 0]
        values: IntArray = (zigzag >> 1).astype(np.int64) ^ -(zigzag & 1).astype(np.int64)
        for _ in range(order):
            values = np.cumsum(values)
        return values

    def floats(self, packing: dict[str, Any]) -> FloatArray:
        if "table" in packing:
            table = self.integers(packing["table"]).view(np.float64)
            return table[self.integers(packing["positions"])]
        values: FloatArray = self.integers(packing["counts"]) * packing["factor"]
        values /= packing["divisor"]
        values[self.integers(packing["missing"]) != 0] = np.nan
        return values
