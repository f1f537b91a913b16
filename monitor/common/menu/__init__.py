"""hrvmon in the current user's application menu."""

import os
import sys
from pathlib import Path

from monitor.common.errors import RunError
from monitor.common.menu.entry import FROM_MENU, Entry


def add_to_menu() -> str:
    """Make or renew the entry, and say what was done. Raises InputError or RunError."""
    try:
        entry = _entry()
        entry.add(_command())
    except OSError as error:
        raise RunError(f"hrvmon could not be added to the menu: {_reason(error)}.") from error
    return f"hrvmon is now in {entry.place}."


def remove_from_menu() -> str:
    """Say what was done. Raises InputError or RunError."""
    try:
        entry = _entry()
        if not entry.path.exists():
            return f"hrvmon was not in {entry.place}."
        entry.remove()
    except OSError as error:
        raise RunError(f"hrvmon could not be taken from the menu: {_reason(error)}.") from error
    return f"hrvmon is no longer in {entry.place}."


def is_in_menu() -> bool:
    """Whether there is an entry that starts this installation, and not a moved or older one."""
    try:
        return _entry().starts(_command())
    except OSError:
        return False


def _entry() -> Entry:
    if sys.platform == "win32":
        from monitor.common.menu.windows import StartMenuLink, programs_folder

        return StartMenuLink(programs_folder())
    elif sys.platform == "darwin":  # noqa: RET505 (mypy skips other systems by branch)
        from monitor.common.menu.mac import Bundle

        return Bundle(Path.home() / "Applications")
    else:
        from monitor.common.menu.linux import DesktopFile, data_home

        return DesktopFile(data_home())


def _command() -> list[str]:
    # Not resolved: a virtual environment's Python is a link to one that lacks hrvmon.
    # -P keeps a folder named `monitor` or `drivers` in the user's home from being imported.
    command = [sys.executable, "-P", "-m", "hrvmon", FROM_MENU]
    # A menu knows nothing of the shell's variables, and would start with other alarm limits.
    if home := os.environ.get("HRVMON_HOME"):
        command.append(str(Path(home).absolute()))
    return command


def _reason(error: OSError) -> str:
    reason = (error.strerror or str(error)).rstrip(".")
    return f"{reason} ({error.filename})" if error.filename else reason
