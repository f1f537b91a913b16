"""Three kinds of pulse oximeter, as bumble devices on a strap's virtual link."""

import struct

from bumble import gatt
from bumble.core import UUID, AdvertisingData

from tests.emulators.strap import Permission, Property

# The name, the service and its characteristic.
KINDS = {
    "standard": ("Oxy 1", "1822", "2A5F"),
    "nonin": (
        "Nonin3230_501",
        "46A970E0-0D5F-11E2-8B5E-0002A5D5C51B",
        "0AAD7EA0-0D60-11E2-8E3C-0002A5D5C51B",
    ),
    "berry": (
        "BerryMed",
        "49535343-FE7D-4AE5-8FA9-9FAFD205E455",
        "49535343-1E4D-4BD9-BA61-23C647249616",
    ),
}


def packet(kind, spo2_pct, pulse_bpm, *, weak=False):
    if kind == "standard":
        return struct.pack("<BHHHB", 0x08, spo2_pct, pulse_bpm, 0x20 * weak, 0)
    if kind == "nonin":
        return struct.pack(">BBBHHBH", 10, 0x12 if weak else 0x14, 29, 150, 7, spo2_pct, pulse_bpm)
    return 4 * bytes([0x86 | 0x10 * weak, 50, 7 | pulse_bpm >> 7 << 6, pulse_bpm & 127, spo2_pct])


class Oximeter:
    def __init__(self, device, kind):
        self.address = device.random_address.to_string(False)
        self.connection = None
        self.is_heard = False
        self._device, self._kind = device, kind
        _, service, uuid = KINDS[kind]
        self._data = gatt.Characteristic(uuid, Property.NOTIFY, Permission.READABLE, b"")
        self._data.on("subscription", lambda *_: setattr(self, "is_heard", True))
        device.add_service(gatt.Service(service, [self._data]))
        device.on("connection", self._on_connection)

    @classmethod
    async def join(cls, air, kind, name=None):
        device = air.new_device(name or KINDS[kind][0])
        oximeter = cls(device, kind)
        await device.power_on()
        await oximeter.appear()
        return oximeter

    async def appear(self):
        fields = [(AdvertisingData.COMPLETE_LOCAL_NAME, self._device.name.encode())]
        if self._kind == "standard":
            listed = AdvertisingData.COMPLETE_LIST_OF_16_BIT_SERVICE_CLASS_UUIDS
            fields.append((listed, bytes(UUID("1822"))))
        await self._device.start_advertising(
            advertising_data=bytes(AdvertisingData(fields)),
            advertising_interval_min=20,
            advertising_interval_max=20,
        )

    async def vanish(self):
        self.is_heard = False
        await self.connection.disconnect()

    async def send(self, spo2_pct, pulse_bpm, **doubts):
        said = packet(self._kind, spo2_pct, pulse_bpm, **doubts)
        await self._device.notify_subscribers(self._data, said)

    def _on_connection(self, connection):
        self.connection = connection
        connection.on("disconnection", lambda _: setattr(self, "connection", None))
