import csv
import subprocess
from datetime import datetime
from types import SimpleNamespace
from urllib.parse import unquote

import numpy as np
import pyedflib
import pytest

from drivers.files.wfdb_record import wfdb_package
from drivers.recording.reader import Recording
from drivers.recording.writer import Batch, RecordingWriter
from drivers.simulator import Simulation
from drivers.sources import open_stored
from drivers.stream import EcgChunk, EcgLayout, Gap, SourceError
from monitor.common.errors import InputError
from monitor.settings.model import Settings
from monitor.stored.edits.changes import Noise, Note, Relabel
from monitor.stored.edits.journal import Journal
from monitor.stored.export.content import Content
from monitor.stored.export.files import export_to
from tests.drivers.stored import Whole
from tests.emulators.command import HRVMON
from tests.monitor.live.recording.eventful import run
from tests.monitor.stored.review.samples import MARKER, interval_file, night_recording

pytestmark = pytest.mark.filterwarnings("ignore:The inplace keyword")  # wfdb's use of pandas
wfdb = wfdb_package()


class WithGap(Simulation):
    def blocks(self):
        for chunk in super().blocks():
            is_lost = isinstance(chunk, EcgChunk) and chunk.t[0] == 40
            yield Gap(40.0, 60.0, "link lost") if is_lost else chunk


SIGNAL = Whole(WithGap("arrhythmia", duration_s=170))
ROWS = np.rint(SIGNAL.t * 250).astype(int)


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recording")
    run(SIGNAL.stored, folder)
    return Recording(next(folder.iterdir()))


def export(stored, out, **options):
    export_to(Content(stored, Settings()), out, **options)
    return out


def beat_field(recording, name):
    return [event[name] for event in recording.events("beat")]


def stream(*chunks):
    return SimpleNamespace(blocks=lambda: iter(chunks), duration_s=None, start_time=None)


def test_edf_reads_back_equal(recording, tmp_path):
    with pyedflib.EdfReader(str(export(recording, tmp_path / "a.edf"))) as edf:
        assert (edf.getSampleFrequency(0), edf.getPhysicalDimension(0)) == (250, "mV")
        assert np.allclose(edf.readSignal(0)[ROWS], SIGNAL.mv[:, 0], rtol=0, atol=1e-9)
        assert edf.getPatientCode() == "P-001"
        assert edf.getStartdatetime() == recording.start_time.replace(microsecond=0, tzinfo=None)
        onsets, lengths, texts = edf.readAnnotations()
    assert (onsets[texts == "gap"].tolist(), lengths[texts == "gap"].tolist()) == ([40], [20])
    assert 40 < onsets[texts == "alarm: Signal lost"][0] < 60
    is_beat = np.char.str_len(texts) == 1
    assert texts[is_beat].tolist() == beat_field(recording, "label")
    assert np.allclose(onsets[is_beat], beat_field(recording, "t"), rtol=0, atol=1e-4)


def test_wfdb_reads_back_equal(recording, tmp_path):
    export(recording, tmp_path / "a.hea")
    record = wfdb.rdrecord(str(tmp_path / "a"))
    assert (record.fs, record.sig_name, record.units) == (250, ["II"], ["mV"])
    assert np.allclose(record.p_signal[ROWS], SIGNAL.mv, rtol=0, atol=1e-12)
    assert np.isnan(record.p_signal[10_000:15_000]).all()
    digital = wfdb.rdrecord(str(tmp_path / "a"), physical=False)
    assert digital.calc_checksum()[0] == digital.checksum[0] % 65536
    notes = wfdb.rdann(str(tmp_path / "a"), "atr")
    assert notes.symbol == beat_field(recording, "label")
    assert {"N", "V"} <= set(notes.symbol)
    assert np.abs(notes.sample - 250 * np.array(beat_field(recording, "t"))).max() <= 0.5


def test_tables_read_back_equal(recording, tmp_path):
    rows = list(csv.reader(export(recording, tmp_path / "a.csv").read_text().splitlines()))
    assert rows[0] == ["t", "label", "rr_ms"]
    beats = [(float(t), label, float(rr) if rr else None) for t, label, rr in rows[1:]]
    assert beats == [(e["t"], e["label"], e["rr_ms"]) for e in recording.events("beat")]

    intervals = [rr for _, _, rr in beats if rr]
    assert np.loadtxt(export(recording, tmp_path / "a.txt")).tolist() == intervals
    assert Whole(tmp_path / "a.csv").rr_ms == pytest.approx(intervals)

    text = export(recording, tmp_path / "trends.csv", trends=True).read_text()
    for row, event in zip(
        csv.DictReader(text.splitlines()), recording.events("indices"), strict=True
    ):
        assert (float(row["t"]), row["window"]) == (event["t"], event["window"])
        assert {k: float(row[k]) if row[k] else None for k in event["values"]} == event["values"]


@pytest.mark.parametrize("trends", [False, True])
def test_another_file_gives_what_its_recording_gives(recording, tmp_path, trends):
    direct = export(SIGNAL.stored, tmp_path / "a.csv", trends=trends).read_text()
    assert direct == export(recording, tmp_path / "b.csv", trends=trends).read_text()


def test_a_wandering_clock_keeps_beats_on_their_samples_and_intervals_true(tmp_path):
    sim = Whole("sim:rest?fs=130&duration=60")
    slow = stream(EcgChunk(sim.t * 1.004, sim.mv, sim.layout))
    export(slow, tmp_path / "a.hea")
    notes = wfdb.rdann(str(tmp_path / "a"), "atr")
    assert notes.fs == pytest.approx(130 / 1.004)
    assert sim.mv[notes.sample].min() > 0.9
    with pyedflib.EdfReader(str(export(slow, tmp_path / "a.edf"))) as edf:
        assert edf.getSampleFrequency(0) == pytest.approx(130 / 1.004)
        assert np.abs(edf.readAnnotations()[0] - notes.sample / notes.fs).max() < 0.004


@pytest.mark.parametrize("step_mv", [None, (2e-5, 2e-5)])
def test_fine_samples_are_kept_by_wfdb_and_rounded_by_edf(tmp_path, step_mv):
    mv = np.random.default_rng(0).integers(-(10**5), 10**5, (1100, 2)) * 2e-5 + [0, 90]
    fine = stream(EcgChunk(np.arange(1100) / 250, mv, EcgLayout(250.0, ("a", "b"), True, step_mv)))
    export(fine, tmp_path / "a.hea")
    assert np.allclose(wfdb.rdrecord(str(tmp_path / "a")).p_signal, mv, rtol=0, atol=1e-7)
    assert "rounded" in export_to(Content(fine, Settings()), tmp_path / "a.edf")
    with pyedflib.EdfReader(str(tmp_path / "a.edf")) as edf:
        assert np.allclose(edf.readSignal(1)[:1100], mv[:, 1], rtol=0, atol=4e-5)


def test_measured_intervals_reach_kubios_uncorrected(tmp_path):
    rr_ms = [800, 810, 790] * 20 + [1600] + [800, 810, 790] * 20
    np.savetxt(tmp_path / "in.txt", rr_ms)
    out = export(open_stored(str(tmp_path / "in.txt")), tmp_path / "out.txt")
    assert np.loadtxt(out).tolist() == rr_ms


def test_an_annotators_labels_are_kept(tmp_path):
    samples = np.array([100, 900, 1700, 2500, 90_000])
    wfdb.wrann("in", "atr", samples, list("NNVF/"), fs=1000, write_dir=str(tmp_path))
    export(open_stored(str(tmp_path / "in.atr")), tmp_path / "out.hea")
    notes = wfdb.rdann(str(tmp_path / "out"), "atr")
    assert (notes.sample.tolist(), notes.symbol[1:]) == (samples.tolist(), list("NVFQ"))


@pytest.mark.parametrize(
    ("stored", "name", "words"),
    [
        (SIGNAL.stored, "a.pdf", "names no format"),
        (SIGNAL.stored, "a b.hea", "WFDB record's name"),
        (SIGNAL.stored, "nowhere/a.csv", "Cannot write"),
        (SIGNAL.stored, "taken.hea", r"taken\.dat exists"),
        (Simulation(duration_s=9, intervals_only=True), "a.edf", "no ECG"),
    ],
)
def test_a_refusal_leaves_everything_as_it_was(tmp_path, stored, name, words):
    (tmp_path / "taken.dat").write_text("precious")
    with pytest.raises(InputError, match=words):
        export(stored, tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_a_source_that_fails_midway_leaves_no_half_file(tmp_path):
    (tmp_path / "rr.txt").write_text("800\n810\n" * 2000 + "oops\n800\n")
    with pytest.raises(SourceError, match="line 4001"):
        export(open_stored(str(tmp_path / "rr.txt")), tmp_path / "a.csv")
    assert not (tmp_path / "a.csv").exists()


def test_the_command(recording, tmp_path):
    command = [
        HRVMON,
        "export",
        recording.path,
        tmp_path / "a.txt",
    ]
    first, again = (subprocess.run(command, capture_output=True, text=True) for _ in range(2))
    assert (first.returncode, again.returncode) == (0, 2)
    assert f"Wrote {len(np.loadtxt(tmp_path / 'a.txt'))} intervals" in first.stdout
    assert "never overwritten" in again.stderr


def test_every_format_honours_the_edits(tmp_path):
    stored = Recording(night_recording(tmp_path))
    t = beat_field(stored, "t")
    for edit in (Relabel(t[3] + 0.02, "F"), Noise(50, 55), Note(8, "N\x14é")):
        Journal(stored).add(edit)
    labels = beat_field(stored, "label")
    labels[3] = "F"
    labels = [label for label, at in zip(labels, t, strict=True) if not 50 <= at <= 55]

    rows = list(csv.DictReader(export(stored, tmp_path / "a.csv").read_text().splitlines()))
    assert [row["label"] for row in rows] == labels
    assert next(row for row in rows if float(row["t"]) > 55)["rr_ms"] == ""
    intervals = [float(row["rr_ms"]) for row in rows if row["rr_ms"]]
    assert np.loadtxt(export(stored, tmp_path / "a.txt")).tolist() == intervals
    export(stored, tmp_path / "a.hea")
    assert wfdb.rdann(str(tmp_path / "a"), "atr").symbol == labels
    with pyedflib.EdfReader(str(export(stored, tmp_path / "a.edf"))) as edf:
        notes = {
            text: (onset, length)
            for onset, length, text in zip(*edf.readAnnotations(), strict=True)
        }
        assert [text for text in edf.readAnnotations()[2] if len(text) == 1] == labels
    assert (notes["noise"], notes["note: N é"][0]) == ((50, 5), 8)
    assert notes[f"marker: {MARKER}"][0] == 100


def test_edits_reach_the_intervals_and_trends_of_a_plain_list(tmp_path):
    path, rr_ms, t = interval_file(tmp_path, 200)
    stored = open_stored(str(path))
    Journal(stored).add(Noise(50, 60))
    kept = (t < 50) | (t - rr_ms / 1000 > 60)
    assert np.loadtxt(export(stored, tmp_path / "a.txt")).tolist() == rr_ms[kept].tolist()
    text = export(stored, tmp_path / "a.csv", trends=True).read_text()
    row = next(r for r in csv.DictReader(text.splitlines()) if r["t"] == "150.0")
    assert float(row["sdnn_ms"]) == pytest.approx(rr_ms[kept & (t <= 150)].std(ddof=1))


def changing(folder, code="P-1"):
    """Electrodes off for 5 s at a guessed gain, 20 s of millivolts, and 10 s of two leads."""
    t, mv = np.arange(35 * 250) / 250, SIGNAL.mv[: 35 * 250]
    off, one, two = t < 5, (t >= 5) & (t < 25), t >= 25
    signal = [
        EcgChunk(t[off], np.nan * mv[off], EcgLayout(250, ("I",), False, (0.003,))),
        Gap(5, 5, "change of format"),
        EcgChunk(t[one], mv[one], EcgLayout(250, ("I",), False)),
        Gap(25, 25, "change of format"),
        EcgChunk(t[two], np.c_[mv[two], -mv[two]], EcgLayout(250, ("I", "II"))),
    ]
    writer = RecordingWriter(
        folder, "r", {"start_time": "2024-05-01T23:59:50", "patient_code": code}
    )
    writer.write(Batch(signal))
    writer.close()
    return Recording(writer.path)


def test_a_change_of_leads_begins_another_file_and_electrodes_off_do_not(tmp_path):
    assert "from 25 s" in export_to(Content(changing(tmp_path), Settings()), tmp_path / "a.hea")
    assert sorted(path.stem for path in tmp_path.glob("*.hea")) == ["a", "a-2"]
    first, second = (wfdb.rdrecord(str(tmp_path / name)) for name in ("a", "a-2"))
    assert np.isnan(first.p_signal[:1250]).all()
    assert first.p_signal[1250:] == pytest.approx(SIGNAL.mv[1250:6250], abs=1e-6)
    assert second.p_signal[:, :1] == pytest.approx(SIGNAL.mv[6250:8750], abs=1e-6)
    assert second.base_datetime == datetime(2024, 5, 2, 0, 0, 15)


def test_a_cyrillic_patient_code_is_kept_in_every_edf_file(tmp_path):
    assert "patient code" in export_to(
        Content(changing(tmp_path, "Иван-7"), Settings()), tmp_path / "a.edf"
    )
    for name, leads in ("a.edf", 1), ("a-2.edf", 2):
        with pyedflib.EdfReader(str(tmp_path / name)) as edf:
            assert (unquote(edf.getPatientCode()), edf.signals_in_file) == ("Иван-7", leads)
            assert edf.readAnnotations()[2][0] == "patient: Иван-7"
