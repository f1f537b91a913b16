"""pyserial against pseudo-terminals and a socket."""

import asyncio
import contextlib
import errno
import time

import numpy as np
import pytest
import serial
from scipy.signal import resample_poly

from drivers.serial_port import link, port, rate
from drivers.sources import open_source, open_stored
from drivers.stream import EcgChunk, EcgLayout, SourceError, Status
from monitor.bed.beats import BeatFinder
from monitor.settings.devices import DeviceSettings
from tests.emulators.following import Heard, eventually, follow_to_failure, following, in_loop
from tests.emulators.recorders import REPLIES, Cable, encode


@contextlib.asynccontextmanager
async def recording(cable, protocol, options="", replies=None, devices=None):
    """What is heard, from when the port is reported as connected."""
    board = asyncio.create_task(
        cable.answer(REPLIES.get(protocol, {}) if replies is None else replies)
    )
    source = open_source(f"serial:{cable.path}?protocol={protocol}{options}", devices=devices)
    try:
        async with following(source) as heard:
            await heard.until(lambda: "connected" in heard.states)
            if not REPLIES.get(protocol):
                board.cancel()
            yield heard
    finally:
        board.cancel()


def olimex(count, first=0):
    return b"".join(encode("olimex", np.arange(first, first + count) % 1024, first))


def beat_times(chunks):
    finder = BeatFinder()
    beats = [beat for chunk in chunks for beat in finder.feed(chunk)] + finder.finish()
    return np.array([beat.t for beat in beats])


@pytest.mark.parametrize(
    ("protocol", "options", "fs_hz", "step_mv", "zero"),
    [
        ("cyton", "", 250, 4500 / 24 / (2**23 - 1), 2_500_000),
        ("olimex", "&fs=256", 256, 0.004, 512),
        ("bitalino", "", 1000, 3 / 1024, 512),
        ("text", "&fs=360", 360, 0.005, 1024),
    ],
)
@in_loop
async def test_a_record_gives_the_beats_of_its_file(
    data, cable, protocol, options, fs_hz, step_mv, zero
):
    with contextlib.closing(open_stored(str(data / "mitdb" / "100.hea")).blocks()) as blocks:
        record_mv = Heard(blocks).samples_mv[: 60 * 360, :1]
    counts = np.rint(resample_poly(record_mv[:, 0], fs_hz, 360, padtype="edge") / step_mv) + zero
    stream = b"\n" * (protocol == "text") + b"".join(encode(protocol, counts))
    async with recording(cable, protocol, options) as heard:
        await cable.send(stream)
        await heard.until(lambda: heard.count == len(counts))
    in_file = beat_times([EcgChunk(np.arange(60 * 360) / 360, record_mv, EcgLayout(360, ("II",)))])
    through_port = beat_times(heard)
    assert len(in_file) > 65
    np.testing.assert_allclose(through_port, in_file, atol=0.006)


@in_loop
async def test_a_cyton_is_reset_set_up_started_and_stopped(cable):
    async with recording(cable, "cyton", "&channels=1,3") as heard:
        await cable.send(b"".join(encode("cyton", range(10))))
        await heard.until(lambda: heard.count == 10)
    await eventually(lambda: cable.listen().endswith(b"bs"))
    assert cable.heard == b"svcx1060100X2x3060100X45678bs"
    assert heard.samples_mv.shape == (10, 2)


@in_loop
async def test_a_dongle_without_its_board_says_so(cable):
    with pytest.raises(SourceError, match="switch the board to PC"):
        async with recording(cable, "cyton", replies={b"v": b"Failure: Communications timeout$$$"}):
            pass


@pytest.mark.parametrize("left_running", [False, True])
@in_loop
async def test_a_bitalino_is_told_to_stop_only_while_it_streams(cable, left_running):
    async def stream_until_stopped():
        while left_running and b"\x00" not in cable.listen():
            await cable.send(b"".join(encode("bitalino", [9] * 16)))
            await asyncio.sleep(0.016)

    old_stream = asyncio.create_task(stream_until_stopped())
    async with recording(cable, "bitalino") as heard:
        await old_stream
    await eventually(lambda: cable.listen().endswith(b"\x09\x00"))
    assert cable.heard == b"\x00" * left_running + b"\x07\xc3\x09\x00"
    assert (heard.count, heard.of(Status)[-1].device) == (0, "BITalino_v5.2")


@in_loop
async def test_a_layout_from_the_settings_needs_no_code(cable):
    described = {"sync": "AA 55", "length": 5, "fs_hz": 500, "counter_offset": 2}
    described |= {"samples_offset": 3, "scale_mv": 0.5, "start": "01", "stop": "02"}
    devices = DeviceSettings(layouts={"holter": described}).options()
    async with recording(cable, "holter", devices=devices) as heard:
        await cable.send(b"".join(bytes([0xAA, 0x55, i, 0xFF, 256 - 1 - i]) for i in range(9)))
        await heard.until(lambda: heard.count == 9)
    assert heard.samples_mv[:, 0].tolist() == [-0.5 * i for i in range(1, 10)]
    assert heard.t[-1] == 8 / 500
    await eventually(lambda: cable.listen() == b"\x01\x02")


@in_loop
async def test_a_cable_pulled_in_mid_frame_is_a_gap_in_the_same_stream(cable):
    async with recording(cable, "olimex") as heard:
        await cable.send(olimex(101)[:-9])
        await heard.until(lambda: heard.count == 100)
        cable.pull()
        await heard.until(lambda: "not found" in heard.details and heard.gaps[-1].end_t > 1.3)
        cable.plug()
        await heard.until(lambda: heard.states[-1] == "connected")
        await cable.send(olimex(51, first=700)[5:])
        await heard.until(lambda: heard.count == 150)
    assert heard.states[:3] == ["connecting", "connected", "reconnecting"]
    assert heard.gaps[0].t == 0.4
    assert {gap.reason for gap in heard.gaps} == {"link lost"}
    assert heard.t[100] == heard.gaps[-1].end_t


@in_loop
async def test_a_port_that_has_not_sent_yet_gives_no_gap_and_one_that_stops_does(
    cable, monkeypatch
):
    monkeypatch.setattr(link, "_NOTICE_S", 0.5)
    async with recording(cable, "olimex") as heard:
        await heard.until(lambda: "No data comes" in heard.details)
        await cable.send(olimex(50))
        await heard.until(lambda: heard.gaps)
        monkeypatch.setattr(link, "_GIVE_UP_S", 0)
        await heard.until(lambda: "reconnecting" in heard.states)
    assert (heard.t[0], heard.count) == (0, 50)
    assert (heard.gaps[0].t, heard.gaps[0].reason) == (0.2, "no data")


@in_loop
async def test_a_recorder_is_followed_to_its_new_port_number(cable, tmp_path, monkeypatch):
    monkeypatch.setattr(port, "_LASTING_NAMES", tmp_path / "by-id")
    lasting = tmp_path / "by-id" / "usb-FTDI_A1B2"
    lasting.parent.mkdir()
    lasting.symlink_to(cable.path)
    async with recording(cable, "olimex") as heard:
        cable.pull()
        cable.plug()  # Another bed's recorder now has the number.
        with contextlib.ExitStack() as stack:
            replugged = Cable(tmp_path / "ttyUSB1")
            stack.callback(replugged.pull)
            lasting.unlink()
            lasting.symlink_to(replugged.path)
            await heard.until(lambda: heard.states.count("connected") == 2)
            await cable.send(olimex(10, first=900))
            await replugged.send(olimex(20))
            await heard.until(lambda: heard.count)
    assert heard.samples_mv[0, 0] < 0


@in_loop
async def test_the_port_is_read_while_the_loop_is_held_up(cable):
    stream = olimex(6000)
    async with recording(cable, "olimex") as heard:
        give_up_at = time.monotonic() + 60
        while (stream := stream[cable.send_now(stream) :]) and time.monotonic() < give_up_at:
            time.sleep(0.001)
        assert not stream
        await heard.until(lambda: heard.count == 6000)
    assert not heard.gaps


@in_loop
async def test_input_that_never_syncs_suggests_baud_and_protocol(cable, monkeypatch):
    with pytest.raises(SourceError, match=r"never syncs as olimex at 57600 baud.*protocol="):
        async with recording(cable, "olimex") as heard:
            await cable.send(b"".join(encode("cyton", range(600))))
            await heard.until(lambda: "never syncs" in heard.details)
            monkeypatch.setattr(link, "_GIVE_UP_S", 0)
            await cable.send(b"more of it")
            await heard.until(lambda: False)


@in_loop
async def test_a_wrong_rate_is_reported_and_outlasts_a_pulled_cable(cable, monkeypatch):
    monkeypatch.setattr(rate, "_WINDOW_S", 0.1)
    async with recording(cable, "olimex") as heard:
        for first in range(0, 10**6, 50):
            await cable.send(olimex(50, first))
            await asyncio.sleep(0.02)
            if "not the stated 250 Hz" in heard.details:
                break
        cable.pull()
        await heard.until(lambda: "not found" in heard.details)
        cable.plug()
        await heard.until(lambda: heard.states[-1] == "connected")
    statuses = heard.of(Status)
    assert [bool(s.measured_fs_hz) for s in statuses] == [False] * 2 + [True] * (len(statuses) - 2)
    assert "not the stated 250 Hz" in statuses[-1].detail


@in_loop
async def test_a_network_adapter_that_hangs_up_loses_nothing_and_is_called_again():
    callers = asyncio.Queue()
    async with await asyncio.start_server(
        lambda _, w: callers.put_nowait(w), "127.0.0.1"
    ) as server:
        number = server.sockets[0].getsockname()[1]
        source = open_source(f"serial:socket://127.0.0.1:{number}?protocol=olimex")
        async with following(source) as heard:
            for call in (1, 2):
                writer = await callers.get()
                await heard.until(lambda n=call: heard.states.count("connected") == n)
                if call == 2:
                    server.close()
                writer.write(olimex(20_000))
                writer.close()
                await heard.until(lambda n=call: heard.states.count("reconnecting") == n)
    assert heard.count == 40_000
    with pytest.raises(SourceError, match="cannot be reached"):
        await follow_to_failure(source)


@in_loop
async def test_a_port_that_is_busy_missing_or_no_port_says_what_to_do(cable, tmp_path):
    (tmp_path / "notes").write_text("")
    problems = {
        cable.path: "busy: close the other program",
        tmp_path / "ttyUSB9": "not found: plug the recorder in",
        tmp_path / "notes": "cannot be used as a serial port",
        "sockit://127.0.0.1:1": "not a URL of a serial port",
    }
    async with recording(cable, "olimex"):
        for name, said in problems.items():
            with pytest.raises(SourceError, match=said):
                await follow_to_failure(open_source(f"serial:{name}?protocol=olimex"))


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (serial.SerialException(errno.EACCES, "could not open port"), "dialout"),
        (serial.SerialException("could not open port 'COM3': PermissionError(13, '')"), "busy"),
        (
            serial.SerialException("could not open port 'COM3': FileNotFoundError(2, '')"),
            "not found",
        ),
    ],
)
def test_failures_that_need_another_user_or_windows(error, said):
    assert said in str(port.explain_failure("COM3", error))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("serial:", "Name the port"),
        ("serial:COM3", "cyton, olimex, bitalino, text"),
        ("serial:COM3?protocol=olimx", "did you mean 'olimex'"),
        ("serial:COM3?protocol=text", "fs=250"),
        ("serial:COM3?protocol=bitalino&fs=250", "fs=1000"),
        ("serial:COM3?protocol=olimex&channels=7", "the last one is 6"),
        ("serial:COM3?protocol=olimex&channels=0", "numbers from 1"),
        ("serial:COM3?protocol=olimex&bauds=9600", "did you mean 'baud'"),
    ],
)
def test_a_wrong_source_is_refused_before_any_port_is_opened(text, said):
    with pytest.raises(SourceError, match=said):
        open_source(text)


@in_loop
async def test_a_cyton_at_another_rate_than_its_own_is_doubted_from_the_start(cable):
    async with recording(cable, "cyton", "&fs=500") as heard:
        assert heard.of(Status)[-1].measured_fs_hz == 250
