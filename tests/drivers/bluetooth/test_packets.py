"""Packets logged from real straps, Polar's own examples, and arbitrary bytes."""

import asyncio

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.bluetooth import pmd
from drivers.bluetooth.heart_rate import parse_measurement
from drivers.bluetooth.pmd_control import PmdControl, RefusedError
from drivers.bluetooth.receiver import Receiver
from drivers.reconnect import LinkError, Outbox
from tests.emulators.following import Heard, in_loop

hex_ = bytes.fromhex
STAMP = "00" * 8


@pytest.mark.parametrize(
    ("packet", "bpm", "contact", "rr_ms"),
    [
        ("10 58 19 03 0F 03", 88, None, [774.4, 764.6]),
        ("06 3C", 60, True, []),
        ("04 3C", 60, False, []),
        ("02 3C", 60, None, []),
        ("1E 48 64 00 55 03 00 04", 72, True, [833.0, 1000.0]),
        ("11 2C 01 00 02", 300, None, [500.0]),
    ],
)
def test_heart_rate(packet, bpm, contact, rr_ms):
    found = parse_measurement(hex_(packet))
    assert (found.bpm, found.contact) == (bpm, contact)
    assert list(found.rr_ms) == pytest.approx(rr_ms, abs=0.05)


@pytest.mark.parametrize("packet", ["", "10", "10 58 19", "01 58", "18 48 64"])
def test_a_cut_heart_rate_packet_is_refused(packet):
    assert parse_measurement(hex_(packet)) is None


def test_ecg():
    packet = hex_("00 AD 57 4B ED 30 49 52 08 00 26 FF FF 8D FF FF B9 08 00")
    frame = pmd.parse_ecg(packet)
    assert (frame.stamp_ns, list(frame.samples)) == (599622174882092973, [-218, -115, 2233])
    assert pmd.parse_ecg(packet[:9] + b"\x01" + packet[10:]) is None
    assert pmd.parse_ecg(packet[:-1]) is None
    assert pmd.parse_acceleration(packet) is None


@pytest.mark.parametrize(
    ("body", "factor", "milli_g"),
    [
        ("01 52 FC 79 FF AB FE", 1, [[-942, -135, -341]]),
        ("00 FF 02 80", 1, [[-1, 2, -128]]),
        ("81 F1 FF 14 00 F0 03 06 01 7B 0F 08", 1, [[-15, 20, 1008], [-20, 17, 1008]]),
        ("80 F1 FF 14 00 F0 03 06 01 7B 0F 08", 0.002, [[-30, 40, 2016], [-40, 34, 2016]]),
        (
            "81 71 07 F0 6A 9E 8D 0A 01 BE 5C BE BA",
            1,
            [[1905, 27376, -29282], [2095, 27271, -29367]],
        ),
    ],
)
def test_acceleration(body, factor, milli_g):
    frame = pmd.parse_acceleration(hex_("02" + STAMP + body), factor)
    np.testing.assert_allclose(frame.samples * 1000, milli_g)


def test_features_and_settings():
    assert pmd.offered_types(hex_("0F 05") + bytes(15)) == {pmd.ECG, pmd.ACC}
    offered = hex_("00 04 19 00 32 00 64 00 C8 00 01 01 10 00 02 03 02 00 04 00 08 00")
    assert pmd.parse_settings(offered) == {0: [25, 50, 100, 200], 1: [16], 2: [2, 4, 8]}
    assert pmd.scale_factor(hex_("05 01 40 DA 7F 39")) == pytest.approx(0.000244)
    assert pmd.scale_factor(b"\x01") == 1


@in_loop
async def test_answers_are_joined_and_strays_ignored():
    answers = {
        "0100": [
            "0F 05 00 00 00",
            "F0 03 02 00 00",
            "F0 01 00 00 01 00 01",
            "F0 01 00 00 00 82 00",
        ],
        "020000018200": ["F0 02 00 00"],
        "0300": ["F0 03 00 06 00"],
        "0102": ["F0 01 02 63 00"],
    }

    async def write(command):
        for answer in answers[command.hex()]:
            asyncio.get_running_loop().call_soon(control.hear, hex_(answer))

    control, rates = PmdControl(write), []
    await control.start(pmd.ECG, {pmd.RATE: 130, pmd.CHANNELS: 1}, rates.append)
    assert (rates, control.running) == ([130], {pmd.ECG})
    await control.stop(pmd.ECG)
    assert not control.running
    with pytest.raises(RefusedError, match="error 99"):
        await control.start(pmd.ACC, {}, rates.append)


@given(st.binary(max_size=60))
def test_any_bytes_are_settings_or_nothing(packet):
    assert all(pmd.parse_settings(packet).values())
    assert pmd.offered_types(packet) <= set(range(16))
    assert isinstance(pmd.scale_factor(packet), float)


pmd_packets = st.builds(
    lambda kind, stamp_ns, layout, body: (
        bytes([kind, *stamp_ns.to_bytes(8, "little"), layout]) + body
    ),
    st.sampled_from([0, 0, 2]),
    st.integers(0, 2**64 - 1) | st.integers(0, 2 * 10**9),
    st.sampled_from([0, 0, 1, 2, 0x80, 0x81]),
    st.binary(max_size=40) | st.binary(min_size=18, max_size=18),
)


@given(st.lists(st.tuples(st.binary(max_size=12) | pmd_packets, st.floats(0, 3)), max_size=40))
def test_any_packets_give_a_lawful_stream(arrivals):
    outbox, heard = Outbox(), Heard()
    outbox.timeline.emit = heard.append
    receiver = Receiver(outbox)
    receiver.use_intervals("", ecg_hoped_for=True)
    receiver.expect_ecg(130)
    receiver.expect_motion(4)
    receiver.motion_factor = 1.0
    now_at = 0.0
    for packet, wait_s in arrivals:
        now_at += wait_s
        try:
            receiver.take_heart_rate(packet, now_at)
            receiver.take_pmd(packet, now_at)
        except LinkError:
            break
    heard.check_rules()
