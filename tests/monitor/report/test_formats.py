"""Any document as PDF and as HTML, and its file."""

import errno
import io
import os
import re
from concurrent.futures import ThreadPoolExecutor
from html.parser import HTMLParser

import pytest
from pypdf import PdfReader

from monitor.common.errors import InputError, RunError
from monitor.common.words import DISCLAIMER
from monitor.report.render.document import (
    Document,
    Facts,
    Heading,
    Picture,
    Table,
    Text,
    Tile,
    Tiles,
)
from monitor.report.render.figures import new_figure, svg_text
from monitor.report.render.html import render_html
from monitor.report.render.pdf import render_pdf
from monitor.report.render.save import check_report_path, save_report
from tests.monitor.report.reading import pages
from tests.platforms import is_private

NAMES = "Łukasz Müller, Ελένη, Пётр"
MARKUP = '<b>x</b> &amp; </style><script src="a.js"> {{ 1 }} $a^{$'


def figure_with(text):
    figure, [axes] = new_figure(30)
    axes.semilogy([0, 1], [1, 1000], label=text)
    axes.set_xticks([0], [text])
    axes.legend()
    return figure


def everywhere(text):
    blocks = [
        Heading(text),
        *(Text(text, role) for role in ("body", "lead", "note", "warning")),
        Facts([("Note", text)]),
        Tiles([Tile(text, "1", text)]),
        Table([text], [[text]], text),
        Picture(figure_with(text), text),
    ]
    return Document("Title", text, blocks)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.texts.append(data.strip())


@pytest.mark.parametrize("text", [NAMES, MARKUP])
def test_text_is_printed_as_it_was_typed(text):
    document = everywhere(text)
    assert pages(document)[0].count(text) == 15
    page = Page(render_html(document))
    assert page.texts.count(text) == 13
    assert not page.tags & {"b", "script"}


def test_a_character_that_cannot_be_printed_is_named_and_stays_in_html():
    document = everywhere("李 א e\u0301 \udce9")
    assert pages(document)[0].count("[U+674E] [U+05D0] é [U+DCE9]") == 15
    assert "李 א e\u0301 \N{REPLACEMENT CHARACTER}".encode() in render_html(document).encode()


def test_long_notes_and_tables_flow_over_pages_that_each_say_whose_they_are():
    note = " ".join(f"n{i}." for i in range(2000))
    rows = [("note", note), *((f"row{i}.", "1") for i in range(100))]
    blocks = [Facts([("Note", note)]), Text(note, "warning"), Table(("Head", "B"), rows)]
    texts = pages(Document("Title", "Patient Ж-7", blocks))
    for place, text in enumerate(texts, 1):
        assert "Patient Ж-7" in text and DISCLAIMER in text
        assert re.search(rf"Page {place} of ?{len(texts)}\b", text)
        assert "Head" in text or "row" not in text
    words = " ".join(texts).split()
    assert [word for word in words if re.fullmatch(r"n\d+\.", word)] == 3 * note.split()
    assert [word for word in words if word.startswith("row")] == [row[0] for row in rows[1:]]


def test_a_pdf_is_a4_with_its_fonts_inside_and_no_bitmap():
    [page] = PdfReader(io.BytesIO(render_pdf(everywhere("a")))).pages
    assert [round(side * 25.4 / 72) for side in page.mediabox[2:]] == [210, 297]
    assert all("/FontFile2" in font["/FontDescriptor"] for font in fonts(page))
    assert not page.images


def fonts(page):
    return [font.get_object() for font in page["/Resources"]["/Font"].values()]


def test_a_page_needs_no_other_file_and_its_figures_share_no_id():
    picture = Picture(figure_with("same"), "")
    html = render_html(Document("Title", "", [picture, picture]))
    attributes = Page(html).attributes
    ids = [value for name, value in attributes if name == "id"]
    targets = re.findall(r'(?:href="|src="|url\()([^")]*)', html)
    assert len(set(ids)) == len(ids)
    assert targets and set(targets) <= {f"#{name}" for name in ids}
    assert "://" not in html and DISCLAIMER in html


def test_threads_draw_the_same_figure():
    with ThreadPoolExecutor(3) as pool:
        drawn = set(pool.map(lambda _: svg_text(figure_with(MARKUP)), range(3)))
    assert len(drawn) == 1


def test_a_table_too_wide_for_a_page_is_cut_into_even_pieces():
    table = Table(["Index", *"abcde"], [["SDNN", *"12345"]], "caption")
    assert table.in_pieces(3) == [
        Table(("Index", "a", "b"), [("SDNN", "1", "2")]),
        Table(("Index", "c", "d", "e"), [("SDNN", "3", "4", "5")], "caption"),
    ]


@pytest.mark.parametrize(("name", "start"), [("r.PDF", b"%PDF"), ("r.html", b"<!DOCTYPE")])
def test_a_report_replaces_an_earlier_one_and_is_private(tmp_path, name, start):
    (tmp_path / name).write_text("earlier")
    save_report(Document("Title", "", []), tmp_path / name)
    [path] = tmp_path.iterdir()
    assert path.read_bytes().startswith(start)
    assert is_private(path)


def test_a_full_disk_leaves_the_earlier_report(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (tmp_path / "r.html").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(RunError, match="No space left"):
        save_report(Document("Title", "", []), tmp_path / "r.html")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("r.hrvmon", "use .pdf or .html"),
        ("none/r.pdf", "does not exist"),
        ("folder.pdf", "not a file"),
        ("r" * 300 + ".pdf", "too long"),
    ],
)
def test_a_path_that_will_not_do_is_refused(tmp_path, name, words):
    (tmp_path / "folder.pdf").mkdir()
    with pytest.raises(InputError, match=words):
        check_report_path(tmp_path / name)
