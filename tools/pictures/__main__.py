"""Make every picture in docs/images from the real windows and reports.

    python -m tools.pictures DATA [SCENE ...]

DATA is the folder of public recordings. It needs a POSIX system, the `dev` extra, Mosquitto and
Poppler's pdftoppm. No device is used, and the user's own settings and recordings are not touched.
"""

import argparse
import os
import tempfile
from pathlib import Path

from monitor.display.widgets.application import themed_application
from tools.pictures import bedside, guided, stored
from tools.pictures.studio import Studio

SCENES = {
    "start": bedside.start,
    "rest": bedside.rest,
    "alarm": bedside.alarm,
    "waves": bedside.waves,
    "central": bedside.central,
    "walk": guided.walk,
    "rest-test": guided.rest_test,
    "stay": stored.stay,
    "groups": stored.groups,
    "visits": stored.visits,
    "cohort": stored.cohort,
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("scenes", nargs="*", help=f"by default all: {', '.join(SCENES)}")
    arguments = parser.parse_args()
    if unknown := set(arguments.scenes) - set(SCENES):
        parser.error(f"there is no scene named {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        _isolate(scratch)
        themed_application()
        for scene in arguments.scenes or SCENES:
            (scratch / scene).mkdir()
            SCENES[scene](Studio(arguments.data.resolve(), scratch / scene))


def _isolate(scratch: Path) -> None:
    """A silent player stands in for the loudspeaker, or each window would say NO SOUND."""
    player = scratch / "paplay"
    player.write_text("#!/bin/sh\n")
    player.chmod(0o755)
    os.environ.update(
        PATH=f"{scratch}{os.pathsep}{os.environ['PATH']}",
        HRVMON_HOME=str(scratch / "home"),
        XDG_DATA_HOME=str(scratch / "share"),
        QT_QPA_PLATFORM="offscreen",
    )


if __name__ == "__main__":
    main()
