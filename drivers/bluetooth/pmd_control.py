"""Commands to the control point of Polar Measurement Data."""

import asyncio
from collections.abc import Awaitable, Callable

from drivers.bluetooth import pmd

_ANSWER_LIMIT_S = 30.0
_RESPONSE, _ENDED = 0xF0, 0x01
_SUCCESS, _ALREADY_SO, _BAD_MTU = 0, 6, 10
_REFUSALS = {
    1: "it does not know the command",
    2: "it does not know the measurement",
    3: "it does not support the measurement",
    4: "the command had the wrong length",
    5: "it rejected a setting",
    6: "another program is reading it; close that program",
    7: "it rejected the resolution",
    8: "it rejected the sample rate",
    9: "it rejected the range",
    10: "this computer's Bluetooth packets are too small (an MTU under 232); try another adapter",
    11: "it rejected the number of channels",
    12: "it is busy; close other apps that use it",
    13: "it is in its charger",
    14: "its storage is full",
}


class RefusedError(Exception):
    """The message says why, as a clause about the strap."""


class PmdControl:
    """Answers come as indications, which the owner passes to `hear`."""

    def __init__(self, write: Callable[[bytes], Awaitable[None]]) -> None:
        self.running: set[int] = set()
        """The measurements that may be running, and so must be stopped."""
        self._write = write
        self._turn = asyncio.Lock()
        self._answers: asyncio.Queue[bytes] = asyncio.Queue(maxsize=64)

    def hear(self, packet: bytes) -> None:
        # Linux also hands the result of a read to this callback; it is neither of these.
        if len(packet) >= 4 and packet[0] == _RESPONSE and not self._answers.full():
            self._answers.put_nowait(packet)
        elif packet and packet[0] == _ENDED:
            self.running -= {kind & pmd.TYPE_MASK for kind in packet[1:]}

    async def start(
        self, kind: int, wanted: dict[int, int], expect: Callable[[int], None]
    ) -> float:
        """Of each setting that the device lists, choose the value nearest to the one wanted.

        `expect` gets the sample rate before the start, as a frame may overtake the answer.
        The result is the scale factor of compressed frames.
        """
        offered = pmd.parse_settings(_checked(*await self._request(pmd.GET_SETTINGS, kind)))
        chosen = {
            setting: min(values, key=lambda value: abs(value - wanted[setting]))
            for setting, values in offered.items()
            if setting in wanted
        }
        if not chosen.get(pmd.RATE):
            raise RefusedError("it offers no sample rate")
        settings = pmd.encode_settings(chosen)
        expect(chosen[pmd.RATE])
        self.running.add(kind)
        status, parameters = await self._request(pmd.START, kind, settings)
        if status == _ALREADY_SO:  # left running by a program that did not stop it
            await self._request(pmd.STOP, kind)
            self.running.add(kind)
            status, parameters = await self._request(pmd.START, kind, settings)
        if status != _SUCCESS:
            self.running.discard(kind)
        return pmd.scale_factor(_checked(status, parameters))

    async def stop(self, kind: int) -> None:
        status, parameters = await self._request(pmd.STOP, kind)
        self.running.discard(kind)
        if status != _ALREADY_SO:
            _checked(status, parameters)

    async def _request(self, opcode: int, kind: int, settings: bytes = b"") -> tuple[int, bytes]:
        async with self._turn:
            while not self._answers.empty():
                self._answers.get_nowait()
            try:
                async with asyncio.timeout(_ANSWER_LIMIT_S):
                    await self._write(bytes([opcode, kind]) + settings)
                    return await self._answer(opcode, kind)
            except TimeoutError:
                raise RefusedError("it did not answer") from None

    async def _answer(self, opcode: int, kind: int) -> tuple[int, bytes]:
        parameters = b""
        while True:
            packet = await self._answers.get()
            status = packet[3]
            # The refusal of a small MTU does not echo the request.
            if (packet[1], packet[2] & pmd.TYPE_MASK) != (opcode, kind) and status != _BAD_MTU:
                continue
            parameters += packet[5:]
            if status != _SUCCESS or len(packet) == 4 or not packet[4]:
                return status, parameters


def _checked(status: int, parameters: bytes) -> bytes:
    if status != _SUCCESS:
        raise RefusedError(_REFUSALS.get(status, f"it gave error {status}"))
    return parameters
