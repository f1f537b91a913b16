"""Connects a session to standard output and to the signals that end it."""

import errno
import logging
import math
import os
import signal
import sys
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from monitor.live.mailbox import Mailbox
from monitor.live.terminal.endings import ending_signals, stop_when_console_closes
from monitor.live.terminal.json_lines import write_json_lines
from monitor.live.terminal.log import leave_at_once

if TYPE_CHECKING:
    from monitor.live.session import Session
    from monitor.live.ward.service import Service

logger = logging.getLogger(__name__)

_GRACE_S = 15.0


def attach_json_lines(session: "Session", types: Sequence[str], *, stop_with_reader: bool) -> None:
    _attach(session, lambda box: write_json_lines(box, sys.stdout, types), stop_with_reader)


def attach_summary(session: "Session") -> None:
    from rich.console import Console

    from monitor.live.terminal.summary import show_summary

    class Terminal(Console):
        def on_broken_pipe(self) -> None:
            raise BrokenPipeError

    _attach(session, lambda box: show_summary(box, Terminal(highlight=False), session.beds), True)


def run_headless(session: "Session | Service") -> None:
    """Run to the end. Ctrl-C, SIGTERM and a closed terminal end it cleanly."""
    deadline = math.inf

    def stop(*_: object) -> None:
        nonlocal deadline
        deadline = min(deadline, time.monotonic() + _GRACE_S)
        session.stop()

    for number in ending_signals():
        signal.signal(number, stop)
    stop_when_console_closes(session)
    session.start()
    # Windows delivers Ctrl-C only between waits.
    while not session.wait(0.2):
        if time.monotonic() > deadline:
            logger.warning("Stopped without waiting for an output that does not respond.")
            leave_at_once(1)


def _attach(session: "Session", write: Callable[[Mailbox], None], stop_with_reader: bool) -> None:
    mailbox = session.subscribe()

    def consume() -> None:
        try:
            write(mailbox)
        except OSError as error:
            # Python flushes standard output once more at exit, and would complain again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            # A patient is still being recorded, whoever has stopped reading.
            if any(source.is_device for source in session.sources.values()):
                raise
            if stop_with_reader:
                session.stop()
            # Windows calls a closed pipe an invalid argument.
            if not (isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL):
                raise

    session.add_worker("standard output", mailbox, consume)
