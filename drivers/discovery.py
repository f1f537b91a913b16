"""Which straps are in range and which serial ports are there."""

import asyncio
import multiprocessing
import sys
from collections import Counter
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from dataclasses import dataclass
from typing import Literal
from urllib.parse import quote

from drivers.device_text import printable
from drivers.stream import SourceError

# macOS ends a process that uses Bluetooth from a terminal which has not declared that it may.
_MAY_BE_ENDED = sys.platform == "darwin"


@dataclass(frozen=True, slots=True)
class FoundDevice:
    kind: Literal["ble", "oximeter", "serial"]
    name: str
    source: str
    """Its source string, or what `--oximeter` takes. That of a serial port needs `?protocol=`."""
    detail: str


@dataclass(frozen=True, slots=True)
class ScanResult:
    devices: list[FoundDevice]
    problems: list[str]
    """Sentences that say what to do."""


async def scan(timeout_s: float = 5.0) -> ScanResult:
    """List the Bluetooth devices heard within `timeout_s`, nearest first, then the serial ports.

    Ports are not opened, since that resets some recorders.
    """
    devices: list[FoundDevice] = []
    problems: list[str] = []
    try:
        devices += await (_straps_apart if _MAY_BE_ENDED else _straps)(timeout_s)
    except SourceError as error:
        problems.append(str(error))
    try:
        devices += await asyncio.to_thread(_serial_ports)
    except OSError as error:
        problems.append(f"The serial ports could not be listed ({error}): scan again.")
    return ScanResult(devices, problems)


async def _straps_apart(timeout_s: float) -> list[FoundDevice]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        try:
            return await asyncio.wrap_future(child.submit(_listen, timeout_s))
        except BrokenProcessPool:
            raise SourceError(
                "The system stopped the search for straps: allow hrvmon, or the terminal that "
                "started it, to use Bluetooth in the privacy settings."
            ) from None


def _listen(timeout_s: float) -> list[FoundDevice]:
    return asyncio.run(_straps(timeout_s))


async def _straps(timeout_s: float) -> list[FoundDevice]:
    from drivers.bluetooth.radio import Backends, devices_in_range

    straps = await devices_in_range(Backends(), timeout_s)
    names = Counter(strap.name.casefold() for strap in straps)
    return [
        FoundDevice(
            "ble" if kind == "strap" else kind,
            strap.name or f"Unnamed {kind}",
            # Several straps of one make may share a name, and then only the address is safe.
            f"ble:{strap.name}"
            if _names_one_strap(strap.name) and names[strap.name.casefold()] == 1
            else f"ble:{strap.device.address}",
            f"{strap.device.address}, signal {strap.rssi_dbm} dBm",
        )
        for strap in straps
        for kind in sorted(strap.kinds, reverse=True)
    ]


def _names_one_strap(name: str) -> bool:
    """Whether the name ends in a serial number and can stand in a source string as it is."""
    return any(map(str.isdigit, name[-6:])) and len(name) > 12 and quote(name, safe=" ") == name


def _serial_ports() -> list[FoundDevice]:
    from serial.tools.list_ports import comports

    def known(text: str | None) -> str:
        return "" if text in (None, "n/a") else printable(str(text))

    return [
        FoundDevice(
            "serial",
            known(port.description) or port.device,
            f"serial:{port.device}",
            ", ".join(filter(None, [port.device, known(port.manufacturer)])),
        )
        for port in sorted(comports(), key=lambda port: (port.vid is None, port.device))
    ]
