"""Bytes in, samples and losses out."""

import binascii
import functools
import operator

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.device_options import FrameLayout
from drivers.serial_port.bitalino import Bitalino
from drivers.serial_port.checksums import checksums
from drivers.serial_port.clock import SampleClock
from drivers.serial_port.cyton import Cyton
from drivers.serial_port.described import DescribedRecorder
from drivers.serial_port.olimex import Olimex
from drivers.serial_port.rate import RateMeter
from drivers.serial_port.request import Request
from drivers.serial_port.text import TextRecorder
from drivers.timeline import Timeline
from tests.emulators.following import Heard
from tests.emulators.recorders import ENCODERS, bitalino_frame, cyton_frame, encode

UNCOUNTED = FrameLayout(b"\x7e", 4, 1000, 1, byte_order="little", signed=False, checksum="xor8")
RECORDERS = {
    "cyton": Cyton,
    "olimex": Olimex,
    "bitalino": Bitalino,
    "text": TextRecorder,
    "uncounted": functools.partial(DescribedRecorder, UNCOUNTED),
}
COUNTED = ["cyton", "olimex", "bitalino"]
ZERO = {"cyton": 0, "olimex": 512, "bitalino": 512, "text": 0, "uncounted": 0}
COUNTS = np.random.default_rng(3).permutation(1024)[:600]


def frames_of(protocol, counts=COUNTS):
    if protocol in ENCODERS:
        return encode(protocol, counts)
    heads = [b"\x7e" + int(count).to_bytes(2, "little") for count in counts]
    return [head + bytes([functools.reduce(operator.xor, head)]) for head in heads]


def decode(protocol, stream, piece=97, **request):
    heard = Heard()
    decoder = RECORDERS.get(protocol, protocol)(Request(1000.0, 115200, **request)).decoder()
    clock = SampleClock(Timeline(heard.append), 1000, decoder.modulus, RateMeter(250))
    for at in range(0, len(stream), piece):
        if runs := decoder.feed(stream[at : at + piece]):
            clock.place(runs, 0.0)
        assert decoder.buffered_bytes < 16384
    if runs := decoder.flush():
        clock.place(runs, 0.0)
    heard.check_rules()
    return heard


def counts_of(heard, protocol):
    step_mv = heard[0].layout.step_mv[0]
    return np.rint(heard.samples_mv[:, 0] / step_mv) + ZERO[protocol]


def assert_every_sample_is_in_its_place(heard, protocol, at_most_missing):
    counts = counts_of(heard, protocol)
    first = int(np.flatnonzero(counts[0] == COUNTS)[0])
    np.testing.assert_array_equal(counts, COUNTS[first + np.rint(heard.t * 1000).astype(int)])
    assert len(counts) >= len(COUNTS) - at_most_missing


@pytest.mark.parametrize("piece", [1, 97, 10**6])
@pytest.mark.parametrize("protocol", RECORDERS)
def test_joining_in_mid_frame(protocol, piece):
    heard = decode(protocol, b"".join(frames_of(protocol))[2:], piece)
    assert not heard.gaps
    np.testing.assert_array_equal(counts_of(heard, protocol), COUNTS[1:])


@pytest.mark.parametrize("protocol", COUNTED)
def test_lost_frames_are_gaps_of_their_length(protocol):
    frames = frames_of(protocol)
    heard = decode(protocol, b"".join(frames[:100] + frames[101:250] + frames[262:]))
    assert [(gap.t, gap.end_t) for gap in heard.gaps] == [(0.1, 0.101), (0.25, 0.262)]
    assert_every_sample_is_in_its_place(heard, protocol, 13)


@pytest.mark.parametrize("piece", [1, 97])
@pytest.mark.parametrize("protocol", COUNTED)
def test_repeated_frames_are_dropped(protocol, piece):
    f = frames_of(protocol)
    heard = decode(protocol, b"".join(f[:100] + [f[99]] * 300 + f[100:300] + f[293:]), piece)
    assert not heard.gaps
    assert_every_sample_is_in_its_place(heard, protocol, 0)


@pytest.mark.parametrize("protocol", COUNTED)
@given(where=st.integers(10, 580), kept=st.integers(0, 2), garbage=st.binary(max_size=40))
def test_a_cut_frame_and_garbage_shift_no_sample(protocol, where, kept, garbage):
    frames = frames_of(protocol)
    frames[where] = frames[where][:kept] + garbage
    heard = decode(protocol, b"".join(frames))
    assert heard.gaps
    assert_every_sample_is_in_its_place(heard, protocol, 3)


@pytest.mark.parametrize(("protocol", "at"), [("cyton", 1), ("olimex", 3), ("uncounted", 1)])
def test_a_wrong_bit_costs_two_samples_at_most(protocol, at):
    frames = [bytearray(frame) for frame in frames_of(protocol)]
    frames[200][at] ^= 0x40
    heard = decode(protocol, b"".join(frames))
    assert len(heard.gaps) == 1
    assert_every_sample_is_in_its_place(heard, protocol, 2)


@pytest.mark.parametrize("protocol", RECORDERS)
@given(data=st.data())
def test_any_bytes_decode_alike_in_any_pieces(protocol, data):
    frames = frames_of(protocol, COUNTS[:40])
    good = st.builds(
        lambda a, n: b"".join(frames[a : a + n]), st.integers(0, 39), st.integers(1, 20)
    )
    texty = st.text("0123456789.,-e!:x \r\n", max_size=30).map(str.encode)
    stream = b"".join(data.draw(st.lists(good | texty | st.binary(max_size=60), max_size=12)))
    whole, cut = decode(protocol, stream, 10**6), decode(protocol, stream, 7)
    assert whole.count == cut.count


def test_one_repeat_straight_after_another_is_dropped_too():
    frames = frames_of("cyton", COUNTS[:20])
    heard = decode("cyton", b"".join(frames[:9] + frames[:8] + frames[:2] + frames), 10**6)
    assert (heard.count, heard.gaps) == (20, [])


@pytest.mark.parametrize("protocol", RECORDERS)
def test_endless_garbage_gives_nothing_and_fills_no_buffer(protocol):
    noise = np.random.default_rng(4).bytes(200_000)
    assert not decode(protocol, noise + bytes(50_000) + b"7" * 50_000, 4096)


def test_a_real_olimex_frame_and_bitalino_rows():
    real = bytes.fromhex("A5 5A 02 CB 02 05 01 FC 01 F4 01 EC 01 E7 01 E3 01")
    stream = b"".join(real[:3] + bytes([i]) + real[4:] for i in range(5))
    heard = decode("olimex", stream, channels=(0, 5), scale_mv=1.0, sign=-1)
    assert heard.samples_mv[0].tolist() == [512 - 517, 512 - 483]
    assert heard[0].layout.calibrated
    assert not decode("olimex", stream)[0].layout.calibrated

    rest = b"".join(bitalino_frame(i, [1023]) for i in range(4, 8))
    heard = decode("bitalino", bytes.fromhex("C0 C7 1D C0 C7 28 C4 C7 33") + rest)
    expected_mv = (np.array([496, 496, 497, 1023]) / 1024 - 0.5) * 3
    np.testing.assert_allclose(heard.samples_mv[:4, 0], expected_mv)


@pytest.mark.parametrize("channels", range(1, 7))
def test_every_length_of_bitalino_frame(channels):
    counts = [1000, 3, 512, 77, 63, 1][:channels]
    stream = b"".join(bitalino_frame(i, counts, digital=0b1010) for i in range(20))
    heard = decode("bitalino", stream, channels=tuple(range(channels)))
    full = np.array([1024] * 4 + [64] * 2)[:channels]
    np.testing.assert_allclose(heard.samples_mv, [(counts / full - 0.5) * 3] * 20)


def test_cyton_scale_rails_and_footers():
    counts = [-1_000_000, 2**23 - 1, -(2**23)]
    stream = b"".join(cyton_frame(i, counts, footer=0xC0 + i) for i in range(7))
    heard = decode("cyton", stream, channels=(0, 1, 2))
    np.testing.assert_allclose(heard.samples_mv, [[-22.3517, np.nan, np.nan]] * 7, rtol=1e-5)


def test_olimex_captures(data):
    heard = decode("olimex", (data / "olimex" / "nsr.bin").read_bytes(), 850)
    assert 6320 < heard.count < 6335
    assert all(gap.end_t < 0.1 for gap in heard.gaps)


def test_text_keeps_time_across_lead_off_and_unreadable_lines():
    lines = ["12", *["500"] * 8, "!", "!", "501", "5#1", "9" * 999, "1 2", "nan", "502", ""]
    heard = decode("text", "\r\n".join(lines).encode(), 5, scale_mv=0.5, zero=500)
    np.testing.assert_array_equal(heard.samples_mv[:, 0], [0] * 8 + [np.nan, np.nan, 0.5, 1])
    assert [(gap.t, gap.end_t) for gap in heard.gaps] == [(0.011, 0.015)]


def test_text_that_begins_with_the_electrodes_off():
    heard = decode("text", b"!\n" * 21 + b"4;5\n" * 10)
    assert np.isnan(heard[0].samples_mv).all()
    assert (heard.count, heard[-1].layout.lead_names) == (30, ("CH1", "CH2"))


@pytest.mark.parametrize("line", ["7,-0.25", "7\t-0.25", " 7; -2.5e-1", "ms:7, lead_2: -.25"])
def test_text_columns(line):
    heard = decode(
        "text", f"hello\rAD8232 ready\r{f'{line}{chr(13)}' * 10}".encode(), channels=(1,)
    )
    assert heard.samples_mv.tolist() == [[-0.25]] * 10
    assert (heard[0].layout.step_mv, heard[0].layout.calibrated) == (None, False)


@pytest.mark.parametrize(
    ("kind", "check"),
    [
        ("sum8", 0xDD),
        ("xor8", 0x31),
        ("crc8", 0xF4),
        ("crc16-ccitt", 0x29B1),
        ("crc16-modbus", 0x4B37),
    ],
)
def test_published_check_values(kind, check):
    assert checksums(kind, np.frombuffer(b"123456789", np.uint8)[np.newaxis]) == [check]


def test_a_described_recorder_whose_wide_counter_starts_afresh():
    layout = FrameLayout(
        b"\xaa\x55", 14, 1000, 6, channels=2, lead_names=("I", "II"), sample_bytes=3,
        byte_order="little", scale_mv=0.001, counter_offset=2, counter_bytes=4,
        checksum="crc16-ccitt", checksum_from=2,
    )  # fmt: skip

    def frame(index):
        body = (
            index.to_bytes(4, "little") + (-index).to_bytes(3, "little", signed=True) + b"\x07\0\0"
        )
        return b"\xaa\x55" + body + binascii.crc_hqx(body, 0xFFFF).to_bytes(2, "little")

    sent = [*range(100, 110), *range(410, 420), *range(10)]
    heard = decode(functools.partial(DescribedRecorder, layout), b"".join(map(frame, sent)))
    np.testing.assert_allclose(heard.samples_mv * 1000, [[-index, 7] for index in sent])
    assert [gap.end_t - gap.t for gap in heard.gaps] == pytest.approx([0.3, 0.001])
    assert heard[0].layout.lead_names == ("I", "II")
