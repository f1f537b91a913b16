"""Events as JSON, one a line."""

from collections.abc import Collection
from typing import TextIO

from monitor.common.events import as_json
from monitor.live.mailbox import Mailbox


def write_json_lines(mailbox: Mailbox, out: TextIO, types: Collection[str]) -> None:
    """Write the events of the given types until the mailbox is finished."""
    while not mailbox.finished:
        events = (event for update in mailbox.take(1.0) for event in update.events)
        out.write("".join(as_json(event) + "\n" for event in events if event.type in types))
        out.flush()
