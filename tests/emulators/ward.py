"""Beds and a desk for tests of a ward."""

import asyncio
import contextlib
from dataclasses import dataclass

from drivers.mqtt.broker import broker_at
from drivers.sources import open_source
from drivers.stream import Source
from monitor.common.events import AlarmEvent, StatusEvent
from monitor.live.session import RunOptions, Session
from monitor.live.ward.publisher import start_publishing
from monitor.live.ward.station import Station
from monitor.settings.model import Settings
from tests.emulators.broker import running, wait_until

DEFAULTS = Settings()


class Watcher:
    """Keeps all that a session or a station puts out."""

    def __init__(self, feed, **options):
        self.feed = feed
        self._mailbox = feed.subscribe(**options)
        self._updates = []

    @property
    def updates(self):
        self._updates += self._mailbox.take()
        return self._updates

    def events(self, kind, bed=None):
        updates = (update for update in self.updates if bed in (None, update.bed))
        return [event for update in updates for event in update.events if isinstance(event, kind)]

    def alarms(self, name):
        return [(event.t, event.active) for event in self.events(AlarmEvent) if event.name == name]

    def state(self, bed):
        return next((event.state for event in reversed(self.events(StatusEvent, bed))), None)

    def told(self, words, bed=None):
        return [event for event in self.events(StatusEvent, bed) if words in (event.detail or "")]


@dataclass
class Device:
    """The simulator, passing for a device at a patient."""

    played: Source
    is_device: bool = True

    @property
    def bed(self):
        return self.played.bed

    async def chunks(self):
        async with contextlib.aclosing(self.played.chunks()) as chunks:
            async for chunk in chunks:
                yield chunk
        await asyncio.Event().wait()


def device(bed):
    return Device(open_source(f"sim:rest?bed={bed}", speed=4))


@contextlib.contextmanager
def monitoring(source, url=None, settings=DEFAULTS):
    session = Session([source], settings, RunOptions())
    if url:
        start_publishing(session, broker_at(url, settings.mqtt.options()), lossless=False)
    watcher = Watcher(session)
    with running(session):
        yield watcher


@contextlib.contextmanager
def desk(url, settings=DEFAULTS):
    station = Station(url, settings)
    watcher = Watcher(station, curves=True)
    with running(station):
        wait_until(lambda: station.link.connected or station.wait(0))
        yield watcher
