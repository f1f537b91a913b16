"""Find out whether Qt can open a window, because it aborts the process when it cannot."""

import contextlib
import html
import os
import re
import subprocess
import sys

from monitor.common.errors import InputError

_TIMEOUT_S = 60

# Runs in a child process. Qt does not say which library its plugin lacks, but the loader does.
_PROBE = """
import ctypes, os, resource, sys
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
from PySide6 import QtCore, QtWidgets
plugins = QtCore.QLibraryInfo.path(QtCore.QLibraryInfo.LibraryPath.PluginsPath)
for platform in sys.argv[1:]:
    try:
        ctypes.CDLL(f"{plugins}/platforms/libq{platform}.so")
    except OSError as error:
        print(error, file=sys.stderr, flush=True)
QtWidgets.QApplication(["hrvmon"])
os._exit(0)
"""

# Debian names a library's package after its file and version, but for these.
_IRREGULAR_PACKAGES = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libz.so.1": "zlib1g",
}


def require_display(instead: str | None = None) -> None:
    """Raise InputError, saying what to do, unless a window can be opened.

    `instead` is the command's way to do without one, as in "add --headless".
    """
    if sys.platform not in ("win32", "darwin") and (obstacle := _obstacle()):
        raise InputError(f"{obstacle}, or {instead}." if instead else f"{obstacle}.")


def show_failure(text: str) -> None:
    """Show a message box: Qt's, or the system's if it is Qt that fails."""
    try:
        require_display()
        from monitor.display.widgets.application import themed_application
        from monitor.display.widgets.failure_box import show_failure_box

        themed_application()
        show_failure_box(text)
    except Exception:
        _show_without_qt(text)


def _show_without_qt(text: str) -> None:
    if sys.platform == "win32":
        import ctypes

        error_icon = 0x10
        ctypes.windll.user32.MessageBoxW(None, text, "hrvmon", error_icon)
        return
    alert = 'display alert "hrvmon" message (item 1 of words_)'
    for command in (
        ["osascript", "-e", "on run words_", "-e", alert, "-e", "end run", text],
        ["zenity", "--error", "--no-markup", "--title=hrvmon", f"--text={text}"],
        ["kdialog", "--title", "hrvmon", "--error", text],
        ["notify-send", "--urgency=critical", "hrvmon", html.escape(text, quote=False)],
    ):
        with contextlib.suppress(OSError):
            subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
            return


def _obstacle() -> str | None:
    """What keeps a window from opening, and its remedy."""
    platforms = _platforms()
    if not platforms:
        return (
            "There is no display for the window (neither DISPLAY nor WAYLAND_DISPLAY is set): "
            "start from a desktop"
        )
    try:
        probe = subprocess.run(
            [sys.executable, "-P", "-c", _PROBE, *platforms],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_TIMEOUT_S,
        )
    except subprocess.TimeoutExpired:
        return "The display does not answer: check it"
    return _explain(probe.stderr, platforms) if probe.returncode else None


def _platforms() -> list[str]:
    """The platform plugins that Qt will try."""
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return [entry.partition(":")[0] for entry in chosen.split(";")]
    displays = {"xcb": "DISPLAY", "wayland": "WAYLAND_DISPLAY"}
    return [platform for platform, variable in displays.items() if os.environ.get(variable)]


def _explain(errors: str, platforms: list[str]) -> str:
    missing = re.search(r"(lib[\w.+-]+\.so\.\d+): cannot open shared object file", errors)
    if missing:
        return (
            f"The window needs the system library {missing[1]}: install it (on Debian or Ubuntu, "
            f"`sudo apt install {_debian_packages(missing[1])}`)"
        )
    if broken := re.search(r"^(?:Import|ModuleNotFound)Error: (.*)", errors, re.MULTILINE):
        return f"Qt cannot be loaded ({broken[1]}): install PySide6-Essentials again"
    variables = ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY")
    named = ", ".join(f"{name}={os.environ[name]}" for name in variables if os.environ.get(name))
    return f"Qt cannot open the {' or '.join(platforms)} display ({named}): start from a desktop"


def _debian_packages(library: str) -> str:
    name, _, version = library.lower().partition(".so.")
    package = _IRREGULAR_PACKAGES.get(library, f"{name}{'-' * name[-1].isdigit()}{version}")
    if not name.startswith(("libxcb", "libxkbcommon-x11")):
        return package
    # The loader names only the first that is missing, and these are usually missing together.
    companions = [
        "libxcb-cursor0",
        "libxcb-icccm4",
        "libxcb-keysyms1",
        "libxcb-shape0",
        "libxkbcommon-x11-0",
    ]
    return " ".join(dict.fromkeys([package, *companions]))
