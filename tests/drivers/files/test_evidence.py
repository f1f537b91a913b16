"""A reading is held against the rest of the table, and advice is tried before it is given."""

import json
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest

from drivers.files.doubt import AmbiguousFileError
from drivers.files.heartbeats import looks_like_ecg, why_no_intervals
from drivers.stream import SourceError
from tests.drivers.stored import Whole
from tests.dsp.hrv.rhythms import resting_ms

RR = np.rint(resting_ms(400, mean_ms=640))
AT_S = np.cumsum(RR) / 1000
START = datetime(2025, 3, 18, 9, 30)
MV = Whole("sim:rest?duration=12").mv[:, 0].round(3)
PHASE = np.arange(3000) / 83 % 1
PULSE = np.rint(
    430 + 300 * np.exp(-(((PHASE - 0.3) / 0.12) ** 2)) + 90 * np.sin(np.pi * PHASE) ** 2
)


@pytest.fixture
def read(tmp_path):
    def read(heading, *columns, options="", between=","):
        rows = [between.join(map(str, row)) for row in zip(*columns, strict=True)]
        path = tmp_path / "file.tsv"
        path.write_text("\n".join([heading] * bool(heading) + rows), encoding="utf-8")
        return Whole(f"{path}?{options}" if options else path)

    return read


def clocks(at_s, form="%Y-%m-%d %H:%M:%S"):
    return [f"{START + timedelta(seconds=float(s)):{form}}" for s in at_s]


def refusal(read, *given, **options):
    with pytest.raises(SourceError) as caught:
        read(*given, **options)
    return caught.value


# How each app stamps an interval, and the fewest beats whose loss that can show.
STAMPS = {
    "exact": (lambda at_s, rr: at_s.round(6), 1),
    "of the first beat": (lambda at_s, rr: (at_s - rr / 1000).round(3), 1),
    "minutes": (lambda at_s, rr: (at_s / 60).round(6), 1),
    "a spreadsheet's days": (lambda at_s, rr: (45734.4 + at_s / 86400).round(10), 1),
    "whole seconds": (lambda at_s, rr: clocks(at_s), 4),
    "on arrival": (lambda at_s, rr: (1.7e12 + 1000 * np.ceil(at_s) + rr % 97).astype(int), 4),
}


@pytest.mark.parametrize("form", STAMPS)
@pytest.mark.parametrize("every", [9, 30, 1000])
def test_gaps_are_found_however_often_they_come(read, form, every):
    stamp, lost = STAMPS[form]
    kept = np.flatnonzero(np.arange(400) % every < every - lost)
    whole = read("timestamp,rr", stamp(AT_S[kept], RR[kept]), RR[kept])
    assert whole.rr_ms.tolist() == RR[kept].tolist()
    after_gaps = whole.beat_t.searchsorted([gap.end_t for gap in whole.gaps])
    assert after_gaps.tolist() == (np.flatnonzero(np.diff(kept) > 1) + 1).tolist()
    assert whole.beat_t[-1] == pytest.approx(AT_S[kept][-1], rel=1e-4 if lost == 1 else 0.03)


@pytest.mark.parametrize(
    "stamps",
    [
        clocks(AT_S, "%d.%m.%Y %H:%M"),
        clocks(AT_S // 30 * 30),
        clocks(AT_S - 3600 * (AT_S > 100)),
        clocks(0 * AT_S),
        np.rint(1000 * AT_S) % 65536,
        np.where((AT_S > 100) & (AT_S < 140), 140, AT_S * 1.0002).round(3),
    ],
    ids=["minutes", "batches", "summer time", "all one", "16 bits", "a stall"],
)
def test_odd_stamps_of_a_whole_series_make_no_gap(read, stamps):
    whole = read("timestamp,rr", stamps, RR)
    assert (whole.rr_ms.tolist(), whole.gaps) == (RR.tolist(), [])


def test_stamps_in_samples_and_a_paced_heart_are_no_contradiction(read):
    assert read("time,rr", np.rint(500 * AT_S), RR).rr_ms.tolist() == RR.tolist()
    assert len(read("date,rr", clocks(0.857 * np.arange(400)), [857] * 400).rr_ms) == 400


def test_exact_stamps_show_every_gap_though_most_beats_are_lost(read):
    kept = np.flatnonzero(np.random.default_rng(1).random(400) < 0.25)
    whole = read("1741080600.0, IBI", AT_S[kept].round(3), RR[kept] / 1000)
    assert len(whole.gaps) == np.count_nonzero(np.diff(kept) > 1)


@pytest.mark.parametrize(
    "table",
    [
        ("time [s/256],RR [s]", 429769691837 + np.rint(256 * AT_S).astype(int), RR / 1000),
        ("rr,PSD (ms^2/Hz)", RR, np.linspace(900, 1, 400).round(2)),
        ("rr,event_name,packet_id", RR, ["rest"] * 200 + ["walk"] * 200, np.arange(400) // 20),
    ],
    ids=range(3),
)
def test_other_columns_are_not_taken_for_clocks_or_people(read, table):
    whole = read(*table)
    assert (whole.rr_ms.tolist(), whole.gaps) == (RR.tolist(), [])


def test_what_is_beside_an_ecg_or_made_from_it_is_no_lead(read):
    heading = "RSP100C (Volts),ECG100C (mV),ECG_Rate,ECG_Quality"
    whole = read(heading, PULSE, MV, PULSE / 9, PULSE / 999, options="fs=250")
    assert whole.mv.tolist() == MV[:, None].tolist()


def test_real_intervals_are_not_taken_for_raw_counts_of_an_ecg(data):
    rr_ms = Whole(data / "files" / "2017-06-29 13-11-53.txt").rr_ms
    for size in 300, 1000:
        assert not any(looks_like_ecg(rr_ms[at : at + size]) for at in range(0, 4000, 100))
    assert len(Whole(data / "reference" / "kubios_result.txt").rr_ms) == 423


def test_a_clock_shows_the_gap_that_a_sum_hides(read):
    [gap] = read("date,rr,since start", clocks(AT_S + 40 * (AT_S > 99)), RR, 1000 * AT_S).gaps
    assert gap.end_t - gap.t == pytest.approx(40, abs=1)


SECONDS = np.arange(1, 250)
LATEST = RR[AT_S.searchsorted(SECONDS) - 1]
JITTER_S = np.random.default_rng(0).uniform(0, 0.3, len(SECONDS))
DAYS = clocks(86400 * np.arange(400) + 10 * RR)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (("", PULSE), "like a pulse wave"),
        (("", PULSE + np.random.default_rng(0).integers(-4, 5, len(PULSE))), "like a pulse wave"),
        (("timer,value", 10 * np.arange(3000), PULSE), "sample the intervals|like a pulse wave"),
        (("Sample rate: 100", PULSE / 1e4 - 0.05), "is no ECG"),
        (("# Sampling Rate (Hz):= 100\n# Labels:= PPG", PULSE), "name other signals"),
        (("time,ppg (mV)", np.arange(3000) / 100, PULSE), "name other signals"),
        (("date,rr", DAYS, RR), "summaries"),
        (("day,mean RR,SDNN", range(400), RR, RR % 70), "an app's results"),
        (("time,rr", SECONDS, LATEST), "sample the intervals"),
        (("time,rr", (SECONDS + JITTER_S).round(3), LATEST), "beats are missing"),
        (("date,rr", clocks(AT_S / 1.5), RR), "repeated or misread"),
        (("", RR.repeat(3)), "several times in a row"),
        (("t,BR,RtoR", np.arange(3000) * 0.056, PULSE, RR.repeat(12)[:3000]), "several times"),
    ],
    ids=range(13),
)
def test_what_is_no_list_of_beats_is_refused_without_advice(read, table, words):
    with pytest.raises(SourceError, match=words) as caught:
        read(*table)
    assert "?" not in str(caught.value)


def test_a_user_who_knows_better_is_believed(read):
    assert read("", PULSE, options="kind=intervals").rr_ms.tolist() == PULSE.tolist()


def test_no_real_heart_is_taken_for_another_signal(data):
    records = [*sorted(data.glob("chf2db/*.ecg"))[:3], *sorted(data.glob("mitdb/10[0-7].atr"))]
    for record in [*records, data / "files" / "exercise_rri.hrm", data / "files" / "fenix3.FIT"]:
        rr_ms = Whole(record).rr_ms
        for size in 70, 300, 5000:
            pieces = (rr_ms[at : at + size] for at in range(0, len(rr_ms), max(size, 1000)))
            assert not any(map(why_no_intervals, pieces)), record


OTHER = np.rint(resting_ms(400, 1, 900))
BOTH, BOTH_S = np.r_[RR, OTHER], np.r_[AT_S, np.cumsum(OTHER) / 1000].round(3)


@pytest.mark.parametrize(
    ("table", "series"),
    [
        (("subject,rr", ["Ann"] * 400 + ["Bo"] * 400, BOTH), [RR, OTHER]),
        (("rr,id", np.c_[RR, OTHER].ravel(), [7, 3] * 400), [RR, OTHER]),
        (("time,rr", BOTH_S, BOTH), [RR, OTHER]),
        (("R peak (s)", BOTH_S), [RR[1:], OTHER[1:]]),
        (("a,b,c", RR, PULSE[:400], OTHER), [RR, OTHER]),
        (("date,rr", np.repeat(clocks(AT_S), 2), RR.repeat(2)), [RR]),
        (("n,RR (s)", range(400), RR), [RR]),
    ],
    ids=range(7),
)
def test_each_piece_of_advice_gives_a_true_series(read, table, series):
    error = refusal(read, *table)
    found = [read(*table, options=reading.query).rr_ms for reading in error.readings]
    assert len(found) == len(series)
    for rr_ms, true_ms in zip(found, series, strict=True):
        # Two like beats within one stamp cannot be told from a repeat.
        assert rr_ms.tolist() == true_ms.tolist() or len(true_ms) - len(rr_ms) in (1, 2)
    assert error.readings[0].query in str(error) and "Ann" not in str(error)
    assert error.rows[0] == table[0].split(",")


@pytest.mark.parametrize(("heading", "fs_hz"), [("ECG_R_Peaks", 500), ("", 360), ("", 250)])
def test_the_samples_of_peaks_need_their_rate(read, heading, fs_hz):
    peaks = np.rint(1.3 * AT_S * fs_hz).astype(int)
    error = refusal(read, heading, peaks)
    assert isinstance(error, AmbiguousFileError) and error.readings[-1].needs_rate
    told = read(heading, peaks, options=f"fs={fs_hz}"), read(f"# fs = {fs_hz}", peaks)
    for whole in told:
        assert whole.rr_ms == pytest.approx(1.3 * RR[1:], abs=1000 / fs_hz)


@pytest.mark.parametrize(
    ("heading", "hz", "stamps"),
    [
        ("n,RR (1/1024 s)", 1024, range(400)),
        ("n,rr [s/256]", 256, range(400)),
        ("time,rr", 256, None),
        ("time,rr", 1024, None),
        ("date,rr", 1024, clocks(AT_S)),
    ],
)
def test_ticks_are_known_by_heading_or_by_stamps(read, heading, hz, stamps):
    ticks = np.rint(RR * hz / 1000).astype(int)
    whole = read(heading, stamps or (np.cumsum(ticks) / hz).round(4), ticks)
    assert whole.rr_ms == pytest.approx(ticks * 1000 / hz)


BY_SECOND = [RR[np.ceil(AT_S) == s].astype(int).tolist() for s in range(1, int(AT_S[-1]) + 2)]


@pytest.mark.parametrize(
    ("heading", "written"),
    [
        ("time,hr,rr", lambda each: ",".join(map(str, each))),
        ("", lambda each: ",".join(map(str, each))),
        ("time,hr,rr1,rr2,rr3,note", lambda each: ",".join(map(str, [*each, 0, 0, 0][:3])) + ",x"),
        ("time,hr,rr", lambda each: '"' + ",".join(map(str, each)) + '"'),
        ("time,hr,rr", lambda each: f'"{each}"'),
        ("time,hr,rr", lambda each: " ".join(str(ms / 1000) for ms in each)),
        ("time,hr,rr", lambda each: ";".join(map(str, each))),
    ],
    ids=range(7),
)
def test_several_intervals_in_a_row_or_a_cell(read, heading, written):
    count = len(BY_SECOND)
    whole = read(heading, clocks(range(count)), [93] * count, map(written, BY_SECOND))
    assert (whole.rr_ms.tolist(), whole.gaps) == (RR.tolist(), [])


def test_decimals_and_copies_are_not_taken_for_several(read):
    exact = RR * 1000 / 1024
    whole = read("n;rr", range(400), [f"{ms:.3f}".replace(".", ",") for ms in exact], between=";")
    assert whole.rr_ms == pytest.approx(exact, abs=1e-3)
    assert read("", RR, RR, RR).rr_ms.tolist() == RR.tolist()


@pytest.mark.parametrize(
    "text",
    [
        str(RR.tolist()),
        json.dumps(RR.tolist(), indent=1),
        repr(RR),
        "rr = " + str(RR) + ";",
        str([[round(at, 3), rr] for at, rr in zip(AT_S.tolist(), RR.tolist(), strict=True)]),
        "\n".join(" ".join(f"{ms:.0f}" for ms in RR[at : at + 7]) for at in range(0, 400, 7)),
    ],
    ids=range(6),
)
def test_lists_in_brackets_and_over_lines(read, text):
    assert read(text).rr_ms.tolist() == RR.tolist()


def test_rows_marked_offline_become_gaps_of_their_length(read):
    is_off = np.isin(np.arange(400), (0, 50, 51, 200))
    whole = read("duration,offline", RR, map(str.lower, map(str, is_off)))
    assert whole.beat_t == pytest.approx(AT_S[~is_off])
    lost_ms = [1000 * (gap.end_t - gap.t) for gap in whole.gaps]
    assert lost_ms == pytest.approx([RR[0], RR[50] + RR[51], RR[200]])


def test_a_note_of_two_lines_and_a_stray_quote(read):
    notes = [
        {5: '"stood up\n12 steps, then\n""sat"""', 90: '5" step', 95: '"odd'}.get(i, "")
        for i in range(400)
    ]
    assert read("n,rr,note", range(400), RR, notes).rr_ms.tolist() == RR.tolist()


@pytest.mark.parametrize(
    ("above", "columns", "is_calibrated"),
    [
        ("Interval=\t4 ms\nChannelTitle=\tPulse\tECG\nUnitName=\tV\tmV", (PULSE, MV), True),
        ("Interval=\t0.004 s\nChannelTitle=\tECG", (np.arange(3000) / 250, MV), False),
        (
            "a.acq\n4 msec/sample\n2 channels\nRSP\nVolts\nECG\nmV\nCH1\tCH2\n3000\t3000",
            (PULSE, MV),
            True,
        ),
        (
            "a.acq\n4 msec/sample\n1 channels\nECG\nmV\nmin\tCH1\n\t3000",
            (np.arange(3000) / 15e3, MV),
            True,
        ),
        ("Filter,50 Hz\nFréquence,250 hertz\nUnité,mV\n", (MV,), True),
    ],
    ids=range(5),
)
def test_a_rate_as_other_programs_state_it(read, above, columns, is_calibrated):
    whole = read(above, *columns, between="\t")
    assert (whole.layout.fs_hz, whole.layout.calibrated) == (250, is_calibrated)
    assert whole.mv.tolist() == MV[:, None].tolist()


def test_bids_names_its_columns_and_rate_in_a_file_beside(read, tmp_path):
    facts = {"SamplingFrequency": 250, "Columns": ["respiratory", "cardiac", "trigger"]}
    (tmp_path / "file.json").write_text(json.dumps(facts))
    whole = read("", PULSE, MV, np.arange(3000) % 500 // 499, between="\t")
    assert (whole.layout.fs_hz, whole.mv.tolist()) == (250, MV[:, None].tolist())
    with pytest.raises(SourceError, match="pulse wave"):
        read("", MV, PULSE, 0 * MV, between="\t")


@pytest.mark.parametrize(
    ("table", "start"),
    [
        (("time,rr", clocks(AT_S - 0.5, "%d.%m.%Y %T"), RR), START),
        (("time,rr", clocks(AT_S - 0.5, "%m/%d/%Y %I:%M:%S %p"), RR), START),
        (("day,time,rr", ["18.03.2025"] * 400, clocks(AT_S - 0.5, "%T"), RR), START),
        (("Born: 01.01.1950\nDate: 18.03.2025\nTime: 09:30:00\nRR", RR), START),
        (("# Exported 2026-01-01 10:00\n# Start 2025-03-18T09:30:00\nRR", RR), START),
        (
            ("Datum,2025-03-18 09:30:00 +0100\n\nRR", RR),
            START.replace(tzinfo=timezone(timedelta(hours=1))),
        ),
    ],
    ids=range(6),
)
def test_the_start_is_found_where_it_is_certain(read, table, start):
    assert read(*table).stored.start_time == start
