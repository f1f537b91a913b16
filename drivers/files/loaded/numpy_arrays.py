"""NumPy's `.npy` and `.npz`. Arrays of Python objects are refused, since they are pickles."""

import zipfile
from collections.abc import Collection
from pathlib import Path
from typing import IO

import numpy as np

from drivers.address import Address
from drivers.files.archive import check_unpacked_size
from drivers.files.common import FileStream, UnreadableError
from drivers.files.loaded.library import guarded
from drivers.files.loaded.signals import Numbers
from drivers.files.loaded.variables import open_variables

MAGIC = b"\x93NUMPY"


def is_npz(path: Path, names: Collection[str]) -> bool:
    """A `.zip` of such files is more likely one of several people."""
    are_arrays = bool(names) and all(name.endswith(".npy") for name in names)
    return are_arrays and path.suffix.lower() != ".zip"


def open_npy(path: Path, address: Address) -> FileStream:
    with guarded("NumPy"), path.open("rb") as file:
        array = _array(file)
    return _open(path, {"": array}, address)


def open_npz(path: Path, address: Address) -> FileStream:
    arrays = {}
    with guarded("NumPy"), zipfile.ZipFile(path) as archive:
        check_unpacked_size(sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            with archive.open(name) as file:
                arrays[name.removesuffix(".npy")] = _array(file)
    return _open(path, arrays, address)


def _open(path: Path, arrays: dict[str, Numbers | None], address: Address) -> FileStream:
    plain = {name: array for name, array in arrays.items() if array is not None}
    if not plain:
        raise UnreadableError(
            "it holds pickled Python objects, which could run code if opened; "
            "save a plain array of numbers"
        )
    return open_variables(path, "NumPy array", plain, address)


def _array(file: IO[bytes]) -> Numbers | None:
    """None for one of objects."""
    try:
        return np.lib.format.read_array(file, allow_pickle=False)
    except ValueError as error:
        if "allow_pickle" in str(error):
            return None
        raise
