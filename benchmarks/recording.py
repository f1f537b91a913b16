"""The size of a recording, and how long it takes to open.

Usage: python -m benchmarks.recording SOURCE [HOURS]
The source is followed through the live path at full speed, on its first lead. Sizes are scaled to
a day, and times to a week. The peer for size is the same samples as bare 16-bit integers.
"""

import math
import sys
import tempfile
import time
from pathlib import Path

from drivers.recording.reader import Recording
from drivers.stream import EcgChunk
from monitor.live.launch import SessionOptions, open_session
from monitor.settings.model import Settings

DAY_S = 86_400


def main(source: str, hours: str = "24") -> None:
    with tempfile.TemporaryDirectory() as folder:
        options = SessionOptions(math.inf, 3600 * float(hours), "0", record_dir=Path(folder))
        session = open_session([source], Settings(), options)
        session.start()
        session.wait()
        if session.failures:
            sys.exit(str(session.failures[0]))
        [path] = Path(folder).iterdir()

        began = time.process_time()
        recording = Recording(path)
        opened_s = time.process_time() - began
        reports = sum(1 for _ in recording.events("indices"))
        trends_s = time.process_time() - began - opened_s
        samples = sum(len(c.t) for c in recording.blocks() if isinstance(c, EcgChunk))
        size, days = path.stat().st_size, recording.duration_s / DAY_S
    print(f"{size / days / 1e6:.1f} MB a day, {size / (2 * samples):.2f} of bare 16-bit samples")
    print(f"opens in {1000 * opened_s:.0f} ms")
    print(
        f"all {7 * reports / days:.0f} stored reports of a week load in {7 * trends_s / days:.1f} s"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
