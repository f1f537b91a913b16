"""The services and characteristics that straps use."""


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
