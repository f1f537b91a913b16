"""A file within a `.gz` or `.zip`. It lies unpacked only while it is checked or read."""

import contextlib
import dataclasses
import gzip
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

from drivers.address import Address
from drivers.device_text import without_controls
from drivers.files import zip_members
from drivers.files.common import FileStream, UnreadableError
from drivers.recording.reader import Recording
from drivers.stream import Chunk, SourceError, StoredStream

GZIP_MAGIC = b"\x1f\x8b\x08"
ZIP_MAGICS = (b"PK\x03\x04", b"PK\x05\x06")
MAX_UNPACKED_BYTES = 2 << 30
_BYTES_PER_READ = 1 << 20
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, ValueError)
# A BIDS table and a WFDB signal are described by a file that is not packed with them.
_SIDECARS = (".json", ".hea")

Opener = Callable[[Path, Address], StoredStream]


@dataclasses.dataclass(frozen=True)
class _PackedStream(FileStream):
    stem: str = ""

    @property
    def name(self) -> str:
        return self.stem


def zip_names(path: Path) -> list[str]:
    with _damage_told(), zipfile.ZipFile(path) as archive:
        return archive.namelist()


def check_unpacked_size(size_bytes: int) -> None:
    if size_bytes > MAX_UNPACKED_BYTES:
        raise UnreadableError(
            f"it unpacks to more than {MAX_UNPACKED_BYTES / 2**30:g} GB; unpack it yourself"
        )


def open_archive(path: Path, address: Address, opener: Opener) -> FileStream:
    """`opener` opens the unpacked file. The stream has the archive's path, and so do its edits."""
    with path.open("rb") as file:
        is_gzip = file.read(len(GZIP_MAGIC)) == GZIP_MAGIC
    options, members = dict(address.options), []
    if not is_gzip:
        with _damage_told(), zipfile.ZipFile(path) as archive:
            members = zip_members.choose(archive, options.pop("member", None))
    inner_address = dataclasses.replace(address, options=options)

    @contextlib.contextmanager
    def opened() -> Iterator[StoredStream]:
        with tempfile.TemporaryDirectory(prefix="hrvmon-", ignore_cleanup_errors=True) as name:
            folder = Path(name)
            inner = _gunzip(path, folder) if is_gzip else _unzip(path, members, folder)
            try:
                if not inner.stat().st_size:
                    raise UnreadableError("what it holds is empty")
                yield opener(inner, inner_address)
            except (SourceError, UnreadableError) as error:
                error.args = (str(error).replace(str(inner), str(path)).replace(name, str(path)),)
                raise

    def read() -> Iterator[Chunk]:
        with opened() as stored:
            yield from stored.read() if isinstance(stored, FileStream) else stored.blocks()

    with opened() as stored:
        if isinstance(stored, Recording):
            detail = "Recording: its signal alone; unpack it for its events and patient code."
            device = stored.meta.get("device")
            stored = FileStream(path, detail, read, stored.duration_s, stored.start_time, device)
    assert isinstance(stored, FileStream)
    fields = {field.name: getattr(stored, field.name) for field in dataclasses.fields(stored)}
    fields |= {"path": path, "read": read, "stem": Path(path.stem).stem if is_gzip else stored.name}
    if members:
        member = without_controls(members[0])
        fields["detail"] = f"{stored.detail} Unpacked from {path.name}: {member}."
        fields["series"] = f"{members[0]}:{stored.series}"
    return _PackedStream(**fields)


def _gunzip(path: Path, folder: Path) -> Path:
    inner = folder / _safe_name(path.stem if path.suffix.lower() == ".gz" else path.name)
    with _damage_told(), gzip.open(path) as source:
        size_bytes = _copy(source, inner, 0)
    for suffix in _SIDECARS:
        sidecar = path.with_name(Path(path.stem).stem + suffix)
        if sidecar.is_file() and inner.suffix != suffix:
            with sidecar.open("rb") as file:
                size_bytes = _copy(file, inner.with_suffix(suffix), size_bytes)
    return inner


def _unzip(path: Path, members: list[str], folder: Path) -> Path:
    size_bytes = 0
    with _damage_told(), zipfile.ZipFile(path) as archive:
        check_unpacked_size(sum(archive.getinfo(member).file_size for member in members))
        # The first is written last, should two names come out the same.
        for member in reversed(members):
            with archive.open(member) as source:
                size_bytes = _copy(source, folder / _safe_name(member), size_bytes)
    return folder / _safe_name(members[0])


def _copy(source: IO[bytes] | gzip.GzipFile, target: Path, size_bytes: int) -> int:
    """Returns the bytes unpacked so far, which are counted, as a stated size can lie."""
    with target.open("wb") as file:
        while block := source.read(_BYTES_PER_READ):
            size_bytes += len(block)
            check_unpacked_size(size_bytes)
            file.write(block)
    return size_bytes


def _safe_name(member: str) -> str:
    """A plain name, which on no system leads out of its folder or to a device."""
    name = re.sub(r"[^-\w .+()]", "_", re.split(r"[/\\]", member)[-1])[-80:].strip(". ")
    is_device = re.match(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", name, re.IGNORECASE)
    return f"_{name}" if is_device or not name else name


@contextlib.contextmanager
def _damage_told() -> Iterator[None]:
    try:
        yield
    except NotImplementedError as error:
        raise UnreadableError("it is packed by an unusual method; unpack it first") from error
    except RuntimeError as error:
        raise UnreadableError("it is protected by a password; unpack it first") from error
    except _DAMAGE as error:
        raise UnreadableError("its compressed data is damaged or cut off") from error
