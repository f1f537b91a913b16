"""Bluetooth callbacks only note a packet and its time here; decoding comes later."""

import asyncio
from collections.abc import Callable

from drivers.clock import host_now

# Minutes of packets. Any that do not fit show as a gap.
_CAPACITY = 2048

_Take = Callable[[bytes, float], None]


class Inbox:
    def __init__(self) -> None:
        self._items: asyncio.Queue[tuple[_Take, bytes, float] | None] = asyncio.Queue()
        self._open = False

    @property
    def empty(self) -> bool:
        return self._items.empty()

    def sink(self, take: _Take) -> Callable[[bytes], None]:
        def put(packet: bytes) -> None:
            if self._items.qsize() < _CAPACITY:
                self._items.put_nowait((take, packet, host_now()))

        return put

    def open(self) -> None:
        self._open = True

    def close(self) -> None:
        # BlueZ may drop and retry a link within one call to connect.
        if self._open:
            self._items.put_nowait(None)

    async def get(self) -> tuple[_Take, bytes, float] | None:
        """Who takes the next packet, the packet and its time; None after the link was lost."""
        return await self._items.get()
