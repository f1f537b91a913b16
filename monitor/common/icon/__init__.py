"""The program's icon, as each system wants it. Both containers may hold a PNG as it is."""

import struct
from pathlib import Path

ICON_PNG = Path(__file__).with_name("hrvmon.png")


def windows_icon() -> bytes:
    png = ICON_PNG.read_bytes()
    header = struct.pack("<HHH", 0, 1, 1)
    # A width and height of 0 mean 256 pixels.
    entry = struct.pack("<BBBBHHII", 0, 0, 0, 0, 1, 32, len(png), len(header) + 16)
    return header + entry + png


def mac_icon() -> bytes:
    png = ICON_PNG.read_bytes()
    # ic08 is the picture of 256 pixels. Each length counts its own header.
    return struct.pack(">4sI4sI", b"icns", len(png) + 16, b"ic08", len(png) + 8) + png
