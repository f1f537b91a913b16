"""Every bed that publishes to a broker, as the updates that a local bed would give."""

import threading
from dataclasses import dataclass
from typing import Literal, NamedTuple

from monitor.outputs.mailbox import Mailbox
from monitor.settings.model import Settings

Origin = Literal["live", "simulated", "replay"]


@dataclass(frozen=True, slots=True)
class Restart:
    """In place of an update's chunk: the bed's stream begins anew, so forget what it showed."""

    bed: str


class BrokerLink(NamedTuple):
    address: str
    """With no secret in it."""
    connected: bool
    detail: str | None
    """One sentence on why there is no connection."""
    dropped: int
    """Malformed or oversized messages."""


class Station:
    """Subscribe, then `start`. It runs until `stop`, or until the broker refuses it at first."""

    def __init__(self, url: str, settings: Settings) -> None:
        self.failures: list[Exception] = []
        self.link = BrokerLink(url, False, None, 0)
        self._mailboxes: list[Mailbox] = []
        self._done = threading.Event()

    def subscribe(self, *, curves: bool = False) -> Mailbox:
        """A mailbox for every update. It is closed when the station ends."""
        raise NotImplementedError

    def start(self) -> None:
        raise NotImplementedError

    def stop(self) -> None:
        """Safe from any thread or signal handler, and more than once."""
        raise NotImplementedError

    def wait(self, timeout_s: float | None = None) -> bool:
        return self._done.wait(timeout_s)

    def watch(self, bed: str | None) -> None:
        """Name the bed whose full view is open, so that its indices come with curves."""
        raise NotImplementedError

    def origin(self, bed: str) -> Origin:
        raise NotImplementedError
