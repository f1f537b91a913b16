"""Changes single settings, in memory and in the user's file, and keeps all the others."""

import itertools
import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from monitor.common.errors import InputError, RunError
from monitor.common.folders import config_folder
from monitor.common.whole_file import write_whole
from monitor.settings.load import own_config_path, read_sections, validated
from monitor.settings.model import Settings

Changes = Mapping[str, object]
"""New values, by keys such as `walk.course_m`."""

_HEADER = "# Saved from hrvmon's Settings window. `hrvmon config` prints every setting.\n"


def with_changes(settings: Settings, changes: Changes) -> Settings:
    """Raises `InputError` with the sentence that the same value would get in a file."""
    sections = dict(settings)
    for name in {key.partition(".")[0] for key in changes}:
        # Which limits were chosen decides which of a pair gives way.
        sections[name] = sections[name].model_dump(exclude_unset=True)
    return validated(_changed(sections, changes))


def save_changes(changes: Changes, path: Path | None = None) -> Path | None:
    """Replace `path`, or else the user's own file, in one step.

    A file that was written by hand loses its comments, so a copy is kept, and its path returned.

    Raises
    ------
    InputError
        If the file is not valid as it stands, or would not be.
    RunError
        If writing fails. The file is then left as it was.
    """
    path = Path(os.path.realpath(path or own_config_path()))
    try:
        exists = path.exists()
        before = read_sections(path) if exists else {}
        validated(before, path)
        after = _changed(before, changes)
        validated(after, path)
        if exists and not os.access(path, os.W_OK):
            raise InputError(f"{path} is read-only; ask whoever looks after this computer.")
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        copy = _keep_copy(path) if exists and path.read_bytes() != _text(before) else None
        mode = path.stat().st_mode if exists else 0o600
        write_whole(path, _text(after))
        # A service under another user may read the same file.
        path.chmod(mode)
    except OSError as error:
        raise RunError(f"Cannot write {path}: {error.strerror or error}.") from error
    return copy


def password_path() -> Path:
    return config_folder() / "mqtt-password"


def save_password(password: str) -> None:
    """Into a file of its own, which only its owner can read. Raises `RunError`."""
    try:
        config_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        write_whole(password_path(), password.encode())
    except OSError as error:
        raise RunError(f"Cannot write {password_path()}: {error.strerror or error}.") from error


def _changed(sections: dict[Any, Any], changes: Changes) -> dict[Any, Any]:
    for key, value in changes.items():
        sections = _with_value(sections, key, value)
    return sections


def _with_value(section: dict[Any, Any], key: str, value: object) -> dict[Any, Any]:
    """A copy, as a YAML alias makes two sections one object."""
    name, _, rest = key.partition(".")
    return section | {name: _with_value(section.get(name, {}), rest, value) if rest else value}


def _text(sections: dict[Any, Any]) -> bytes:
    return (_HEADER + yaml.safe_dump(sections, allow_unicode=True, sort_keys=False)).encode()


def _keep_copy(path: Path) -> Path:
    names = (path.with_name(f"{path.stem}-before-{n}{path.suffix}") for n in itertools.count(1))
    copy = next(name for name in names if not os.path.lexists(name))
    shutil.copy(path, copy)
    return copy
