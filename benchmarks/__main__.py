"""Every measure of speed and memory in one run, each beside its peer where it has one.

    python -m benchmarks DATA [NAME ...]

With no NAME it runs those that take minutes; `soak` and `window_soak` take far longer and must be
named. Leave the machine idle. Linux only; with no display, the windows open under xvfb-run.
"""

import argparse
import os
import subprocess
import sys
import tempfile

_WITH_A_WINDOW = ("display", "ward", "window_soak")
_LONG = ("soak", "window_soak")
_VIRTUAL_SCREEN = ("xvfb-run", "--auto-servernum", "--server-args=-screen 0 1920x1080x24")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", usage=__doc__)
    parser.add_argument("data", help="the folder of public recordings")
    parser.add_argument("names", nargs="*")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        arguments = {
            "peers": [given.data],
            "commands": [given.data],
            "start": [],
            "beds": [],
            "display": [],
            "ward": [],
            "recording": ["sim:rest", "2"],
            "review": [scratch],
            "report": [scratch],
            "soak": [],
            "window_soak": [],
        }
        if unknown := set(given.names) - set(arguments):
            parser.error(f"there is no {', '.join(unknown)}; choose from {', '.join(arguments)}")
        failed = False
        for name in given.names or [name for name in arguments if name not in _LONG]:
            print(f"\n## {name}", flush=True)
            screen = _VIRTUAL_SCREEN if name in _WITH_A_WINDOW and not os.getenv("DISPLAY") else ()
            command = [*screen, sys.executable, "-m", f"benchmarks.{name}", *arguments[name]]
            failed |= subprocess.call(command, env=os.environ | {"HRVMON_HOME": scratch}) != 0
    sys.exit(failed)


if __name__ == "__main__":
    main()
