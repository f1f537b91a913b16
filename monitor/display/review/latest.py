"""Slow work of which only the latest request matters."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

from PySide6.QtCore import QObject

from monitor.display.widgets.background import in_background

Outcome = TypeVar("Outcome")


class Latest(Generic[Outcome]):
    """A result that a newer request has overtaken is never handed on."""

    def __init__(
        self, owner: QObject, then: Callable[[Future[Outcome]], None], threads: int
    ) -> None:
        self._owner = owner
        self._then = then
        self._free = threads
        self._wanted: Callable[[], Outcome] | None = None
        self._is_begun = False

    @property
    def is_busy(self) -> bool:
        return self._wanted is not None

    def ask(self, work: Callable[[], Outcome] | None) -> None:
        """With None, only forget the last request."""
        self._wanted, self._is_begun = work, False
        self._begin()

    def _begin(self) -> None:
        work = self._wanted
        if work and self._free and not self._is_begun:
            self._free -= 1
            self._is_begun = True
            in_background(self._owner, work, lambda future: self._finish(work, future))

    def _finish(self, work: Callable[[], Outcome], future: Future[Outcome]) -> None:
        self._free += 1
        if work is self._wanted:
            self._wanted = None
            self._then(future)
        self._begin()
