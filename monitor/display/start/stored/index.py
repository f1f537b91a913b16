"""Keeps what each recording of a folder holds, so that a search opens only the new ones."""

import contextlib
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter

from monitor.common.whole_file import write_whole
from monitor.display.start.recent import Recent, describe, newest_first

# Beside the recordings, as it holds their patient codes and must be as well guarded.
INDEX_NAME = ".hrvmon-index-1.json"


class _Stamp(NamedTuple):
    changed_ns: int
    size_bytes: int


_STORED_FORM = TypeAdapter(dict[str, tuple[_Stamp, Recent]])


class FolderIndex:
    """Making it and `read_on` are slow, and for one thread at a time."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / INDEX_NAME
        try:
            self._kept = _STORED_FORM.validate_json(self._path.read_bytes())
        except (OSError, ValueError):
            self._kept = {}
        self._entries: dict[str, tuple[_Stamp, Recent]] = {}
        self.recordings: list[Recent] = []
        self.unread: list[Path] = []
        for path in newest_first(folder):
            stamp, known = self._kept.get(path.name, (None, None))
            if stamp and known and stamp == _stamp(path):
                self._entries[path.name] = stamp, known
                self.recordings.append(known._replace(path=path))
            else:
                self.unread.append(path)

    def read_on(self, count: int) -> None:
        """Open so many more. With the last, the index is saved, without those that are gone."""
        paths, self.unread = self.unread[:count], self.unread[count:]
        for path in paths:
            stamp, recording = _stamp(path), describe(path)
            self.recordings.append(recording)
            if stamp and recording.duration_s is not None:
                self._entries[path.name] = stamp, recording._replace(path=Path(path.name))
        # Copying a folder changes the files' times, but not the recordings' own.
        self.recordings.sort(key=lambda each: each.order_s, reverse=True)
        if not self.unread and self._entries != self._kept:
            # Without it, the next search is only slower.
            with contextlib.suppress(OSError, ValueError):
                write_whole(self._path, _STORED_FORM.dump_json(self._entries))


def _stamp(path: Path) -> _Stamp | None:
    """None while it is being written, when only its log changes."""
    try:
        status = path.stat()
        return None if Path(f"{path}-wal").exists() else _Stamp(status.st_mtime_ns, status.st_size)
    except OSError:
        return None
