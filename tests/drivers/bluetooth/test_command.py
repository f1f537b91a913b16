"""The installed command on bleak's own Linux backend, through a private D-Bus."""

import asyncio
import contextlib
import itertools
import json
import shutil
import signal
import statistics
import sys
import tempfile
from pathlib import Path

import pytest

if sys.platform != "linux" or not shutil.which("dbus-daemon"):
    pytest.skip("these need Linux and dbus-daemon", allow_module_level=True)

from benchmarks.h10_ride import ride_packets
from tests.emulators.bluez import bluez, private_bus
from tests.emulators.command import hrvmon
from tests.emulators.following import eventually, in_loop
from tests.emulators.oximeter import Oximeter
from tests.emulators.strap import ACC, ECG, Air


@contextlib.asynccontextmanager
async def computer(**adapter):
    air = await Air.create()
    # The path of a socket must be short.
    with tempfile.TemporaryDirectory() as folder:
        async with private_bus(Path(folder)) as bus, bluez(bus, air, **adapter):
            yield air, bus


async def ride(strap, packets, run, until):
    """A minute of frames at once, then more at a strap's pace, as a silence would be a gap."""
    await run.until(lambda: strap.streaming == {ECG, ACC})
    await strap.send_data(*itertools.islice(packets, 100))
    while not until():
        await asyncio.sleep(0.5)
        await strap.send_data(next(packets))


@in_loop
async def test_a_ride_is_monitored_through_a_dropped_link_and_stopped_cleanly(data, tmp_path):
    packets = itertools.islice(ride_packets(data / "h10" / "cycling_pmd.bin"), 472, 900)
    async with computer() as (air, bus):
        strap = await air.add_strap()
        source = f"ble:{strap.address}?bed=ccu-3"
        options = ["--headless", "--jsonl", "--record-dir", tmp_path]
        async with hrvmon("monitor", source, *options, bus=bus) as run:
            await ride(strap, packets, run, until=lambda: len(run.events("beat")) > 60)
            await strap.connection.disconnect()
            strap.streaming.clear()
            await ride(strap, packets, run, until=lambda: run.events("beat")[-1]["t"] > 105)
            run.process.send_signal(signal.SIGTERM)
            status, errors = await run.ending()
        assert status == 0, errors
        assert not strap.streaming
        await eventually(lambda: strap.connection is None)

    # The rider's watch showed 98 to 118 bpm in these minutes.
    rr_ms = statistics.median(beat["rr_ms"] for beat in run.events("beat") if beat["rr_ms"])
    assert 98 < 60_000 / rr_ms < 118
    states = [event["state"] for event in run.events("status")]
    assert "reconnecting" in states
    assert strap.connections == 2
    assert states[-2:] == ["connected", "ended"]
    assert run.events("gap")[0]["reason"] == "link lost"
    assert len(list(tmp_path.glob("*.hrvmon"))) == 1


@in_loop
async def test_an_oximeter_comes_and_goes_beside_an_h10_whose_ecg_stays_whole(data):
    packets = itertools.islice(ride_packets(data / "h10" / "cycling_pmd.bin"), 472, 900)
    async with computer() as (air, bus):
        strap, oximeter = await air.add_strap(), await Oximeter.join(air, "nonin")
        options = "--oximeter", "ble:Nonin3230_501", "--headless", "--jsonl"
        async with hrvmon("monitor", f"ble:{strap.address}", *options, bus=bus) as run:

            async def go_on_until(condition):
                while not condition():
                    await asyncio.sleep(0.5)
                    await strap.send_data(next(packets))
                    await oximeter.send(94, 108)

            await run.until(lambda: oximeter.is_heard)
            await ride(strap, packets, run, until=lambda: run.events("beat"))
            await go_on_until(lambda: run.events("vitals")[-1]["spo2_pct"] == 94)
            await oximeter.vanish()
            await go_on_until(lambda: "no link" in (run.events("oximetry")[-1]["reason"] or ""))
            beats = len(run.events("beat"))
            await go_on_until(lambda: len(run.events("beat")) > beats + 3)
            run.process.send_signal(signal.SIGTERM)
            status, errors = await run.ending()
    assert status == 0, errors
    assert (run.events("gap"), strap.connections) == ([], 1)
    assert run.events("vitals")[-1]["spo2_pct"] is None


@in_loop
async def test_scan_gives_each_strap_a_source_that_names_it_alone():
    async with computer() as (air, bus):
        await air.add_strap("Polar H10 0A1B2C3D")
        odd = await air.add_strap("[red]HR?\x1b[2J")
        async with hrvmon("scan", "--timeout", "1", "--json", bus=bus) as run:
            assert (await run.ending())[0] == 0
    found = json.loads("".join(run.lines))
    assert {d["name"]: d["source"] for d in found["devices"] if d["kind"] == "ble"} == {
        "Polar H10 0A1B2C3D": "ble:Polar H10 0A1B2C3D",
        "[red]HR?[2J": f"ble:{odd.address}",
    }
    assert found["problems"] == []


@pytest.mark.parametrize(
    ("adapter", "said"),
    [({"adapter": False}, "No Bluetooth adapter"), ({"powered": False}, "switched off")],
)
@in_loop
async def test_scan_says_what_is_wrong_with_the_radio(adapter, said):
    async with computer(**adapter) as (_, bus), hrvmon("scan", bus=bus) as run:
        status, errors = await run.ending()
    assert status == 0
    assert said in errors


@in_loop
async def test_without_bluetooth_monitor_says_what_to_do(tmp_path):
    async with hrvmon("monitor", "ble:", "--headless", bus=f"unix:path={tmp_path}/none") as run:
        status, errors = await run.ending()
    assert status == 2
    assert "Bluetooth is not running" in errors
    assert "Traceback" not in errors
