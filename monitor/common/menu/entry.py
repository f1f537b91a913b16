"""What the menu entries of all systems have in common."""

from pathlib import Path
from typing import Protocol

FROM_MENU = "--from-menu"
"""Entries outlive upgrades, so this flag must stay. A folder after it stands for HRVMON_HOME."""

APPLICATION_ID = "hrvmon"
"""By this a taskbar matches a window to its entry."""

DESCRIPTION = "A real-time heart monitor"


class Entry(Protocol):
    """Its methods may raise OSError."""

    path: Path
    place: str
    """Where the user finds it, in words."""

    def add(self, command: list[str]) -> None: ...

    def remove(self) -> None: ...

    def starts(self, command: list[str]) -> bool: ...
