"""Oximeters' packets, and the link through bleak to emulated ones."""

import asyncio
import contextlib
import random

import pytest

from drivers.bluetooth.oximeter.link import follow_oximeter
from drivers.bluetooth.oximeter.packets import BerryMed, decoders, nonin, standard
from drivers.bluetooth.radio import devices_in_range
from drivers.reconnect import cancel_and_wait
from tests.emulators.central import backends_for
from tests.emulators.following import eventually, in_loop
from tests.emulators.oximeter import KINDS, Oximeter
from tests.emulators.strap import Air


@pytest.mark.parametrize(
    ("decode", "packet", "reading"),
    [
        (standard, "00 6100 4800", (97, 72, None)),
        # 965 and 725, each times ten to the minus one.
        (standard, "00 C5F3 D5F2", (96.5, 72.5, None)),
        (standard, "00 FF07 FF07", (None, None, "searching for a pulse")),
        (standard, "00 0008 FE07", (None, None, "searching for a pulse")),
        # The fast and slow pairs come before the two statuses.
        (standard, "1F 6100 4800 5F00 4900 6200 4700 0001 000000 0A00", (97, 72, None)),
        (standard, "0F 6100 4800 5F00 4900 6200 4700 0001 000800", (97, 72, "not on a finger")),
        (standard, "04 6100 4800 0040", (97, 72, "the oximeter doubts it")),
        (standard, "04 6100 4800 0004", (97, 72, "not a live reading")),
        (standard, "08 6100 4800 00", None),
        (nonin, "0A 15 1D 0096 0007 61 012C", (97, 300, None)),
        (nonin, "0A 08 1D 0000 0008 7F 01FF", (None, None, "searching for a pulse")),
        (nonin, "0A 13 1D 0010 0009 5E 0048", (94, 72, "weak pulse")),
        (nonin, "0A 15 1D", None),
    ],
)
def test_a_packet_gives_its_values_and_its_doubts(decode, packet, reading):
    assert decode(bytes.fromhex(packet)) == reading


def test_berrymed_frames_are_found_however_the_notifications_cut_them():
    stream = bytes.fromhex("48 61  86 32 47 0C 5F  80 00 50 7F 7F")
    for size in range(1, 8):
        decode = BerryMed()
        readings = [decode(stream[at : at + size]) for at in range(0, len(stream), size)]
        assert [*filter(None, readings)][-1] == (None, None, "not on a finger")
        if size < 6:
            assert next(filter(None, readings)) == (95, 140, None)


def test_arbitrary_bytes_give_a_possible_reading_or_none():
    rng = random.Random(1)
    for decode in decoders().values():
        readings = [decode(rng.randbytes(rng.randrange(24))) for _ in range(4000)]
        assert any(readings)
        for spo2_pct, pulse_bpm, doubt in filter(None, readings):
            assert doubt if spo2_pct is None else 0 < spo2_pct <= 100
            assert pulse_bpm is None or 18 <= pulse_bpm <= 321


@contextlib.asynccontextmanager
async def following(air, wanted, search_s=5.0):
    heard, told = [], []
    work = follow_oximeter(wanted, search_s, heard.append, told.append, backends_for(air))
    task = asyncio.create_task(work)
    try:
        yield heard, told
    finally:
        await cancel_and_wait(task)


@pytest.mark.parametrize("kind", KINDS)
@in_loop
async def test_each_kind_is_found_read_and_taken_up_again(kind):
    air = await Air.create()
    oximeter = await Oximeter.join(air, kind)
    async with following(air, oximeter.address) as (heard, told):
        await eventually(lambda: oximeter.is_heard)
        await oximeter.send(93, 131)
        await oximeter.send(88, 60, weak=True)
        await eventually(lambda: heard[-2:] == [(93, 131, None), (88, 60, "weak pulse")])
        await oximeter.vanish()
        await eventually(lambda: heard[-1] == (None, None, "no link to the oximeter"))
        await oximeter.appear()
        await eventually(lambda: oximeter.is_heard)
        await oximeter.send(96, 80)
        await eventually(lambda: heard[-1] == (96, 80, None))
    await eventually(lambda: oximeter.connection is None)
    assert told == []


@in_loop
async def test_another_patients_oximeter_is_never_taken():
    air = await Air.create()
    mine, other = [await Oximeter.join(air, "berry") for _ in range(2)]
    async with following(air, "BerryMed", 1) as (_, told):
        await eventually(lambda: told)
    assert "Several oximeters" in told[0] and other.address in told[0]
    async with following(air, mine.address, 0.3) as (_, told):
        await eventually(lambda: mine.is_heard)
        await mine.vanish()
        await eventually(lambda: told)
    assert "was not found" in told[0] and other.connection is None


@in_loop
async def test_a_scan_tells_straps_from_oximeters():
    air = await Air.create()
    await air.add_strap("Polar H10 1")
    for kind in KINDS:
        await Oximeter.join(air, kind)
    await Oximeter.join(air, "berry", "A serial module")
    found = {each.name: set(each.kinds) for each in await devices_in_range(backends_for(air), 0.5)}
    assert found == {"Polar H10 1": {"strap"}} | {name: {"oximeter"} for name, *_ in KINDS.values()}
