"""Writes a file so that nobody ever finds half of it."""

import os
import secrets
from pathlib import Path


def write_whole(path: Path, content: bytes) -> None:
    """Replace the file in one step, with one that only its owner can read."""
    descriptor, draft = _new_draft(path.parent)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(descriptor)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def try_writing_in(folder: Path) -> None:
    """Raise `OSError` unless a file can be made there. On Windows, `os.access` cannot tell."""
    descriptor, draft = _new_draft(folder)
    os.close(descriptor)
    draft.unlink()


def _new_draft(folder: Path) -> tuple[int, Path]:
    # On Windows, `tempfile` takes a refusal for a clash of names, and tries others without end.
    draft = folder / f".draft-{secrets.token_hex(8)}"
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    return os.open(draft, flags, 0o600), draft
