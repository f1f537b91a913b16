"""Checksums of many frames at once."""

from functools import cache

import numpy as np

from drivers.device_options import Checksum
from drivers.packed import ByteArray, IntArray

# Width in bits, polynomial, initial value, and whether bits go least significant first.
_CRCS = {
    "crc8": (8, 0x07, 0, False),
    "crc16-ccitt": (16, 0x1021, 0xFFFF, False),
    "crc16-modbus": (16, 0xA001, 0xFFFF, True),
}


def checksums(kind: Checksum, rows: ByteArray) -> IntArray:
    total: IntArray
    if kind == "sum8":
        total = rows.sum(axis=1, dtype=np.int64) & 0xFF
    elif kind == "xor8":
        total = np.bitwise_xor.reduce(rows, axis=1).astype(np.int64)
    else:
        shares, of_zeros = _crc_shares(kind, rows.shape[1])
        total = xor_of_shares(shares, rows) ^ of_zeros
    return total


def xor_of_shares(shares: IntArray, rows: ByteArray) -> IntArray:
    """A CRC is linear: `shares[position, value]` is what one byte adds to it."""
    total: IntArray = np.bitwise_xor.reduce(shares[np.arange(rows.shape[1]), rows], axis=1)
    return total


@cache
def _crc_shares(kind: str, length: int) -> tuple[IntArray, int]:
    width, polynomial, initial, reflected = _CRCS[kind]

    def shift_byte(register: IntArray) -> IntArray:
        for _ in range(8):
            if reflected:
                register = (register >> 1) ^ (register & 1) * polynomial
            else:
                carry = register >> (width - 1)
                register = ((register << 1) ^ carry * polynomial) % 2**width
        return register

    share = np.arange(256, dtype=np.int64) << (0 if reflected else width - 8)
    of_zeros = np.array([initial], dtype=np.int64)
    shares = []
    for _ in range(length):
        share, of_zeros = shift_byte(share), shift_byte(of_zeros)
        shares.append(share)
    return np.array(shares[::-1]), int(of_zeros[0])
