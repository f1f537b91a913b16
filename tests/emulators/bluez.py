"""A look-alike of BlueZ on a private D-Bus, through which a whole program reaches the straps."""

import asyncio
import contextlib

from bleak.exc import BleakError
from dbus_fast import Message, MessageType, Variant
from dbus_fast.aio import MessageBus

from tests.emulators.central import advertised, connect_peer, uuid_text

ADAPTER = "/org/bluez/hci0"
OBJECTS, PROPERTIES = "org.freedesktop.DBus.ObjectManager", "org.freedesktop.DBus.Properties"
SIGNATURES = {bool: "b", str: "s", int: "n", list: "as", bytes: "ay"}
CONFIG = """<busconfig>
  <listen>unix:path={socket}</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
  </policy>
</busconfig>"""


@contextlib.asynccontextmanager
async def private_bus(folder):
    """The address of a new bus whose socket is in `folder`."""
    config = folder / "bus.conf"
    config.write_text(CONFIG.format(socket=folder / "bus"))
    daemon = await asyncio.create_subprocess_exec(
        *("dbus-daemon", f"--config-file={config}", "--nofork", "--print-address"),
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.DEVNULL,
    )
    try:
        yield (await daemon.stdout.readline()).decode().strip()
    finally:
        daemon.terminate()
        await daemon.communicate()


@contextlib.asynccontextmanager
async def bluez(address, air, *, adapter=True, powered=True):
    bus = await MessageBus(bus_address=address).connect()
    service = _BlueZ(bus, air)
    if adapter:
        service.add(ADAPTER, "Adapter1", Powered=powered, Roles=["central"])
    bus.add_message_handler(service.handle)
    await bus.request_name("org.bluez")
    try:
        yield
    finally:
        bus.disconnect()
        await bus.wait_for_disconnect()


def _variants(properties):
    return {name: Variant(SIGNATURES[type(value)], value) for name, value in properties.items()}


class _BlueZ:
    def __init__(self, bus, air):
        self._bus, self._air = bus, air
        self._objects, self._peers, self._proxies = {}, {}, {}
        self._tasks = set()
        self._discovering = False
        air.central.on("advertisement", self._hear)

    def add(self, path, interface, **properties):
        self._objects[path] = {f"org.bluez.{interface}": _variants(properties)}
        self._signal("/", OBJECTS, "InterfacesAdded", "oa{sa{sv}}", [path, self._objects[path]])

    def handle(self, message):
        if message.message_type != MessageType.METHOD_CALL:
            return None
        task = asyncio.create_task(self._reply(message))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return True

    async def _reply(self, message):
        try:
            result = await self._call(message.member, message.path, message.body)
            reply = Message.new_method_return(message, *(result or ()))
        except BleakError as error:
            reply = Message.new_error(message, "org.bluez.Error.Failed", str(error))
        self._bus.send(reply)

    async def _call(self, member, path, body):
        match member:
            case "GetManagedObjects":
                return "a{oa{sa{sv}}}", [self._objects]
            case "StartDiscovery":
                if self._discovering:
                    raise BleakError("Operation already in progress")
                self._discovering = True
                await self._air.central.start_scanning(active=False)
            case "StopDiscovery":
                self._discovering = False
                await self._air.central.stop_scanning()
            case "Connect":
                await self._connect(path)
            case "Disconnect" if path in self._peers:
                await self._peers[path].connection.disconnect()
            case "ReadValue":
                value = await self._proxies[path].read_value()
                self._change(path, Value=value)
                return "ay", [value]
            case "WriteValue":
                await self._proxies[path].write_value(bytes(body[0]), with_response=True)
            case "StartNotify":
                await self._proxies[path].subscribe(lambda value: self._change(path, Value=value))
        return None

    async def _connect(self, path):
        def lost():
            self._peers.pop(path, None)
            self._change(path, Connected=False, ServicesResolved=False)

        address = self._objects[path]["org.bluez.Device1"]["Address"].value
        self._peers[path] = peer = await connect_peer(self._air, address, lost)
        for service in peer.services:
            service_path = f"{path}/service{service.handle:04x}"
            self.add(service_path, "GattService1", UUID=uuid_text(service.uuid), Device=path)
            for proxy in service.characteristics:
                own_path = f"{service_path}/char{proxy.handle:04x}"
                self._proxies[own_path] = proxy
                facts = {"UUID": uuid_text(proxy.uuid), "Service": service_path, "Flags": []}
                self.add(own_path, "GattCharacteristic1", **facts)
        self._change(path, Connected=True, ServicesResolved=True)

    def _hear(self, advertisement):
        address, name, services = advertised(advertisement)
        path = f"{ADAPTER}/dev_{address.replace(':', '_')}"
        if path not in self._objects:
            facts = {"Address": address, "Name": name, "Alias": name, "UUIDs": services}
            state = dict.fromkeys(("Connected", "Paired", "ServicesResolved"), False)
            self.add(path, "Device1", Adapter=ADAPTER, **facts, **state)
        self._change(path, RSSI=-50)

    def _change(self, path, **properties):
        [(interface, known)] = self._objects[path].items()
        known.update(changed := _variants(properties))
        self._signal(path, PROPERTIES, "PropertiesChanged", "sa{sv}as", [interface, changed, []])

    def _signal(self, *parts):
        if self._bus.connected:
            self._bus.send(Message.new_signal(*parts))
