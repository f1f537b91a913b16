"""A file after the Desktop Entry Specification of freedesktop.org."""

import os
import re
from pathlib import Path

from monitor.common.errors import InputError
from monitor.common.icon import ICON_PNG
from monitor.common.menu.entry import APPLICATION_ID, DESCRIPTION
from monitor.common.whole_file import write_whole

_ESCAPES = str.maketrans({"\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"})


def data_home() -> Path:
    chosen = Path(os.environ.get("XDG_DATA_HOME", ""))
    return chosen if chosen.is_absolute() else Path.home() / ".local" / "share"


class DesktopFile:
    place = "the application menu"

    def __init__(self, data_home: Path) -> None:
        self.path = data_home / "applications" / f"{APPLICATION_ID}.desktop"
        self._icon = data_home / "icons" / f"{APPLICATION_ID}.png"

    def add(self, command: list[str]) -> None:
        lines = [
            "[Desktop Entry]",
            "Type=Application",
            "Name=hrvmon",
            "GenericName=Heart monitor",
            f"Comment={DESCRIPTION}",
            _exec_line(command),
            # By its path, since a theme's cache may not know a new name until the next login.
            f"Icon={str(self._icon).translate(_ESCAPES)}",
            "Terminal=false",
            "Categories=Science;MedicalSoftware;",
            "Keywords=heart;ECG;HRV;pulse;",
            f"StartupWMClass={APPLICATION_ID}",
        ]
        try:
            text = "".join(f"{line}\n" for line in lines).encode()
        except UnicodeEncodeError:
            raise InputError(
                "A menu cannot name a folder whose name is not UTF-8: install hrvmon in another."
            ) from None
        for path, content in ((self._icon, ICON_PNG.read_bytes()), (self.path, text)):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path, content)

    def remove(self) -> None:
        self.path.unlink()
        self._icon.unlink(missing_ok=True)

    def starts(self, command: list[str]) -> bool:
        return _exec_line(command) in self.path.read_text("utf-8", "replace").split("\n")


def _exec_line(command: list[str]) -> str:
    # A program's path may hold no "=", and GLib looks for it before it has undone "%%".
    if set(command[0]) & set("=%"):
        command = ["/bin/sh", "-c", 'exec "$0" "$@"', *command]
    return "Exec=" + " ".join(map(_quoted, command)).replace("%", "%%").translate(_ESCAPES)


def _quoted(argument: str) -> str:
    if re.fullmatch(r"[\w./-]+", argument, re.ASCII):
        return argument
    return '"' + re.sub(r'["`$\\]', r"\\\g<0>", argument) + '"'
