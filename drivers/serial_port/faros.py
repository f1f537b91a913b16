"""The Bittium Faros, on the serial port of its Bluetooth link: setting it up and starting it."""

import dataclasses
import re

from drivers.clock import host_now
from drivers.reconnect import LinkError
from drivers.serial_port.decoder import Decoder
from drivers.serial_port.faros_packets import FarosDecoder, PacketFormat
from drivers.serial_port.port import Port
from drivers.serial_port.request import Request
from drivers.stream import SourceError

_RATE_CODES = {125.0: "8", 250.0: "4", 500.0: "2", 1000.0: "1"}
# The finer step, of 0.25 µV, would clip at 8 mV.
_STEP_MV = 0.001
# Clients disagree on the lower of its two filters: 0.05 Hz where they know devices named FAROS,
# 1 Hz where they know only those named AATOS. In doubt, the one that withholds ST is stated.
_NEWER_NAME = b"FAROS"
_NEWER_CORNER_HZ, _OLDER_CORNER_HZ = 0.05, 1.0

_ACKNOWLEDGED = b"wbaack\r"
# An acknowledgement of a repeated stop may come late, and is no answer to a question.
_ANSWERED = rb"(?<!wbaack)\r"
_STOP_TRIES = 2
_COMMAND_LIMIT_S = 2.0
_QUESTION_LIMIT_S = 1.0
_LONGEST_REPLY = 256


class Faros:
    stop_command = b"wbaoms\r"

    def __init__(self, request: Request) -> None:
        if request.fs_hz not in _RATE_CODES:
            raise SourceError("A Faros records ECG at fs=125, fs=250, fs=500 or fs=1000 only.")
        if request.zero is not None:
            raise SourceError("A Faros has no zero to set: leave out the option zero.")
        self.fs_hz = request.fs_hz
        channels = request.chosen_channels(3, usual=(0,))
        self._format = PacketFormat(
            request.layout([f"CH{i + 1}" for i in channels], _STEP_MV),
            sent_channels=1 if channels == (0,) else 3,
            channels=channels,
            gain_mv=request.sign * (request.scale_mv or _STEP_MV),
            accelerometer=request.accelerometer,
        )

    def decoder(self) -> Decoder:
        return FarosDecoder(self._format)

    async def start(self, port: Port) -> str | None:
        await self._stop(port)
        name = await _ask(port, b"wbawho\r", _ANSWERED, _QUESTION_LIMIT_S)
        corner_hz = _NEWER_CORNER_HZ if _NEWER_NAME in name else _OLDER_CORNER_HZ
        layout = dataclasses.replace(self._format.layout, high_pass_hz=corner_hz)
        self._format = dataclasses.replace(self._format, layout=layout)
        await self._configure(port)
        # The first packet may come with the answer, so the decoder is left to skip that.
        await port.write(b"wbaom7\r")
        return None  # Its name is a serial number, not a model.

    async def _stop(self, port: Port) -> None:
        """It may still be streaming, with settings that are unknown."""
        for _ in range(_STOP_TRIES):
            reply = await _ask(port, self.stop_command, _ACKNOWLEDGED, _COMMAND_LIMIT_S)
            if _ACKNOWLEDGED in reply:
                return
        raise _unanswered(port)

    async def _configure(self, port: Port) -> None:
        sent_channels = self._format.sent_channels
        # A step of 1 µV and the lower filter.
        ecg = f"{sent_channels}{_RATE_CODES[self.fs_hz]}10".encode()
        # No intervals, acceleration at 25 Hz or none, in steps of 1 mg, and no temperature.
        others = b"0410" if self._format.accelerometer else b"0010"
        reply = await _ask(port, b"wbasds%b%b\r" % (ecg, others), rb"wba...\r", _COMMAND_LIMIT_S)
        if not reply:
            raise _unanswered(port)
        if _ACKNOWLEDGED in reply:
            # Packets would not show a wrong step or filter, so the settings are read back.
            reply = await _ask(port, b"wbagds\r", _ANSWERED, _QUESTION_LIMIT_S)
            kept = re.search(rb"wba(\w{4})\w{4}\r", reply)
            if not kept or kept[1] == ecg:
                return
        leads, advice = "one lead", "try another fs="
        if sent_channels == 3:
            leads, advice = "three leads", "only a Faros 360 has three, so try channels=1"
        raise SourceError(f"The Faros refused to record {leads} at {self.fs_hz:g} Hz: {advice}.")


def _unanswered(port: Port) -> LinkError:
    return LinkError(
        f"No Faros answers on {port.name}: check that it is on, in range and set to online mode."
    )


async def _ask(port: Port, command: bytes, end_pattern: bytes, limit_s: float) -> bytes:
    """The last of what came by the end or the limit. Unlike `Port.ask`, this outlasts a stream."""
    await port.write(command)
    deadline_at, reply = host_now() + limit_s, b""
    while host_now() < deadline_at and not re.search(end_pattern, reply):
        data, _ = await port.read()
        port.check()
        reply = (reply + data)[-_LONGEST_REPLY:]
    return reply
