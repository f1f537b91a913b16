"""The computer's side of the virtual link, and bleak backends that drive it."""

import asyncio
import contextlib
import functools

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakError, BleakGATTProtocolError
from bleak.uuids import normalize_uuid_str
from bumble.att import ATT_Error
from bumble.core import AdvertisingData
from bumble.device import Peer
from bumble.hci import Address

from drivers.bluetooth.radio import Backends


def uuid_text(uuid):
    return normalize_uuid_str(uuid.to_hex_str("-"))


def advertised(advertisement):
    """Its address, name and services."""
    data = advertisement.data
    services = data.get(AdvertisingData.COMPLETE_LIST_OF_16_BIT_SERVICE_CLASS_UUIDS) or []
    name = data.get(AdvertisingData.COMPLETE_LOCAL_NAME)
    return advertisement.address.to_string(False), name, [uuid_text(uuid) for uuid in services]


@contextlib.contextmanager
def _as_bleak_errors():
    try:
        yield
    except ATT_Error as error:
        raise BleakGATTProtocolError(error.error_code) from error
    except asyncio.CancelledError:
        # bumble cancels a request whose link has dropped.
        if asyncio.current_task().cancelling():
            raise
        raise BleakError("device disconnected") from None


async def connect_peer(air, address, on_lost, *, pair=False):
    """Connect, exchange the MTU and discover, as an operating system does."""
    async with air.connecting:
        connection = await air.central.connect(Address(address))
    connection.on("disconnection", lambda _: on_lost())
    peer = Peer(connection)

    async def prepare():
        if pair:
            await connection.pair()
        await peer.request_mtu(air.mtu)
        for service in await peer.discover_services():
            await service.discover_characteristics()

    preparing = asyncio.create_task(prepare())
    with _as_bleak_errors():
        # A request that is sent after the link has dropped would wait for half a minute.
        while not (await asyncio.wait([preparing], timeout=0.02))[0]:
            if connection not in air.central.connections.values():
                preparing.cancel()
        await preparing
    return peer


@functools.cache
def backends_for(air):
    class Scanner(BaseBleakScanner):
        def __init__(self, detection_callback, service_uuids, _mode, **_):
            super().__init__(detection_callback, service_uuids)

        async def start(self):
            air.central.on("advertisement", self._hear)
            await air.central.start_scanning(active=False)

        async def stop(self):
            air.central.remove_listener("advertisement", self._hear)
            await air.central.stop_scanning()

        def _hear(self, advertisement):
            address, name, services = advertised(advertisement)
            if self.is_allowed_uuid(services):
                data = AdvertisementData(name, {}, {}, services, None, advertisement.rssi, ())
                device = self.create_or_update_device(address, address, name, None, data)
                self.call_detection_callbacks(device, data)

    class Client(BaseBleakClient):
        mtu_size = 23  # as on Linux, whatever was agreed
        _peer = None

        @property
        def is_connected(self):
            return self._peer is not None

        async def connect(self, pair, **_):
            self._peer = await connect_peer(air, self.address, self._on_lost, pair=pair)
            self.services = BleakGATTServiceCollection()
            for found in self._peer.services:
                service = BleakGATTService(found, found.handle, uuid_text(found.uuid))
                self.services.add_service(service)
                for proxy in found.characteristics:
                    self.services.add_characteristic(
                        BleakGATTCharacteristic(
                            proxy, proxy.handle, uuid_text(proxy.uuid), [], lambda: 20, service
                        )
                    )

        def _on_lost(self):
            self._peer = self.services = None
            self._disconnected_callback()

        async def disconnect(self):
            if self._peer:
                await self._peer.connection.disconnect()

        async def pair(self):
            await self._peer.connection.pair()

        async def read_gatt_char(self, characteristic, **_):
            with _as_bleak_errors():
                return bytearray(await characteristic.obj.read_value())

        async def write_gatt_char(self, characteristic, data, response):
            with _as_bleak_errors():
                await characteristic.obj.write_value(bytes(data), with_response=response)

        async def start_notify(self, characteristic, callback, **_):
            with _as_bleak_errors():
                await characteristic.obj.subscribe(lambda value: callback(bytearray(value)))

        unpair = stop_notify = read_gatt_descriptor = write_gatt_descriptor = None

    return Backends(Scanner, Client)
