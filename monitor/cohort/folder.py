"""The folder of results. A run replaces the files of an earlier run there, and no others."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from monitor.common.errors import InputError, RunError
from monitor.common.whole_file import try_writing_in, write_whole

RECORD = "run.json"
REPORT = "report.html"
FIGURES = "figures"
_FORMAT = {"format": "hrvmon-cohort", "version": 1}


def check_folder(folder: Path, names: Iterable[str]) -> None:
    """Make the folder. Raises `InputError` unless these files can be written to it."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        try_writing_in(folder)
    except FileExistsError:
        raise InputError(f"--out must be a folder, and {folder} is a file.") from None
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror or error}.") from error
    ours = _written_earlier(folder)
    for name in RECORD, *names:
        if (folder / name).exists() and name not in ours:
            raise InputError(
                f"{folder / name} is not from an earlier cohort, and is never overwritten; move "
                "it, or choose another folder."
            )


def write_folder(folder: Path, files: Mapping[str, bytes], record: dict[str, Any]) -> bool:
    """Return whether earlier results were replaced. `record` says how these were made."""
    check_folder(folder, files)
    earlier = _written_earlier(folder)

    def write_record(names: Iterable[str], fields: dict[str, Any]) -> None:
        text = json.dumps(_FORMAT | fields | {"files": sorted({RECORD, *names})}, indent=2)
        _write(folder / RECORD, f"{text}\n".encode())

    # The files are claimed first, so that a run which breaks off here can be repeated.
    write_record([*earlier, *files], {})
    for name, content in files.items():
        _write(folder / name, content)
    for path in (folder / FIGURES).glob("*.svg"):
        if f"{FIGURES}/{path.name}" in earlier - files.keys():
            path.unlink()
    write_record(files, record)
    return bool(earlier)


def _written_earlier(folder: Path) -> set[str]:
    try:
        record = json.loads((folder / RECORD).read_bytes())
        return set(record["files"]) if record["format"] == _FORMAT["format"] else set()
    except (OSError, ValueError, LookupError, TypeError):
        return set()


def _write(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(mode=0o700, exist_ok=True)
        write_whole(path, content)
    except OSError as error:
        raise RunError(
            f"Cannot write {path}: {error.strerror or error}. If it is open, close it and run the "
            "command again."
        ) from error
