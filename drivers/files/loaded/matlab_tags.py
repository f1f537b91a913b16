"""A look over the elements of a `.mat` before scipy's, which crashes on some damage."""

import math
import struct
import zlib
from typing import BinaryIO

from drivers.files import archive

_HEADER_BYTES = 128
_UINT32, _MATRIX, _COMPRESSED = 6, 14, 15
_PLAIN_TYPES = {*range(1, 8), 9, 12, 13, 16, 17, 18}
_SPARSE, _OPAQUE, _NUMERIC_CLASSES, _IS_COMPLEX = 5, 17, range(4, 16), 0x800


def check_tags(file: BinaryIO) -> None:
    """Raises `ValueError` or the like on damage, and `UnreadableError` if it unpacks too large."""
    header = file.read(_HEADER_BYTES)
    if 0 in header[:4]:  # Version 4, which scipy reads in Python.
        return
    order = "<" if header.endswith(b"IM") else ">"
    size_bytes = 0
    while tag := file.read(8):
        kind, size = struct.unpack(f"{order}II", tag)
        body = file.read(size)
        if kind == _COMPRESSED:
            room = archive.MAX_UNPACKED_BYTES - size_bytes
            element = zlib.decompressobj().decompress(body, room + 1)
            size_bytes += len(element)
            archive.check_unpacked_size(size_bytes)
        else:
            element = tag + body
        _check(memoryview(element), order)


def _check(data: memoryview, order: str) -> list[int]:
    """Returns the types of the elements in `data`."""
    kinds, at = [], 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # A small element lies within its tag.
            kind, size = kind & 0xFFFF, 0
        body = data[at + 8 : at + 8 + size]
        if len(body) < size or kind not in (*_PLAIN_TYPES, _MATRIX):
            raise ValueError("no element")
        if kind == _MATRIX and size:
            _check_matrix(body, order)
        kinds.append(kind)
        at += 8 + size + -size % 8
    return kinds


def _check_matrix(body: memoryview, order: str) -> None:
    kinds = _check(body, order)
    flags_kind, flags_bytes, flags, _, shape_kind, shape_bytes = struct.unpack_from(
        f"{order}6I", body
    )
    has_shape = flags & 0xFF == _OPAQUE or (shape_kind in _PLAIN_TYPES and shape_bytes >= 8)
    if (flags_kind, flags_bytes) != (_UINT32, 8) or not has_shape:
        raise ValueError("no matrix")
    if flags & 0xFF not in (_SPARSE, _OPAQUE):
        # scipy would fill as much memory as the shape claims.
        shape = struct.unpack_from(f"{order}{min(shape_bytes // 4, 32)}I", body, 24)
        if math.prod(shape) > len(body):
            raise ValueError("more items than bytes")
    if flags & 0xFF in _NUMERIC_CLASSES:
        # After flags, shape and name come the values, which a sparse matrix gives with indices.
        parts = 4 + 2 * (flags & 0xFF == _SPARSE) + bool(flags & _IS_COMPLEX)
        if len(kinds) < parts or _MATRIX in kinds:
            raise ValueError("no numbers")
