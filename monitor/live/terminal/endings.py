"""The ways in which a system asks a program to end."""

import signal
import sys
from typing import Protocol

_CLOSE, _LOG_OFF, _SHUT_DOWN = 2, 5, 6
# Windows ends the process five seconds after its console is closed.
_CLOSING_S = 4.5
_handlers: list[object] = []


class Running(Protocol):
    def stop(self) -> None: ...

    def wait(self, timeout_s: float | None = None) -> bool: ...


def ending_signals() -> list[signal.Signals]:
    """Ctrl-C, Ctrl-Break, SIGTERM and a closed terminal, unless nohup has chosen to ignore that."""
    known = signal.Signals.__members__
    return [
        known[name]
        for name in ("SIGINT", "SIGBREAK", "SIGTERM", "SIGHUP")
        if name in known and (name != "SIGHUP" or signal.getsignal(known[name]) != signal.SIG_IGN)
    ]


def stop_when_console_closes(running: Running) -> None:
    """Windows sends no signal that Python could act on in time."""
    if sys.platform == "win32":
        import ctypes

        def on_event(event: int) -> bool:
            if event in (_CLOSE, _LOG_OFF, _SHUT_DOWN):
                running.stop()
                running.wait(_CLOSING_S)
            return False

        _handlers.append(ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)(on_event))
        ctypes.windll.kernel32.SetConsoleCtrlHandler(_handlers[-1], True)
