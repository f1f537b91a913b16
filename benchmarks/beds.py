"""Many serial beds in one headless, recording `hrvmon monitor` that is held to one core.

Usage: python -m benchmarks.beds [BEDS] [SECONDS] [PROTOCOL]

Each bed is a pseudo-terminal that another process fills with a simulated ECG at 1000 Hz, in packets
of 20 ms. The peer is a pyserial thread for each port that only reads the same bytes. Backlog is how
much later, against the clock, the last seconds' vitals come than the first ones'. Linux only.
"""

import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from statistics import median

import numpy as np
import serial

from benchmarks.timing import HRVMON, Row, cpu_s, show
from drivers.recording.reader import Recording
from tests.emulators.recorders import Cable, encode
from tests.signals import simulated

_FS_HZ = 1000
_PACKET_SAMPLES = 20
# A multiple of both the packet and every counter's range, so that it can be played in a loop.
_LOOP_SAMPLES = 1280 * 45
_PEER_S = 5
# Beside the cables' own, more ports would pass the 1,024 descriptors that select can take.
_PEER_PORTS = 64


def _play(cables: list[Cable], protocol: str) -> None:
    mv, _ = simulated("rest", _FS_HZ, 60)
    frames = encode(protocol, np.rint(450 + 300 * mv[:_LOOP_SAMPLES]))
    starts = range(0, _LOOP_SAMPLES, _PACKET_SAMPLES)
    packets = [b"".join(frames[at : at + _PACKET_SAMPLES]) for at in starts]
    due_at = time.monotonic()
    for count in range(sys.maxsize):
        for bed, cable in enumerate(cables):
            cable.send_now(packets[(count + 7 * bed) % len(packets)])
        due_at += _PACKET_SAMPLES / _FS_HZ
        time.sleep(max(due_at - time.monotonic(), 0))


def _monitor(cables: list[Cable], protocol: str, seconds: int, folder: Path) -> tuple[float, float]:
    """The share of its core that the command takes, and its backlog in seconds."""
    sources = (f"serial:{cable.path}?protocol={protocol}&fs={_FS_HZ}" for cable in cables)
    options = "--headless", "--jsonl", "--duration", str(seconds), "--record-dir", folder
    core = ["taskset", "--cpu-list", str(max(os.sched_getaffinity(0)))]
    lateness_s: dict[int, list[float]] = {}
    used: dict[int, tuple[float, float]] = {}
    command = [*core, HRVMON, "monitor", *sources, *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        for line in process.stdout:
            if line.startswith(b'{"type":"vitals"'):
                t, now_at = round(json.loads(line)["t"]), time.monotonic()
                lateness_s.setdefault(t, []).append(now_at - t)
                if t not in used:
                    used[t] = cpu_s(process.pid), now_at
    first, last = range(10, 20), range(seconds - 15, seconds - 5)
    early_s, late_s = (median(x for t in span for x in lateness_s[t]) for span in (first, last))
    cpu_spent_s, wall_s = np.subtract(used[last.stop], used[first.start])
    return cpu_spent_s / wall_s, late_s - early_s


def _only_read(cables: list[Cable]) -> float:
    done = threading.Event()

    def read(cable: Cable) -> None:
        with serial.Serial(str(cable.path), timeout=0.1) as port:
            while not done.is_set():
                port.read(port.in_waiting or 1)

    threads = [threading.Thread(target=read, args=(cable,)) for cable in cables]
    used_s = time.process_time()
    for thread in threads:
        thread.start()
    time.sleep(_PEER_S)
    done.set()
    for thread in threads:
        thread.join()
    return (time.process_time() - used_s) / _PEER_S


def measure(beds: int = 200, seconds: int = 150, protocol: str = "olimex") -> list[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cables = [Cable(folder / f"bed{bed}") for bed in range(beds)]
        forked = multiprocessing.get_context("fork")
        player = forked.Process(target=_play, args=(cables, protocol), daemon=True)
        player.start()
        try:
            load, backlog_s = _monitor(cables, protocol, seconds, folder)
            peer_load = _only_read(cables[:_PEER_PORTS]) * beds / min(beds, _PEER_PORTS)
        finally:
            player.terminate()
            for cable in cables:
                cable.pull()
        recordings = [Recording(path) for path in folder.glob("*.hrvmon")]
        gaps = sum(len(list(recording.events("gap"))) for recording in recordings)
        whole = sum(recording.duration_s > seconds - 0.01 for recording in recordings)
    return [
        Row(
            f"{beds} beds at {_FS_HZ} Hz, recording",
            f"{load:.2f} of a core; backlog {backlog_s:z.2f} s; {whole} recorded, {gaps} gaps",
            f"{load / peer_load:.1f} times only reading the ports",
        )
    ]


if __name__ == "__main__":
    show(measure(*map(int, sys.argv[1:3]), *sys.argv[3:]))
