"""The file that keeps the edits of a stored stream. docs/reference/review.md defines its format."""

import hashlib
import json
import os
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from drivers.files.common import FileStream
from drivers.recording.reader import Recording
from drivers.recording.writer import open_private
from monitor.common.errors import InputError, RunError
from monitor.common.folders import data_folder
from monitor.stored.edits.changes import Change, Edit, Removal, version_for

SUFFIX = ".hrvmon-edits"
FORMAT_VERSION = 2
"""The newest. A file has the oldest that holds its lines, so that older releases can read it."""
_FORMAT = "hrvmon-edits"
_HEAD_BYTES = 1 << 16
_CHANGE: TypeAdapter[Change] = TypeAdapter(Annotated[Change, Field(discriminator="kind")])


class Journal:
    """Lines are only ever added, each flushed to the disk, so a crash can tear only the last.

    Raises
    ------
    InputError
        From any method, if the file is unreadable, damaged, newer, or made for another original.
    RunError
        From any change that cannot be saved. It has then not been made.
    """

    def __init__(self, stored: Recording | FileStream) -> None:
        self._stored = stored
        self._series = stored.series if isinstance(stored, FileStream) else ""
        original = stored.path.resolve()
        place = hashlib.sha256(os.fsencode(original)).hexdigest()[:24]
        self._beside = original.with_name(original.name + SUFFIX)
        self._elsewhere = data_folder() / "edits" / f"{place}{SUFFIX}"
        self.done: list[Change] = []
        self.undone: list[Change] = []
        """What `redo` would bring back, the next one last."""
        self._loaded = b""
        self._load()

    @property
    def path(self) -> Path:
        return self._elsewhere if self.is_elsewhere else self._beside

    @property
    def is_elsewhere(self) -> bool:
        """The edits are in the user's data folder, as the original's would not take them."""
        return os.path.exists(self._elsewhere)  # noqa: PTH110 - no error if it cannot be searched

    def edits(self) -> list[Edit]:
        """Those in force, in the order in which they were made."""
        edits: list[Edit] = []
        for change in self.done:
            if isinstance(change, Removal):
                edits = [edit for edit in edits if edit != change.edit]
            else:
                edits.append(change)
        return edits

    def add(self, change: Change) -> None:
        self._append(_CHANGE.dump_python(change), version_for(change))

    def undo(self) -> None:
        self._append({"kind": "undo"})

    def redo(self) -> None:
        self._append({"kind": "redo"})

    def _load(self) -> bytes:
        """Take up what the file holds now, and return its whole lines."""
        path = self.path
        try:
            content = path.read_bytes() if os.path.exists(path) else b""  # noqa: PTH110
        except OSError as error:
            raise InputError(f"Cannot read the edits in {path}: {error.strerror}.") from error
        content = content[: content.rfind(b"\n") + 1]
        # A group's line can hold a day of beats, so none is parsed twice.
        known = len(self._loaded.splitlines()) if content.startswith(self._loaded) else 0
        done, undone = (list(self.done), list(self.undone)) if known else ([], [])
        for number, line in enumerate(content.splitlines(), 1):
            if 1 < number <= known:
                continue
            try:
                entry = json.loads(line)
                if number == 1:
                    self._check_heading(entry)
                elif entry.get("series", "") == self._series:
                    _replay(entry, done, undone)
            except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
                raise InputError(
                    f"Line {number} of the edits in {path} is damaged; mend it, or move the file "
                    "away to go on without edits."
                ) from error
        self.done, self.undone, self._loaded = done, undone, content
        return content

    def _check_heading(self, heading: dict[str, Any]) -> None:
        if heading["format"] != _FORMAT:
            raise ValueError("not a file of edits")
        if heading["version"] > FORMAT_VERSION:
            raise InputError(
                f"The edits in {self.path} have format {heading['version']}, and this hrvmon reads "
                f"up to format {FORMAT_VERSION}; install a newer hrvmon."
            )
        if heading["original"] != self._fingerprint(heading["original"]["bytes"]):
            raise InputError(
                f"{self._stored.path} is not the file on which the edits in {self.path} were made; "
                "restore it, or move the edits away."
            )

    def _fingerprint(self, size: int) -> dict[str, Any]:
        """Tells the original from another file of its name, and stays the same as it grows."""
        if isinstance(self._stored, Recording):
            meta = self._stored.meta
            head = json.dumps([meta.get(key) for key in ("bed", "created", "start_time")]).encode()
        else:
            try:
                with self._stored.path.open("rb") as file:
                    head = file.read(min(size, _HEAD_BYTES))
            except OSError as error:
                raise InputError(f"Cannot read {self._stored.path}: {error.strerror}.") from error
        return {"bytes": len(head), "sha256": hashlib.sha256(head).hexdigest()}

    def _append(self, entry: dict[str, Any], version: int = 1) -> None:
        # Another window may have added to the file.
        content = self._load()
        entry = {"kind": entry["kind"], **entry}
        entry["at"] = datetime.now().astimezone().isoformat(timespec="seconds")
        if self._series:
            entry["series"] = self._series
        lines = _line(entry)
        first, _, rest = content.partition(b"\n")
        if not content:
            original = self._fingerprint(_HEAD_BYTES)
            lines = _line({"format": _FORMAT, "version": version, "original": original}) + lines
        is_raised = bool(content) and json.loads(first)["version"] < version
        if is_raised:
            content = _line(json.loads(first) | {"version": version}) + rest
        try:
            self._write(content, lines, anew=is_raised)
        except OSError as error:
            raise RunError(f"The edit could not be saved: {error.strerror or error}.") from error
        self._load()

    def _write(self, content: bytes, lines: bytes, *, anew: bool) -> None:
        try:
            if anew:
                _replace(self.path, content + lines)
            else:
                _extend(self.path, len(content), lines)
        except OSError:
            if self.is_elsewhere:
                raise
            # The copy overrules any edits beside the original, so it must appear whole.
            self._elsewhere.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            _replace(self._elsewhere, content + lines)


def _replay(entry: dict[str, Any], done: list[Change], undone: list[Change]) -> None:
    if entry["kind"] in ("undo", "redo"):
        source, target = (done, undone) if entry["kind"] == "undo" else (undone, done)
        if source:
            target.append(source.pop())
    else:
        done.append(_CHANGE.validate_python(entry))
        undone.clear()


def _line(entry: dict[str, Any]) -> bytes:
    return json.dumps(entry).encode() + b"\n"


def _replace(path: Path, content: bytes) -> None:
    """A crash leaves the old file or the new one."""
    draft = path.with_name(f"{path.name}.new")
    try:
        _extend(draft, 0, content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _extend(path: Path, whole_bytes: int, lines: bytes) -> None:
    """Write after the first `whole_bytes`, over any torn line."""
    with open(path, "ab", opener=open_private) as file:
        file.truncate(whole_bytes)
        file.write(lines)
        file.flush()
        os.fsync(file.fileno())
