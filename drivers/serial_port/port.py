"""A serial port for asyncio, on any platform and for any of pyserial's URLs.

The loop reads whatever is waiting, without blocking, at a steady tick: that is cheap enough for
many beds. A thread opens and closes the port, which can take seconds, and reads in the loop's
place while that is held up, since the system's buffer holds only a fraction of a second.
"""

import asyncio
import errno
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import ClassVar

import serial

from drivers.clock import host_now
from drivers.device_text import printable
from drivers.reconnect import LinkError
from drivers.stream import SourceError

_TICK_S = 0.02
# Most of the work goes by the chunk and not by the sample, so very many ports are read less often.
_PORTS_A_TICK, _MOST_TICKS = 32, 5
_STAND_IN_S = 0.1
_READ_BYTES = 65536
# Beyond this the port is left unread, which makes a sender that can wait do so.
_BACKLOG_BYTES = 2**22
# More than a tick can bring from a recorder: the sender is faster than real time.
_FLOOD_BYTES = 2048
_SETTLE_S = 0.3
_LONGEST_REPLY = 1024
_WRITE_LIMIT_S = 2.0
_CLOSE_LIMIT_S = 3.0
_LASTING_NAMES = Path("/dev/serial/by-id")


class Port:
    _all_open: ClassVar[set["Port"]] = set()

    def __init__(self, name: str, baud: int) -> None:
        self.name = name
        self.farewell = b""
        """Written just before the port is closed."""
        self._baud = baud
        self._serial: serial.SerialBase | None = None
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._unread = bytearray()
        self._arrived_at = self._polled_at = 0.0
        self._flooded = False
        self._failure: Exception | None = None
        self._opened = asyncio.Event()
        self._closed = asyncio.Event()

    async def open(self) -> None:
        loop = asyncio.get_running_loop()
        threading.Thread(target=self._tend, args=(loop,), name="serial port", daemon=True).start()
        await self._opened.wait()
        if self._serial is None and self._failure:
            raise explain_failure(self.name, self._failure) from self._failure

    async def close(self) -> None:
        self._closing.set()
        if self._opened.is_set():  # Else the thread closes it, whenever opening ends.
            with suppress(TimeoutError):
                async with asyncio.timeout(_CLOSE_LIMIT_S):
                    await self._closed.wait()

    async def read(self) -> tuple[bytes, float]:
        """What has come by the next tick, perhaps nothing, and when the last of it came."""
        # Ports share their ticks, so that the loop wakes once for all of them.
        tick_s = _TICK_S * (ticks := self._ticks())
        await asyncio.sleep(0 if self._flooded else tick_s - host_now() % tick_s)
        self._poll()
        with self._lock:
            data, arrived_at = bytes(self._unread), self._arrived_at
            self._unread.clear()
        self._flooded = len(data) >= _FLOOD_BYTES * ticks
        return data, arrived_at

    def _ticks(self) -> int:
        return min(1 + (max(len(self._all_open), 1) - 1) // _PORTS_A_TICK, _MOST_TICKS)

    @property
    def failed(self) -> bool:
        """Whether nothing more can come."""
        return self._failure is not None and not self._unread

    def check(self) -> None:
        if self.failed:
            raise self._lost() from self._failure

    def has_input(self) -> bool:
        self._poll()
        return bool(self._unread)

    async def write(self, data: bytes) -> None:
        assert self._serial
        try:
            async with asyncio.timeout(_WRITE_LIMIT_S):
                await asyncio.to_thread(self._serial.write, data)
        except Exception as error:
            raise self._lost() from error

    async def silence(self, stop_command: bytes) -> None:
        """Stop a stream left running, whose settings are unknown, and drop what it sent."""
        await self.write(stop_command)
        await asyncio.sleep(_SETTLE_S)
        self._poll()
        with self._lock:
            self._unread.clear()

    async def ask(self, command: bytes, end: bytes, limit_s: float) -> bytes | None:
        """The reply up to `end`; or None, with all input left for `read`, if there is none.

        Behind a one-way adapter a recorder may stream without ever hearing a command.
        """
        await self.write(command)
        deadline_at = host_now() + limit_s
        while len(self._unread) < _LONGEST_REPLY and host_now() < deadline_at:
            await asyncio.sleep(_TICK_S)
            self._poll()
            with self._lock:
                reply, found, rest = bytes(self._unread).partition(end)
                if found and not rest:
                    self._unread.clear()
                    return reply
        return None

    def _lost(self) -> LinkError:
        return LinkError(
            f"The link to {self.name} was lost: check the cable, and that no other program "
            "reads the port."
        )

    def _poll(self) -> None:
        with self._lock:
            self._polled_at = host_now()
            limit = min(len(self._unread) + _READ_BYTES, _BACKLOG_BYTES)
            try:
                while self._serial and not self._failure and len(self._unread) < limit:
                    data = self._serial.read(_READ_BYTES)
                    if not data:
                        break
                    self._unread += data
                    self._arrived_at = self._polled_at
            except Exception as error:  # pyserial lets each platform's errors through.
                self._failure = error

    def _tend(self, loop: asyncio.AbstractEventLoop) -> None:
        def announce(event: asyncio.Event) -> None:
            with suppress(RuntimeError):  # the loop has closed
                loop.call_soon_threadsafe(event.set)

        try:
            self._serial = port = _open(self.name, self._baud)
        except Exception as error:
            self._failure = error
            announce(self._opened)
        else:
            self._all_open.add(self)
            announce(self._opened)
            while not self._closing.wait(_STAND_IN_S):
                if host_now() - self._polled_at > _TICK_S * (self._ticks() + 1.5):
                    self._poll()
            self._all_open.remove(self)
            with suppress(Exception):
                if self.farewell and not self._failure:
                    port.write(self.farewell)
                    time.sleep(_TICK_S)  # Windows drops what is unsent at closing.
            with suppress(Exception):
                port.close()
        announce(self._closed)


def lasting_name(name: str) -> str:
    """Linux numbers ports as they are plugged in, so a number may pass to another bed's cable."""
    if name.startswith("/dev/serial/"):  # The user has chosen such a name.
        return name
    with suppress(OSError):
        for link in _LASTING_NAMES.iterdir():
            if link.samefile(name):
                return str(link)
    return name


def _open(name: str, baud: int) -> serial.SerialBase:
    port = serial.serial_for_url(name, baud, timeout=0, exclusive=True, do_not_open=True)
    if not name.lower().startswith("rfc2217:"):  # whose handler has no such limit
        port.write_timeout = _WRITE_LIMIT_S
    port.open()
    # Each exists on one platform. The first stops an FTDI chip from sending in lumps.
    for method, argument in (("set_low_latency_mode", True), ("set_buffer_size", _READ_BYTES)):
        with suppress(AttributeError, NotImplementedError, OSError, ValueError):
            getattr(port, method)(argument)
    return port


def explain_failure(name: str, error: Exception) -> SourceError:
    """Why a port did not open, and what to do."""
    text, code = str(error), getattr(error, "errno", None)
    if "://" in name:
        if isinstance(error, ValueError):
            return SourceError(f"{name} is not a URL of a serial port, such as socket://HOST:PORT.")
        return LinkError(
            f"{name} cannot be reached ({printable(text.rpartition(name + ': ')[2])}): check the "
            "address, and that the adapter is on and free."
        )
    # On Windows the cause is only in the text, and a port in use is denied.
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return LinkError(f"The port {name} is busy: close the other program that uses it.")
    if code in (errno.EACCES, errno.EPERM):
        return LinkError(
            f"Permission to open {name} was denied: join the group that owns it (on Linux: "
            "sudo usermod -aG dialout $USER) and log in again."
        )
    if code in (errno.ENOENT, errno.ENXIO, errno.ENODEV) or "FileNotFoundError" in text:
        return LinkError(
            f"The port {name} was not found: plug the recorder in, and see `hrvmon scan` for ports."
        )
    return LinkError(
        f"{name} cannot be used as a serial port ({printable(text)}): check the baud rate, and "
        "see `hrvmon scan` for ports."
    )
