"""Plays the bursts through the system's own player, and knows when that fails.

A player is a process of its own, so a sound system that hangs or crashes cannot harm the window.
"""

import contextlib
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from monitor.alarms.catalogue import Priority
from monitor.display.alarms.tones import REPEAT_S, burst_s, wav_of

_WINSOUND = "import sys, winsound as w; w.PlaySound(sys.argv[1], w.SND_FILENAME | w.SND_NODEFAULT)"
_PLAYERS: dict[str, list[tuple[str, ...]]] = {
    "win32": [(sys.executable, "-I", "-S", "-c", _WINSOUND)],
    "darwin": [("afplay",)],
}
_UNIX_PLAYERS: list[tuple[str, ...]] = [("paplay",), ("pw-play",), ("aplay", "-q")]
_HUNG_AFTER_S = 4.0
_CHECK_EVERY_S = 60.0
_NO_PLAYER = "No sound player was found. Install paplay, pw-play or aplay."
_NO_DEVICE = "No sound device answers. Connect a loudspeaker; it is looked for every minute."


class _Sound(NamedTuple):
    priority: Priority
    volume: float


_SILENCE = _Sound("low", 0.0)


class Speaker:
    """Call `advance` often. It plays silence now and then, to learn of a fault before an alarm."""

    def __init__(self, volume: float) -> None:
        self.fault = None if volume else "Sound is switched off in the settings."
        """Why nothing can be heard."""
        self._volume = volume
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._process: subprocess.Popen[bytes] | None = None
        self._stopped: list[subprocess.Popen[bytes]] = []
        self._sound = _SILENCE
        self._players = list(_PLAYERS.get(sys.platform, _UNIX_PLAYERS))
        self._untried = 0
        self._wall_s = 0.0
        self._started_s: float | None = None

    def play(self, priority: Priority) -> None:
        self._begin(_Sound(priority, self._volume))

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            self._stopped.append(self._process)
            self._process = None

    def advance(self, wall_s: float) -> None:
        self._wall_s = wall_s
        self._stopped = [process for process in self._stopped if process.poll() is None]
        if self._started_s is None:
            self._begin(_SILENCE)
        elif self._process is None:
            if wall_s - self._started_s >= _CHECK_EVERY_S:
                self._begin(_SILENCE)
        elif (status := self._process.poll()) == 0:
            self._process = self.fault = None
        elif status or wall_s - self._started_s > burst_s(self._sound.priority) + _HUNG_AFTER_S:
            self.stop()
            self._pass_over_player()
            self._try_players(_NO_DEVICE)

    def close(self) -> None:
        self.stop()
        for process in self._stopped:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(1)
        if self._folder:
            self._folder.cleanup()

    def _begin(self, sound: _Sound) -> None:
        self._started_s = self._wall_s
        if self._volume:
            self.stop()
            self._sound, self._untried = sound, len(self._players)
            self._try_players(_NO_PLAYER)

    def _try_players(self, fault: str) -> None:
        """The player that worked last is the first in the list."""
        while self._untried:
            program, *options = self._players[0]
            if path := shutil.which(program):
                try:
                    self._process = _spawn([path, *options, str(self._file())])
                except OSError as error:
                    fault = f"The sound cannot be played: {error.strerror or error}."
                else:
                    self._started_s = self._wall_s
                    return
            self._pass_over_player()
        self.fault = fault

    def _pass_over_player(self) -> None:
        self._players.append(self._players.pop(0))
        self._untried -= 1

    def _file(self) -> Path:
        if self._folder is None:
            self._folder = tempfile.TemporaryDirectory(prefix="hrvmon-", ignore_cleanup_errors=True)
        folder, sound = Path(self._folder.name), self._sound
        if not folder.is_dir():
            # The system clears out old temporary files, also under a monitor that runs for weeks.
            self._folder.cleanup()
            self._folder = None
            return self._file()
        # All are written at the first check, as the disk may be full by the time of an alarm.
        for each in (_SILENCE, *(_Sound(priority, self._volume) for priority in REPEAT_S)):
            if not (path := folder / _name(each)).exists():
                (draft := folder / "draft").write_bytes(wav_of(*each))
                draft.replace(path)
        return folder / _name(sound)


def _name(sound: _Sound) -> str:
    return f"{sound.priority if sound.volume else 'silence'}.wav"


def _spawn(command: list[str]) -> subprocess.Popen[bytes]:
    nowhere = subprocess.DEVNULL
    no_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    return subprocess.Popen(
        command, stdin=nowhere, stdout=nowhere, stderr=nowhere, creationflags=no_console
    )
