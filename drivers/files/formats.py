"""Which reader a file needs, told by its content."""

from pathlib import Path

from drivers.address import Address
from drivers.files import wfdb_annotations, wfdb_record
from drivers.files.common import FileStream, UnreadableError, interval_chunks
from drivers.stream import SourceError, StoredStream

_ANNOTATORS = (".atr", ".ecg", ".qrs", ".ann")


def open_file(address: Address) -> StoredStream:
    path = Path(address.target).expanduser()
    try:
        if not path.is_file() and Path(f"{path}.hea").is_file():
            path = Path(f"{path}.hea")
        if not path.exists():
            raise SourceError(f"There is no file {path}.")
        return _open(path, address)
    except OSError as error:
        raise UnreadableError(error.strerror or error).about(path) from error
    except UnreadableError as error:
        raise error.about(path) from error


def _open(path: Path, address: Address) -> StoredStream:
    if path.with_suffix(".hea").is_file():
        header = wfdb_record.read_header(path)
        if path.suffix != ".hea" and path.name not in (header.file_name or []):
            start = wfdb_record.start_time(header)
            return wfdb_annotations.open_annotations(path, address, header.fs, start)
        return wfdb_record.open_record(path, header, address)
    import numpy as np

    try:
        rr = np.array(
            [
                float(x)
                for line in path.read_text().splitlines()
                if (x := line.split("#")[0].strip())
            ]
        )
    except ValueError as error:
        raise UnreadableError("it is not a list of intervals") from error
    rr_ms = rr * 1000 if len(rr) and np.median(rr) < 10 else rr
    return FileStream(path, "Intervals.", lambda: interval_chunks(np.cumsum(rr_ms) / 1000, rr_ms))
