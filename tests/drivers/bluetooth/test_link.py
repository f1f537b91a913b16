"""bleak against emulated straps."""

import asyncio
import contextlib

import numpy as np
import pytest

from benchmarks.h10_ride import ride_packets
from drivers.address import parse_address
from drivers.bluetooth import connection, fallback, finder, link, open_strap, receiver
from drivers.device_options import DeviceOptions
from drivers.stream import EcgChunk, Gap, IntervalChunk, Motion, SourceError, Status
from tests.emulators.central import backends_for
from tests.emulators.following import eventually, follow_to_failure, following, in_loop
from tests.emulators.strap import ACC, ECG, Air, acc_packet, ecg_packets, heart_rate_packet


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(finder, "_RIVALS_S", 0.2)
    monkeypatch.setattr(link, "_ECG_WATCH_S", 0.02)


def source_on(air, text="ble:", **options):
    return open_strap(parse_address(text), DeviceOptions(**options), backends_for(air))


@contextlib.asynccontextmanager
async def worn(text="ble:", prepare=None, **traits):
    """A strap and what is heard from it, once it is connected."""
    air = await Air.create()
    strap = await air.add_strap(**traits)
    if prepare:
        prepare(air, strap)
    async with following(source_on(air, text)) as heard:
        await heard.until(lambda: "connected" in heard.states)
        yield strap, heard


async def stream(strap, heard, packets):
    """Send frames once they are asked for, and wait for the last."""
    await heard.until(lambda: strap.streaming == {ECG, ACC})
    last_uv = int.from_bytes(packets[-1][-3:], "little", signed=True)
    before = len(heard)
    await strap.send_data(*packets)
    await heard.until(
        lambda: any(
            isinstance(chunk, EcgChunk) and chunk.samples_mv[-1, 0] == last_uv * 0.001
            for chunk in heard[before:]
        )
    )


@in_loop
async def test_intervals_serve_until_the_ecg_begins_and_a_gap_parts_them():
    async with worn() as (strap, heard):
        await strap.send_heart_rate(bytes.fromhex("10 58 19 03 0F 03"))
        await heard.until(lambda: heard.rr_ms)
        assert "intervals until its ECG begins" in heard.details
        await stream(strap, heard, ecg_packets(2))
        await strap.send_heart_rate(heart_rate_packet(1000))
        await stream(strap, heard, ecg_packets(3)[2:])
    assert heard.rr_ms == pytest.approx([774.4, 764.6], abs=0.05)
    kinds = [type(chunk) for chunk in heard.of(IntervalChunk | Gap | EcgChunk)]
    assert (kinds[0], kinds[1], kinds[-1]) == (IntervalChunk, Gap, EcgChunk)
    assert heard.of(Status)[-1] == Status(
        "connected", "Using the strap's ECG.", 85, "Polar Electro Oy H10, firmware 3.2.0"
    )


@in_loop
async def test_ten_minutes_of_the_ride_arrive_whole(data):
    packets = list(ride_packets(data / "h10" / "cycling_pmd.bin"))[:1070]
    async with worn() as (strap, heard):
        await heard.until(lambda: ECG in strap.streaming)
        await strap.send_data(*packets)
        await heard.until(lambda: heard.count == 73 * len(packets))
    stamps_ns = [int.from_bytes(packet[1:9], "little") for packet in packets]
    assert heard.t[-1] - heard.t[72] == pytest.approx((stamps_ns[-1] - stamps_ns[0]) / 1e9)
    assert not heard.gaps


@in_loop
async def test_lost_cut_and_repeated_frames_shift_no_sample():
    p = ecg_packets(14)
    damaged = [*p[:3], p[2], p[3], *p[5:7], p[7][:100], p[8], p[9][:101], *p[10:]]
    async with worn() as (strap, heard):
        await stream(strap, heard, damaged)
    index = np.rint(heard.samples_mv[:, 0] * 1000)
    assert sorted(set(index // 73)) == [0, 1, 2, 3, 5, 6, 8, 10, 11, 12, 13]
    np.testing.assert_allclose(heard.t, index / 130.1, atol=5e-4)
    assert [gap.end_t - gap.t for gap in heard.gaps] == pytest.approx([73 / 130.1] * 3, abs=1e-3)


@in_loop
async def test_after_a_dropped_link_and_a_clock_reset_the_same_strap_goes_on():
    air = await Air.create()
    strap = await air.add_strap()
    async with following(source_on(air)) as heard:
        await stream(strap, heard, ecg_packets(3, start_ns=700 * 10**15))
        await strap.vanish()
        other = await air.add_strap("Polar H10 FFFFFFFF")
        await heard.until(lambda: heard.gaps and heard.gaps[-1].end_t > heard.t[-1] + 1)
        strap.streaming.clear()
        await strap.appear()
        await stream(strap, heard, ecg_packets(4))
    assert heard.count == 7 * 73
    assert "reconnecting" in heard.states
    assert heard.states[-1] == "connected"
    assert heard.gaps[0].reason == "link lost"
    assert other.connections == 0


@in_loop
async def test_cancelling_stops_the_streams_and_disconnects():
    async with worn() as (strap, heard):
        await stream(strap, heard, ecg_packets(1))
        heard.task.cancel()
        await asyncio.sleep(0)  # An impatient second Ctrl-C follows.
    assert not strap.streaming
    await eventually(lambda: strap.connection is None)


@in_loop
async def test_closing_stops_the_streams_and_disconnects():
    air = await Air.create()
    strap = await air.add_strap()
    async with contextlib.aclosing(source_on(air).chunks()) as chunks:
        await anext(chunks)
        await eventually(lambda: strap.streaming == {ECG, ACC})
    assert not strap.streaming
    await eventually(lambda: strap.connection is None)


@in_loop
async def test_a_stream_left_running_is_stopped_and_started_again():
    async with worn(prepare=lambda _, strap: strap.streaming.add(ECG)) as (strap, heard):
        await stream(strap, heard, ecg_packets(1))
        assert [command[0] for command in strap.commands if command[1] == ECG] == [1, 2, 3, 2]


@pytest.mark.parametrize("how", ["stalls", "is ended by the strap", "never begins"])
@in_loop
async def test_a_silent_ecg_gives_way_to_intervals_and_is_started_again(how, monkeypatch):
    def starts():
        return sum(command[:2] == b"\x02\x00" for command in strap.commands)

    async with worn() as (strap, heard):
        if how != "never begins":
            await stream(strap, heard, ecg_packets(2))
        with monkeypatch.context() as patch:
            if how == "is ended by the strap":
                await strap.end_stream(ECG)
            else:
                patch.setattr(
                    link, "_ECG_STALL_S" if how == "stalls" else "_FIRST_FRAME_LIMIT_S", 0
                )
            await heard.until(lambda: "started again" in heard.details)
        await heard.until(lambda: starts() >= 2)
        await strap.send_heart_rate(heart_rate_packet(1024))
        await heard.until(lambda: heard.rr_ms == [1000])
        await stream(strap, heard, ecg_packets(9)[8:])
    assert strap.connections == 1


@pytest.mark.parametrize(
    ("text", "traits", "prepare", "said"),
    [
        ("ble:", {"pmd": ()}, None, "as it has no ECG"),
        ("ble:", {"pmd": (), "facts": False}, None, "as it has no ECG"),
        ("ble:", {"pmd": (), "location": 2}, None, "pulse at the wrist"),
        ("ble:", {"pmd": (ACC,)}, None, "firmware 3.0.35"),
        ("ble:?ecg=no", {}, None, "Using the strap's intervals."),
        ("ble:", {"needs_pairing": True}, lambda _, s: s.refuse_pairing(), "Pairing with Polar"),
        ("ble:", {}, lambda air, _: setattr(air, "mtu", 23), "MTU under 232"),
        ("ble:", {}, lambda _, strap: setattr(strap, "refusal", 13), "in its charger"),
    ],
)
@in_loop
async def test_without_ecg_the_intervals_are_used_and_it_says_why(text, traits, prepare, said):
    async with worn(text, prepare, **traits) as (strap, heard):
        await heard.until(lambda: said in heard.details)
        await strap.send_heart_rate(bytes.fromhex("16 3C 11 04"))
        await heard.until(lambda: heard.rr_ms)
        assert ECG not in strap.streaming
    assert heard.rr_ms == [1041 * 1000 / 1024]


@pytest.mark.parametrize(
    ("text", "needs_pairing", "paired"),
    [("ble:", False, False), ("ble:", True, True), ("ble:?pair=yes", False, True)],
)
@in_loop
async def test_it_pairs_only_when_asked_to(text, needs_pairing, paired):
    async with worn(text, needs_pairing=needs_pairing) as (strap, heard):
        await stream(strap, heard, ecg_packets(1))
        assert strap.connection.is_encrypted == paired


@in_loop
async def test_a_link_dropped_during_discovery_is_tried_again_and_then_explained():
    async with worn(prepare=lambda _, strap: setattr(strap, "drops_connections", 1)) as (strap, _):
        assert strap.connections == 2
    air = await Air.create()
    (await air.add_strap()).drops_connections = 99
    with pytest.raises(SourceError, match="pair=yes"):
        await follow_to_failure(source_on(air))


@in_loop
async def test_a_connection_that_hangs_suggests_a_reset(monkeypatch):
    monkeypatch.setattr(connection, "_CONNECT_LIMIT_S", 0.05)
    monkeypatch.setattr(connection, "_PAIR_LIMIT_S", 0.05)
    air = await Air.create()
    strap = await air.add_strap()
    await air.connecting.acquire()
    with pytest.raises(SourceError, match="disconnect it in the system"):
        await follow_to_failure(source_on(air, f"ble:{strap.address}"))


@in_loop
async def test_a_rate_without_intervals_is_named_unfit(monkeypatch):
    monkeypatch.setattr(receiver, "_UNFIT_AFTER_S", 0)
    with pytest.raises(SourceError, match="unfit for variability"):
        async with worn(pmd=()) as (strap, heard):
            for contact in [False] + [True] * 15:
                await strap.send_heart_rate(heart_rate_packet(contact=contact))
            await heard.until(lambda: False)
    await eventually(lambda: strap.connection is None)


@in_loop
async def test_the_battery_is_followed(monkeypatch):
    monkeypatch.setattr(link, "_BATTERY_EVERY_S", 0.02)
    async with worn(pmd=()) as (strap, heard):
        strap.battery.value = b"\x09"
        await heard.until(lambda: heard.of(Status)[-1].battery_pct == 9)
    assert [status.battery_pct for status in heard.of(Status)] == [None, 85, 9]


@in_loop
async def test_the_accelerometer_gives_cadence():
    t = np.arange(36 * 12) / 50
    samples_g = np.outer(1 + 0.2 * np.sin(2 * np.pi * 110 / 60 * t), [-0.94, -0.13, -0.34])
    async with worn() as (strap, heard):
        await stream(strap, heard, ecg_packets(1))
        await heard.until(lambda: len(strap.commands) == 4)
        for i, rows in enumerate(np.split(samples_g, 12)):
            await strap.send_data(acc_packet((i + 1) * 720_000_000, rows))
        await heard.until(lambda: any(motion.cadence_per_min for motion in heard.of(Motion)))
    assert heard.of(Motion)[-1].cadence_per_min == pytest.approx(110, abs=1)


@in_loop
async def test_with_several_straps_each_bed_must_name_its_own(monkeypatch):
    monkeypatch.setattr(finder, "_RIVALS_S", 0.7)
    air = await Air.create()
    first, second = await air.add_strap("Polar H10 1111"), await air.add_strap("Polar H10 2222")
    with pytest.raises(SourceError, match=f"Several.*{first.address}.*{second.address}"):
        await follow_to_failure(source_on(air))
    with pytest.raises(SourceError, match=r"'H9' was not found \(in range: .*1111"):
        await follow_to_failure(source_on(air, "ble:H9", search_s=0.7))
    assert first.connections == second.connections == 0

    by_name, by_address = source_on(air, "ble:h10 1111"), source_on(air, f"ble:{second.address}")
    async with following(by_name) as one, following(by_address) as two:
        await stream(first, one, ecg_packets(1))
        await stream(second, two, ecg_packets(2))
    assert (one.count, two.count) == (73, 146)


@in_loop
async def test_an_ecg_that_breaks_the_link_gives_way_to_intervals_and_is_tried_again(monkeypatch):
    monkeypatch.setattr(fallback, "_FIRST_REST_S", 1.5)
    async with worn(prepare=lambda _, strap: strap.drops_at.add(ECG)) as (strap, heard):
        await heard.until(lambda: "keeps breaking the link" in heard.details)
        assert heard.of(Status)[-1].problem
        assert strap.connections == 3
        strap.drops_at.clear()
        await strap.send_heart_rate(heart_rate_packet(1024))
        await heard.until(lambda: heard.rr_ms and ECG in strap.streaming)
        await strap.send_data(*ecg_packets(2))
        await heard.until(lambda: heard.count)
        assert strap.connections == 3


@in_loop
async def test_an_accelerometer_that_breaks_the_link_is_left_off():
    async with worn(prepare=lambda _, strap: strap.drops_at.add(ACC)) as (strap, heard):
        await heard.until(lambda: strap.connections == 3 and strap.streaming == {ECG})
        while not heard.count:
            await strap.send_data(*ecg_packets(2))
            await asyncio.sleep(0.05)
        assert "without its accelerometer" in heard.details
        assert strap.connections == 3
