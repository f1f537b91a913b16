"""A small process that outlives a hard crash, and writes its log.

faulthandler names the user's folders, and a crashed process can clean nothing. So it writes to a
pipe, and only what the witness has cleaned reaches the disk.
"""

import contextlib
import faulthandler
import logging
import subprocess
import sys
from collections.abc import Iterator

from monitor.common.crashes.files import new_log_path, tell_at_next_start, write_log
from monitor.common.crashes.stacks import dumped_stack

logger = logging.getLogger(__name__)

_MOST_KEPT_BYTES = 200_000
_PATIENCE_S = 5.0
# On Windows, faulthandler also reports faults that a library goes on to handle.
_FAREWELL = b"survived\n"


@contextlib.contextmanager
def witnessed() -> Iterator[None]:
    try:
        witness = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            # Neither Ctrl-C nor the end of the crashed process's group may take it along.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        logger.warning("A hard crash would leave no log: %s.", error.strerror)
        witness = None
    if witness is None:
        yield
        return
    assert witness.stdin
    was_enabled = faulthandler.is_enabled()
    faulthandler.enable(witness.stdin)
    try:
        yield
    finally:
        faulthandler.disable()
        if was_enabled and sys.__stderr__:
            faulthandler.enable(sys.__stderr__)
        with contextlib.suppress(subprocess.TimeoutExpired):
            witness.communicate(_FAREWELL, _PATIENCE_S)


def _listen() -> None:
    dump = b""
    for line in sys.stdin.buffer:
        if line.endswith(_FAREWELL):
            return
        dump = (dump + line)[-_MOST_KEPT_BYTES:]
    if stack := dumped_stack(dump.decode("ascii", "replace")):
        path = new_log_path()
        write_log(path, [stack])
        tell_at_next_start(path)


if __name__ == "__main__":
    _listen()
