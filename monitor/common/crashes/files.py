"""The logs on the disk: one for each run that met an error."""

import contextlib
import os
import platform
import time
from collections.abc import Sequence
from pathlib import Path

from monitor.common.folders import log_folder
from monitor.common.whole_file import write_whole

MOST_LOGS = 20
_UNTOLD = ".untold"
_PACKAGES = "hrvmon", "PySide6-Essentials", "pyqtgraph", "numpy", "scipy", "numba", "bleak"


def new_log_path() -> Path:
    stamp = time.strftime("%Y%m%d-%H%M%S", time.gmtime())
    return log_folder().absolute() / f"crash-{stamp}-{os.getpid()}.log"


def write_log(path: Path, stacks: Sequence[str]) -> None:
    """Write or replace it, and delete the oldest beyond `MOST_LOGS`. Raises OSError."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_whole(path, "\n\n".join([_heading(), *stacks]).encode(errors="replace") + b"\n")
    # This one stays even if the clock has been set back.
    others = sorted(set(path.parent.glob("crash-*.log")) - {path}, reverse=True)
    for old in others[MOST_LOGS - 1 :]:
        with contextlib.suppress(OSError):
            old.with_suffix(_UNTOLD).unlink(missing_ok=True)
            old.unlink()


def tell_at_next_start(path: Path) -> None:
    write_whole(path.with_suffix(_UNTOLD), b"")


def take_untold() -> Path | None:
    """The newest log of which no window has told. It is given only once."""
    newest = None
    with contextlib.suppress(OSError):
        for mark in sorted(log_folder().absolute().glob(f"crash-*{_UNTOLD}")):
            if mark.with_suffix(".log").exists():
                newest = mark.with_suffix(".log")
            mark.unlink()
    return newest


def _heading() -> str:
    from importlib import metadata

    lines = [
        "A crash log of hrvmon. It holds no patient data.",
        f"Python {platform.python_version()} on {platform.platform()}",
    ]
    for package in _PACKAGES:
        try:
            lines.append(f"{package} {metadata.version(package)}")
        except metadata.PackageNotFoundError:
            lines.append(f"{package} is not installed")
    return "\n".join(lines)
