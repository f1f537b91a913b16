import json
import tracemalloc
from datetime import datetime, time, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drivers.sources import open_stored
from drivers.stream import SourceError
from tests.drivers.stored import Whole

RR = [812, 799, 1012, 950, 1200, 640, 873, 1001, 905, 788, 830, 1100, 765] * 3
AT_S = (np.cumsum(RR) / 1000).tolist()
NIGHT = datetime(2024, 5, 3, 23, 59, 50)
UV = np.rint(1000 * Whole("sim:rest?duration=12").mv[:, 0]).astype(int).tolist()


@pytest.fixture
def read(tmp_path):
    def read(text, options="", encoding="utf-8"):
        path = tmp_path / "file"
        path.write_bytes(text.encode(encoding))
        return Whole(f"{path}?{options}" if options else path)

    return read


def rr_rows(row, heading=None):
    rows = [row(i, rr, at) for i, (rr, at) in enumerate(zip(RR, AT_S, strict=True))]
    return "\n".join([heading, *rows] if heading else rows) + "\n"


def ecg_rows(row, heading=None, without=()):
    rows = [row(i, uv) for i, uv in enumerate(UV) if i not in without]
    return "\n".join([heading, *rows] if heading else rows) + "\n"


def clock(seconds):
    return NIGHT + timedelta(seconds=seconds)


def comma(value):
    return f"{value:.3f}".replace(".", ",")


PLAIN = rr_rows(lambda i, rr, at: f"{rr}")
SAME_INTERVALS = {
    "ms": PLAIN,
    "s": rr_rows(lambda i, rr, at: f"{rr / 1000}"),
    "decimal commas": rr_rows(lambda i, rr, at: comma(rr / 1000)),
    "decimal commas in ms": rr_rows(lambda i, rr, at: f"{rr},0"),
    "thousands by comma": rr_rows(lambda i, rr, at: f"{rr:,}", "RR"),
    "thousands by point": rr_rows(lambda i, rr, at: f"{i};{rr:,}".replace(",", "."), "n;RR"),
    "thousands by space": rr_rows(lambda i, rr, at: f"{rr:,}".replace(",", " ")),
    "thousands and decimals": rr_rows(lambda i, rr, at: f'{i},"{rr:,.1f}"'),
    "unit in each cell": rr_rows(lambda i, rr, at: f"{i};{rr} ms"),
    "exponents": rr_rows(lambda i, rr, at: f"  {rr:.6e}"),
    "comments": "# by hand\n\n" + rr_rows(lambda i, rr, at: f"{rr}  # beat\n") + "// end",
    "a title that misleads": "Heart rate study\n" + PLAIN,
    "another": "Resting ECG of visit 2\n" + PLAIN,
    "a heading that is a unit": "ms\n" + PLAIN,
    "old line ends": PLAIN.replace("\n", "\r"),
    "one line": ", ".join(map(str, RR)),
    "numbered": rr_rows(lambda i, rr, at: f"{i + 1},{rr}"),
    "times and intervals": rr_rows(lambda i, rr, at: f"{at:.3f}   {rr / 1000}"),
    "spaces in headings": rr_rows(lambda i, rr, at: f"{at:.3f} {rr}", "Time (s) RR (ms)"),
    "intervals headed as time": rr_rows(lambda i, rr, at: f"{i},{rr}", "beat,Time (ms)"),
    "two units": rr_rows(lambda i, rr, at: f"{rr}\t{rr / 1000}"),
    "with a rate": rr_rows(lambda i, rr, at: f"{60000 // rr}|{rr}"),
    "with a code": rr_rows(lambda i, rr, at: f"P01,{rr},N", "subject,ibi,label"),
    "Polar Flow": rr_rows(lambda i, rr, at: f"{rr},false", "duration,offline"),
    "HRV Logger": rr_rows(
        lambda i, rr, at: f"{clock(at):%Y-%m-%d %H:%M:%S} +0000, {rr}, {at * 1000:.0f}",
        "date, rr, since start",
    ),
    "past midnight": rr_rows(lambda i, rr, at: f"{clock(at):%I:%M:%S %p};{rr}", "Time;RR"),
    "units beneath": rr_rows(lambda i, rr, at: f"{comma(at)};{comma(rr / 1000)}", "t;RR\n(s);(s)"),
    "settings above": rr_rows(lambda i, rr, at: f"{at:.3f},{rr}", "Age,54\nMass,800\n,\nt,RR,,"),
    "a summary below": rr_rows(lambda i, rr, at: f"{i},{rr}", "n,rr") + "Mean,898\nSD,150\n",
    "rows with no beat": rr_rows(lambda i, rr, at: f"70,{rr}\n71,\n72", "hr,rr"),
    "beat times in s": "0\n" + rr_rows(lambda i, rr, at: f"{at:.3f}"),
    "beat times in ms": "R peak\n500\n" + rr_rows(lambda i, rr, at: f"{at * 1000 + 500:.0f}"),
    "beat times by clock": "23:59:50.000\n" + rr_rows(lambda i, rr, at: f"{clock(at):%T.%f}"),
}


@pytest.mark.parametrize("form", SAME_INTERVALS)
def test_every_way_to_write_intervals_gives_the_same(read, form):
    whole = read(SAME_INTERVALS[form])
    assert whole.rr_ms.tolist() == RR
    assert np.allclose(whole.beat_t, AT_S)
    assert not whole.gaps


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding(read, encoding):
    text = "Müller\r\n" + rr_rows(lambda i, rr, at: f"{i}\t{rr}\r", "Nr\tRR-Intervall [ms]")
    whole = read(text, encoding=encoding)
    assert whole.rr_ms.tolist() == RR
    assert whole.detail == "Text separated by tabs: intervals in ms from column 2."


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (rr_rows(lambda i, rr, at: f"{60000 // rr}"), "look like heart rate"),
        (rr_rows(lambda i, rr, at: f"{at},{60000 // rr}", "time,HR"), "heart rate only"),
        (rr_rows(lambda i, rr, at: f"{rr};{RR[-i]}"), "columns 1 and 2 could each"),
        (rr_rows(lambda i, rr, at: f"{i},{rr}", "n,RR (s)"), "cannot be in s as its heading"),
        (rr_rows(lambda i, rr, at: f"{clock(-at)},{rr}", "time,rr"), "backwards"),
        (rr_rows(lambda i, rr, at: f"{at},", "time,rr"), "column 2 has a heading but no values"),
        (rr_rows(lambda i, rr, at: f"{at * 360:.0f}", "sample"), "counts samples"),
        (PLAIN.replace("950", "95O", 1), "line 4 has '95O'"),
        (PLAIN.replace("950", "-950", 1), "line 4, read in ms"),
        (PLAIN.replace("950", "1e30", 1), "line 4, read in ms"),
        (PLAIN.replace("950", "0.95", 1), "line 4, read in ms"),
        ("t,rr\n" + rr_rows(lambda i, rr, at: f"{at},{rr}" + "x" * (i == 0)), "line 2 has '812x'"),
        (ecg_rows(lambda i, uv: f"{uv // 5 + 512}"), r"add \?fs=RATE"),
        (ecg_rows(lambda i, uv: f"{i},{uv}", "sample,ecg"), r"add \?fs=RATE"),
        (rr_rows(lambda i, rr, at: f"{i / 4},{rr}", "time (s),rr"), "sample the intervals"),
        ("Dear colleague,\nsee attached.\n", "no column of numbers"),
        ("8" * 5_000_000, "characters long"),
    ],
    ids=range(17),
)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_cause(read, text, words):
    with pytest.raises(SourceError, match=words):
        read(text)


@settings(max_examples=150)
@given(
    st.sampled_from(list(SAME_INTERVALS.values())),
    st.lists(
        st.tuples(st.integers(0, 600), st.sampled_from([*',;.\n\t -:#"e0²', "e308", "9" * 30]))
    ),
)
def test_a_mangled_table_is_read_soundly_or_refused(tmp_path_factory, text, damage):
    for at, insert in damage:
        text = text[:at] + insert + text[at:]
    path = tmp_path_factory.getbasetemp() / "mangled"
    path.write_text(text, encoding="utf-8")
    try:
        chunks = Whole(path).chunks[1:]
    except SourceError as error:
        assert str(error).startswith("Cannot read")
    else:
        t = np.concatenate([np.atleast_1d(chunk.t) for chunk in chunks])
        assert (np.diff(t) >= 0).all()


def test_options_override_what_is_inferred(read):
    two = rr_rows(lambda i, rr, at: f"{rr + 1};{rr}", "left;right")
    assert read(two, "column=right").rr_ms.tolist() == read(two, "column=2").rr_ms.tolist() == RR
    assert read("150\n140\n145\n", "unit=ms").rr_ms.tolist() == [150, 140, 145]
    assert read("100\n200\n310\n", "kind=beats&fs=100").rr_ms.tolist() == [1000, 1100]
    assert read("812,1\n799,0\n", "separator=comma").rr_ms.tolist() == [812, 799]
    ecg = read(ecg_rows(lambda i, uv: f"{uv}"), "fs=500&unit=uV")
    assert (ecg.layout.fs_hz, ecg.mv[:, 0].tolist()) == (500, [uv / 1000 for uv in UV])
    with pytest.raises(SourceError, match="no column 'middle'"):
        read(two, "column=middle")


@pytest.mark.parametrize("blank", ["NaN", "0", "#DIV/0!"])
def test_a_lost_interval_breaks_the_run(read, blank):
    whole = read(PLAIN.replace("950", blank, 1))
    assert [(gap.t, gap.end_t) for gap in whole.gaps] == [(AT_S[2], AT_S[2])]


def test_stamps_show_lost_intervals_but_late_ones_are_no_gap(read):
    def row(i, rr, at):
        return f"{1.6e12 + 1000 * (at + 2 * (i % 5 == 4) + 60 * (i >= 30)):.0f},{rr}"

    whole = read(rr_rows(row, "timestamp,rr"))
    [gap] = whole.gaps
    assert (gap.t, gap.end_t, whole.beat_t[-1]) == pytest.approx(
        (AT_S[29], AT_S[29] + 60, AT_S[-1] + 60), abs=0.3
    )


LATE_S = np.random.default_rng(0).uniform(0, 0.03, len(UV))
SAME_ECG = {
    "s": (lambda i, uv: f"{i / 250},{uv / 1000}", "time (s),ECG (mV)"),
    "volts": (lambda i, uv: f"{i * 4};{uv / 1e6}".replace(".", ","), "t;Voltage [V]"),
    "ns": (lambda i, uv: f"{599616234515297604 + i * 4_000_000};{uv}", "stamp [ns];ecg [µV]"),
    "clock": (lambda i, uv: f"{clock(i / 250):%d.%m.%Y %T.%f}\t{uv}", "Zeit\tEKG uV"),
    "PhysioNet": (
        lambda i, uv: f"'0:{i / 250:06.3f}',{uv / 1000}",
        "'Elapsed time','MLII'\n'hh:mm:ss.mmm','mV'",
    ),
    "packets": (lambda i, uv: f"{(i + 9) // 50 * 200},{uv}", "timestamp,ecg_uV"),
    "first of a packet": (lambda i, uv: f"{'' if i % 50 else i * 4},{uv}", "timestamp,ecg_uV"),
    "late packets": (
        lambda i, uv: f"{i // 50 / 5 + LATE_S[i // 50] + i % 50 * 1e-5:.5f},{uv}",
        "time,ecg (uV)",
    ),
    "ECGLogger": (
        lambda i, uv: f"{1.7e18 + i * 4e6:.0f},{uv / 1000}" + ",64,930" * (i % 230 == 99),
        "time,ecg mV,hr,rr",
    ),
}


@pytest.mark.parametrize("form", SAME_ECG)
def test_every_way_to_write_an_ecg_gives_the_same_and_shows_a_loss(read, form):
    whole = read(ecg_rows(*SAME_ECG[form]))
    assert whole.layout.calibrated
    assert whole.layout.fs_hz == pytest.approx(250, rel=1e-3)
    assert np.allclose(whole.mv, np.array(UV)[:, None] / 1000)
    assert np.allclose(whole.t, np.arange(len(UV)) / 250, atol=0.01)
    assert not whole.gaps

    [gap] = read(ecg_rows(*SAME_ECG[form], without=range(1000, 1250))).gaps
    assert (gap.t, gap.end_t) == pytest.approx((4, 5), abs=0.04)


def test_rounded_stamps_do_not_shake_the_times(read):
    whole = read(ecg_rows(lambda i, uv: f"{i / 360:.3f} {uv} {-uv}"))
    assert np.array_equal(whole.t, np.arange(len(UV)) / 360)
    assert (whole.layout.lead_names, whole.layout.calibrated) == (("ECG1", "ECG2"), False)


@pytest.mark.parametrize("leap_s", [-500, 10**8])
def test_a_clock_that_is_reset_never_moves_time_back_or_by_years(read, leap_s):
    whole = read(
        ecg_rows(lambda i, uv: f"{1000 + i / 250 + leap_s * (i >= 2000):.3f},{uv}", "t,ecg")
    )
    assert [(gap.t, gap.end_t) for gap in whole.gaps] == [pytest.approx((8, 8))]
    assert np.allclose(whole.t, np.arange(len(UV)) / 250, atol=1e-6)


def test_a_stated_rate_is_used_and_a_name_is_not(read):
    above = 'Name,Secret\nDate of Birth,"Jan 2, 1950"\nSample Rate,250 hertz\nUnit,µV\n\nSecret'
    whole = read(ecg_rows(lambda i, uv: f"{uv}.5", above))
    assert (whole.layout.fs_hz, whole.mv[0, 0]) == (250, pytest.approx(float(f"{UV[0]}.5") / 1000))
    assert "Secret" not in repr(whole.chunks)
    assert whole.stored.start_time is None


def test_the_start_is_taken_from_stamps_but_a_doubtful_date_is_not(read):
    iso = read(rr_rows(lambda i, rr, at: f"{clock(at - AT_S[0]).isoformat()};{rr}"))
    assert iso.stored.start_time == NIGHT
    local = read(rr_rows(lambda i, rr, at: f"{clock(at - AT_S[0]):%d/%m/%Y %T};{rr}"))
    assert (local.stored.start_time.year, local.stored.start_time.time()) == (
        1985,
        time(23, 59, 50),
    )


def test_memory_does_not_grow_with_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr("drivers.files.table.ecg._ROWS_PER_BLOCK", 256)
    monkeypatch.setattr("drivers.files.table.structure.SAMPLE_ROWS", 500)

    def peak_bytes(rows):
        path = tmp_path / f"{rows}.csv"
        path.write_text("t,ecg\n" + "".join(f"{i * 4},{UV[i % 3000]}\n" for i in range(rows)))
        stored = open_stored(str(path))
        assert stored.duration_s == pytest.approx(rows / 250, rel=0.1)
        tracemalloc.start()
        assert sum(len(getattr(chunk, "t", ())) for chunk in stored.blocks()) == rows
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak_bytes(30_000) < 1.3 * peak_bytes(7000)


def test_a_workbook_is_read_from_its_sheet_of_numbers(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes", "none"])
    sheet = book.create_sheet("Data")
    for row in [["Visit 2"], [], [None, "Time", "RR (s)"]]:
        sheet.append(row)
    for rr, at in zip(RR, AT_S, strict=True):
        sheet.append([None, clock(at), rr / 1000])
    book.save(tmp_path / "book.dat")
    assert Whole(tmp_path / "book.dat").rr_ms.tolist() == RR
    with pytest.raises(SourceError, match="no column of numbers"):
        open_stored(f"{tmp_path}/book.dat?sheet=1")


def test_polar_hrm(read):
    text = f"[Params]\nDate=20080208\nStartTime=08:50:31.5\nInterval=238\n\n[HRData]\n{PLAIN}"
    whole = read(text.replace("\n", "\r"))
    assert whole.rr_ms.tolist() == RR
    assert whole.stored.start_time == datetime(2008, 2, 8, 8, 50, 31, 500_000)
    with pytest.raises(SourceError, match="heart rate only"):
        read(text.replace("238", "5"))


@pytest.mark.parametrize("separator", ["\t", ";", ","])
def test_opensignals_picks_the_ecg_scales_it_and_shows_lost_frames(read, separator):
    device = {"sensor": ["EDA", "ECG"], "column": ["nSeq", "I1", "A1", "A2"], "device": "bitalino"}
    device |= {"resolution": [4, 1, 10, 10], "sampling rate": 100}
    rows = [
        separator.join(map(str, (i % 16, 0, 7, 512 + i))) for i in range(40) if i not in (15, 16)
    ]
    header = ["# OpenSignals Text File Format", f"# {json.dumps({'id': device})}", "# EndOfHeader"]
    whole = read("\n".join([*header, *rows, "8"]))
    assert [(gap.t, gap.end_t) for gap in whole.gaps] == [(0.15, 0.17)]
    assert np.allclose(whole.mv[:, 0], whole.t * 100 * 3 / 1024)
