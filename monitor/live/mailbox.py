"""The bounded queue between acquisition and one output."""

import threading
from collections.abc import Iterator

from monitor.common.events import SENT_ONCE, Update


class Mailbox:
    """Holds updates for one consumer. Putting never blocks: when full, updates are counted lost."""

    def __init__(self, capacity: int, batch: int = 1) -> None:
        """Bare samples wake the consumer only by the `batch`, since waking it is costly."""
        self._capacity = capacity
        self._batch = batch
        self._updates: list[Update] = []
        self._changed = threading.Condition()
        self._closed = False
        self.lost = 0

    def __iter__(self) -> Iterator[Update]:
        """Each update as it comes, until the mailbox is finished."""
        while not self.finished:
            yield from self.take(1.0)

    @property
    def backlog(self) -> int:
        return len(self._updates)

    @property
    def finished(self) -> bool:
        """Closed, with nothing left to take."""
        with self._changed:
            return self._closed and not self._updates

    def put(self, update: Update) -> bool:
        """Return False if there was no room, and only its events of `SENT_ONCE` were kept."""
        with self._changed:
            if self._closed:
                return True
            if len(self._updates) >= self._capacity:
                self.lost += 1
                kept = [e for e in update.events if e.type in SENT_ONCE]
                if kept and len(self._updates) < 2 * self._capacity:
                    self._updates.append(Update(update.bed, None, kept))
                return False
            self._updates.append(update)
            if update.events or len(self._updates) >= self._batch:
                self._changed.notify()
            return True

    def take(self, timeout_s: float = 0.0) -> list[Update]:
        """Everything that is waiting, oldest first, after at most `timeout_s` for the first."""
        with self._changed:
            self._changed.wait_for(lambda: self._updates or self._closed, timeout_s)
            updates, self._updates = self._updates, []
            return updates

    def close(self) -> None:
        """No more will come; what is waiting can still be taken."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def abandon(self) -> None:
        """The consumer is gone, so that nothing may wait for it."""
        self.close()
        self.take()
