"""Serial recorders on pseudo-terminals. The encoders share no code with the drivers."""

import asyncio
import os
import struct


def cyton_frame(index, counts, footer=0xC0):
    channels = [*counts, *[0] * (8 - len(counts))]
    samples = b"".join(int(count).to_bytes(3, "big", signed=True) for count in channels)
    return bytes([0xA0, index % 256]) + samples + bytes(6) + bytes([footer])


def olimex_frame(index, counts):
    channels = [*counts, *[512] * (6 - len(counts))]
    return b"\xa5\x5a\x02" + struct.pack(">B6HB", index % 256, *channels, 1)


def bitalino_frame(index, counts, digital=0):
    bits = f"{index % 16:04b}0000{digital:04b}"
    bits += "".join(f"{count:0{10 if i < 4 else 6}b}" for i, count in enumerate(counts))
    length = -(-len(bits) // 8)
    frame = bytearray(int(bits.ljust(8 * length, "0"), 2).to_bytes(length, "little"))
    remainder = int.from_bytes(frame, "big")
    while remainder > 15:
        remainder ^= 0b10011 << (remainder.bit_length() - 5)
    frame[-1] |= remainder
    return bytes(frame)


def text_line(_index, counts):
    return ",".join(map(str, counts)).encode() + b"\r\n"


ENCODERS = {
    "cyton": cyton_frame,
    "olimex": olimex_frame,
    "bitalino": bitalino_frame,
    "text": text_line,
}


def encode(protocol, counts, first=0):
    """A frame for each count of one channel."""
    return [ENCODERS[protocol](first + i, [int(count)]) for i, count in enumerate(counts)]


class Cable:
    """A pseudo-terminal under a name that lasts, as a USB adapter's does when it is replugged."""

    def __init__(self, path):
        self.path = path
        self.heard = bytearray()
        self._ends = None
        self.plug()

    def plug(self):
        import tty

        self._ends = device, port = os.openpty()
        tty.setraw(port)
        os.set_blocking(device, False)
        self.path.symlink_to(os.ttyname(port))

    def pull(self):
        if self._ends:
            self.path.unlink()
            for end in self._ends:
                os.close(end)
            self._ends = None

    def listen(self):
        """All that the host has sent so far."""
        try:
            self.heard += os.read(self._ends[0], 4096)
        except BlockingIOError:
            return bytes(self.heard)
        return self.listen()

    def send_now(self, data):
        """How many bytes the port took."""
        try:
            return os.write(self._ends[0], data)
        except BlockingIOError:
            return 0

    async def send(self, data):
        rest = memoryview(data)
        while rest := rest[self.send_now(rest[:4096]) :]:
            await asyncio.sleep(0.001)

    async def answer(self, replies):
        """Reply to each command byte, until cancelled."""
        answered = 0
        while True:
            for command in self.listen()[answered:]:
                answered += 1
                await self.send(replies.get(bytes([command]), b""))
            await asyncio.sleep(0.005)


CYTON_REPLIES = {
    b"v": b"OpenBCI V3 8-16 channel\nFirmware: v3.1.2\n$$$",
    b"X": b"Success: Channel set$$$",
}
BITALINO_REPLIES = {b"\x07": b"BITalino_v5.2\n"}
REPLIES = {"cyton": CYTON_REPLIES, "bitalino": BITALINO_REPLIES}
