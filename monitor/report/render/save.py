"""Chooses a report's format by its extension, and never leaves half a file."""

from pathlib import Path

from monitor.common.errors import InputError, RunError
from monitor.common.whole_file import try_writing_in, write_whole
from monitor.report.render.document import Document

EXTENSIONS = (".pdf", ".html", ".htm")

_LONGEST_NAME = 255


def check_report_path(path: Path) -> None:
    """Raise InputError now, rather than when the test is over."""
    if path.suffix.lower() not in EXTENSIONS:
        raise InputError(f"The extension of {path} names no kind of report; use .pdf or .html.")
    if len(path.name) > _LONGEST_NAME:
        raise InputError(f"Cannot write {path}: its name is too long.")
    try:
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
        if path.exists() and not path.is_file():
            raise InputError(f"Cannot write {path}: it is not a file.")
        try_writing_in(path.parent)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error


def save_report(document: Document, path: Path) -> None:
    """Write a file that only its owner can read, in place of any earlier report of that name.

    Raises
    ------
    InputError
        If `path` cannot be used.
    RunError
        If writing fails. An earlier report is then left as it was.
    """
    check_report_path(path)
    content = _rendered(document, path.suffix.lower())
    try:
        write_whole(path, content)
    except OSError as error:
        raise RunError(f"Cannot write {path}: {error.strerror or error}.") from error


def _rendered(document: Document, extension: str) -> bytes:
    if extension == ".pdf":
        from monitor.report.render.pdf import render_pdf

        return render_pdf(document)
    from monitor.report.render.html import render_html

    return render_html(document).encode()
