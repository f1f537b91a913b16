"""Which reader a file needs, told by its content."""

import functools
import re
from dataclasses import replace
from pathlib import Path

from drivers.address import Address
from drivers.files import (
    archive,
    edf,
    fit,
    ishne,
    opensignals,
    polar_hrm,
    suunto,
    unread,
    wfdb_annotations,
    wfdb_record,
)
from drivers.files.common import DoubtError, Options, UnreadableError
from drivers.files.doubt import weigh
from drivers.files.loaded import biopac, dicom, matlab, numpy_arrays, wav, xdf
from drivers.files.table import delimited, workbook
from drivers.files.table.reader import open_table
from drivers.recording.reader import Recording
from drivers.recording.schema import SUFFIX
from drivers.stream import SourceError, StoredStream

_HEAD_BYTES = 4096
_ANNOTATORS = (".atr", ".ecg", ".qrs", ".ann")
_MAX_NESTED_ARCHIVES = 2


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
    except DoubtError as doubt:

        def open_with(options: Options) -> StoredStream:
            return _open(path, replace(address, options={**address.options, **options}))

        raise weigh(doubt, path, open_with) from doubt
    except UnreadableError as error:
        raise error.about(path) from error


def _open(path: Path, address: Address, archives: int = 0) -> StoredStream:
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
    if head.startswith((archive.GZIP_MAGIC, *archive.ZIP_MAGICS)):
        return _open_packed(path, head, address, archives)
    if head.startswith(numpy_arrays.MAGIC):
        return numpy_arrays.open_npy(path, address)
    if head.startswith(xdf.MAGIC):
        return xdf.open_xdf(path, address)
    if dicom.is_dicom(head):
        return dicom.open_dicom(path, address)
    # These two may also be the signal file of a WFDB record.
    is_wav, is_mat = wav.is_wav(head), matlab.is_mat(path, head)
    if record := _open_wfdb(path, head, address, may_annotate=not (is_wav or is_mat)):
        return record
    unread.refuse_known(path, head)
    if is_wav:
        return wav.open_wav(path, address)
    if is_mat:
        return matlab.open_mat(path, address)
    text = delimited.as_text(head)
    if text is None:
        if biopac.is_acq(head):
            return biopac.open_acq(path, address)
        if wfdb_annotations.is_annotation_file(path):
            return wfdb_annotations.open_annotations(path, address, None, None)
        hint = f"; a WFDB signal needs {path.stem}.hea beside it" if path.suffix == ".dat" else ""
        raise UnreadableError(f"it is in no format that hrvmon knows{hint}")
    if re.search(r"^\s*\[Params\]", text.replace("\r", "\n"), re.MULTILINE):
        return polar_hrm.open_hrm(path, address)
    if opensignals.SIGNATURE in text[:200]:
        return opensignals.open_opensignals(path, address)
    if suunto.is_sdf(text):
        return suunto.open_sdf(path, address)
    if suunto.is_sml(text):
        return suunto.open_sml(path, address)
    unread.refuse_known_text(text)
    return open_table(path, delimited.text_table(path, address), address)


def _open_packed(path: Path, head: bytes, address: Address, archives: int) -> StoredStream:
    if not head.startswith(archive.GZIP_MAGIC):
        names = archive.zip_names(path)
        if "xl/workbook.xml" in names:
            return open_table(path, workbook.sheet(path, address), address)
        if numpy_arrays.is_npz(path, names):
            return numpy_arrays.open_npz(path, address)
        unread.refuse_known_zip(names)
    if archives == _MAX_NESTED_ARCHIVES:
        raise UnreadableError("it holds archives within archives; unpack it first")
    return archive.open_archive(path, address, functools.partial(_open, archives=archives + 1))


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _open_wfdb(
    path: Path, head: bytes, address: Address, *, may_annotate: bool
) -> StoredStream | None:
    """The parts of a WFDB record have no signatures, and are known by the header beside them."""
    header_path = path.with_suffix(".hea")
    if not header_path.is_file():
        return None
    header = wfdb_record.read_header(path)
    start_time = wfdb_record.start_time(header)
    if path != header_path and path.name not in (getattr(header, "file_name", None) or []):
        if not may_annotate or biopac.is_acq(head) or delimited.as_text(head) is not None:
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
