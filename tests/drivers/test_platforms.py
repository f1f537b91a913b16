"""Hedges against what Windows and macOS do."""

import asyncio
import os
import socket

from drivers import discovery
from drivers.loop import run_in_selector_loop


def test_a_socket_that_closed_before_its_turn_is_not_watched():
    faults = []

    async def work():
        loop = asyncio.get_running_loop()
        loop.set_exception_handler(lambda _, context: faults.append(context))
        with socket.socket() as closing:
            loop.call_soon(loop.add_writer, closing.fileno(), print)
            loop.call_soon(loop.add_reader, closing.fileno(), print)
        await asyncio.sleep(0.05)

    run_in_selector_loop(work())
    assert faults == []


def test_a_search_for_straps_that_is_killed_leaves_a_sentence(monkeypatch):
    monkeypatch.setattr(discovery, "_MAY_BE_ENDED", True)
    monkeypatch.setattr(discovery, "_listen", os._exit)
    [problem] = asyncio.run(discovery.scan(1)).problems
    assert "to use Bluetooth in the privacy settings" in problem
