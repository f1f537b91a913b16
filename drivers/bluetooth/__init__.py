"""Heart-rate straps on Bluetooth Low Energy."""
