"""Keeps liblsl on loopback, in this process and its children.

liblsl reads its settings once, and uses multicast and broadcast if it finds none or a fault in
them. So they are set as this file is imported, before any test of any folder runs.
"""

import atexit
import contextlib
import os
import secrets
import shutil
import socket
import sys
import tempfile
from pathlib import Path

import pytest

PORTS = 64
SETTINGS = """\
[ports]
IPv6 = disable
MulticastPort = {search_port}
BasePort = {base_port}
PortRange = {count}
AllowRandomPorts = 0
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
Interfaces = {{127.0.0.1}}
MachineAddresses = {{127.0.0.1}}
LinkAddresses = {{}}
SiteAddresses = {{}}
OrganizationAddresses = {{}}
GlobalAddresses = {{}}
[lab]
KnownPeers = {{127.0.0.1}}
SessionID = {session_id}
[tuning]
MulticastMinRTT = 0.02
UnicastMinRTT = 0.05
MulticastMaxRTT = 0.2
UnicastMaxRTT = 0.2
[log]
level = 0
file = {log}
"""


def claim_ports():
    """A search asks every port of the range, so none may be another program's."""
    for first in range(21_000, 31_000, PORTS):
        with contextlib.suppress(OSError), contextlib.ExitStack() as stack:
            held = []
            for port in range(first, first + PORTS):
                for kind in (socket.SOCK_DGRAM, socket.SOCK_STREAM):
                    held.append(stack.enter_context(socket.socket(type=kind)))
                    held[-1].bind(("127.0.0.1", port))
            # The first stays bound, which keeps other runs of these tests out of the range.
            atexit.register(held[0].dup().close)
            return first
    raise RuntimeError("no ports are free for the LSL tests")


def confine():
    if "pylsl" in sys.modules:
        raise RuntimeError("pylsl was imported before it could be confined to loopback")
    folder = Path(tempfile.mkdtemp(prefix="hrvmon-lsl-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    path, log, first = folder / "lsl_api.cfg", folder / "log", claim_ports()
    session_id = f"hrvmon-test-{secrets.token_hex(8)}"
    path.write_text(
        SETTINGS.format(
            search_port=first + 1,
            base_port=first + 2,
            count=PORTS - 2,
            session_id=session_id,
            log=log,
        )
    )
    os.environ["LSLAPICFG"] = str(path)
    import pylsl

    # A description opens no socket, but makes liblsl read its settings.
    pylsl.StreamInfo("settings", source_id="")
    if not (log.exists() and f"Configuration loaded from {path}" in log.read_text()):
        raise RuntimeError("liblsl did not take the settings that confine it to loopback")
    return session_id


SESSION_ID = confine()


@pytest.fixture
def lsl_session_id():
    return SESSION_ID


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr("drivers.lsl.inlet.SEARCH_S", 0.15)
