"""The share of a core that many serial beds take, beside a plain pyserial reader of the same bytes.

Usage: python -m benchmarks.serial_load [BEDS] [SECONDS]
Each bed is a pseudo-terminal that another process fills at 1000 Hz, in packets of 20 ms.
"""

import asyncio
import contextlib
import multiprocessing
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

import serial

from drivers.sources import open_source
from drivers.stream import EcgChunk, Gap
from tests.emulators.recorders import Cable, encode

_FS_HZ = 1000
_PACKET_SAMPLES = 20
# A multiple of both the packet and every counter's range, so that it can be played in a loop.
_LOOP_SAMPLES = 1280
_SETTLE_S = 5.0


def _play(cables: list[Cable], protocol: str) -> None:
    frames = encode(protocol, [300 + i % 400 for i in range(_LOOP_SAMPLES)])
    due_at = time.monotonic()
    while True:
        for at in range(0, _LOOP_SAMPLES, _PACKET_SAMPLES):
            packet = b"".join(frames[at : at + _PACKET_SAMPLES])
            for cable in cables:
                cable.send_now(packet)
            due_at += _PACKET_SAMPLES / _FS_HZ
            time.sleep(max(due_at - time.monotonic(), 0))


async def _measure(seconds: float, reset: Callable[[], None]) -> float:
    await asyncio.sleep(_SETTLE_S)
    reset()
    used_s = time.process_time()
    await asyncio.sleep(seconds)
    return (time.process_time() - used_s) / seconds


async def _ours(cables: list[Cable], protocol: str, seconds: float) -> tuple[float, int, int]:
    totals = {"samples": 0, "gaps": 0}

    async def follow(cable: Cable) -> None:
        source = open_source(f"serial:{cable.path}?protocol={protocol}&fs={_FS_HZ}")
        async with contextlib.aclosing(source.chunks()) as chunks:
            async for chunk in chunks:
                totals["samples"] += len(chunk.t) if isinstance(chunk, EcgChunk) else 0
                totals["gaps"] += isinstance(chunk, Gap)

    tasks = [asyncio.create_task(follow(cable)) for cable in cables]
    load = await _measure(seconds, lambda: totals.update(samples=0, gaps=0))
    for task in tasks:
        task.cancel()
    await asyncio.wait(tasks)
    return load, totals["samples"], totals["gaps"]


def _plain(cables: list[Cable], seconds: float) -> float:
    """A thread for each port, which reads and decodes nothing."""
    done = threading.Event()

    def read(cable: Cable) -> None:
        with serial.Serial(str(cable.path), timeout=0.1) as port:
            while not done.is_set():
                port.read(port.in_waiting or 1)

    threads = [threading.Thread(target=read, args=(cable,)) for cable in cables]
    for thread in threads:
        thread.start()
    load = asyncio.run(_measure(seconds, lambda: None))
    done.set()
    for thread in threads:
        thread.join()
    return load


def main(beds: int = 64, seconds: int = 5) -> None:
    for protocol in ("cyton", "olimex", "bitalino", "text"):
        with tempfile.TemporaryDirectory() as folder:
            cables = [Cable(Path(folder, str(bed))) for bed in range(beds)]
            player = multiprocessing.get_context("fork").Process(
                target=_play, args=(cables, protocol), daemon=True
            )
            player.start()
            load, samples, gaps = asyncio.run(_ours(cables, protocol, seconds))
            plain = _plain(cables, seconds)
            player.terminate()
            player.join()
            for cable in cables:
                cable.pull()
        print(
            f"{protocol}: {load:.0%} of a core, {load / plain:.1f} times plain reading; "
            f"{samples / beds / seconds:.0f} samples a second and bed, {gaps} gaps"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
