import binascii
import csv
import struct
from datetime import datetime

import numpy as np
import pyedflib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.sources import open_stored
from drivers.stream import EcgChunk, SourceError
from tests.drivers.stored import Whole

START = datetime(2021, 3, 4, 5, 6, 7)
COUNTS = np.random.default_rng(0).integers(-3000, 3000, (2000, 2))


def write_edf(path, kind=pyedflib.FILETYPE_EDFPLUS):
    top = 2**23 if kind == pyedflib.FILETYPE_BDFPLUS else 2**15
    signals = [("EEG Fpz", 100, "uV"), ("ECG II", 200, "uV"), ("Resp", 10, ""), ("EKG", 200, "mV")]
    with pyedflib.EdfWriter(str(path), len(signals), kind) as writer:
        for i, (label, fs, unit) in enumerate(signals):
            reach = 5000 if unit == "uV" else 5
            header = pyedflib.highlevel.make_signal_header(
                label, unit, fs, -reach, reach, -top, top - 1
            )
            writer.setSignalHeader(i, header)
        writer.setPatientName("Secret")
        writer.setStartdatetime(START)
        ecg = np.ascontiguousarray(COUNTS.T, dtype=float)
        writer.writeSamples([np.zeros(1000), ecg[0], np.zeros(100), ecg[1] / 1000])
    return path


def ishne_header(magic, claimed=2000):
    header = bytearray(522) + b"free text!"
    struct.pack_into("<8sH4i", header, 0, magic, 0, 10, claimed, 522, 532)
    header[28:34] = b"Secret"
    struct.pack_into("<3h", header, 138, 4, 3, 2021)
    struct.pack_into("<6h", header, 150, 5, 6, 7, 2, 6, 15)
    struct.pack_into("<2h", header, 206, 2500, 1000)
    struct.pack_into("<h", header, 272, 200)
    struct.pack_into("<H", header, 8, binascii.crc_hqx(header[10:], 0xFFFF))
    return bytes(header)


def fit_file(*messages):
    """Intervals in threes, as tuples, and records as their time stamps."""
    body = struct.pack("<3BHB3B", 0x40, 0, 0, 78, 1, 0, 6, 0x84)
    body += struct.pack("<3BHB3B", 0x41, 0, 0, 20, 1, 253, 4, 0x86)
    for message in messages:
        is_hrv = isinstance(message, tuple)
        body += struct.pack("<B3H", 0, *message) if is_hrv else struct.pack("<BI", 1, message)
    return struct.pack("<BBHI4s", 12, 16, 100, len(body), b".FIT") + body + b"\0\0"


def saved(tmp_path, content):
    (tmp_path / "file.bin").write_bytes(content)
    return str(tmp_path / "file.bin")


@pytest.mark.parametrize(
    "kind", [pyedflib.FILETYPE_EDF, pyedflib.FILETYPE_EDFPLUS, pyedflib.FILETYPE_BDFPLUS]
)
def test_edf_and_bdf_with_mixed_rates(tmp_path, kind):
    whole = Whole(write_edf(tmp_path / "no_extension", kind))
    assert (whole.layout.lead_names, whole.layout.fs_hz) == (("ECG II", "EKG"), 200)
    assert np.allclose(whole.mv, COUNTS / 1000, rtol=0, atol=2 * whole.layout.step_mv[0])
    assert (whole.stored.start_time, whole.stored.duration_s) == (START, 10)
    assert "Secret" not in repr(whole.chunks) + repr(whole.stored)


@pytest.mark.parametrize("claim", [b"-1      ", b"99999999"])
def test_an_edf_is_read_as_far_as_it_goes(tmp_path, claim):
    content = write_edf(tmp_path / "a.edf").read_bytes()
    assert len(Whole(saved(tmp_path, content[:236] + claim + content[244:-5])).t) == 1800


def test_a_discontinuous_edf_has_gaps(tmp_path):
    content = write_edf(tmp_path / "a.edf").read_bytes().replace(b"EDF+C", b"EDF+D")
    for second in (8, 9):
        content = content.replace(b"+%d\x14\x14\0\0" % second, b"+%d\x14\x14\0" % (second + 20))
    whole = Whole(saved(tmp_path, content))
    assert [(gap.t, gap.end_t) for gap in whole.gaps] == [(8, 28)]
    assert (whole.t[1600], whole.stored.duration_s) == (28, 30)


@pytest.mark.parametrize("claimed", [2000, 4000, 2**31 - 1])
def test_ishne(tmp_path, claimed):
    content = ishne_header(b"ISHNE1.0", claimed) + COUNTS.astype("<i2").tobytes()
    whole = Whole(saved(tmp_path, content))
    assert (whole.layout.lead_names, whole.stored.start_time) == (("II", "V5"), START)
    assert np.allclose(whole.mv, COUNTS * [0.0025, 0.001])
    assert ("claimed" in whole.detail) == (claimed > 4000)
    assert "checksum" not in whole.detail
    assert "Secret" not in repr(whole.chunks) + repr(whole.stored)
    assert "checksum" in Whole(saved(tmp_path, content.replace(b"free", b"tree"))).detail


def test_thew_annotations_bridge_time_outs_and_skip_artefacts(tmp_path):
    marks = [(b"N", 50), (b"V", 100), (b"X", 90), (b"B", 110), (b"!", 65535), (b"P", 40065)]
    body = b"".join(struct.pack("<ccH", label, b"\0", step) for label, step in marks)
    whole = Whole(saved(tmp_path, ishne_header(b"ANN  1.0") + struct.pack("<I", 50) + body))
    assert (whole.labels, whole.rr_ms.tolist()) == ("VNQ", [500, 1000, 528_000])
    assert whole.beat_t[0] == 1


def test_fit_drops_padding_shows_pauses_and_bears_a_cut(tmp_path):
    t = 10**9
    content = fit_file(t, (800, 0xFFFF, 0xFFFF), t + 1, (500, 510, 0xFFFF), t + 62, (700, 710, 720))
    whole = Whole(saved(tmp_path, content))
    assert whole.rr_ms.tolist() == [800, 500, 510, 700, 710, 720]
    assert [gap.end_t - gap.t for gap in whole.gaps] == pytest.approx([60], abs=1.5)
    assert len(Whole(saved(tmp_path, content[:-5])).rr_ms) == 3


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "it is empty"),
        (fit_file(10**9), "heart rate only"),
        (b"ISHNE1.0" + bytes(20), "ends within"),
        (b"\x1f\x8b\x08" + bytes(20), "compressed"),
        (b"PK\x03\x04" + bytes(20), "damaged"),
        (b"SQLite format 3\0" + bytes(200), "damaged"),
        (bytes(range(1, 256)), "no format that hrvmon knows"),
        (b"<?xml version='1.0'?><a>800</a>", "XML"),
    ],
    ids=range(8),
)
def test_refusals_name_the_cause(tmp_path, content, words):
    with pytest.raises(SourceError, match=words):
        open_stored(saved(tmp_path, content))


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    edf = write_edf(tmp_path_factory.mktemp("originals") / "a.edf")
    ishne = ishne_header(b"ISHNE1.0") + COUNTS.astype("<i2").tobytes()
    return edf.parent, [edf.read_bytes(), ishne, fit_file(10**9, *[(800, 810, 820)] * 9)]


@pytest.mark.parametrize("which", range(3))
@given(
    damage=st.lists(st.tuples(st.integers(8, 1500), st.sampled_from(b"\0\xff-09 e")), max_size=40)
)
def test_a_damaged_header_is_read_soundly_or_refused(originals, which, damage):
    folder, contents = originals
    content = bytearray(contents[which])
    for at, byte in damage:
        content[at % len(content)] = byte
    try:
        whole = Whole(saved(folder, content))
    except SourceError as error:
        assert str(error).startswith("Cannot read")
    else:
        assert all((np.diff(chunk.t) > 0).all() for chunk in whole.of(EcgChunk))


def test_real_files_give_their_known_intervals(data):
    with (data / "files" / "expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        path = data / "files" / row["file"]
        if not row["median_ms"]:
            with pytest.raises(SourceError, match="heart rate only"):
                open_stored(str(path))
        elif row["intervals"]:
            rr_ms = Whole(path).rr_ms
            expected = float(row["intervals"]), float(row["median_ms"])
            assert (len(rr_ms), np.median(rr_ms)) == pytest.approx(
                expected, float(row["tolerance"])
            )
        else:
            assert 0.05 < np.percentile(np.abs(Whole(path).mv), 99) < 20


def test_a_real_edf_equals_what_pyedflib_reads(data):
    path = data / "files" / "faros180_1000Hz.EDF"
    with pyedflib.EdfReader(str(path)) as reader:
        assert np.allclose(Whole(path).mv[:, 0], reader.readSignal(0) / 1000)
