"""Chooses the format by the extension, and sees that nothing is overwritten or left half done."""

import contextlib
import re
from pathlib import Path
from typing import BinaryIO

from drivers.recording.writer import open_private
from monitor.errors import InputError, RunError
from monitor.export.content import Content
from monitor.export.edf import write_edf
from monitor.export.tables import write_beats, write_intervals, write_trends
from monitor.export.wfdb_record import write_wfdb

_SINGLE_FILE = {".edf": write_edf, ".csv": write_beats, ".txt": write_intervals}


def export_to(content: Content, out: Path, *, trends: bool = False) -> str:
    """Write `out`, and the files that belong with it. Return a sentence on what they hold.

    Raises
    ------
    InputError, SourceError
        If `out` or the source cannot be used.
    RunError
        If writing fails.
    """
    extension = out.suffix.lower()
    if extension not in (*_SINGLE_FILE, ".hea"):
        raise InputError(f"The extension of {out} names no format; use .edf, .hea, .csv or .txt.")
    if trends and extension != ".csv":
        raise InputError(f"The trends are a table, so {out} must end in .csv.")
    if extension == ".hea" and not re.fullmatch(r"[\w-]+", out.stem, re.ASCII):
        raise InputError(
            f"A WFDB record's name has only A-Z, digits, - and _, unlike {out.stem!r}."
        )
    created: list[Path] = []
    try:
        with contextlib.ExitStack() as open_files:

            def create(suffix: str) -> BinaryIO:
                file = open_files.enter_context(_new_file(out.with_suffix(suffix)))
                created.append(out.with_suffix(suffix))
                return file

            if extension == ".hea":
                summary = write_wfdb(content, out.stem, create)
            else:
                write = write_trends if trends else _SINGLE_FILE[extension]
                summary = write(content, create(out.suffix))
    except BaseException as error:
        for path in created:
            path.unlink(missing_ok=True)
        if isinstance(error, OSError):
            raise RunError(f"Cannot write {out}: {error.strerror or error}.") from error
        raise
    edited = ", with the edits made in review" if content.corrections else ""
    return f"Wrote {summary} to {', '.join(map(str, created))}{edited}."


def _new_file(path: Path) -> BinaryIO:
    try:
        return open(path, "xb", opener=open_private)
    except FileExistsError:
        raise InputError(f"{path} exists, and is never overwritten; choose another name.") from None
    except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
