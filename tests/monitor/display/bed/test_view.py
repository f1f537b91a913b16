import dataclasses

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtWidgets import QLabel

from drivers.stream import EcgChunk, EcgLayout
from dsp.hrv.catalogue import INDICES
from monitor.common.events import Update
from monitor.display.bed.view import BedView
from monitor.display.state.bed import BedState
from monitor.display.state.identity import Identity
from monitor.display.widgets import theme
from monitor.settings.model import Settings
from tests.monitor.display.feeding import (
    LAYOUT,
    activate,
    alarm,
    coloured,
    ecg,
    gap,
    intervals,
    link,
    notice,
    numbers,
    pixels,
)

MARKUP = "<b>x</b> &amp; <img src='y'>"


def wave(t):
    return np.sin(np.pi * t) ** 100


@pytest.fixture
def bed(qtbot):
    """A view, and a function that feeds it at a wall time."""
    state = BedState("bed", Settings().display)
    view = BedView(Identity(MARKUP, "live", patient_code=MARKUP), state, Settings())
    qtbot.addWidget(view)
    view.resize(1366, 740)
    activate(qtbot, view)

    def feed(wall_s, *updates):
        for update in updates:
            state.apply(update, wall_s - 1)
        state.advance(wall_s)
        view.draw_frame()
        view.refresh_if_due(wall_s)

    return view, feed


def tile_texts(view):
    return {key: tile.accessibleDescription() for key, tile in view.board.tiles.items()}


def test_tiles_show_the_chosen_window_or_why_not(bed, qtbot):
    view, feed = bed
    feed(1, ecg(0, 10, events=numbers(9)))
    assert view.heart_rate.content.rate == "72"
    assert tile_texts(view)["sdnn_ms"] == "SDNN 41.0 ms"
    assert view.board.usable.accessibleDescription() == "Usable beats 41 %"
    assert INDICES["apen"].explanation in view.board.tiles["apen"].toolTip()
    qtbot.keyClick(view, "W")
    assert tile_texts(view)["sdnn_ms"] == "SDNN 17.0 ms"
    assert tile_texts(view)["apen"] == "collecting, 1:40 to go"


def test_silence_takes_every_number_off_the_screen(bed):
    view, feed = bed
    feed(1, link("connected", battery_pct=9), ecg(0, 10, events=numbers(9)))
    assert view.header.origin.isVisible()
    assert view.header.battery.text() == "Battery 9 %"
    feed(1.1, alarm(10, "low_battery"))
    assert "low" in view.header.battery.text()
    feed(7)
    assert view.heart_rate.content.rate is None
    assert set(tile_texts(view).values()) == {"no data arriving"}
    assert view.header.phase.text() == "NO DATA ARRIVING"
    assert not view.header.origin.isVisible()
    assert not view.header.battery.isVisible()


def test_the_layout_follows_a_strap_from_intervals_to_ecg_and_back(bed, qtbot):
    view, feed = bed
    feed(1, intervals(0, 10))
    assert not view.ecg.isVisible()
    qtbot.waitUntil(lambda: view.tachogram.y() == view.heart_rate.y())
    feed(2, gap(10, 10), ecg(10, 12))
    assert view.ecg.isVisible()
    qtbot.waitUntil(lambda: view.pages.isAncestorOf(view.tachogram))
    feed(3, gap(12, 12), intervals(12, 14))
    assert not view.ecg.isVisible()


def test_freeze_holds_the_trace_but_not_the_numbers(bed, qtbot):
    view, feed = bed
    feed(1, ecg(0, 10, wave))
    qtbot.keyClick(view, Qt.Key.Key_Space)
    feed(2)
    frozen = pixels(view.ecg.sweep)
    feed(200, ecg(10, 200, events=numbers(199)))
    assert np.array_equal(pixels(view.ecg.sweep), frozen)
    assert view.heart_rate.content.rate == "72"
    qtbot.keyClick(view, Qt.Key.Key_Space)
    feed(201)
    assert not np.array_equal(pixels(view.ecg.sweep), frozen)


def test_the_lead_follows_the_beats_until_one_is_chosen(bed, qtbot):
    view, feed = bed
    feed(1, ecg(0, 10, wave, events=numbers(9, "II")), notice(None, "ended"))
    assert view.ecg.lead.currentText() == "Leads II, I (auto)"
    first, second = (sweep.paper for sweep in view.ecg.stack.sweeps)
    assert (first.px_per_s, first.span_s) == (second.px_per_s, second.span_s)
    pictures = {}
    for _ in range(2):
        qtbot.keyClick(view, "L")
        feed(1)
        [sweep] = view.ecg.stack.sweeps
        pictures[view.ecg.lead.currentText()] = pixels(sweep)
    assert not np.array_equal(pictures["Lead II"], pictures["Lead I"])


def test_three_of_twelve_leads_are_drawn_and_all_on_request(bed):
    view, feed = bed
    names = "I II III aVR aVL aVF V1 V2 V3 V4 V5 V6".split()  # noqa: SIM905
    t = np.arange(2500) / 250
    chunk = EcgChunk(t, np.tile(wave(t)[:, None], 12), EcgLayout(250.0, tuple(names)))
    feed(1, Update("bed", chunk, numbers(9, "II")), notice(None, "ended"))
    assert view.ecg.lead.currentText() == "Leads II, V2, V5 (auto)"
    view.ecg.lead.setCurrentText("All leads")
    feed(1)
    assert sum(coloured(pixels(s), theme.FAINT).any() for s in view.ecg.stack.sweeps) == 12


@pytest.mark.parametrize(("per_min", "is_warned"), [(7, True), (15, False), (30, True)])
def test_breathing_outside_hf_is_said_beside_the_ratio(bed, per_min, is_warned):
    view, feed = bed
    events = [
        dataclasses.replace(e, breaths_per_min=per_min) if e.type == "vitals" else e
        for e in numbers(9, "II")
    ]
    feed(1, ecg(0, 10, wave, events=events))
    assert ("outside HF" in view.board.tiles["lf_hf"].accessibleDescription()) == is_warned
    assert view.curves.pages[0].breathing.value() == pytest.approx(per_min / 60)


def test_keys_change_the_scales_and_their_description(bed, qtbot):
    view, feed = bed
    feed(1, ecg(0, 10))
    assert "0.2 s × 0.5 mV" in view.ecg.scale.text()
    qtbot.keyClicks(view, "+]]")
    assert (view.ecg.sweep.paper.gain_mm_per_mv, view.ecg.sweep.paper.speed_mm_per_s) == (20, 50)
    assert "0.1 s × 0.25 mV" in view.ecg.scale.text()


def test_an_unknown_gain_claims_no_millivolts(bed):
    view, feed = bed
    feed(1, ecg(0, 10, wave, dataclasses.replace(LAYOUT, calibrated=False)))
    assert "Gain unknown" in view.ecg.scale.text()
    assert "mV" not in view.ecg.scale.text() + view.ecg.gain.currentText()


def test_a_problem_stays_until_it_is_dismissed(bed, qtbot):
    view, feed = bed
    feed(1, link("connected"), ecg(0, 1), notice("The disk is full.", problem=True))
    feed(2, link("connected", battery_pct=50))
    assert "The disk is full." in view.header.banner.text()
    qtbot.keyClick(view, Qt.Key.Key_Escape)
    feed(3)
    assert not view.header.banner.isVisible()
    assert "The disk is full." in view.header.detail.text()


def test_the_reason_for_a_lost_link_is_spelled_out(bed):
    view, feed = bed
    feed(1, ecg(0, 1), link("reconnecting", "Plug the recorder in."))
    assert "Plug the recorder in." in view.header.banner.text()


def test_users_text_stays_text_and_does_not_widen_the_window(bed):
    view, feed = bed
    feed(1, ecg(0, 1), link("connected", MARKUP * 40, device=MARKUP), notice(MARKUP, problem=True))
    labels = [label for label in view.findChildren(QLabel) if MARKUP in label.text()]
    assert len(labels) == 4
    assert {label.textFormat() for label in labels} == {Qt.TextFormat.PlainText}
    assert QTextDocumentFragment.fromHtml(view.header.bed.toolTip()).toPlainText() == MARKUP
    assert view.minimumSizeHint().width() < 1000


@pytest.mark.parametrize(("name", "shown"), [("asystole", "ASY"), ("vf", "VF"), ("vt", "72")])
def test_the_rate_is_never_calm_in_an_arrest(bed, name, shown):
    view, feed = bed
    feed(1, ecg(0, 5, wave, events=numbers(5)))
    feed(1.01, alarm(5, name))
    assert (view.heart_rate.content.rate, view.heart_rate.content.alarm) == (shown, "high")
    assert not coloured(pixels(view.heart_rate), theme.GREEN).any()
    feed(1.02, alarm(6, name, active=False))
    assert view.heart_rate.content[:4] == ("72", "Good signal", False, None)


def test_intervals_alone_name_the_alarms_that_they_cannot_give(qtbot, bed):
    view, feed = bed
    feed(1, ecg(0, 5))
    assert not view.header.blind.isVisible()
    feed(2, intervals(5, 30), alarm(20, "bradycardia"))
    assert view.header.blind.isVisible()
    assert "asystole, ventricular fibrillation" in view.header.blind.text()
    qtbot.keyClick(view, "h")
    assert coloured(pixels(view.history.signal), theme.GREEN).any()


def test_a_plot_whose_values_came_without_curves_says_so(bed):
    view, feed = bed
    feed(1, ecg(0, 10, events=numbers(9)))
    reason = view.curves.pages[0].plot.reason
    assert reason.isVisible() and reason.text() == "not enough beats heard here yet"


def test_the_tachogram_does_not_join_beats_across_lost_ones(bed):
    view, feed = bed
    feed(1, intervals(0, 3), gap(3, 20), intervals(20, 22))
    assert view.tachogram.used.opts["connect"].tolist() == [True, True, False, True, False]
