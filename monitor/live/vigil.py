"""Keeps the machine awake while it watches a patient, and notices when it was not."""

import contextlib
import logging
import threading
from collections.abc import Callable, Iterator

from drivers.clock import host_now
from monitor.common.words import length_text

logger = logging.getLogger(__name__)

MAY_SLEEP = "This computer could not be kept awake: see that it is set never to sleep."
_STALL_S = 5.0
# A link takes some seconds to notice what it has missed.
_AFTERMATH_S = 15.0
_RELEASE_LIMIT_S = 2.0


class Vigil:
    """Call `look` about once a second, from the thread that must not stand still."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell = tell
        self._looked_at = host_now()
        self._explains_until_at = 0.0

    def look(self) -> bool:
        """Whether the thread has just stood still."""
        now_at = host_now()
        still_s, self._looked_at = now_at - self._looked_at, now_at
        if still_s > _STALL_S:
            self._explains_until_at = now_at + _AFTERMATH_S
            self._tell(
                f"This computer was asleep or frozen for {length_text(round(still_s))}, "
                "and the patient was not watched."
            )
        return now_at < self._explains_until_at


@contextlib.contextmanager
def kept_awake(on_failure: Callable[[], None], *, screen_too: bool) -> Iterator[None]:
    """A thread of its own asks the desktop, which may be slow to answer."""
    done = threading.Event()

    def hold() -> None:
        try:
            from wakepy import keep

            with (keep.presenting if screen_too else keep.running)(on_fail="error"):
                done.wait()
        except Exception:
            logger.debug("the wake lock failed", exc_info=True)
            on_failure()

    holder = threading.Thread(target=hold, name="wake lock", daemon=True)
    holder.start()
    try:
        yield
    finally:
        done.set()
        holder.join(_RELEASE_LIMIT_S)
