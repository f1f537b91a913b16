"""`lsl:NAME` against real outlets."""

import asyncio
import os
import secrets
import subprocess
import sys
from pathlib import Path

import numpy as np
import pylsl
import pytest

from drivers.origin import origin_of
from drivers.sources import open_source, open_stored
from drivers.stream import EcgChunk, SourceError, Status
from monitor.common.events import BeatEvent
from monitor.live.session import RunOptions, Session
from monitor.settings.model import Settings
from tests.emulators.following import follow_to_failure, following, in_loop


@pytest.fixture
def name():
    return f"Ann's amp {secrets.token_hex(4)}"


def outlet_of(name, channels, fs_hz=250, kind="ECG", form="double64", count=None, source_id="a"):
    info = pylsl.StreamInfo(name, kind, count or len(channels), fs_hz, form, source_id)
    listed = info.desc().append_child("channels")
    for channel in channels:
        node = listed.append_child("channel")
        for field, text in zip(("label", "unit", "type"), channel, strict=False):
            node.append_child_value(field, text)
    return pylsl.StreamOutlet(info)


def beats_in(mailbox):
    return [e for update in mailbox for e in update.events if isinstance(e, BeatEvent)]


def started(text):
    session = Session([open_source(text, speed=np.inf)], Settings(), RunOptions(duration_s=60))
    mailbox = session.subscribe()
    session.start()
    return session, mailbox


def test_this_process_and_its_children_are_confined(name, lsl_session_id):
    outlet = outlet_of(name, [("II", "mV")])
    assert outlet.get_info().session_id() == lsl_session_id
    assert "<v6data_port>0<" in outlet.get_info().as_xml()
    settings = Path(os.environ["LSLAPICFG"])
    log, loaded = settings.with_name("log"), f"Configuration loaded from {settings}"
    before = log.read_text().count(loaded)
    code = "import pylsl; pylsl.StreamInfo('settings', source_id='')"
    subprocess.run([sys.executable, "-c", code], check=True)
    assert log.read_text().count(loaded) == before + 1


def test_a_mit_bih_record_with_jittered_stamps_gives_the_beats_of_its_file(data, name):
    path = str(data / "mitdb" / "119.hea")
    expected = beats_in(started(path)[1])
    chunks = [c for c in open_stored(path).blocks() if isinstance(c, EcgChunk)]
    samples_mv = np.concatenate([c.samples_mv for c in chunks])[: 62 * 360]
    outlet = outlet_of(name, [(n, "millivolts") for n in chunks[0].layout.lead_names], 360)
    session, mailbox = started(f"lsl:{name}")
    try:
        assert outlet.wait_for_consumers(20)
        began_s, rng = pylsl.local_clock(), np.random.default_rng(3)
        for end in range(36, len(samples_mv) + 1, 36):
            outlet.push_chunk(
                samples_mv[end - 36 : end], began_s + end / 360 + rng.uniform(0, 0.04)
            )
            session.wait(0.001)
        assert session.wait(30)
    finally:
        session.stop()
    beats = beats_in(mailbox)
    assert len(expected) > 60
    assert [b.label for b in beats] == [b.label for b in expected]
    np.testing.assert_allclose([b.t for b in beats], [b.t for b in expected], atol=0.001)


@pytest.mark.parametrize(
    ("kind", "channels", "options", "leads", "row_mv", "calibrated"),
    [
        ("ECG", [("II", "microvolts"), ("Resp", "mV")], "", ("II",), [0.001], True),
        ("ECG", [("Ch1", "counts"), ("AccX", "g")], "", ("Ch1",), [1], False),
        ("ECG", [], "", ("ECG1", "ECG2"), [1, 2], False),
        ("EEG", [("A1", "uV"), ("X1", "mV", "ECG")], "", ("X1",), [2], True),
        ("EEG", [("A1", "uV"), ("X1", "V")], "?column=X1", ("X1",), [2000], True),
    ],
)
@in_loop
async def test_leads_and_units_come_from_the_description(
    name, kind, channels, options, leads, row_mv, calibrated
):
    outlet = outlet_of(name, channels, kind=kind, form="int16", count=2)
    source = open_source(f"lsl:{name}{options}")
    async with following(source) as heard:
        await heard.until(lambda: "connected" in heard.states)
        outlet.push_chunk([[1, 2]] * 10)
        await heard.until(lambda: heard.count == 10)
    layout = heard.of(EcgChunk)[0].layout
    assert (layout.lead_names, layout.calibrated) == (leads, calibrated)
    np.testing.assert_allclose(heard.samples_mv[0], row_mv)
    assert source.is_device
    assert origin_of(source) == "live"


@pytest.mark.parametrize(("unit", "scale"), [("ms", 1), ("seconds", 0.001), ("", 1), ("", 0.001)])
@in_loop
async def test_intervals_come_in_ms_or_s_and_a_bad_one_is_a_gap(name, unit, scale):
    outlet = outlet_of(name, [("RR", unit)], 0, "RR")
    async with following(open_source(f"lsl:{name}")) as heard:
        await heard.until(lambda: "connected" in heard.states)
        outlet.push_chunk(np.array([800, 900, np.nan, 700]) * scale, [1.0, 1.9, 2.7, 3.4])
        await heard.until(lambda: len(heard.rr_ms) == 3)
    assert heard.rr_ms == pytest.approx([800, 900, 700])
    assert [gap.reason for gap in heard.gaps] == ["unreadable samples"]


@in_loop
async def test_a_stream_that_goes_away_is_found_again(name):
    outlet = outlet_of(name, [("II", "mV")])
    async with following(open_source(f"lsl:{name}")) as heard:
        await heard.until(lambda: "connected" in heard.states)
        outlet.push_chunk(np.zeros(50))
        await heard.until(lambda: heard.count == 50)
        del outlet
        await heard.until(lambda: "reconnecting" in heard.states)
        outlet = outlet_of(name, [("I", "mV"), ("II", "mV")], 500, source_id="b")
        await heard.until(lambda: heard.states[-1] == "connected")
        outlet.push_chunk(np.zeros((50, 2)))
        await heard.until(lambda: heard.count == 100)
    assert "has gone" in heard.details
    assert heard.gaps[0].reason == "link lost"


@in_loop
async def test_a_silent_stream_is_looked_for_afresh(name, monkeypatch):
    monkeypatch.setattr("drivers.lsl.source._SILENCE_S", 0.1)
    _outlet = outlet_of(name, [("II", "mV")])
    async with following(open_source(f"lsl:{name}")) as heard:
        await heard.until(lambda: heard.states.count("connected") == 2)
    assert "sends nothing" in heard.of(Status)[2].detail


@pytest.mark.parametrize(
    ("stream", "words"),
    [
        ({"channels": [("cue",)], "fs_hz": 0, "form": "string"}, "neither an ECG nor intervals"),
        ({"channels": [("x",), ("y",)], "fs_hz": 0}, "2 channels and no regular rate"),
        ({"channels": [("HR", "bpm")], "fs_hz": 0}, "heart rate only"),
        ({"channels": [()], "fs_hz": 0, "kind": "Markers", "form": "int32"}, "are markers"),
        ({"channels": [("II", "mV")], "fs_hz": 1}, "rate of 1 Hz"),
        ({"channels": [("Fp1", "uV")], "kind": "EEG"}, "none of its signals"),
    ],
)
def test_a_stream_of_something_else_gets_one_sentence(name, stream, words):
    _outlet = outlet_of(name, **stream)
    with pytest.raises(SourceError, match=f"^Cannot use the LSL stream .*{words}"):
        asyncio.run(follow_to_failure(open_source(f"lsl:{name}")))


@in_loop
async def test_two_streams_of_one_name_are_told_apart_by_id(name, monkeypatch):
    monkeypatch.setattr("drivers.lsl.inlet.SEARCH_S", 0.5)
    outlets = [outlet_of(name, [("II", "mV")], source_id=each) for each in "ab"]
    with pytest.raises(SourceError, match=r"2 LSL streams are named .*'a', 'b'"):
        await follow_to_failure(open_source(f"lsl:{name}"))
    async with following(open_source(f"lsl:{name}?id=b")) as heard:
        await heard.until(lambda: "connected" in heard.states)
        assert [outlet.have_consumers() for outlet in outlets] == [False, True]


def test_a_missing_stream_name_or_library_gets_one_sentence(name, monkeypatch):
    with pytest.raises(SourceError, match="No LSL stream named"):
        asyncio.run(follow_to_failure(open_source(f"lsl:{name}")))
    with pytest.raises(SourceError, match="as in lsl:NAME"):
        open_source("lsl:")
    monkeypatch.setitem(sys.modules, "pylsl", None)
    with pytest.raises(SourceError, match=r"hrvmon\[lsl\]"):
        open_source(f"lsl:{name}")
