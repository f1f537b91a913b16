"""Stand-ins for the system's sound players: real programs that note what they are given."""

import shutil


class Players:
    def __init__(self, folder):
        self._folder = folder
        self._log = folder / "log"
        self._log.touch()

    def install(self, name, then="exit 0"):
        script = f'for last; do :; done\ntest -s "$last" && echo {name} "$last" >> "{self._log}"'
        path = self._folder / name
        path.write_text(f"#!/bin/sh\n{script}\n{then}\n")
        path.chmod(0o755)

    def which(self, name):
        return shutil.which(name, path=self._folder)

    @property
    def files(self):
        return [line.split(" ", 1) for line in self._log.read_text().splitlines()]

    @property
    def played(self):
        return [(name, path.rpartition("/")[2].removesuffix(".wav")) for name, path in self.files]
