"""The scale of a strip, as measured on the printed page."""

import io
from dataclasses import dataclass

import numpy as np
import pytest
from pypdf import PdfReader

from drivers.stream import EcgChunk, EcgLayout, Gap
from dsp.hrv.beat_table import BeatTable
from monitor.report.parts.strips import Sample, strip_pictures
from monitor.report.render.document import Document
from monitor.report.render.pdf import render_pdf
from monitor.stored.review.clock import Clock


@dataclass
class Spikes:
    """A narrow spike each second, and nothing from 32.5 to 34.5 s."""

    height_mv: float
    calibrated: bool = True

    def blocks(self):
        layout = EcgLayout(200.0, ("I", "II"), self.calibrated)
        for first, end in ((0, 6500), (6900, 8000)):
            n = np.arange(first, end)
            mv = np.column_stack((np.full(len(n), np.nan), self.height_mv * (n % 200 == 0)))
            yield EcgChunk(n / 200, mv, layout)
            yield Gap(end / 200, end / 200 + 2, "lost")


def strips_of(stored, start_t=20.5):
    samples = [Sample("Spikes", start_t)]
    return strip_pictures(samples, stored, BeatTable.from_beats([]), Clock(None), None)


def printed_lines_mm(picture):
    """The points of each stroked path on the page."""
    lines, points = [], []

    def follow(operator, operands, matrix, _):
        if operator in (b"m", b"l"):
            points.append(np.array([*map(float, operands), 1]) @ np.reshape(matrix, (3, 2)))
        elif operator in (b"S", b"f", b"n"):
            lines.extend([np.array(points) * 25.4 / 72] * (operator == b"S"))
            points.clear()

    [page] = PdfReader(io.BytesIO(render_pdf(Document("", "", [picture])))).pages
    page.extract_text(visitor_operand_before=follow)
    return lines


@pytest.mark.parametrize(("height_mv", "gain"), [(1.5, 10), (6.0, 5)])
def test_the_paper_is_true_to_scale(height_mv, gain):
    [picture] = strips_of(Spikes(height_mv))
    assert picture.caption == f"Spikes. From 0:00:20; 25 mm/s, {gain} mm/mV."
    fine, coarse, trace, pulse = printed_lines_mm(picture)
    assert np.diff(np.unique(fine[:, 0].round(2))) == pytest.approx(1, abs=0.02)
    assert np.diff(np.unique(coarse[:, 1].round(2))) == pytest.approx(5, abs=0.02)
    tops = trace[trace[:, 1] > trace[:, 1].min() + 5]
    assert np.diff(tops[:, 0]) == pytest.approx([25] * 6, abs=0.02)
    assert np.ptp(trace[:, 1]) == pytest.approx(gain * height_mv, rel=0.01)
    assert np.ptp(pulse[:, 1]) == pytest.approx(gain, abs=0.02)


def test_an_uncalibrated_ecg_says_so_and_has_no_step_of_1_mv():
    [picture] = strips_of(Spikes(700, calibrated=False))
    assert picture.caption.endswith("25 mm/s, height not calibrated.")
    assert len(printed_lines_mm(picture)) == 3


def test_no_line_is_drawn_across_a_gap():
    [picture] = strips_of(Spikes(1), 30.0)
    x_mm, y_mm = picture.figure.axes[0].lines[2].get_data()
    [hole] = np.flatnonzero(np.diff(x_mm) > 1)
    assert np.isnan(y_mm[hole]) and x_mm[hole + 1] - x_mm[hole] == pytest.approx(50, abs=0.2)


def test_a_moment_with_no_ecg_gets_no_strip():
    assert strips_of(Spikes(1), 45.0) == []
