"""An application bundle whose program is a short script."""

import os
import platform
import plistlib
import shlex
import shutil
from importlib import metadata
from pathlib import Path

from monitor.common.errors import InputError
from monitor.common.icon import mac_icon
from monitor.common.whole_file import write_whole

_IDENTIFIER = "local.hrvmon.launcher"
_BLUETOOTH_USE = "hrvmon uses Bluetooth to read heart-rate straps and pulse oximeters."


class Bundle:
    place = "the Applications folder of your home folder"

    def __init__(self, applications: Path) -> None:
        self.path = applications / "hrvmon.app"
        self._info = self.path / "Contents" / "Info.plist"
        self._script = self.path / "Contents" / "MacOS" / "hrvmon"

    def add(self, command: list[str]) -> None:
        self._require_ours()
        files = {
            self._info: plistlib.dumps(_info()),
            self.path / "Contents" / "Resources" / "hrvmon.icns": mac_icon(),
            self._script: _script(command),
        }
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path, content)
            path.chmod(0o755 if path == self._script else 0o644)
        # Launch Services reads a bundle again when its date changes.
        os.utime(self.path)

    def remove(self) -> None:
        self._require_ours()
        shutil.rmtree(self.path)

    def starts(self, command: list[str]) -> bool:
        return self._script.read_bytes() == _script(command)

    def _require_ours(self) -> None:
        is_ours = self._info.is_file() and _IDENTIFIER.encode() in self._info.read_bytes()
        if not is_ours and any(each.is_file() for each in self.path.rglob("*")):
            raise InputError(f"{self.path} was not made by hrvmon: move it away first.")


def _script(command: list[str]) -> bytes:
    return os.fsencode(f"#!/bin/sh\nexec {shlex.join(command)}\n")


def _info() -> dict[str, object]:
    version = metadata.version("hrvmon")
    return {
        "CFBundleExecutable": "hrvmon",
        "CFBundleIconFile": "hrvmon.icns",
        "CFBundleIdentifier": _IDENTIFIER,
        "CFBundleInfoDictionaryVersion": "6.0",
        "CFBundleName": "hrvmon",
        "CFBundlePackageType": "APPL",
        "CFBundleShortVersionString": version,
        "CFBundleVersion": version,
        # A script has no architecture, so macOS would start it under Rosetta.
        "LSArchitecturePriority": [platform.machine()],
        "NSBluetoothAlwaysUsageDescription": _BLUETOOTH_USE,
        "NSHighResolutionCapable": True,
    }
