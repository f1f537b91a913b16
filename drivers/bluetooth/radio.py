"""Listening for straps and oximeters, and what to tell the user when the radio cannot be used."""

import asyncio
import re
import sys
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Literal

from bleak import BleakScanner
from bleak.backends.client import BaseBleakClient
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.exc import BleakBluetoothNotAvailableError
from bleak.exc import BleakBluetoothNotAvailableReason as Reason

from drivers.bluetooth import gatt
from drivers.device_text import printable
from drivers.stream import SourceError

Kind = Literal["strap", "oximeter"]

# Some oximeters do not advertise their service, and BerryMed's is that of a common serial module.
_OXIMETER_NAME = re.compile(r"nonin|berry|^bm\d{4}", re.I)
_STOP_LIMIT_S = 20.0
# The first time, macOS waits there while the user reads its question about permission.
_START_LIMIT_S = 300.0 if sys.platform == "darwin" else 20.0
_NO_ADAPTER = "No Bluetooth adapter was found: plug in one that supports Bluetooth Low Energy."
_NO_SERVICE = (
    "Bluetooth is not running on this computer: plug in an adapter and start the Bluetooth "
    "service (on Linux: sudo systemctl start bluetooth)."
)
_DENIED = (
    "Permission to use Bluetooth was denied: allow it in the system's privacy settings "
    "(on Linux, join the group bluetooth and log in again)."
)
_ADVICE = {
    Reason.NO_BLUETOOTH: _NO_ADAPTER,
    Reason.NO_BLE_CENTRAL_ROLE: _NO_ADAPTER,
    Reason.POWERED_OFF: "Bluetooth is switched off: switch it on in the system's settings.",
    Reason.DENIED_BY_USER: _DENIED,
    Reason.DENIED_BY_SYSTEM: _DENIED,
    Reason.DENIED_BY_UNKNOWN: _DENIED,
}


@dataclass(frozen=True, slots=True)
class Backends:
    """bleak's backends; None stands for the operating system's."""

    scanner: type[BaseBleakScanner] | None = None
    client: type[BaseBleakClient] | None = None


@dataclass(frozen=True, slots=True)
class Sighting:
    device: BLEDevice
    name: str
    rssi_dbm: int
    kinds: frozenset[Kind]


class _SharedScan:
    """BlueZ lets a program run one discovery at a time, so all its beds share one."""

    def __init__(self, backends: Backends) -> None:
        self._backends = backends
        self._lock = asyncio.Lock()
        self._scanner: BleakScanner | None = None
        self.listeners: dict[Callable[[Sighting], None], Sequence[Kind]] = {}

    async def join(self, listener: Callable[[Sighting], None], kinds: Sequence[Kind]) -> None:
        self.listeners[listener] = kinds
        async with self._lock:
            # Restarting for each newcomer also revives a scan whose adapter was unplugged.
            await self._stop()
            try:
                async with asyncio.timeout(_START_LIMIT_S):
                    hears_all = any("oximeter" in each for each in self.listeners.values())
                    services = None if hears_all else [gatt.HEART_RATE_SERVICE]
                    self._scanner = BleakScanner(
                        self._hear, services, backend=self._backends.scanner
                    )
                    await self._scanner.start()
            except Exception as error:  # Each platform's backend has errors of its own.
                raise SourceError(_explain(error)) from error

    async def leave(self, listener: Callable[[Sighting], None]) -> None:
        del self.listeners[listener]
        async with self._lock:
            if not self.listeners:
                await self._stop()

    async def _stop(self) -> None:
        scanner, self._scanner = self._scanner, None
        if scanner:
            with suppress(Exception):
                async with asyncio.timeout(_STOP_LIMIT_S):
                    await scanner.stop()

    def _hear(self, device: BLEDevice, advertisement: AdvertisementData) -> None:
        name = printable(advertisement.local_name or device.name or "")
        services, kinds = set(advertisement.service_uuids), set[Kind]()
        if gatt.HEART_RATE_SERVICE in services:
            kinds.add("strap")
        if services & {*gatt.OXIMETER_SERVICES} - {gatt.BERRY_SERVICE} or _OXIMETER_NAME.search(
            name
        ):
            kinds.add("oximeter")
        for listener, wanted in self.listeners.items():
            if kinds.intersection(wanted):
                listener(Sighting(device, name, advertisement.rssi, frozenset(kinds)))


_scans: dict[tuple[asyncio.AbstractEventLoop, Backends], _SharedScan] = {}


@asynccontextmanager
async def listening(
    backends: Backends, hear: Callable[[Sighting], None], *kinds: Kind
) -> AsyncIterator[None]:
    """Pass each advertisement of a device of these kinds to `hear`.

    Raises
    ------
    SourceError
        If the radio cannot be used.
    """
    key = (asyncio.get_running_loop(), backends)
    scan = _scans.setdefault(key, _SharedScan(backends))
    try:
        await scan.join(hear, kinds)
        yield
    finally:
        await scan.leave(hear)
        if not scan.listeners:
            _scans.pop(key, None)


async def devices_in_range(backends: Backends, listen_s: float) -> list[Sighting]:
    """The nearest comes first."""
    seen: dict[str, Sighting] = {}
    async with listening(
        backends, lambda each: seen.update({each.device.address: each}), "strap", "oximeter"
    ):
        await asyncio.sleep(listen_s)
    return sorted(seen.values(), key=lambda each: -each.rssi_dbm)


def _explain(error: Exception) -> str:
    if isinstance(error, BleakBluetoothNotAvailableError) and error.reason in _ADVICE:
        return _ADVICE[error.reason]
    text = str(error)
    is_unanswered = sys.platform == "darwin" and isinstance(error, TimeoutError)
    if is_unanswered or isinstance(error, PermissionError) or "AccessDenied" in text:
        return _DENIED
    no_bus = isinstance(error, FileNotFoundError | ConnectionError | TimeoutError)
    if no_bus or "org.freedesktop.DBus.Error" in text:
        return _NO_SERVICE
    return f"Bluetooth cannot be used ({printable(text)}): switch it off and on again."
