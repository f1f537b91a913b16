"""A Bittium Faros on a pseudo-terminal. It shares no code with the driver."""

import asyncio
import struct

import numpy as np

RATES_HZ = {"1": 1000, "2": 500, "4": 250, "8": 125}


def xmodem(data):
    register = 0
    for byte in data:
        register ^= byte << 8
        for _ in range(8):
            register = (register << 1) ^ (0x11021 if register & 0x8000 else 0)
    return register


def faros_packet(number, ecg_uv, acceleration_mg=(), *, pressed=False, battery=3):
    """Both signals have a row a sample."""
    body = b"MEP" + struct.pack("<BI", battery << 6, number % 2**32)
    for signal in (ecg_uv, acceleration_mg):
        body += np.rint(signal).astype("<i2").tobytes(order="F")
    body += struct.pack("<h", 32766 if pressed else -32767) + b"\xff" * 14
    body += b"\xff" * ((len(body) + 2) % 4)
    return body + struct.pack("<H", xmodem(body))


class EmulatedFaros:
    """It obeys commands, and packs what a test gives it as its settings say."""

    def __init__(self, cable, *, name=b"FAROS-1234567", streaming=False, replies=None):
        """`replies` replaces commands, by their six letters, with a mere answer."""
        self.cable = cable
        self.streaming = streaming
        self.settings = "31011111"
        self.commands = []
        self._left_running = streaming
        self._replies = {"wbawho": name + b"\r"} | (replies or {})

    async def run(self):
        while True:
            if self._left_running:
                await self.cable.send(faros_packet(7, np.full((200, 3), 13)))
            for command in self.cable.listen().decode().split("\r")[len(self.commands) : -1]:
                self.commands.append(command)
                await self.cable.send(self._obey(command))
            await asyncio.sleep(0.005)

    def _obey(self, command):
        word = command[:6]
        if word in self._replies:
            return self._replies[word]
        if word == "wbaoms":
            self.streaming = self._left_running = False
        elif self.streaming:
            return b""
        elif word == "wbasds":
            self.settings = command[6:]
        elif word == "wbagds":
            return f"wba{self.settings}\r".encode()
        elif word == "wbaom7":
            self.streaming = True
            return b"wbav10\r"
        else:
            return b"wbaerr\r"
        return b"wbaack\r"

    def packets(self, ecg_uv, acceleration_mg=None, *, first=1, pressed=(), battery=lambda _: 3):
        """`pressed` and `battery` go by a packet's place in the list."""
        assert self.streaming
        assert self.settings[2:5] + self.settings[6:] == "10010"
        channels, samples = int(self.settings[0]), RATES_HZ[self.settings[1]] // 5
        ecg_uv = np.reshape(ecg_uv, (-1, samples, channels))
        shape = len(ecg_uv), {"0": 0, "4": 5}[self.settings[5]], 3
        axes_mg = np.zeros(shape) if acceleration_mg is None else acceleration_mg.reshape(shape)
        return [
            faros_packet(first + i, ecg_uv[i], axes_mg[i], pressed=i in pressed, battery=battery(i))
            for i in range(len(ecg_uv))
        ]
