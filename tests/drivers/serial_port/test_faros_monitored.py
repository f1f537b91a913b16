"""A Faros in the application: its button on the way to the outputs."""

import asyncio
import contextlib
import json
from types import SimpleNamespace

import numpy as np

from drivers.device_options import BrokerOptions
from drivers.mqtt.broker import broker_at
from drivers.mqtt.waveform import Packet, pack, unpack
from drivers.sources import open_source
from drivers.stream import ButtonPress, Gap
from monitor.bed.pipeline import Pipeline
from monitor.common.events import MarkerEvent, MotionEvent
from monitor.live.follower import Follower
from monitor.live.ward.gateway import Gateway
from monitor.settings.model import Settings
from tests.emulators.broker import Mosquitto, running
from tests.emulators.faros import EmulatedFaros
from tests.emulators.following import eventually, in_loop
from tests.emulators.ward import monitoring


async def press_twice(device, watcher):
    """Three seconds, with a long press and a short one. Return the markers."""
    await eventually(lambda: device.streaming)
    await device.cable.send(b"".join(device.packets(np.zeros(750), pressed=[2, 3, 4, 5, 8])))
    await eventually(lambda: len(watcher.events(MotionEvent)) == 3)
    return [(event.t, event.text) for event in watcher.events(MarkerEvent)]


@contextlib.asynccontextmanager
async def plugged_in(cable):
    device = EmulatedFaros(cable)
    answering = asyncio.create_task(device.run())
    try:
        yield device, open_source(f"serial:{cable.path}?protocol=faros&bed=x")
        await eventually(lambda: not device.streaming, 5)
    finally:
        answering.cancel()


MARKERS = [(0.6, "Button on the device"), (1.8, "Button on the device")]


@in_loop
async def test_each_press_is_one_marker(cable):
    async with plugged_in(cable) as (device, source):
        with monitoring(source) as watcher:
            assert await press_twice(device, watcher) == MARKERS


@in_loop
async def test_a_press_reaches_the_monitor_behind_a_gateway(cable, tmp_path):
    async with plugged_in(cable) as (device, source):
        with Mosquitto(tmp_path) as broker, monitoring(open_source(f"{broker.url}/x")) as remote:
            await eventually(lambda: remote.state("x") == "connected")
            with running(Gateway([source], broker_at(broker.url, BrokerOptions()))) as gateway:
                assert await press_twice(device, remote) == MARKERS
    assert not gateway.failures


def test_a_press_is_a_note_in_a_waveform_of_version_1():
    chunks = [Gap(0.0, 1.0, "no data"), ButtonPress(), Gap(1.0, 2.0, "no data")]
    payload = pack(Packet("00" * 8, 0, "live", chunks))
    notes = json.loads(payload[19 : 19 + int.from_bytes(payload[15:19], "little")])
    assert (payload[0], notes) == (1, [{"after": 1, "button": {}}])
    assert unpack(payload).chunks == chunks


@in_loop
async def test_a_press_that_waits_for_the_compiler_keeps_its_time_for_every_output():
    preparation, recorded, shown = SimpleNamespace(is_done=False), [], []

    async def chunks():
        yield Gap(0.0, 1.0, "no data")
        yield ButtonPress()
        yield Gap(1.0, 2.0, "no data")

    def publish(update, *, recorders=True, others=True):
        assert not isinstance(update.chunk, ButtonPress)
        times = [event.t for event in update.events if isinstance(event, MarkerEvent)]
        recorded.extend(times * recorders)
        shown.extend(times * others)

    source = SimpleNamespace(is_device=True, chunks=chunks)
    pipeline, vigil = Pipeline("x", Settings(), 1.0, curves=False), SimpleNamespace(look=bool)
    await Follower("x", source, pipeline, None, preparation, vigil, publish, None).run(None, bool)
    assert recorded == shown == [1.0]
