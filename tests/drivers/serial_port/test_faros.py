"""An emulated Faros through pyserial, and its decoder alone."""

import asyncio
import contextlib

import numpy as np
import pytest
from scipy.signal import resample_poly

from drivers.device_options import DeviceOptions
from drivers.serial_port import faros, link
from drivers.serial_port.clock import SampleClock
from drivers.serial_port.rate import RateMeter
from drivers.serial_port.request import Request
from drivers.sources import open_source, open_stored
from drivers.stream import ButtonPress, EcgChunk, EcgLayout, Motion, SourceError, Status
from drivers.timeline import Timeline
from tests.drivers.serial_port.test_link import beat_times
from tests.emulators.faros import EmulatedFaros, faros_packet, xmodem
from tests.emulators.following import Heard, eventually, following, in_loop


@contextlib.asynccontextmanager
async def recording(device, options="", devices=None):
    """What is heard, from when the device has been started. It must be left stopped."""
    answering = asyncio.create_task(device.run())
    source = open_source(f"serial:{device.cable.path}?protocol=faros{options}", devices=devices)
    try:
        async with following(source) as heard:
            await heard.until(lambda: "wbaom7" in device.commands)
            yield heard
    finally:
        await eventually(lambda: device.commands[1:][-1:] == ["wbaoms"], 5)
        answering.cancel()


async def send(device, heard, packets):
    """Wait until the last packet, which ends with a press of the button, has been heard."""
    await device.cable.send(b"".join(packets))
    await heard.until(lambda: heard.of(ButtonPress))


def decode(pieces):
    heard, decoder = Heard(), faros.Faros(Request(250.0, 115200, accelerometer=False)).decoder()
    clock = SampleClock(Timeline(heard.append), 250, decoder.modulus, RateMeter(250))
    for piece in pieces:
        if runs := decoder.feed(piece):
            clock.place(runs, 0.0)
        assert decoder.buffered_bytes < 128
    heard.check_rules()
    return heard


def numbered(index, first=0):
    """A packet whose samples hold their own places in the stream."""
    return faros_packet(first + index, np.arange(50 * index, 50 * index + 50))


def test_the_emulator_has_the_known_check_value_and_length():
    assert (xmodem(b"123456789"), len(numbered(0))) == (0x31C3, 128)


@pytest.mark.parametrize("fs_hz", [125, 250, 500, 1000])
@pytest.mark.parametrize("channels", ["1", "1,2,3"])
@in_loop
async def test_it_is_stopped_set_up_started_read_and_stopped(cable, fs_hz, channels):
    device, leads = EmulatedFaros(cable, streaming=True), len(channels.split(","))
    ecg_uv = np.random.default_rng(1).integers(-32768, 32768, (fs_hz, leads))
    async with recording(device, f"&fs={fs_hz}&channels={channels}") as heard:
        await send(device, heard, device.packets(ecg_uv, pressed=[4]))
    settings = f"wbasds{leads}{1000 // fs_hz}100410"
    assert device.commands == ["wbaoms", "wbawho", settings, "wbagds", "wbaom7", "wbaoms"]
    np.testing.assert_allclose(heard.samples_mv, ecg_uv / 1000)
    np.testing.assert_allclose(heard.t, np.arange(fs_hz) / fs_hz)
    names = ("CH1", "CH2", "CH3")[:leads]
    assert heard.of(EcgChunk)[0].layout == EcgLayout(fs_hz, names, True, (0.001,) * leads, 0.05)


@in_loop
async def test_one_lead_of_three_turned_over_and_without_the_accelerometer(cable):
    device, options = EmulatedFaros(cable), DeviceOptions(accelerometer=False)
    async with recording(device, "&channels=2&invert=yes", options) as heard:
        await send(device, heard, device.packets([[1, -32768, 3]] * 500, pressed=[9]))
    assert (device.settings, heard.of(Motion)) == ("34100010", [])
    np.testing.assert_allclose(heard.samples_mv, np.full((500, 1), 32.768))


@pytest.mark.parametrize("replies", [{"wbawho": b"AATOS-0001\r"}, {"wbawho": b"", "wbagds": b""}])
@in_loop
async def test_an_older_or_nameless_device_is_taken_to_filter_at_1_hz(cable, monkeypatch, replies):
    monkeypatch.setattr(faros, "_QUESTION_LIMIT_S", 0.2)
    device = EmulatedFaros(cable, replies=replies)
    async with recording(device) as heard:
        await send(device, heard, device.packets(np.zeros(50), pressed=[0]))
    assert heard.of(EcgChunk)[0].layout.high_pass_hz == 1


@in_loop
async def test_a_record_gives_the_beats_of_its_file(data, cable):
    with contextlib.closing(open_stored(str(data / "mitdb" / "100.hea")).blocks()) as blocks:
        record_mv = Heard(blocks).samples_mv[: 60 * 360, :1]
    device, ecg_uv = EmulatedFaros(cable), 1000 * resample_poly(record_mv, 500, 360, padtype="edge")
    async with recording(device, "&fs=500") as heard:
        await send(device, heard, device.packets(ecg_uv, pressed=[299]))
    in_file = beat_times([EcgChunk(np.arange(60 * 360) / 360, record_mv, EcgLayout(360, ("II",)))])
    assert len(in_file) > 65
    np.testing.assert_allclose(beat_times(heard), in_file, atol=0.006)


@in_loop
async def test_lost_damaged_and_cut_packets_are_gaps_of_their_length(cable):
    device = EmulatedFaros(cable)
    async with recording(device) as heard:
        packets = device.packets(np.arange(1000), first=2**32 - 3, pressed=[19])
        packets[2:5] = [b""] * 3
        packets[8] = packets[8][:20] + bytes([packets[8][20] ^ 1]) + packets[8][21:]
        packets[12] = packets[12][:70]
        packets[15] += packets[14] + b"MEP noise"
        await send(device, heard, packets)
    assert [(gap.t, gap.end_t) for gap in heard.gaps] == [(0.4, 1.0), (1.6, 1.8), (2.4, 2.6)]
    np.testing.assert_allclose(heard.samples_mv[:, 0] * 1000, heard.t * 250)


@pytest.mark.parametrize("per_min", [70, 110, 170])
@in_loop
async def test_the_accelerometer_gives_level_and_cadence(cable, per_min):
    bounce = 0.2 * np.sin(2 * np.pi * per_min / 60 * np.arange(200) / 25)
    device, acceleration_mg = EmulatedFaros(cable), np.outer(1 + bounce, [-930, -130, -340])
    async with recording(device) as heard:
        await send(device, heard, device.packets(np.zeros(2000), acceleration_mg, pressed=[39]))
    assert len(motions := heard.of(Motion)) == 8
    assert motions[-1].level_g == pytest.approx(0.14, abs=0.01)
    assert motions[-1].cadence_per_min == pytest.approx(per_min, rel=0.02)


@in_loop
async def test_the_battery_is_told_once_it_is_steady(cable):
    device, bands = EmulatedFaros(cable), [3] + [2, 3] * 20 + [2] * 25 + [1] * 25 + [0] * 25
    async with recording(device) as heard:
        packets = device.packets(np.zeros(50 * len(bands)), battery=bands.__getitem__)
        for start, end in ((0, 2), (2, 40), (40, 66), (66, 91), (91, 116)):
            await cable.send(b"".join(packets[start:end]))
            await heard.until(lambda end=end: heard.count == 50 * end)
        await heard.until(lambda: heard.of(Status)[-1].battery_pct == 5)
    assert [status.battery_pct for status in heard.of(Status)] == [None, None, 100, 50, 20, 5]
    assert heard.of(Status)[-1].device == "Bittium Faros"


@in_loop
async def test_a_device_that_falls_silent_is_stopped_and_started_afresh(cable, monkeypatch):
    device = EmulatedFaros(cable)
    async with recording(device) as heard:
        await send(device, heard, device.packets(np.zeros(100), first=900, pressed=[1]))
        with monkeypatch.context() as impatient:
            impatient.setattr(link, "_NOTICE_S", 0)
            impatient.setattr(link, "_GIVE_UP_S", 0)
            await heard.until(lambda: "reconnecting" in heard.states)
        await heard.until(lambda: device.commands.count("wbaom7") == 2)
        await cable.send(b"".join(device.packets(np.ones(100))))
        await heard.until(lambda: heard.count == 200)
    assert device.commands[:6] == device.commands[6:]
    assert (heard.gaps[0].t, heard.gaps[-1].end_t) == (0.4, heard.t[100])


@pytest.mark.parametrize(
    ("options", "replies", "said"),
    [
        ("", {"wbaoms": b""}, "No Faros answers on .*online mode"),
        ("", {"wbasds": b""}, "No Faros answers"),
        ("&channels=1,2,3", {"wbasds": b"wbaerr\r"}, "three leads at 250 Hz: only a Faros 360"),
        ("", {"wbagds": b"wba14110410\r"}, "refused to record one lead at 250 Hz"),
    ],
)
@in_loop
async def test_a_device_that_does_not_obey_is_never_started(
    cable, monkeypatch, options, replies, said
):
    monkeypatch.setattr(faros, "_COMMAND_LIMIT_S", 0.4)
    device = EmulatedFaros(cable, replies=replies)
    with pytest.raises(SourceError, match=said):
        async with recording(device, options):
            pass
    assert "wbaom7" not in device.commands


@pytest.mark.parametrize(
    ("option", "said"),
    [("fs=360", "fs=125, fs=250"), ("channels=4", "the last one is 3"), ("zero=1", "no zero")],
)
def test_a_wrong_option_is_refused(option, said):
    with pytest.raises(SourceError, match=said):
        open_source(f"serial:COM3?protocol=faros&{option}")


def test_a_counter_that_starts_afresh_is_no_loss_of_years():
    heard = decode([numbered(0, first=5000), numbered(1), numbered(2)])
    assert heard.count == 150
    assert [(gap.t, gap.end_t) for gap in heard.gaps] == [(0.2, 0.204)]


@pytest.mark.parametrize("seed", range(10))
def test_arbitrary_bytes_in_arbitrary_pieces_cost_no_sound_packet(seed):
    random = np.random.default_rng(seed)
    stream = b""
    for index in range(30):
        stream += random.bytes(random.integers(300)) + b"MEP" * random.integers(3)
        stream += numbered(99)[: random.integers(120)] + numbered(index)
    cuts = np.sort(random.integers(len(stream), size=random.integers(1, 3000)))
    heard = decode(stream[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True))
    np.testing.assert_allclose(heard.samples_mv[:, 0] * 1000, np.arange(1500))
    assert not heard.gaps


def test_arbitrary_content_under_a_sound_crc_keeps_the_rules_of_a_stream():
    random, heard = np.random.default_rng(0), Heard()
    decoder = faros.Faros(Request(250.0, 115200)).decoder()
    clock = SampleClock(Timeline(heard.append), 250, decoder.modulus, RateMeter(250))
    for index in range(200):
        counter = index.to_bytes(4, "little") if index < 100 else random.bytes(4)
        body = b"MEP" + random.bytes(1) + counter + random.bytes(146)
        clock.place(decoder.feed(body + xmodem(body).to_bytes(2, "little")), 0.0)
    heard.check_rules()
    assert heard.count == 200 * 50
    assert heard.t[-1] < 41
    assert all(0 < motion.level_g < 100 for motion in heard.of(Motion))
