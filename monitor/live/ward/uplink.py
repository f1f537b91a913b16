"""One bed's connection to the broker. Each has its own, since each needs a last will."""

import asyncio
import contextlib
import json
import time
from collections.abc import Callable

from drivers.mqtt.broker import Broker
from drivers.mqtt.connection import Connection, Message, RefusedError, converse, retry_delay_s
from drivers.stream import SourceError
from monitor.live.ward.outgoing import HEARTBEAT_S, Outgoing
from monitor.live.ward.payloads import GONE

# Two heartbeats may go astray before that counts.
_UNHEARD_S = 2.5 * HEARTBEAT_S

Tell = Callable[[str, bool], None]
"""Takes a sentence for the user at the bed, and whether it is of a problem."""


class Uplink:
    def __init__(self, broker: Broker, outgoing: Outgoing, tell: Tell) -> None:
        self.outgoing = outgoing
        self.connected = False
        self.ever_connected = False
        self.failure: SourceError | None = None
        """Why there is no connection; None also during the first try."""
        self._broker = broker
        self._tell = tell
        self._wake = asyncio.Event()
        self._ending = asyncio.Event()
        self._told: str | None = None
        self._sent_at = self._echo_at = 0.0
        self._rival_at: float | None = None

    def tick(self, *, lossless: bool = False) -> None:
        """Call often. With `lossless`, nothing goes stale unless the broker is away."""
        self.outgoing.tick(keep_stale=self.failure is None and (lossless or not self.connected))
        if self.outgoing.has_news:
            self._wake.set()
        if self.outgoing.end:
            self._ending.set()
        elif self.connected:
            self._tell_news(self._trouble())

    async def run(self) -> None:
        """Until the bed has ended and all is sent, or a try fails after its end."""
        outgoing = self.outgoing
        while True:
            try:
                identifier, will = f"hrvmon{outgoing.run}", outgoing.will()
                await converse(
                    self._broker, self._talk, self._hear, identifier=identifier, will=will
                )
                return
            except SourceError as error:
                self.connected, self.failure = False, error
                self._tell_news(f"{error} This bed is not shown at the central station.")
            if outgoing.end:
                return
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(retry_delay_s(self.failure)):
                    await self._ending.wait()

    async def _talk(self, connection: Connection) -> None:
        outgoing = self.outgoing
        # A broker may let a bed write but not read, which `_trouble` tells the user of.
        with contextlib.suppress(RefusedError):
            await connection.subscribe([(outgoing.status_topic, 0)])
        self.connected = self.ever_connected = True
        self.failure, self._echo_at = None, time.monotonic()
        outgoing.connected()
        while True:
            self._wake.clear()
            messages, delivered = outgoing.next_messages()
            if messages:
                await connection.publish(messages)
                delivered()
                self._sent_at = time.monotonic()
            elif outgoing.end:
                await connection.publish([outgoing.status_message(outgoing.end)])
                return
            else:
                await self._wake.wait()

    def _hear(self, message: Message) -> None:
        """The bed's own status comes back, and with it that of any other who claims the bed."""
        try:
            status = json.loads(message.payload)
            is_own, gone = status["run"] == self.outgoing.run, status["state"] in GONE
        except (ValueError, TypeError, KeyError, RecursionError):
            return
        if message.retain:
            return
        if is_own:
            self._echo_at = time.monotonic()
        # A will has replaced the retained status, or a newcomer should learn of this monitor.
        if gone or (not is_own and self._rival_at is None):
            self.outgoing.status_is_due = True
        if not is_own:
            self._rival_at = None if gone else time.monotonic()

    def _trouble(self) -> str | None:
        now_at, bed = time.monotonic(), self.outgoing.bed
        if self._rival_at is not None and now_at - self._rival_at < _UNHEARD_S:
            return f"Another machine also publishes as bed {bed}; give one of them another name."
        # A broker that hangs sends nothing back either, but nor does it take any more.
        if self._sent_at - self._echo_at > _UNHEARD_S:
            return (
                f"The broker at {self._broker.address} does not pass on the status of {bed}; "
                "its access list must let this user read and write that bed."
            )
        return None

    def _tell_news(self, trouble: str | None) -> None:
        if trouble != self._told:
            self._told = trouble
            mended = f"Publishing to {self._broker.address} is in order again."
            self._tell(trouble or mended, trouble is not None)
