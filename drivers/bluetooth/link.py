"""The life of a connection to a strap, from finding it to stopping its streams."""

import asyncio
from contextlib import suppress
from dataclasses import replace
from functools import partial

from drivers.address import Address
from drivers.bluetooth import gatt, pmd
from drivers.bluetooth.connection import Connection, PairingError
from drivers.bluetooth.fallback import Fallback
from drivers.bluetooth.finder import find_device
from drivers.bluetooth.inbox import Inbox
from drivers.bluetooth.pmd_control import PmdControl, RefusedError
from drivers.bluetooth.radio import Backends
from drivers.bluetooth.receiver import Receiver
from drivers.clock import host_now
from drivers.device_options import DeviceOptions
from drivers.reconnect import DeviceSource, LinkError, Outbox, cancel_and_wait, finish
from drivers.stream import Source

# Some straps drop their first connections during service discovery. The last try pairs first.
_FIRST_TRIES = 4
_FIRST_FRAME_LIMIT_S = 60.0
_ECG_STALL_S = 5.0
_ECG_RETRY_S = 30.0
_ECG_WATCH_S = 0.25
_SILENCE_LIMIT_S = 20.0
_BATTERY_EVERY_S = 60.0
_STOP_LIMIT_S = 3.0
_ECG_SETTINGS = {pmd.RATE: 130, pmd.RESOLUTION: 14, pmd.CHANNELS: 1}
_ACC_SETTINGS = {pmd.RATE: 50, pmd.RESOLUTION: 16, pmd.RANGE: 8, pmd.CHANNELS: 3}
_AWAITING_ECG = " until its ECG begins, which can take half a minute"


def open_strap(
    address: Address, devices: DeviceOptions | None = None, backends: Backends | None = None
) -> Source:
    """The source `ble:`, `ble:NAME` or `ble:ADDRESS`."""
    address.allow_only("pair", "ecg")
    options = devices or DeviceOptions()
    options = replace(options, pair_first=address.flag("pair", options.pair_first))
    wanted, use_ecg = address.target.strip(), address.flag("ecg", True)
    return DeviceSource(
        address.bed or wanted or "strap",
        lambda outbox: _StrapLink(outbox, wanted, options, backends or Backends(), use_ecg=use_ecg),
        _FIRST_TRIES,
    )


class _StrapLink:
    def __init__(
        self,
        outbox: Outbox,
        wanted: str,
        options: DeviceOptions,
        backends: Backends,
        *,
        use_ecg: bool,
    ) -> None:
        self._outbox = outbox
        self._wanted = wanted
        self._options = options
        self._backends = backends
        self._use_ecg = use_ecg
        self._receiver = Receiver(outbox)
        self._fallback = Fallback()
        self._tries = 0
        self._pairs_first = options.pair_first
        self._asked_at: float | None = None
        """When this connection was first asked for more than intervals."""
        self._asked_for_motion = False

    async def run(self) -> None:
        strap = await find_device(self._backends, self._wanted, self._options.search_s)
        # From now on only this very strap will do, whichever others come into range.
        self._wanted = strap.device.address
        inbox = Inbox()
        self._tries += 1
        self._pairs_first |= self._tries == _FIRST_TRIES and not self._outbox.ever_connected
        self._asked_at, self._asked_for_motion = None, False
        connection = Connection(strap, self._backends, inbox.close, pair_first=self._pairs_first)
        control = PmdControl(partial(connection.write, gatt.PMD_CONTROL))
        tasks: list[asyncio.Task[None]] = []
        try:
            await connection.connect()
            inbox.open()
            await self._begin(connection, inbox)
            tasks = [
                asyncio.create_task(self._receive(connection, inbox)),
                asyncio.create_task(self._keep_ecg(connection, control, inbox)),
                asyncio.create_task(self._follow_battery(connection)),
            ]
            ended, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_EXCEPTION)
            await next(task for task in tasks if task in ended and task.exception())
        except LinkError:
            if self._asked_at is not None:
                self._fallback.note_loss(
                    0.0 if self._receiver.fell_behind else host_now() - self._asked_at,
                    had_ecg=self._receiver.connection_had_ecg,
                    had_motion=self._asked_for_motion,
                )
            raise
        finally:
            # A task of its own, so that a stop during the release cannot cut it short.
            await finish(asyncio.create_task(_release(connection, control, tasks)))

    async def _begin(self, connection: Connection, inbox: Inbox) -> None:
        if not connection.has(gatt.HEART_RATE):
            raise LinkError(f"{connection.name} offers no heart rate: choose a chest strap.")
        self._receiver.connected(await connection.describe(), await connection.battery_pct())
        location = await connection.pulse_location()
        await connection.subscribe(gatt.HEART_RATE, inbox.sink(self._receiver.take_heart_rate))
        if self._offers_pmd(connection) and (rest_s := self._fallback.ecg_rest_s):
            why = (
                f", as its ECG keeps breaking the link; that is tried again in {rest_s / 60:g} min"
            )
            self._receiver.use_intervals(why, ecg_hoped_for=True, problem=True)
        elif self._offers_pmd(connection):
            self._receiver.use_intervals(_AWAITING_ECG, ecg_hoped_for=True)
        elif location:
            self._receiver.use_intervals(f", from the pulse at the {location}, which is less exact")
        else:
            self._receiver.use_intervals(", as it has no ECG" if self._use_ecg else "")

    def _offers_pmd(self, connection: Connection) -> bool:
        return self._use_ecg and connection.has(gatt.PMD_CONTROL) and connection.has(gatt.PMD_DATA)

    async def _receive(self, connection: Connection, inbox: Inbox) -> None:
        while True:
            try:
                async with asyncio.timeout(_SILENCE_LIMIT_S):
                    item = await inbox.get()
            except TimeoutError:
                raise LinkError(
                    f"{connection.name} sends nothing: check that it is worn."
                ) from None
            if item is None:
                raise LinkError(
                    f"The link to {connection.name} was lost: check that it is worn and near."
                )
            take, packet, arrived_at = item
            take(packet, arrived_at)
            await self._outbox.taken()

    async def _follow_battery(self, connection: Connection) -> None:
        while True:
            await asyncio.sleep(_BATTERY_EVERY_S)
            if (battery_pct := await connection.battery_pct()) is not None:
                self._receiver.set_battery(battery_pct)

    async def _keep_ecg(self, connection: Connection, control: PmdControl, inbox: Inbox) -> None:
        """Whatever goes wrong with the ECG, the intervals take its place."""
        receiver = self._receiver
        if not self._offers_pmd(connection):
            return
        if self._fallback.ecg_rest_s:
            await asyncio.sleep(self._fallback.ecg_rest_s)
            self._fallback.try_ecg_again()
            receiver.use_intervals(_AWAITING_ECG, ecg_hoped_for=True)
        self._asked_at = host_now()
        receiver.lacks_motion = self._fallback.without_motion and self._options.accelerometer
        try:
            offered = pmd.offered_types(await connection.read(gatt.PMD_CONTROL))
            await connection.subscribe(gatt.PMD_CONTROL, control.hear)
            await connection.subscribe(gatt.PMD_DATA, inbox.sink(receiver.take_pmd))
            if pmd.ECG not in offered:
                receiver.use_intervals(", as it has no ECG (an H10 needs firmware 3.0.35 or later)")
                await self._start_motion(control, offered)
                return
            while True:
                try:
                    await self._stream_ecg(control, offered, inbox)
                except RefusedError as refusal:
                    receiver.use_intervals(f", as its ECG did not start: {refusal}")
                    await asyncio.sleep(_ECG_RETRY_S)
        except PairingError as error:
            receiver.use_intervals(f", as its ECG is locked. {str(error).rstrip('.')}")

    async def _stream_ecg(self, control: PmdControl, offered: set[int], inbox: Inbox) -> None:
        """Start the ECG, and return once it has stalled and been stopped."""
        receiver = self._receiver
        await control.start(pmd.ECG, _ECG_SETTINGS, receiver.expect_ecg)
        started_at = host_now()
        await self._start_motion(control, offered)
        stalled_before = False
        while pmd.ECG in control.running:
            await asyncio.sleep(_ECG_WATCH_S)
            if receiver.last_ecg_at is None:
                stalled = host_now() - started_at > _FIRST_FRAME_LIMIT_S
            else:
                stalled = host_now() - receiver.last_ecg_at > _ECG_STALL_S
            # After a stall of this computer frames may be waiting, so one look is not enough.
            if stalled and stalled_before and inbox.empty:
                break
            stalled_before = stalled
        receiver.use_intervals(" while its silent ECG is started again", ecg_hoped_for=True)
        await control.stop(pmd.ECG)

    async def _start_motion(self, control: PmdControl, offered: set[int]) -> None:
        is_wanted = self._options.accelerometer and not self._fallback.without_motion
        if is_wanted and pmd.ACC in offered - control.running:
            self._asked_for_motion = True
            with suppress(RefusedError):
                self._receiver.motion_factor = await control.start(
                    pmd.ACC, _ACC_SETTINGS, self._receiver.expect_motion
                )


async def _release(
    connection: Connection, control: PmdControl, tasks: list[asyncio.Task[None]]
) -> None:
    """An H10 whose streams are left running stays on until its battery is flat."""
    await cancel_and_wait(*tasks)
    with suppress(TimeoutError):
        async with asyncio.timeout(_STOP_LIMIT_S):
            for kind in sorted(control.running) if connection.is_up else ():
                with suppress(RefusedError, LinkError):
                    await control.stop(kind)
    await connection.disconnect()
