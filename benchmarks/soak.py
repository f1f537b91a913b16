"""Days of one recorded bed at full speed, with an oximeter and a lost link every few hours.

Usage: python -m benchmarks.soak [DAYS]

Each day gives the process's resident memory and its processor time a beat. Drift is the largest
relative difference, each hour, between the sliding indices and those of the same beats in batch.
"""

import asyncio
import dataclasses
import math
import sys
import tempfile
import time
from collections import deque
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.timing import Row, resident_mb, show
from drivers.oximetry import Oximetry
from drivers.recording.reader import Recording
from drivers.replay import Replay
from drivers.simulator import Simulation
from drivers.stream import Chunk, EcgChunk, Gap, Status
from dsp.beat import Beat
from dsp.hrv.beat_table import BeatTable, Span
from dsp.hrv.catalogue import BREATHING_KEYS, INDICES
from dsp.hrv.record import report_record
from monitor.common.events import BeatEvent, IndicesEvent
from monitor.live.recording.start import start_recording
from monitor.live.session import RunOptions, Session
from monitor.settings.model import Settings

_DAY_S, _HOUR_S = 86_400, 3600
_OUTAGE_EVERY_S, _OUTAGE_S = 11_000, 90
_KEYS = [key for key, index in INDICES.items() if index.needs and key not in BREATHING_KEYS]


@dataclasses.dataclass(frozen=True)
class _Interrupted(Simulation):
    def blocks(self) -> Iterator[Chunk]:
        linked = True
        for block in super().blocks():
            if not isinstance(block, EcgChunk):
                yield block
                continue
            lost = block.t[0] % _OUTAGE_EVERY_S > _OUTAGE_EVERY_S - _OUTAGE_S
            if lost == linked:
                linked = not lost
                yield Status("connected" if linked else "reconnecting")
            yield Gap(block.t[0], block.t[-1] + 1 / self.fs_hz, "link lost") if lost else block


def _drift(report: IndicesEvent, recent: deque[BeatEvent], settings: Settings) -> list[float]:
    beats = BeatTable.from_beats([Beat(e.t, e.seen_t, e.label, e.rr_ms, e.nn) for e in recent])
    held = beats.within(Span(report.t - 300, report.t))
    batch = report_record(held, settings.indices.parameters(), _KEYS).values
    pairs = ((report.values[key], batch[key]) for key in _KEYS)
    return [abs(sliding / exact - 1) for sliding, exact in pairs if sliding is not None and exact]


def measure(days: int = 7) -> Iterator[Row]:
    settings = Settings()
    source = Replay(_Interrupted("mi", duration_s=days * _DAY_S + 10), "soak", math.inf)
    session = Session([source], settings, RunOptions())

    async def oximeter() -> None:
        while True:
            session.hear_oximeter("soak", Oximetry(96))
            await asyncio.sleep(0.005)

    session.add_companion(oximeter)
    recent: deque[BeatEvent] = deque(maxlen=2000)
    drifts, memory_mb, beat_us, beats, outages = [], [], [], 0, 0
    with tempfile.TemporaryDirectory() as folder:
        start_recording(session, settings, Path(folder), None)
        mailbox = session.subscribe()
        session.start()
        began_s = time.process_time()
        for event in (event for update in mailbox for event in update.events):
            outages += event.type == "status" and event.state == "reconnecting"
            if isinstance(event, BeatEvent):
                recent.append(event)
                beats += 1
            elif isinstance(event, IndicesEvent) and event.window == "short":
                if event.t % _HOUR_S == 0:
                    drifts += _drift(event, recent, settings)
                if event.t % _DAY_S == 0:
                    memory_mb.append(f"{resident_mb():.0f}")
                    beat_us.append(f"{1e6 * (time.process_time() - began_s) / beats:.0f}")
                    began_s, beats = time.process_time(), 0
        session.wait()
        if session.failures:
            sys.exit(str(session.failures[0]))
        path = session.recording_paths["soak"]
        recorded = (
            f"{Recording(path).duration_s / _DAY_S:.2f} days in {path.stat().st_size / 1e6:.0f} MB"
        )
    yield Row("Memory, day by day", f"{', '.join(memory_mb)} MB", f"{recorded}, {outages} outages")
    yield Row("Time a beat, day by day", f"{', '.join(beat_us)} µs")
    yield Row("Sliding against batch", f"at most {np.max(drifts):.0e}", f"{len(drifts)} values")


if __name__ == "__main__":
    show(measure(*map(int, sys.argv[1:])))
