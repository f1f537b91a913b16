import subprocess

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtWidgets import QApplication

from monitor.display.review.window import ReviewWindow
from monitor.display.widgets import theme
from monitor.settings.model import Settings
from monitor.stored.edits.changes import Note
from monitor.stored.review.review import Review
from tests.drivers.stored import Whole
from tests.emulators.command import HRVMON
from tests.monitor.display.feeding import PATIENCE_MS, activate
from tests.monitor.stored.review.samples import (
    MARKER,
    early_beat_file,
    ecg_file,
    interval_file,
    night_recording,
)

LEFT = Qt.MouseButton.LeftButton
CTRL = Qt.KeyboardModifier.ControlModifier


class User:
    def __init__(self, qtbot, path):
        self.qtbot = qtbot
        self.window = window = ReviewWindow(Review(str(path), Settings()))
        self.view, self.review = window.view, window.view.review
        self.trends, self.strip = window.trends.pane, window.ecg.strip
        qtbot.addWidget(window)
        activate(qtbot, window)

    def wait(self):
        self.qtbot.waitUntil(lambda: self.window.is_settled, timeout=PATIENCE_MS)
        self.window.grab()
        return self

    def point(self, pane, t):
        return QPoint(round(pane.x_px(t)), pane.height() // 2)

    def click(self, pane, t):
        self.qtbot.mouseClick(pane, LEFT, pos=self.point(pane, t))

    def drag(self, pane, t, end_t):
        self.qtbot.mousePress(pane, LEFT, pos=self.point(pane, t))
        self.qtbot.mouseMove(pane, self.point(pane, end_t))
        self.qtbot.mouseRelease(pane, LEFT, pos=self.point(pane, end_t))

    def wheel(self, pane, t, notches):
        at, plain = QPointF(self.point(pane, t)), Qt.KeyboardModifier.NoModifier
        turn = QPoint(), QPoint(0, 120 * notches), Qt.MouseButton.NoButton, plain
        QApplication.sendEvent(
            pane, QWheelEvent(at, at, *turn, Qt.ScrollPhase.NoScrollPhase, False)
        )

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        focus = self.window.focusWidget() or self.window
        self.qtbot.keyClick(focus, getattr(Qt.Key, f"Key_{key}"), modifier)

    def index(self, label):
        return dict(rows(self.window.stretch.table))[label]

    def events(self):
        return [text for _, text in rows(self.window.events.table)]


def rows(table):
    model = table.model()
    return [[model.index(i, column).data() for column in (0, 1)] for i in range(model.rowCount())]


@pytest.fixture
def user_of(qtbot):
    users = []
    yield lambda path: users.append(User(qtbot, path)) or users[-1]
    users.clear()


def test_a_dragged_stretch_shows_its_own_indices_and_never_the_last_ones(user_of, tmp_path):
    path, rr_ms, t = interval_file(tmp_path)
    user = user_of(path).wait()
    assert user.index("SDNN") == f"{rr_ms.std(ddof=1):.1f} ms"
    user.drag(user.trends, 170, 100)
    assert (user.view.selection, user.index("SDNN")) == ((100, 170), "– –")
    user.drag(user.trends, 170, 200)
    assert user.view.selection == (100, 200)
    inside = rr_ms[(t > 100) & (t <= 200)]
    assert user.wait().index("RMSSD") == f"{np.sqrt(np.mean(np.diff(inside) ** 2)):.1f} ms"
    assert user.index("Total power") == "needs 4:00 of data"
    user.press("Escape")
    assert user.wait().index("SDNN") == f"{rr_ms.std(ddof=1):.1f} ms"
    user.window.stretch.more.click()
    assert user.wait().index("SDANN").startswith("needs")


def test_a_label_and_noise_change_the_indices_and_are_undone_and_redone(user_of, tmp_path):
    path, _, t = interval_file(tmp_path)
    user = user_of(path).wait()
    facts = user.window.stretch.facts
    user.press("V")
    assert not user.review.edits
    user.click(user.strip, t[4] + 0.1)
    user.press("Right")
    user.press("V")
    assert [(edit.t, edit.label) for edit in user.wait().review.edits] == [(t[5], "V")]
    assert facts.text() == "598 of 600 intervals used"
    assert user.window.editing.beat.text().startswith("Ventricular")
    user.drag(user.strip, t[9] + 0.3, t[12] + 0.3)
    user.press("A")
    assert user.wait().events()[1].startswith("✎ Marked as noise")
    assert facts.text() == "594 of 596 intervals used"
    user.press("End")
    user.press("Z", CTRL)
    user.press("Z", CTRL)
    assert user.wait().events() == []
    assert facts.text() == "600 of 600 intervals used"
    assert user.view.strip[0] < t[5] < user.view.strip[1]
    user.press("Y", CTRL)
    user.window.close()
    assert user_of(path).wait().events() == ["✎ Labelled V"]


def test_one_key_relabels_a_group_and_one_undoes_it(user_of, tmp_path):
    path, early_t = early_beat_file(tmp_path)
    user = user_of(path).wait()
    cards = user.window.groups.cards
    user.press("G")
    user.wait()
    [place] = [i for i, card in enumerate(cards.cards) if card.key.timing == "20–30% early"]
    assert np.median(cards.cards[place].overlay[:, 3]) == pytest.approx(0.75, abs=0.03)
    user.qtbot.mouseClick(cards, LEFT, pos=cards.box(place).center().toPoint())
    user.press("V")
    assert user.wait().events() == ["✎ Group of 15 Q: labelled V"]
    assert user.review.beat_t[user.review.beats["label"] == "V"] == pytest.approx(early_t)
    assert cards.cards[place].labels == {"V": 15}
    user.press("X")
    assert (len(user.review.beats), cards.cards[place].labels) == (586, {"X": 15})
    user.press("Z", CTRL)
    user.press("Z", CTRL)
    assert (user.wait().events(), cards.cards[place].labels) == ([], {"Q": 15})
    user.press("G")
    user.press("V")
    assert (user.trends.isVisible(), user.review.edits) == (True, [])


def test_a_groups_beats_are_gone_through_and_one_corrected_alone_stays_so(user_of, tmp_path):
    path, early_t = early_beat_file(tmp_path)
    user = user_of(path).wait()
    user.press("G")
    user.wait().window.groups.label.setCurrentText("Q (15)")
    user.window.groups.order.setCurrentText("In order of time")
    user.press("Tab")
    for t in early_t[:3]:
        user.press("J")
        assert user.view.beat_t == pytest.approx(t)
        assert user.view.beat_t in user.strip.beats["t"]
    user.press("K")
    assert user.window.groups.status.text() == "Beat 2 of 15"
    user.press("V")
    user.press("End")
    user.press("F")
    assert len(user.review.edits) == 1
    user.press("Escape")
    user.press("S")
    assert "".join(user.review.beats["label"]).replace("N", "") == "SV" + 13 * "S"
    for key in "XJF":
        user.press(key)
    assert "".join(user.review.beats["label"]).replace("N", "") == "VF"


def test_a_missed_beat_is_added_on_its_complex_from_a_rough_click(user_of, tmp_path):
    path, true_t = ecg_file(tmp_path)
    user = user_of(path).wait()
    assert abs(user.review.beat_t - true_t[40]).min() > 0.5
    user.view.go_to(true_t[40])
    user.click(user.strip, true_t[40] + 0.05)
    user.press("B")
    assert user.view.beat_t == pytest.approx(true_t[40], abs=0.01)
    added = user.review.beats_between(true_t[40] - 0.1, true_t[41] + 0.1)
    assert added["rr_ms"] == pytest.approx(1000 * np.diff(true_t[39:42]), abs=3)
    assert added["is_nn"].all()


def test_a_stretch_is_marked_as_fibrillation_and_part_of_it_as_sinus_again(user_of, tmp_path):
    path, _, t = interval_file(tmp_path)
    user = user_of(path).wait()
    user.drag(user.trends, 100, 300)
    user.press("R")
    user.drag(user.trends, 200, 350)
    user.press("U")
    in_af = (t >= 100) & (t < 200)
    assert user.wait().window.stretch.facts.text() == f"{600 - in_af.sum()} of 600 intervals used"
    assert user.events() == ["✎ Marked as atrial fibrillation", "✎ Marked as sinus rhythm"]
    user.press("G")
    counts = {c.key.timing: c.labels.total() for c in user.wait().window.groups.cards.cards}
    assert counts["in fibrillation"] == in_af.sum()


def test_a_note_is_typed_without_setting_off_keys_and_can_be_removed(user_of, tmp_path):
    path, _, t = interval_file(tmp_path)
    user = user_of(path).wait()
    user.click(user.strip, t[4])
    user.press("M")
    user.qtbot.keyClicks(user.window.focusWidget(), "<b>vagal, now 5x</b>")
    user.press("Return")
    assert user.review.edits == [Note(t[4], "<b>vagal, now 5x</b>")]
    assert user.view.selection is None
    user.press("Down")
    user.press("Delete")
    assert user.review.edits == []


def test_an_edit_that_cannot_be_saved_is_said_and_not_shown(user_of, tmp_path):
    user = user_of(interval_file(tmp_path)[0]).wait()
    user.review.journal.path.write_text("something else\n")
    user.press("Right")
    user.press("V")
    assert "damaged" in user.window.header.banner.text()
    assert set(user.strip.beats["label"]) == {"N"}


def test_the_wheel_zooms_about_the_pointer_and_stays_within_the_file(user_of, tmp_path):
    user = user_of(interval_file(tmp_path)[0]).wait()
    x = user.trends.x_px(300)
    user.wheel(user.trends, 300, 3)
    assert np.diff(user.view.zoom) < 200
    assert user.trends.x_px(300) == pytest.approx(x, abs=2)
    user.click(user.trends, 310)
    assert sum(user.view.strip) / 2 == pytest.approx(310, abs=0.5)
    user.wheel(user.trends, 300, 50)
    assert np.diff(user.wait().view.zoom) == pytest.approx(10)
    user.press("Home")
    assert user.view.zoom == (0, 10)
    user.wheel(user.trends, 5, -50)
    assert user.view.zoom == user.view.whole


def test_a_recording_is_gone_through_by_its_events_and_ectopic_beats(user_of, tmp_path):
    user = user_of(night_recording(tmp_path)).wait()
    assert user.window.header.patient.text() == "Patient <i>P-1</i>"
    assert {"┄ Gap", f"⚑ {MARKER}"} <= set(user.events())
    user.press("Down")
    assert user.window.events.detail.text() == "Gap, link lost; 20 s"
    for entry in user.review.entries[1:]:
        user.press("Down")
        assert user.window.events.current == entry
        assert user.wait().view.strip[0] <= entry.t <= user.view.strip[1]
    user.press("Home")
    for t in user.review.beat_t[user.review.beats["label"] != "N"][:3]:
        user.press("Right", CTRL)
        assert user.view.beat_t == t
        assert t in user.strip.beats["t"]


def test_the_ecg_is_drawn_to_the_scale_of_its_grid(user_of, tmp_path):
    path = night_recording(tmp_path)
    user, whole = user_of(path).wait(), Whole(path)
    user.click(user.trends, 14)
    user.press("Minus")
    image = user.strip.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    pixels = np.array(image.constBits()).view(np.uint32).reshape(image.height(), -1)
    rows, columns = np.nonzero(pixels & 0xFFFFFF == int(theme.GREEN[1:], 16))
    t, end_t = user.view.strip
    shown = (whole.t >= t) & (whole.t <= end_t)
    box_px = user.strip.paper().box_px
    assert np.ptp(rows) / box_px == pytest.approx(np.ptp(whole.mv[shown]) / 1.0, abs=0.15)
    peaks_px = np.unique(columns[rows < rows.min() + 0.4 * box_px])
    first_to_last_s = np.ptp(user.strip.beats["t"])
    assert np.ptp(peaks_px) / box_px == pytest.approx(first_to_last_s / 0.2, abs=0.2)


def test_numbers_wait_for_the_analysis_and_a_fault_midway_is_shown(user_of, tmp_path):
    (tmp_path / "rr.txt").write_text("800\n810\n" * 1000 + "oops\n800\n")
    user = user_of(tmp_path / "rr.txt").wait()
    assert "line 2001" in user.window.header.banner.text()
    assert user.index("SDNN") == "– –"
    user.press("5")
    assert user.wait().index("SDNN") == "5.0 ms"


def test_the_command_saves_a_picture_or_says_why_not(tmp_path):
    command = [
        HRVMON,
        "review",
        "--screenshot",
        tmp_path / "a.png",
    ]
    subprocess.run([*command, night_recording(tmp_path)], check=True)
    assert QImage(str(tmp_path / "a.png")).size().toTuple() == (1366, 768)
    refused = subprocess.run([*command, tmp_path / "b.edf"], capture_output=True, text=True)
    assert (refused.returncode, refused.stderr) == (2, f"There is no file {tmp_path / 'b.edf'}.\n")
