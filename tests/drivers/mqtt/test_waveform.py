import contextlib
import json
import struct
import tracemalloc
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drivers.mqtt.batcher import Batcher
from drivers.mqtt.limits import MOST_BYTES
from drivers.mqtt.topics import MalformedError
from drivers.mqtt.waveform import Packet, pack, unpack
from drivers.stream import EcgChunk, EcgLayout, Gap, IntervalChunk, Motion, Status

RUN = "0123456789abcdef"
LAYOUT = EcgLayout(250.0, ("I", "II"))
# Written from the table in docs/reference/mqtt.md.
HEADER = bytes([1, 2, 2]) + bytes.fromhex(RUN) + struct.pack("<II", 7, 0)


def ecg(count=50, layout=LAYOUT, start_t=0.0):
    samples_mv = np.random.default_rng(1).normal(size=(count, 2))
    samples_mv[3, 1] = np.nan
    return EcgChunk(start_t + np.arange(count) / 250, samples_mv, layout)


def packed(*chunks):
    return pack(Packet(RUN, 0, "live", chunks))


def by_hand(description, planes=b""):
    return HEADER + zlib.compress(json.dumps(description).encode() + b"\n" + planes)


def test_a_message_written_from_the_documents_is_read():
    bits = np.array([0.5, 1.25]).view(np.uint64) << np.uint64(1)
    times = bits.view(np.uint8).reshape(2, 8).T.tobytes()
    rr_ms = {"factor": 10.0, "divisor": 1.0, "counts": [2, 1, 1], "missing": [2, 0, 0]}
    chunk = {"kind": "intervals", "t": [2, 0, 8], "rr_ms": rr_ms, "labels": "NV"}
    packet = unpack(by_hand([chunk], times + bytes([100, 50])))
    assert (packet.run, packet.sequence, packet.origin, packet.last) == (RUN, 7, "replay", True)
    assert packet.chunks[0].t.tolist() == [0.5, 1.25]
    assert packet.chunks[0].rr_ms.tolist() == [500, 750]


def test_every_kind_of_chunk_comes_back_in_its_place_but_no_free_text():
    beats = IntervalChunk(np.array([2.0, 2.8]), np.array([1000.0, 800.0]))
    status = Status("connected", "Found Ann's strap.", 80, "Polar H10 0A1B")
    payload = packed(status, ecg(), Motion(0.2, None), Gap(0.2, 1.0, "link lost"), beats)
    chunks = unpack(payload).chunks
    assert [chunks[0], *chunks[2:4]] == [
        Status("connected", battery_pct=80),
        Motion(0.2, None),
        Gap(0.2, 1.0, "link lost"),
    ]
    np.testing.assert_array_equal(chunks[1].samples_mv, ecg().samples_mv)
    assert chunks[4].rr_ms.tolist() == [1000, 800]
    assert b"Ann" not in payload


def test_a_long_block_is_cut_into_messages_that_a_reader_takes():
    whole, batcher = ecg(50_000), Batcher(RUN)
    batcher.add(whole)
    for second in range(200, 500):
        batcher.add(Gap(second, second + 1, "no data"))
    packets = [unpack(payload) for payload in batcher.take("replay", last=True)]
    chunks = [chunk for packet in packets for chunk in packet.chunks]
    assert [packet.sequence for packet in packets] == list(range(len(packets)))
    assert [packet.last for packet in packets] == [False] * (len(packets) - 1) + [True]
    np.testing.assert_array_equal(
        np.vstack([c.samples_mv for c in chunks[:-300]]), whole.samples_mv
    )
    np.testing.assert_array_equal(np.concatenate([c.t for c in chunks[:-300]]), whole.t)


HUGE = {"factor": 1.0, "divisor": 1.0, "counts": [60_000_000, 0, 0], "missing": [1, 0, 0]}
MALFORMED = {
    "empty": lambda: b"",
    "a later version": lambda: b"\2" + packed(ecg())[1:],
    "cut short": lambda: packed(ecg())[:-9],
    "oversized": lambda: packed(ecg()) + bytes(MOST_BYTES),
    "inflating": lambda: HEADER + zlib.compress(bytes(30_000_000), 1),
    "declaring huge times": lambda: by_hand([{"kind": "ecg", "t": HUGE["counts"], "leads": []}]),
    "declaring huge leads": lambda: by_hand([{"kind": "ecg", "t": [1, 0, 0], "leads": [HUGE]}]),
    "nested": lambda: HEADER + zlib.compress(b"[" * 100_000),
    "going back": lambda: packed(ecg(start_t=1), ecg()),
    "inside its gap": lambda: packed(Gap(0, 5, ""), ecg(start_t=1)),
    "no time": lambda: packed(ecg(start_t=np.nan)),
    "infinite": lambda: packed(EcgChunk(np.zeros(1), np.full((1, 2), np.inf), LAYOUT)),
    "no rate": lambda: packed(ecg(layout=EcgLayout(0, ("I", "II")))),
    "unnamed lead": lambda: packed(ecg(layout=EcgLayout(250, ("I",)))),
    "endless gap": lambda: packed(Gap(0, 1e8, "")),
    "negative interval": lambda: packed(IntervalChunk(np.ones(1), -np.ones(1))),
    "unknown label": lambda: packed(IntervalChunk(np.ones(1), np.ones(1), np.array(["x"]))),
    "ending by a note": lambda: packed(Status("ended")),
    "no motion": lambda: packed(Motion(np.nan, None)),
}


@pytest.mark.parametrize("name", MALFORMED)
def test_a_malformed_message_is_refused_in_little_memory(name):
    payload = MALFORMED[name]()
    tracemalloc.start()
    try:
        with pytest.raises(MalformedError):
            unpack(payload)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


JUNK = st.sampled_from([None, True, -1, 0, 1e308, 10**30, "", "x", [], [1], [1, 2, 3], {}, [[]]])


@settings(max_examples=300)
@given(st.data())
def test_any_wrong_field_is_refused_or_harmless(data):
    text, _, planes = zlib.decompress(packed(ecg(5), Gap(1, 2, "x"))[19:]).partition(b"\n")
    node = description = json.loads(text)
    while True:
        key = data.draw(st.sampled_from(list(node if isinstance(node, dict) else range(len(node)))))
        if not isinstance(node[key], dict | list) or not data.draw(st.integers(0, 3)):
            break
        node = node[key]
    node[key] = data.draw(JUNK)
    with contextlib.suppress(MalformedError):
        for chunk in unpack(by_hand(description, planes)).chunks:
            assert np.isfinite(chunk.t).all()
