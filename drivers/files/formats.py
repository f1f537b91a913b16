"""Which reader a file needs, told by its content."""

import re
from pathlib import Path

from drivers.address import Address
from drivers.files import edf, fit, ishne, opensignals, polar_hrm, wfdb_annotations, wfdb_record
from drivers.files.common import UnreadableError
from drivers.files.table import delimited, workbook
from drivers.files.table.reader import open_table
from drivers.recording.reader import Recording
from drivers.recording.schema import SUFFIX
from drivers.stream import SourceError, StoredStream

_HEAD_BYTES = 4096
_ANNOTATORS = (".atr", ".ecg", ".qrs", ".ann")
_REFUSED = {
    b"\x1f\x8b\x08": "it is compressed; unpack it first",
    b"\xd0\xcf\x11\xe0": "it is an old or protected Office file; save it as .xlsx or CSV",
    b'{"format": "hrvmon-edits"': "it holds the edits of the file beside it; name that file",
    b"%PDF": "it is a PDF, which holds a picture of the data at best",
    b"MATLAB": "it is a MATLAB file with no WFDB header beside it; save it as CSV or EDF",
}


def open_file(address: Address) -> StoredStream:
    path = Path(address.target).expanduser()
    try:
        if not path.is_file() and Path(f"{path}.hea").is_file():
            path = Path(f"{path}.hea")
        if not path.exists():
            raise SourceError(f"There is no file {path}.")
        if not path.is_file():
            raise UnreadableError(
                "it is a folder; name the files in it"
                if path.is_dir()
                else "it is not a plain file"
            )
        if not path.stat().st_size and not path.with_suffix(".hea").is_file():
            raise UnreadableError("it is empty")
        return _open(path, address)
    except OSError as error:
        raise UnreadableError(error.strerror or error).about(path) from error
    except UnreadableError as error:
        raise error.about(path) from error


def _open(path: Path, address: Address) -> StoredStream:
    # Closing a file drops every lock that this process has on it, so one that SQLite may be
    # writing is not opened for a look.
    head = b"" if path.suffix == SUFFIX else _head(path)
    if path.suffix == SUFFIX or head.startswith(b"SQLite format 3\0"):
        address.allow_only()
        return Recording(path)
    if head.startswith(ishne.ECG_MAGIC):
        return ishne.open_ecg(path, address)
    if head.startswith(ishne.ANNOTATION_MAGIC):
        return ishne.open_annotations(path, address)
    if edf.is_edf(head):
        return edf.open_edf(path, address)
    if head[8:12] == b".FIT":
        return fit.open_fit(path, address)
    if head.startswith(b"PK\x03\x04"):
        return open_table(path, workbook.sheet(path, address), address)
    if record := _open_wfdb(path, head, address):
        return record
    for magic, reason in _REFUSED.items():
        if head.startswith(magic):
            raise UnreadableError(reason)
    text = delimited.as_text(head)
    if text is None:
        if wfdb_annotations.is_annotation_file(path):
            return wfdb_annotations.open_annotations(path, address, None, None)
        hint = f"; a WFDB signal needs {path.stem}.hea beside it" if path.suffix == ".dat" else ""
        raise UnreadableError(f"it is in no format that hrvmon knows{hint}")
    if re.search(r"^\s*\[Params\]", text.replace("\r", "\n"), re.MULTILINE):
        return polar_hrm.open_hrm(path, address)
    if opensignals.SIGNATURE in text[:200]:
        return opensignals.open_opensignals(path, address)
    if text.lstrip().startswith(("<", "{")):
        raise UnreadableError("it is XML or JSON; export the intervals as FIT, CSV or text")
    return open_table(path, delimited.text_table(path, address), address)


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _open_wfdb(path: Path, head: bytes, address: Address) -> StoredStream | None:
    """The parts of a WFDB record have no signatures, and are known by the header beside them."""
    header_path = path.with_suffix(".hea")
    if not header_path.is_file():
        return None
    header = wfdb_record.read_header(path)
    start_time = wfdb_record.start_time(header)
    if path != header_path and path.name not in (getattr(header, "file_name", None) or []):
        if delimited.as_text(head) is not None:
            return None
        return wfdb_annotations.open_annotations(path, address, header.fs, start_time)
    missing = wfdb_record.missing_signal_file(path, header)
    if header.n_sig and not missing:
        return wfdb_record.open_record(path, header, address)
    for annotations in map(path.with_suffix, _ANNOTATORS):
        if annotations.is_file() and wfdb_annotations.is_annotation_file(annotations):
            return wfdb_annotations.open_annotations(annotations, address, header.fs, start_time)
    raise UnreadableError(
        f"its signal file {missing} is missing" if missing else "it has no signals or annotations"
    )
