"""One connection to a strap: time limits, pairing on demand, and its standard facts."""

import asyncio
import logging
import re
import sys
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from bleak import BleakClient
from bleak.exc import BleakGATTProtocolError

from drivers.bluetooth import gatt
from drivers.bluetooth.radio import Backends, Sighting
from drivers.device_text import printable
from drivers.reconnect import LinkError

logger = logging.getLogger(__name__)
T = TypeVar("T")

_CONNECT_LIMIT_S = 25.0
_PAIR_LIMIT_S = 60.0
_OPTIONAL_LIMIT_S = 15.0
# macOS pairs within the operation that needs it, and waits there for the user's answer.
_OPERATION_LIMIT_S = _PAIR_LIMIT_S if sys.platform == "darwin" else _OPTIONAL_LIMIT_S
_DISCONNECT_LIMIT_S = 5.0
# Each platform words it differently, and only some give the code of the ATT error.
_NEEDS_PAIRING = re.compile(
    r"authenticat|encrypt|authoriz|not paired|access.?denied|CBATTErrorDomain Code=(5|8|12|15)\b",
    re.I,
)
_PAIRING_CODES = 5, 8, 12, 15
_OPTICAL_LOCATIONS = {2: "wrist", 3: "finger", 4: "hand", 5: "ear lobe", 6: "foot"}


class PairingError(LinkError):
    """The strap wants pairing, which failed or did not help."""


class Connection:
    """Every method raises `LinkError`, whichever error the platform's backend has."""

    def __init__(
        self,
        strap: Sighting,
        backends: Backends,
        on_lost: Callable[[], None],
        *,
        pair_first: bool,
        services: Sequence[str] = gatt.SERVICES,
    ) -> None:
        self.name = strap.name or strap.device.address
        self._limit_s = _PAIR_LIMIT_S if pair_first else _CONNECT_LIMIT_S
        self._client = BleakClient(
            strap.device,
            lambda _: on_lost(),
            # Windows can stumble over a service that is not needed, or one that it remembers.
            services,
            winrt={"use_cached_services": False},
            timeout=self._limit_s,
            pair=pair_first,
            backend=backends.client,
        )
        self._paired = False

    async def connect(self) -> None:
        try:
            async with asyncio.timeout(self._limit_s):
                await self._client.connect()
        except TimeoutError as error:
            raise LinkError(
                f"{self.name} did not accept a connection: close other apps that use it, or "
                "disconnect it in the system's Bluetooth settings."
            ) from error
        except Exception as error:
            raise LinkError(
                f"Connecting to {self.name} failed ({_cause(error)}): bring it nearer, or have it "
                "paired first by adding ?pair=yes to the source."
            ) from error

    async def disconnect(self) -> None:
        """Never fails."""
        try:
            async with asyncio.timeout(_DISCONNECT_LIMIT_S):
                await self._client.disconnect()
        except Exception:
            logger.debug("disconnecting from %s failed", self.name, exc_info=True)

    @property
    def is_up(self) -> bool:
        return self._client.is_connected

    def has(self, uuid: str) -> bool:
        try:
            return self._client.services.get_characteristic(uuid) is not None
        except Exception as error:
            raise self._failure(error) from error

    async def read(self, uuid: str) -> bytes:
        return bytes(await self._attempt(lambda: self._client.read_gatt_char(uuid)))

    async def write(self, uuid: str, value: bytes) -> None:
        await self._attempt(lambda: self._client.write_gatt_char(uuid, value, response=True))

    async def subscribe(self, uuid: str, hear: Callable[[bytes], None]) -> None:
        await self._attempt(
            lambda: self._client.start_notify(uuid, lambda _, packet: hear(bytes(packet)))
        )

    async def describe(self) -> str:
        """Maker, model and the version that the maker publishes, as far as they are given."""
        maker, model, version = [
            printable((await self._optional(uuid)).decode(errors="replace"))
            for uuid in (gatt.MAKER, gatt.MODEL, gatt.SOFTWARE)
        ]
        title = f"{maker} {model}".strip() if model else self.name
        return f"{title}, firmware {version}" if version else title

    async def battery_pct(self) -> int | None:
        level = await self._optional(gatt.BATTERY)
        return level[0] if level and level[0] <= 100 else None

    async def pulse_location(self) -> str | None:
        """Where the sensor is worn, if that is a place where it can only sense the pulse."""
        location = await self._optional(gatt.BODY_LOCATION)
        return _OPTICAL_LOCATIONS.get(location[0]) if location else None

    async def _optional(self, uuid: str) -> bytes:
        """Not worth pairing or failing for."""
        with suppress(Exception):
            async with asyncio.timeout(_OPTIONAL_LIMIT_S):
                return bytes(await self._client.read_gatt_char(uuid))
        return b""

    async def _attempt(self, operation: Callable[[], Awaitable[T]]) -> T:
        while True:
            try:
                async with asyncio.timeout(_OPERATION_LIMIT_S):
                    return await operation()
            except Exception as error:
                if not _asks_for_pairing(error):
                    raise self._failure(error) from error
                if self._paired:
                    raise self._pairing_failure(error) from error
            await self._pair()

    async def _pair(self) -> None:
        self._paired = True
        try:
            with suppress(NotImplementedError):  # macOS pairs by itself when asked again
                async with asyncio.timeout(_PAIR_LIMIT_S):
                    await self._client.pair()
        except Exception as error:
            raise self._pairing_failure(error) from error

    def _failure(self, error: Exception) -> LinkError:
        return LinkError(f"The link to {self.name} failed ({_cause(error)}): bring it nearer.")

    def _pairing_failure(self, error: Exception) -> PairingError:
        return PairingError(
            f"Pairing with {self.name} failed ({_cause(error)}): remove it in the system's "
            "Bluetooth settings and pair it there."
        )


def _asks_for_pairing(error: Exception) -> bool:
    has_code = isinstance(error, BleakGATTProtocolError) and error.args[0] in _PAIRING_CODES
    return has_code or bool(_NEEDS_PAIRING.search(str(error)))


def _cause(error: Exception) -> str:
    return printable(str(error)).rstrip(".") or type(error).__name__
