"""Waveform messages that wait, still packed, for a monitor that is slower than their sender."""

import asyncio
import logging
from collections import deque

from drivers.mqtt.connection import Message
from drivers.mqtt.limits import MOST_BYTES
from drivers.mqtt.topics import MalformedError
from drivers.mqtt.waveform import Packet, unpack

logger = logging.getLogger(__name__)

# Some days of ECG.
_ROOM_BYTES = 64 * MOST_BYTES
_OVERHEAD_BYTES = 100
_LULL_S = 0.002


class Inbox:
    def __init__(self, bed: str) -> None:
        self._bed = bed
        self._payloads: deque[bytes] = deque()
        self._bytes = 0
        self._filled = asyncio.Event()
        self._dropped = 0

    def put(self, message: Message) -> None:
        size = len(message.payload)
        if size > MOST_BYTES or self._bytes + size > _ROOM_BYTES:
            self._drop("there is no room for it")
        elif not message.retain:
            self._payloads.append(message.payload)
            self._bytes += size + _OVERHEAD_BYTES
            self._filled.set()

    async def get(self) -> Packet:
        """The next sound message."""
        while True:
            while not self._payloads:
                self._filled.clear()
                await self._filled.wait()
            await self._lull()
            payload = self._payloads.popleft()
            self._bytes -= len(payload) + _OVERHEAD_BYTES
            try:
                return unpack(payload)
            except MalformedError as error:
                self._drop(str(error))

    async def _lull(self) -> None:
        """Reading comes first, as the answer to a keep-alive queues behind a fast replay."""
        count = 0
        while count != len(self._payloads):
            count = len(self._payloads)
            await asyncio.sleep(_LULL_S)

    def _drop(self, reason: str) -> None:
        self._dropped += 1
        # The count is told at 1, 2, 4 and so on, so that a flood does not fill the log.
        if self._dropped.bit_count() == 1:
            text = "%s: malformed or oversized messages dropped: %d (the last: %.100r)."
            logger.warning(text, self._bed, self._dropped, reason)
