"""What `start_lsl` publishes, read back through real inlets."""

import asyncio
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pylsl
import pytest

from drivers.sources import open_source, open_stored
from drivers.stream import EcgChunk, EcgLayout, SourceError, Status
from monitor.common.errors import InputError
from monitor.common.events import BeatEvent, IndicesEvent
from monitor.live.lsl import _Clock, start_lsl
from monitor.live.session import RunOptions, Session
from monitor.settings.model import Settings
from tests.emulators.command import invoke_hrvmon
from tests.emulators.following import following


class Gated:
    """Names the patient wherever it can, and waits after two seconds until it is read."""

    bed, is_device = "Smith", False

    def __init__(self):
        self.go, self.end = threading.Event(), threading.Event()
        chunks = [
            c for c in open_stored("sim:rest?duration=40").blocks() if isinstance(c, EcgChunk)
        ]
        self.t = np.concatenate([c.t for c in chunks])
        self.samples_mv = np.concatenate([c.samples_mv[:, [0, 0]] for c in chunks])
        self.layout = EcgLayout(chunks[0].layout.fs_hz, ("II", "Smith ECG"))

    async def chunks(self):
        yield Status("connected", "Smith.edf", device="Smith's strap")
        for rows, gate in ((self.t < 2, self.go), (self.t >= 2, self.end)):
            yield EcgChunk(self.t[rows], self.samples_mv[rows], self.layout)
            while not gate.is_set():
                await asyncio.sleep(0.01)


def session_of(source, text):
    session = Session([source], Settings(), RunOptions())
    session.source_texts = {source.bed: text}
    return session


def pulled(inlet, count):
    values, stamps_s = inlet.pull_chunk(10, count)
    assert len(values) == count
    return values, np.array(stamps_s)


@pytest.mark.parametrize("options", [[], ["--lsl"]])
def test_the_command_publishes_only_when_asked(options):
    wait_s = 120 if options else 3
    with ThreadPoolExecutor() as pool:
        found = pool.submit(pylsl.resolve_byprop, "name", "hrvmon-asked-ecg", timeout=wait_s)
        invoke_hrvmon("monitor", "sim:rest?duration=2&bed=asked", "--headless", *options)
    assert len(found.result()) == len(options)


def test_what_is_published_is_read_back_and_names_nobody():
    source, began_s = Gated(), pylsl.local_clock()
    session = session_of(source, "Smith.edf")
    mailbox = session.subscribe()
    start_lsl(session)
    session.start()
    try:
        window, inlets = "short", {}
        for part in ("ecg", "beats", "markers", f"indices-{window}"):
            (info,) = pylsl.resolve_byprop("name", f"hrvmon-bed-1-{part}", timeout=20)
            inlets[part] = pylsl.StreamInlet(info, recover=False)
            inlets[part].open_stream(10)
        described = {part: inlet.info(10) for part, inlet in inlets.items()}
        source.go.set()
        later = source.t >= 2
        samples_mv, stamps_s = pulled(inlets["ecg"], int(later.sum()))
        session.mark("Smith", "Smith coughs")
        markers, marked_s = pulled(inlets["markers"], 1)
        # The inlets were opened after the first chunk.
        events = [u for u in mailbox.take() if isinstance(u.chunk, EcgChunk)][1].events
        beats = [e for e in events if isinstance(e, BeatEvent)]
        reports = [e for e in events if isinstance(e, IndicesEvent) and e.window == window]
        rows, beats_s = pulled(inlets["beats"], len(beats))
        indices, _ = pulled(inlets[f"indices-{window}"], len(reports))
    finally:
        session.stop()
        assert session.wait(10)
    assert not session.failures
    np.testing.assert_array_equal(samples_mv, source.samples_mv[later])
    offset_s = stamps_s[0] - source.t[later][0]
    assert began_s < stamps_s[0] < pylsl.local_clock()
    np.testing.assert_allclose(stamps_s - offset_s, source.t[later], atol=1e-6)
    assert len(beats) > 30
    np.testing.assert_allclose(beats_s - offset_s, [b.t for b in beats], atol=1e-6)
    assert rows[-1] == [beats[-1].rr_ms, "NSVFQ".index(beats[-1].label), beats[-1].nn]
    assert markers == [["Marker"]]
    assert marked_s[0] - offset_s == pytest.approx(40, abs=0.1)
    keys = described[f"indices-{window}"].get_channel_labels()
    np.testing.assert_array_equal(
        indices[-1], np.array([reports[-1].values[k] for k in keys], float)
    )
    assert np.isfinite(indices[-1]).any()
    assert described["ecg"].get_channel_labels() == ["II", "ECG2"]
    assert not any("smith" in info.as_xml().lower() for info in described.values())


def test_another_monitor_follows_a_named_bed_and_knows_that_it_is_simulated():
    text = "sim:rest?bed=ccu-3"
    session, source = session_of(open_source(text), text), open_source("lsl:hrvmon-ccu-3-ecg")

    async def follow():
        async with following(source) as heard:
            await heard.until(lambda: heard.count > 50)
        return heard

    start_lsl(session)
    session.start()
    try:
        assert pylsl.resolve_byprop("name", "hrvmon-ccu-3-ecg", timeout=20)
        heard = asyncio.run(follow())
    finally:
        session.stop()
        assert session.wait(10)
    assert source.origin == "simulated"
    assert "not a patient" in heard.details
    assert not pylsl.resolve_byprop("name", "hrvmon-ccu-3-ecg", timeout=0.2)


def test_the_patient_code_in_a_name_and_a_missing_library_are_refused(monkeypatch):
    text = "sim:rest?bed=P0042"
    with pytest.raises(InputError, match="patient code"):
        start_lsl(session_of(open_source(text), text), "P0042")
    monkeypatch.setitem(sys.modules, "pylsl", None)
    with pytest.raises(SourceError, match="needs pylsl"):
        start_lsl(session_of(open_source(text), text))


def test_stamps_follow_a_drifting_device_without_the_jitter_of_arrival():
    clock, rng, stamps_s = _Clock(is_device=True), np.random.default_rng(4), []
    t = np.arange(0, 300, 0.1)
    true_s = 1000 + t * 1.0002
    for i, now_s in enumerate(true_s + rng.uniform(0, 0.05, len(t))):
        clock.observe(t[i], now_s)
        stamps_s += clock.stamps_s(t[i : i + 1], now_s)
    np.testing.assert_allclose(np.diff(stamps_s), 0.1, atol=0.00021)
    np.testing.assert_allclose(stamps_s[300:], true_s[300:], atol=0.005)
