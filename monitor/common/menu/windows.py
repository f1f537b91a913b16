"""A link in the Start menu, written by the shell's own COM object.

Calling it directly needs no PowerShell, which clinics often forbid, and no quoting.
"""

import contextlib
import ctypes
import struct
import subprocess
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path

from monitor.common.errors import InputError
from monitor.common.folders import data_folder
from monitor.common.icon import windows_icon
from monitor.common.menu.entry import APPLICATION_ID, DESCRIPTION
from monitor.common.whole_file import write_whole

assert sys.platform == "win32"

_SHELL_LINK = uuid.UUID("00021401-0000-0000-c000-000000000046").bytes_le
_I_SHELL_LINK_W = uuid.UUID("000214f9-0000-0000-c000-000000000046").bytes_le
_I_PERSIST_FILE = uuid.UUID("0000010b-0000-0000-c000-000000000046").bytes_le
_I_PROPERTY_STORE = uuid.UUID("886d8eeb-8cf2-4446-8d02-cdba1dbdcf99").bytes_le
_APP_ID_KEY = uuid.UUID("9f4c2855-9f79-4b39-a8d0-e1d42de1d5f3").bytes_le + struct.pack("<I", 5)

# Places in the interfaces' tables of methods.
_QUERY_INTERFACE, _RELEASE = 0, 2
_GET_PATH, _SET_DESCRIPTION, _SET_WORKING_DIRECTORY = 3, 7, 9
_GET_ARGUMENTS, _SET_ARGUMENTS, _SET_ICON_LOCATION, _SET_PATH = 10, 11, 17, 20
_LOAD, _SAVE = 5, 6
_SET_VALUE, _COMMIT = 6, 7

_CSIDL_PROGRAMS, _CSIDL_FLAG_CREATE = 0x2, 0x8000
_IN_PROCESS, _VT_LPWSTR = 1, 31
_LONGEST_TEXT = 32768


def programs_folder() -> Path:
    """Asked of Windows, since a clinic's network may have moved it."""
    folder = ctypes.create_unicode_buffer(_LONGEST_TEXT)
    which = _CSIDL_PROGRAMS | _CSIDL_FLAG_CREATE
    ctypes.oledll.shell32.SHGetFolderPathW(None, which, None, 0, folder)
    return Path(folder.value)


class StartMenuLink:
    place = "the Start menu"

    def __init__(self, programs: Path) -> None:
        self.path = programs / "hrvmon.lnk"
        self._icon = data_folder().absolute() / "hrvmon.ico"

    def add(self, command: list[str]) -> None:
        program = _without_console(command[0])
        if not program.is_file():
            raise InputError(f"{program} is missing: install hrvmon with a complete Python.")
        self._icon.parent.mkdir(parents=True, exist_ok=True)
        write_whole(self._icon, windows_icon())
        with _shell_link() as (link, file):
            _call(link, _SET_PATH, str(program))
            _call(link, _SET_ARGUMENTS, subprocess.list2cmdline(command[1:]))
            _call(link, _SET_WORKING_DIRECTORY, str(Path.home()))
            _call(link, _SET_DESCRIPTION, DESCRIPTION)
            _call(link, _SET_ICON_LOCATION, str(self._icon), 0)
            _name_for_taskbar(link)
            _call(file, _SAVE, str(self.path), 1)

    def remove(self) -> None:
        self.path.unlink()
        self._icon.unlink(missing_ok=True)

    def starts(self, command: list[str]) -> bool:
        program, arguments = (ctypes.create_unicode_buffer(_LONGEST_TEXT) for _ in range(2))
        with _shell_link() as (link, file):
            _call(file, _LOAD, str(self.path), 0)
            _call(link, _GET_PATH, program, _LONGEST_TEXT, None, 0)
            _call(link, _GET_ARGUMENTS, arguments, _LONGEST_TEXT)
        is_same_program = _without_console(command[0]).samefile(program.value)
        return is_same_program and arguments.value == subprocess.list2cmdline(command[1:])


def _without_console(python: str) -> Path:
    return Path(python).with_name("pythonw.exe")


def _name_for_taskbar(link: ctypes.c_void_p) -> None:
    """Without this, pinning the running window would pin a bare Python."""
    name = ctypes.create_unicode_buffer(APPLICATION_ID)
    variant = struct.pack("@4H2P", _VT_LPWSTR, 0, 0, 0, ctypes.addressof(name), 0)
    with _interface(link, _I_PROPERTY_STORE) as store:
        _call(store, _SET_VALUE, _APP_ID_KEY, variant)
        _call(store, _COMMIT)


@contextlib.contextmanager
def _shell_link() -> Iterator[tuple[ctypes.c_void_p, ctypes.c_void_p]]:
    """A new link, as an IShellLinkW and as an IPersistFile."""
    with contextlib.ExitStack() as stack:
        # It fails where the thread has COM in the other mode, which serves as well.
        if ctypes.windll.ole32.CoInitialize(None) >= 0:
            stack.callback(ctypes.windll.ole32.CoUninitialize)
        link = ctypes.c_void_p()
        ctypes.oledll.ole32.CoCreateInstance(
            _SHELL_LINK, None, _IN_PROCESS, _I_SHELL_LINK_W, ctypes.byref(link)
        )
        stack.callback(_call, link, _RELEASE)
        yield link, stack.enter_context(_interface(link, _I_PERSIST_FILE))


@contextlib.contextmanager
def _interface(of: ctypes.c_void_p, identifier: bytes) -> Iterator[ctypes.c_void_p]:
    interface = ctypes.c_void_p()
    _call(of, _QUERY_INTERFACE, identifier, ctypes.byref(interface))
    try:
        yield interface
    finally:
        _call(interface, _RELEASE)


def _call(interface: ctypes.c_void_p, place: int, *arguments: object) -> None:
    """Raises OSError if the method fails."""
    table = ctypes.cast(interface, ctypes.POINTER(ctypes.POINTER(ctypes.c_void_p)))[0]
    kinds = [ctypes.c_int if isinstance(each, int) else ctypes.c_void_p for each in arguments]
    ctypes.WINFUNCTYPE(ctypes.HRESULT, ctypes.c_void_p, *kinds)(table[place])(interface, *arguments)
