"""A ward on one machine: the delay from an alarm to the desk's screen, and what a bed costs.

    python -m benchmarks.ward [--beds 32] [--seconds 60] [--fs 250] [--png FILE]

The beds run in real time with full windows in one process, Mosquitto with TLS in a second, and the
central window in a third. An alarm's delay runs from its event at the bed to the painting of its
name on the bed's tile. Use a real or virtual X server: offscreen leaves out the copy to the screen.
"""

import argparse
import multiprocessing
import random
import tempfile
import threading
import time
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np
import psutil
import trustme

from benchmarks.screen import FILL_S, OnPaint, PacedSource, packets, run_for
from drivers.mqtt.broker import broker_at
from drivers.sources import open_stored
from monitor.common.alarm_catalogue import ALARMS
from monitor.display.app import themed_application
from monitor.display.ward.central import CentralWindow
from monitor.live.session import RunOptions, Session
from monitor.live.ward.publisher import start_publishing
from monitor.live.ward.station import Station
from monitor.settings.model import Settings
from tests.emulators.broker import HOST, OPEN, Mosquitto

ALARM = "tachycardia"
ALARMS_PER_S = 8
SETTLE_S = 10
SPARE_S = 30
LARGE = 1000


def run_beds(url: str, settings: Settings, arguments: argparse.Namespace, desk: Connection) -> None:
    """When the desk says so, raise alarms that carry their time; then tell it how many."""
    duration_s = FILL_S + SETTLE_S + 1.5 * arguments.seconds + SPARE_S
    stream = list(packets(open_stored(f"sim:rest?fs={arguments.fs}&duration={duration_s}")))
    sources = [PacedSource(stream, f"ccu-{number + 1}") for number in range(arguments.beds)]
    session = Session(sources, settings, RunOptions())
    start_publishing(session, broker_at(url, settings.mqtt.options()), lossless=False)
    session.start()
    while not all(source.filled for source in sources):
        if session.wait(0.2):
            raise ExceptionGroup("the beds failed", session.failures)
    chance = random.Random(1)
    for source in sources:
        # Devices are not in step.
        source.zero_s = time.monotonic() + chance.random()
    desk.send(thread_id("publishing"))
    until_s, raised = desk.recv(), 0
    while time.monotonic() < until_s:
        # Each alarm stands for half a round of the beds.
        session.set_alarm(session.beds[(raised + len(sources) // 2) % len(sources)], ALARM, False)
        session.set_alarm(session.beds[raised % len(sources)], ALARM, True, str(time.monotonic()))
        raised += 1
        time.sleep(chance.uniform(0.5, 1.5) * max(1 / ALARMS_PER_S, 4 / len(sources)))
    desk.send(raised)
    desk.recv()
    session.stop()
    session.wait()


def thread_id(name: str) -> int | None:
    return next(thread.native_id for thread in threading.enumerate() if thread.name == name)


def cpu_s(process: psutil.Process, thread: int | None = None) -> float:
    if thread is None:
        return sum(process.cpu_times()[:2])
    return next(t.user_time + t.system_time for t in process.threads() if t.id == thread)


def note_delays(window: CentralWindow, delays_s: dict[str, float]) -> None:
    def note(bed: str) -> None:
        if ALARMS[ALARM].label.lower() in window.grid.tiles[bed].title.content[0].text.lower():
            stamp = window.states[bed].alarms.standing[0].detail
            delays_s.setdefault(stamp, time.monotonic() - float(stamp))

    for bed, tile in window.grid.tiles.items():
        OnPaint(tile.title, lambda bed=bed: note(bed))


def measure(broker: Mosquitto, settings: Settings, arguments: argparse.Namespace) -> None:
    url, count = broker.url.replace("mqtt", "mqtts"), arguments.beds
    station = Station(url, settings)
    window = CentralWindow(station, settings)
    window.resize(1920, 1080)
    window.show()
    station.start()
    pipe, other_end = multiprocessing.Pipe()
    child = multiprocessing.get_context("spawn").Process(
        target=run_beds, args=(url, settings, arguments, other_end), daemon=True
    )
    child.start()
    while not pipe.poll():
        if not child.is_alive():
            raise SystemExit("The beds failed to start.")
        run_for(0.5)
    run_for(SETTLE_S)
    beds, mosquitto = psutil.Process(child.pid), psutil.Process(broker.process.pid)
    parts = {
        "beds, all of their work": (beds, None),
        "  of which publishing": (beds, pipe.recv()),
        "broker, with one station": (mosquitto, None),
        "station, with its window": (psutil.Process(), None),
        "  of which receiving": (psutil.Process(), thread_id("station")),
    }

    def totals() -> np.ndarray:
        return np.array([mosquitto.io_counters().read_chars, *(cpu_s(*p) for p in parts.values())])

    # The costs are those of a quiet ward, so they are taken before the alarms begin.
    before, began_s = totals(), time.monotonic()
    run_for(arguments.seconds / 2)
    bytes_per_s, *cores = (totals() - before) / (time.monotonic() - began_s) / count
    delays_s: dict[str, float] = {}
    note_delays(window, delays_s)
    pipe.send(time.monotonic() + arguments.seconds)
    run_for(arguments.seconds + 2)
    if arguments.png:
        window.grab().save(arguments.png)
    median_ms, p99_ms, worst_ms = 1000 * np.percentile(list(delays_s.values()), [50, 99, 100])
    print(
        f"{len(window.grid.tiles)} of {count} beds shown, {station.link.dropped} messages dropped"
    )
    print(f"{len(delays_s)} of {pipe.recv()} alarms painted")
    print(f"delay: median {median_ms:.0f}, 99th percentile {p99_ms:.0f}, worst {worst_ms:.0f} ms")
    print(f"{'':26}{'a bed':>16}{f'{LARGE} beds':>16}")
    megabits_per_s = 8e-6 * LARGE * bytes_per_s
    print(f"{'into the broker, with TLS':26}{bytes_per_s:12.0f} B/s{megabits_per_s:9.1f} Mbit/s")
    for name, share in zip(parts, cores, strict=True):
        print(f"{name:26}{100 * share:9.3f}% core{LARGE * share:11.2f} cores")
    print(f"memory: beds {beds.memory_info().rss / 1e6:.0f} MB,", end=" ")
    print(f"broker {mosquitto.memory_info().rss / 1e6:.0f} MB,", end=" ")
    print(f"station {psutil.Process().memory_info().rss / 1e6:.0f} MB")
    pipe.send(None)
    window.shut()
    child.join()
    station.wait()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--beds", type=int, default=32)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--fs", type=int, default=250)
    parser.add_argument("--png", help="save the window at the end")
    arguments = parser.parse_args()
    themed_application()
    with tempfile.TemporaryDirectory() as name:
        folder, authority = Path(name), trustme.CA()
        ca_file, pem = folder / "ca.crt", folder / "broker.pem"
        authority.cert_pem.write_to_path(ca_file)
        authority.issue_cert(HOST).private_key_and_cert_chain_pem.write_to_path(pem)
        settings = Settings(mqtt={"ca_file": ca_file}, display={"alarm_volume_pct": 0})
        with Mosquitto(folder, f"{OPEN}certfile {pem}\nkeyfile {pem}\n") as broker:
            measure(broker, settings, arguments)


if __name__ == "__main__":
    main()
