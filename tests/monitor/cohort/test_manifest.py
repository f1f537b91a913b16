"""Manifests as people and spreadsheets save them."""

import html
from datetime import date, datetime, time

import openpyxl
import pytest

from monitor.cohort.characteristics import baseline
from monitor.cohort.manifest import read_manifest
from monitor.common.errors import InputError
from tests.monitor.cohort.cohorts import cohort, two_groups, write_manifest

PLAIN = "file,subject,group,kg\nrr/a.txt,Peña,sano,70.5\nb #2.txt,O'Neil',IAM,81\n"


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "m.csv").write_bytes(text.encode(encoding))
    return read_manifest(tmp_path / "m.csv", **options)


def characteristics(manifest):
    return baseline(manifest.entries, manifest.groups, manifest.visits, 0)


def check_plain(manifest, folder):
    assert [(e.source, e.subject, e.group) for e in manifest.entries] == [
        (str(folder / "rr/a.txt"), "Peña", "sano"),
        (str(folder / "b #2.txt"), "O'Neil'", "IAM"),
    ]
    assert [row["mean"] for row in characteristics(manifest).described.rows()] == [70.5, 81]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-8-sig"),
        ("sep=;\r\n" + PLAIN.replace(",", ";").replace("70.5", "70,5"), "cp1252"),
        (PLAIN.replace(",", "\t").replace("\n", "\t\r\n"), "utf-16"),
        ("Our study, 2026\n\n" + PLAIN.title().split()[0] + PLAIN[21:] + ",,,\n# end\n", "utf-8"),
        (PLAIN.replace(",", " , ").replace("/", "\\").replace("\n", "\r"), "utf-8"),
    ],
)
def test_csv_in_any_dialect(tmp_path, text, encoding):
    check_plain(manifest := read(tmp_path, text, encoding), tmp_path)
    assert ["not in UTF-8" in note for note in manifest.notes] == [True] * (encoding == "cp1252")


def test_the_sheet_with_the_heading_is_found(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([1, 2, 3])
    sheet = book.create_sheet()
    sheet.append(["Group", "File", "Subject", "kg", "Start"])
    sheet.append(["sano", "rr/a.txt", "Peña", 70.5, time(8, 30)])
    sheet.append(["IAM", "b #2.txt", "O'Neil'", 81, datetime(2026, 3, 28, 0, 15)])
    book.save(tmp_path / "m.xlsx")
    manifest = read_manifest(tmp_path / "m.xlsx")
    check_plain(manifest, tmp_path)
    assert [e.start for e in manifest.entries] == [time(8, 30), datetime(2026, 3, 28, 0, 15)]


def test_a_date_in_a_workbook_is_not_taken_for_midnight(tmp_path):
    def read_as(column):
        book = openpyxl.Workbook()
        book.active.append(["file", "subject", "group", column])
        book.active.append(["a", 7, 1, date(2026, 3, 28)])
        book.save(tmp_path / "m.xlsx")
        return read_manifest(tmp_path / "m.xlsx")

    assert read_as("visit").visits == ["2026-03-28"]
    with pytest.raises(InputError, match="line 2 has the start '2026-03-28'"):
        read_as("start")


@pytest.mark.parametrize(
    "visits", [["baseline", "discharge", "1 year"], ["28/02/2026", "14/03/2026", "01/04/2026"]]
)
def test_visits_keep_their_order_though_the_first_subject_missed_one(tmp_path, visits):
    rows = [f"f,1,x,{visit}" for visit in visits[1:]] + [f"f,2,x,{visit}" for visit in visits]
    assert read(tmp_path, "\n".join(("file,subject,group,visit", *rows))).visits == visits


def test_a_minus_is_an_answer_only_beside_a_plus(tmp_path):
    text = "file,subject,group,troponin,kg\nf,1,x,+,70\nf,2,x,-,-\nf,3,x,-,80\n"
    found = characteristics(read(tmp_path, text)).described.parts
    assert [(row["level"], row["count"]) for row in found["troponin"]] == [("+", 1), ("-", 2)]
    assert (found["kg"][0]["n"], found["kg"][0]["mean"]) == (2, 75)


def test_another_spelling_makes_no_new_person_and_visits_go_by_number(tmp_path):
    rows = "a,P1,mi,day 10\nb,p1 ,MI,Day  2\nc,7,control,\n"
    manifest = read(tmp_path, f"file,subject,group,visit\n{rows}", reference="Control")
    assert [entry.subject for entry in manifest.entries] == ["P1", "P1", "7"]
    assert (manifest.groups, manifest.visits) == (["control", "mi"], ["Day  2", "day 10"])
    assert "The subject 'p1' was taken to be 'P1'." in manifest.notes


@pytest.mark.parametrize(
    ("one", "other", "warns"),
    [
        ("MI", "MI.", True),
        ("control", "Control .", True),
        ("M.I.", "mi", True),
        (".sham", "sham", True),
        ("gr.1", "gr1", True),
        ("1", "1.", True),
        ("1.5 mg", "15 mg", False),
        (".5", "5", False),
        ("MI", "MII", False),
    ],
)
def test_groups_that_differ_by_a_full_stop_stay_apart_with_a_warning(tmp_path, one, other, warns):
    manifest = read(tmp_path, f"file,subject,group\na,1,{one}\nb,2,{other}\nc,3,{other}\n")
    assert manifest.groups == [one, other]
    both = f"{one!r} (line 2) and {other!r} (line 3)"
    assert [both in note for note in manifest.notes] == [True] * warns


def test_warnings_of_a_group_s_spelling_reach_the_terminal_and_the_report(tmp_path):
    two_groups(tmp_path, 2)
    rows = [(f"{i}.txt", i, group) for i, group in enumerate(("MI", "mi", "MI.", "MI."))]
    done = cohort(write_manifest(tmp_path / "m.csv", rows), "--indices", "sdnn_ms")
    for text in done.stderr, html.unescape((tmp_path / "out/report.html").read_text("utf-8")):
        assert "The group 'mi' was taken to be 'MI'." in text
        assert "'MI' (line 2) and 'MI.' (line 4) differ only by a full stop" in text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no heading"),
        ("file,patient,group\na,b,c\n", "no column subject, only file, patient, group"),
        ("file,subject,group\n", "lists no recordings"),
        ("file,subject,group,Group\na,b,c,d\n", "two columns named 'group'"),
        ("file,subject,group\na,1,x\nb,2,\n", "line 3 names no group"),
        ("file,subject,group\na,#N/A,x\n", "line 2 names no subject"),
        ("file,subject,group\na,1,x\nb,1,y\n", "'x' on line 2 and in 'y' on line 3"),
        ("file,subject,group,kg\na,1,x,70,5\n", "line 2 has more cells"),
        ('file,subject,group\na,1,"x\nb,2,y\n', "line 2 opens a quote"),
        ("file,subject,group,start\na,1,x,noon\n", "line 2 has the start 'noon'"),
        ("\0\1\2", "neither CSV nor xlsx"),
        ("PK\3\4", "damaged"),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)


def test_baseline_columns_are_numbers_categories_or_left_out(tmp_path):
    lines = [
        f"f,s{i},{'ab'[i // 5]},2,{60 + i},{int(i > 3)},{('None', 'statin', '?')[i % 3]},N{i},{i}"
        for i in range(10)
    ]
    lines += ["f,s0,a,1,50,0,none,N0,4o"]
    heading = "file,subject,group,visit,age,diabetes,drug,name,ef\n"
    found = characteristics(read(tmp_path, heading + "\n".join(lines)))
    age, diabetes, drug = found.tests.rows()
    assert [row["test"] for row in (age, diabetes, drug)] == ["Mann-Whitney", "Fisher", "Fisher"]
    assert (age["p"], age["p_holm"], diabetes["p"]) == pytest.approx((2 / 252, 6 / 252, 12 / 252))
    assert (found.described.parts["age"][0]["n"], found.described.parts["age"][0]["min"]) == (5, 50)
    assert [row["count"] for row in found.described.parts["drug"]] == [2, 2, 2, 1]
    assert found.notes == [
        "The column 'age' varies within subjects; each one's first is used.",
        "The column 'name' is not compared: it holds text with 10 different values.",
        "The column 'ef' is not compared: line 12 has '4o' among its numbers.",
    ]
