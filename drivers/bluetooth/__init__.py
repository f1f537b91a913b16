"""Heart-rate straps on Bluetooth Low Energy."""

from drivers.bluetooth.link import open_strap

__all__ = ["open_strap"]
