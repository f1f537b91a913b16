"""Chooses the format by the extension, and sees that nothing is overwritten or left half done."""

import contextlib
import functools
import re
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from drivers.recording.writer import open_private
from monitor.common.errors import InputError, RunError
from monitor.stored.export.content import Content
from monitor.stored.export.edf import write_edf
from monitor.stored.export.grid import survey
from monitor.stored.export.tables import write_beats, write_intervals, write_trends, write_waves
from monitor.stored.export.wfdb_record import write_wfdb

_TABLES = {".csv": write_beats, ".txt": write_intervals}


def export_to(content: Content, out: Path, *, trends: bool = False, waves: bool = False) -> str:
    """Write `out`, and the files that belong with it. Return a sentence on what they hold.

    Raises
    ------
    InputError, SourceError
        If `out` or the source cannot be used.
    RunError
        If writing fails.
    """
    extension = out.suffix.lower()
    if extension not in (*_TABLES, ".edf", ".hea"):
        raise InputError(f"The extension of {out} names no format; use .edf, .hea, .csv or .txt.")
    if trends and waves:
        raise InputError("--trends and --waves are two tables; export them one at a time.")
    if (trends or waves) and extension != ".csv":
        raise InputError(f"The trends are a table, so {out} must end in .csv.")
    if extension == ".hea" and not re.fullmatch(r"[\w-]+", out.stem, re.ASCII):
        raise InputError(
            f"A WFDB record's name has only A-Z, digits, - and _, unlike {out.stem!r}."
        )
    created: list[Path] = []
    try:
        with contextlib.ExitStack() as open_files:

            def create(stem: str, suffix: str) -> BinaryIO:
                file = open_files.enter_context(_new_file(path := out.with_name(stem + suffix)))
                created.append(path)
                return file

            if extension in _TABLES:
                write = write_trends if trends else write_waves if waves else _TABLES[extension]
                summary = write(content, create(out.stem, out.suffix))
            else:
                summary = _write_signal(content, out, create)
    except BaseException as error:
        for path in created:
            path.unlink(missing_ok=True)
        if isinstance(error, OSError):
            raise RunError(f"Cannot write {out}: {error.strerror or error}.") from error
        raise
    edited = ", with the edits made in review" if content.corrections else ""
    warning = f" {content.warning}" if content.warning else ""
    return f"Wrote {summary} to {', '.join(map(str, created))}{edited}.{warning}"


def _write_signal(content: Content, out: Path, create: Callable[[str, str], BinaryIO]) -> str:
    """One file cannot hold a change of leads, rate or gain, so each begins a numbered one."""
    grids, summaries = survey(content.chunks("Reading")), []
    if not grids and out.suffix.lower() == ".edf":
        raise InputError("There is no ECG to put in an EDF file; export to .csv, .txt or .hea.")
    for number, grid in enumerate(grids or [None], 1):
        stem = out.stem if number == 1 else f"{out.stem}-{number}"
        if grid and out.suffix.lower() == ".edf":
            summary = write_edf(content, grid, create(stem, out.suffix))
        else:
            summary = write_wfdb(content, grid, stem, functools.partial(create, stem))
        if grid and number > 1:
            summary = f"from {grid.start_t:.0f} s, where the leads, rate or gain change, {summary}"
        summaries.append(summary)
    return ", and ".join(summaries)


def _new_file(path: Path) -> BinaryIO:
    try:
        return open(path, "xb", opener=open_private)
    except FileExistsError:
        raise InputError(f"{path} exists, and is never overwritten; choose another name.") from None
    except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
