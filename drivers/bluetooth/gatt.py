"""The services and characteristics that straps and oximeters use."""


def _standard(number: int) -> str:
    return f"0000{number:04x}-0000-1000-8000-00805f9b34fb"


HEART_RATE_SERVICE = _standard(0x180D)
HEART_RATE = _standard(0x2A37)
BODY_LOCATION = _standard(0x2A38)
BATTERY = _standard(0x2A19)
MODEL = _standard(0x2A24)
SOFTWARE = _standard(0x2A28)
MAKER = _standard(0x2A29)

PMD_SERVICE = "fb005c80-02e7-f387-1cad-8acd2d8df0c8"
PMD_CONTROL = "fb005c81-02e7-f387-1cad-8acd2d8df0c8"
PMD_DATA = "fb005c82-02e7-f387-1cad-8acd2d8df0c8"
SERVICES = HEART_RATE_SERVICE, _standard(0x180F), _standard(0x180A), PMD_SERVICE
"""Those of the characteristics above."""

PLX_CONTINUOUS = _standard(0x2A5F)
NONIN_DATA = "0aad7ea0-0d60-11e2-8e3c-0002a5d5c51b"
BERRY_DATA = "49535343-1e4d-4bd9-ba61-23c647249616"
BERRY_SERVICE = "49535343-fe7d-4ae5-8fa9-9fafd205e455"
OXIMETER_SERVICES = _standard(0x1822), "46a970e0-0d5f-11e2-8b5e-0002a5d5c51b", BERRY_SERVICE
