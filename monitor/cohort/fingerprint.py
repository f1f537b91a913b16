"""Digests of all that a result depends on: what a source holds, the plan and the program."""

import functools
import hashlib
import json
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from drivers.address import parse_address
from drivers.files.common import FileStream, UnreadableError
from drivers.files.wfdb_record import read_header
from drivers.recording.reader import Recording
from drivers.sources import open_stored
from monitor.common.times import local_zone
from monitor.stored.analysis.plan import Plan
from monitor.stored.edits.apply import stored_edits

_PACKAGES = ("kernels", "dsp", "drivers", "monitor")
_PROGRAM_FILES = (".py", ".npy", ".yaml")


def version() -> str:
    return metadata.version("hrvmon")


def content_digest(source: str) -> str:
    """Of its files, options and edits, but not of where it is or what it is called.

    Raises
    ------
    SourceError, InputError
        If it or its edits cannot be read.
    """
    stored = open_stored(source)
    if not isinstance(stored, FileStream | Recording):
        return _digest(source)
    try:
        files = [_file_digest(path) for path in _files(stored)]
    except (OSError, UnreadableError) as error:
        raise UnreadableError(getattr(error, "strerror", error)).about(stored.path) from error
    return _digest(files, parse_address(source).options, stored_edits(stored))


def result_key(content: str, plan: Plan) -> str:
    selection = plan.keys, plan.part_keys, plan.start, plan.zone, local_zone(), plan.bounds
    return _digest(content, plan.settings(), selection, version(), _code_digest())


def _files(stored: FileStream | Recording) -> Iterator[Path]:
    path = stored.path
    yield path
    if isinstance(stored, Recording):
        # The end of a recording that was cut short is still in SQLite's log.
        log = path.with_name(f"{path.name}-wal")
        yield from [log] if log.is_file() and log.stat().st_size else []
    elif path.suffix == ".hea":
        header = read_header(path)
        segments = [segment for segment in getattr(header, "segments", []) if segment]
        names = [f"{segment.record_name}.hea" for segment in segments]
        names += [name for part in segments or [header] for name in part.file_name or []]
        yield from (path.parent / name for name in dict.fromkeys(names) if name != "~")
    elif path.with_suffix(".hea").is_file():
        yield path.with_suffix(".hea")


@functools.cache
def _code_digest() -> str:
    """The version stays the same from one commit to the next, where an index may not."""
    root = Path(__file__).parents[2]
    paths = (path for package in _PACKAGES for path in (root / package).rglob("*"))
    return _digest([_file_digest(path) for path in sorted(paths) if path.suffix in _PROGRAM_FILES])


def _file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=repr).encode()).hexdigest()
