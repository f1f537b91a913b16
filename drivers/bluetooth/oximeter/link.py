"""Follows one oximeter for as long as it takes."""

import asyncio
import logging
from collections.abc import Callable

from drivers.bluetooth import gatt
from drivers.bluetooth.connection import Connection
from drivers.bluetooth.finder import find_device
from drivers.bluetooth.inbox import Inbox
from drivers.bluetooth.oximeter.packets import decoders
from drivers.bluetooth.radio import Backends, Sighting
from drivers.oximetry import Oximetry
from drivers.reconnect import LinkError, finish
from drivers.stream import SourceError

logger = logging.getLogger(__name__)

_SILENT_S, _RETRY_S = 10.0, 1.0


async def follow_oximeter(
    wanted: str,
    search_s: float,
    hear: Callable[[Oximetry], None],
    tell: Callable[[str], None],
    backends: Backends | None = None,
) -> None:
    """It ends only when cancelled. `tell` gets a sentence whenever a problem is a new one."""
    backends, told = backends or Backends(), None
    hear(Oximetry(doubt="looking for the oximeter"))
    while True:
        try:
            found = await find_device(backends, wanted, search_s, "oximeter")
            # From now on only this very one will do.
            wanted = found.device.address
            await _listen(found, backends, hear)
            told = None
        except Exception as error:
            logger.debug("the oximeter failed", exc_info=True)
            known = isinstance(error, SourceError)
            if (sentence := str(error) if known else f"The oximeter failed: {error!r}.") != told:
                tell(told := sentence)
        hear(Oximetry(doubt="no link to the oximeter"))
        await asyncio.sleep(_RETRY_S)


async def _listen(found: Sighting, backends: Backends, hear: Callable[[Oximetry], None]) -> None:
    """Return when the link is lost."""
    inbox = Inbox()
    connection = Connection(
        found, backends, inbox.close, pair_first=False, services=gatt.OXIMETER_SERVICES
    )
    try:
        await connection.connect()
        inbox.open()
        offered = [(uuid, decode) for uuid, decode in decoders().items() if connection.has(uuid)]
        if not offered:
            raise LinkError(f"{connection.name} sends no continuous SpO₂ that hrvmon can read.")
        uuid, decode = offered[0]

        def take(packet: bytes, _arrived_at: float) -> None:
            if reading := decode(packet):
                hear(reading)

        await connection.subscribe(uuid, inbox.sink(take))
        while True:
            try:
                async with asyncio.timeout(_SILENT_S):
                    item = await inbox.get()
            except TimeoutError:
                return
            if item is None:
                return
            item[0](*item[1:])
    finally:
        await finish(asyncio.create_task(connection.disconnect()))
