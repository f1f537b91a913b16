"""Heart-rate straps, the Polar H10 among them, as bumble devices on a virtual link."""

import asyncio
import struct

from bumble import gatt
from bumble.controller import Controller
from bumble.core import UUID, AdvertisingData
from bumble.device import Device
from bumble.hci import Address
from bumble.host import Host
from bumble.link import LocalLink
from bumble.pairing import PairingConfig, PairingDelegate
from bumble.transport.common import AsyncPipeSink

Property, Permission = gatt.Characteristic.Properties, gatt.Attribute.Permissions
ECG, ACC = 0, 2
# As a real H10 lists them, and as it takes them.
OFFERED = {
    ECG: bytes.fromhex("00 01 82 00 01 01 0E 00"),
    ACC: bytes.fromhex("00 04 19 00 32 00 64 00 C8 00 01 01 10 00 02 03 02 00 04 00 08 00"),
}
ACCEPTED = {ECG: OFFERED[ECG], ACC: bytes.fromhex("00 01 32 00 01 01 10 00 02 01 08 00")}
CLOCK_START_NS = 599_616_000_000_000_000


def heart_rate_packet(*rr_ticks, bpm=60, contact=None):
    flags = (0x10 if rr_ticks else 0) | {None: 0, False: 4, True: 6}[contact]
    return struct.pack(f"<BB{len(rr_ticks)}H", flags, bpm, *rr_ticks)


def ecg_packet(stamp_ns, samples_uv):
    samples = b"".join(int(uv).to_bytes(3, "little", signed=True) for uv in samples_uv)
    return struct.pack("<BQB", ECG, stamp_ns, 0) + samples


def ecg_packets(count, fs_hz=130.1, start_ns=CLOCK_START_NS):
    """Each sample's value is its index."""
    return [
        ecg_packet(start_ns + round((73 * i + 72) / fs_hz * 1e9), range(73 * i, 73 * i + 73))
        for i in range(count)
    ]


def acc_packet(stamp_ns, samples_g):
    return struct.pack("<BQB", ACC, stamp_ns, 1) + (samples_g * 1000).astype("<i2").tobytes()


def virtual_device(link, name, address):
    controller = Controller(name, link=link)
    return Device(name, Address(address), host=Host(controller, AsyncPipeSink(controller)))


class Air:
    """A virtual link with the computer's radio on it."""

    def __init__(self):
        self.link = LocalLink()
        self.central = virtual_device(self.link, "computer", "F0:00:00:00:00:00")
        self.mtu = 247
        self.connecting = asyncio.Lock()
        self._count = 0

    @classmethod
    async def create(cls):
        air = cls()
        await air.central.power_on()
        return air

    def new_device(self, name):
        self._count += 1
        return virtual_device(self.link, name, f"F0:00:00:00:00:{self._count:02X}")

    async def add_strap(self, name="Polar H10 0A1B2C3D", **traits):
        device = self.new_device(name)
        strap = Strap(device, **traits)
        await device.power_on()
        await strap.appear()
        return strap


class Strap:
    def __init__(self, device, *, pmd=(ECG, ACC), facts=True, location=1, needs_pairing=False):
        self.address = device.random_address.to_string(False)
        self.streaming = set()
        self.commands = []
        self.connection = None
        self.connections = 0
        self.drops_connections = 0
        self.drops_at = set()
        """The streams whose start breaks the link."""
        self.refusal = None
        self._device = device
        self._in_range = True
        self._tasks = set()
        self._heart_rate = _characteristic("2A37", Property.NOTIFY)
        self.battery = _characteristic("2A19", Property.READ, b"\x55")
        place = _characteristic("2A38", Property.READ, bytes([location]))
        device.add_service(gatt.Service("180D", [self._heart_rate, *[place] * facts]))
        if facts:
            texts = {"2A29": b"Polar Electro Oy\0", "2A24": b"H10\0", "2A26": b"5.0.0"}
            texts["2A28"] = b"3.2.0\0"
            about = [_characteristic(uuid, Property.READ, text) for uuid, text in texts.items()]
            device.add_services([gatt.Service("180A", about), gatt.Service("180F", [self.battery])])
        if pmd:
            self._add_pmd(pmd, needs_pairing)
        device.gatt_server.max_mtu = 232
        device.on("connection", self._on_connection)

    def _add_pmd(self, kinds, needs_pairing):
        features = bytes([0x0F, sum(1 << kind for kind in kinds)]) + bytes(15)
        self._control = _characteristic(
            "fb005c81-02e7-f387-1cad-8acd2d8df0c8",
            Property.READ | Property.WRITE | Property.INDICATE,
            gatt.CharacteristicValue(read=lambda _: features, write=self._on_command),
        )
        if needs_pairing:
            self._control.permissions |= Permission.WRITE_REQUIRES_ENCRYPTION
        self._data = _characteristic("fb005c82-02e7-f387-1cad-8acd2d8df0c8", Property.NOTIFY)
        service = gatt.Service("fb005c80-02e7-f387-1cad-8acd2d8df0c8", [self._control, self._data])
        self._device.add_service(service)

    async def appear(self):
        self._in_range = True
        fields = [
            (AdvertisingData.COMPLETE_LOCAL_NAME, self._device.name.encode()),
            (AdvertisingData.COMPLETE_LIST_OF_16_BIT_SERVICE_CLASS_UUIDS, bytes(UUID("180D"))),
        ]
        await self._device.start_advertising(
            advertising_data=bytes(AdvertisingData(fields)),
            advertising_interval_min=20,
            advertising_interval_max=20,
        )

    def refuse_pairing(self):
        class Refusing(PairingDelegate):
            async def accept(self):
                return False

        self._device.pairing_config_factory = lambda _: PairingConfig(delegate=Refusing())

    async def vanish(self):
        self._in_range = False
        await self.connection.disconnect()

    async def send_heart_rate(self, packet):
        await self._device.notify_subscribers(self._heart_rate, packet)

    async def send_data(self, *packets):
        for packet in packets:
            await self._device.notify_subscribers(self._data, packet)
            await asyncio.sleep(0)

    async def end_stream(self, kind):
        self.streaming.discard(kind)
        await self._device.indicate_subscribers(self._control, bytes([0x01, kind]))

    def _on_connection(self, connection):
        self.connection = connection
        self.connections += 1
        connection.on("disconnection", self._on_disconnection)
        if self.connections <= self.drops_connections:
            connection.on("connection_att_mtu_update", lambda: self._spawn(connection.disconnect()))

    def _on_disconnection(self, _reason):
        # Streams go on, as on a real strap that is not told to stop.
        self.connection = None
        if self._in_range:
            self._spawn(self.appear())

    def _on_command(self, connection, command):
        self.commands.append(bytes(command))
        if command[0] == 2 and command[1] in self.drops_at:
            self._spawn(connection.disconnect())
            return
        answer = self._answer(*command[:2], command[2:], connection.att_mtu)
        self._spawn(self._device.indicate_subscribers(self._control, answer))

    def _answer(self, opcode, kind, settings, mtu):
        def answer(status, parameters=b""):
            return bytes([0xF0, opcode, kind, status, 0]) + parameters

        if mtu < 232:
            return bytes.fromhex("F0 00 01 0A")
        if opcode == 1:
            return answer(0, OFFERED[kind])
        if opcode not in (2, 3):
            return answer(1)
        if opcode == 2 and (self.refusal or settings != ACCEPTED[kind]):
            return answer(self.refusal or 5)
        if (kind in self.streaming) == (opcode == 2):
            return answer(6)
        self.streaming ^= {kind}
        return answer(0, b"\x01" * (opcode == 2))

    def _spawn(self, coroutine):
        task = asyncio.create_task(coroutine)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)


def _characteristic(uuid, properties, value=b""):
    return gatt.Characteristic(uuid, properties, Permission.READABLE | Permission.WRITEABLE, value)
