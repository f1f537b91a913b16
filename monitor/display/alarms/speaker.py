"""Plays sounds through the system's own player, and knows when that fails.

A player is a process of its own, so a sound system that hangs or crashes cannot harm the window.
"""

import contextlib
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

from monitor.display.alarms.tones import ALARM_SOUNDS, SILENCE, Sound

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
_SILENCE = "silence"


class Speaker:
    """Call `advance` often. It plays silence now and then, to learn of a fault before an alarm."""

    def __init__(self, volume: float, sounds: Mapping[str, Sound] = ALARM_SOUNDS) -> None:
        """`sounds` has all that it can play, by name."""
        self.fault = None if volume else "Sound is switched off in the settings."
        """Why nothing can be heard."""
        self._volume = volume
        self._sounds = {_SILENCE: SILENCE, **sounds}
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._process: subprocess.Popen[bytes] | None = None
        self._stopped: list[subprocess.Popen[bytes]] = []
        self._playing = _SILENCE
        self._players = list(_PLAYERS.get(sys.platform, _UNIX_PLAYERS))
        self._untried = 0
        self._wall_s = 0.0
        self._started_s: float | None = None

    def play(self, name: str, /) -> None:
        self._started_s = self._wall_s
        if self._volume:
            self.stop()
            self._playing, self._untried = name, len(self._players)
            self._try_players(_NO_PLAYER)

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            self._stopped.append(self._process)
            self._process = None

    def advance(self, wall_s: float) -> None:
        self._wall_s = wall_s
        self._stopped = [process for process in self._stopped if process.poll() is None]
        if self._started_s is None:
            self.play(_SILENCE)
        elif self._process is None:
            if wall_s - self._started_s >= _CHECK_EVERY_S:
                self.play(_SILENCE)
        elif (status := self._process.poll()) == 0:
            self._process = self.fault = None
        elif (
            status
            or wall_s - self._started_s > self._sounds[self._playing].length_s + _HUNG_AFTER_S
        ):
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
        folder = Path(self._folder.name)
        if not folder.is_dir():
            # The system clears out old temporary files, also under a monitor that runs for weeks.
            self._folder.cleanup()
            self._folder = None
            return self._file()
        # All are written at the first check, as the disk may be full by the time of an alarm.
        for name, sound in self._sounds.items():
            if not (path := folder / f"{name}.wav").exists():
                (draft := folder / "draft").write_bytes(sound.wav(self._volume))
                draft.replace(path)
        return folder / f"{self._playing}.wav"


def _spawn(command: list[str]) -> subprocess.Popen[bytes]:
    nowhere = subprocess.DEVNULL
    no_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    return subprocess.Popen(
        command, stdin=nowhere, stdout=nowhere, stderr=nowhere, creationflags=no_console
    )
