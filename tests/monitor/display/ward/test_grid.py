import itertools

import pytest
from PySide6.QtCore import QPoint, Qt

from monitor.display.widgets import theme
from tests.monitor.display.feeding import alarm, coloured, gap, intervals, notice, pixels, played
from tests.monitor.display.ward.beds import give, show

LEFT = Qt.MouseButton.LeftButton


@pytest.mark.parametrize(("count", "size"), [(2, (1920, 1080)), (32, (1366, 768))])
def test_every_tile_is_whole_apart_and_legible(qtbot, count, size):
    grid = show(qtbot, count, size).grid
    tiles = list(grid.tiles.values())
    assert len(tiles) == count
    assert all(grid.rect().contains(tile.geometry()) for tile in tiles)
    assert not any(
        a.geometry().intersects(b.geometry()) for a, b in itertools.combinations(tiles, 2)
    )
    last = tiles[-1]
    assert last.sweep.paper.span_s > 4
    assert coloured(pixels(last.rate)[:, 30:], theme.GREEN).any(axis=1).sum() >= 20
    assert last.indices.content[0]["rmssd_ms"] == "41.0"


def test_a_session_shows_each_bed_s_own_signal_and_numbers(qtbot):
    window = played(qtbot, ["sim:rest?bed=A", "sim:mi?bed=B&signal=intervals"], 70)
    window.show_last_moment()
    with_ecg, without = window.grid.tiles.values()
    for pane in (with_ecg.sweep, without.intervals):
        assert pane.isVisible()
        assert coloured(pixels(pane), theme.GREEN).any(axis=0).mean() > 0.4
        assert coloured(pixels(pane), theme.VIOLET).any()
    assert int(with_ecg.rate.content.rate) == pytest.approx(65, abs=6)
    assert int(without.rate.content.rate) == pytest.approx(86, abs=4)
    assert without.title.accessibleDescription() == "Intervals only"


def test_no_line_joins_beats_between_which_others_were_lost(qtbot):
    window = show(qtbot, 2)
    give(window, "bed-1", intervals(10, 25), intervals(55, 70))
    window.show_last_moment()
    picture = pixels(window.grid.tiles["bed-1"].intervals)
    drawn = (picture[..., 1] > picture[..., 2] + 40).any(axis=0)
    assert 0.35 < drawn.mean() < 0.55


def test_a_tile_flashes_until_acknowledged_and_loses_its_numbers_with_its_signal(qtbot):
    window = show(qtbot, 2)
    tile = window.grid.tiles["bed-2"]
    give(window, "bed-2", alarm(7, "vt"))

    def reds():
        for wall_s in (0.1, 0.4):
            tile.draw_frame(wall_s)
            yield coloured(pixels(tile.title), theme.RED).mean() > 0.5

    assert list(reds()) == [True, False]
    window.states["bed-2"].alarms.acknowledge(0)
    assert list(reds()) == [True, True]
    give(window, "bed-2", gap(8, 11))
    window.show_last_moment()
    assert (tile.rate.content.rate, set(tile.indices.content[0].values())) == (None, {None})
    assert not coloured(pixels(tile), theme.GREEN).any()


def test_mouse_and_keys_open_a_bed_and_return(qtbot):
    window = show(qtbot, 5)
    qtbot.mouseClick(window.grid.tiles["bed-2"].sweep, LEFT)
    assert window.view.header.bed.text() == "bed-2"
    window.view.ecg.freeze.click()
    qtbot.mouseClick(window.back, LEFT)
    assert window.grid.isVisible()
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Left, Qt.Key.Key_Return):
        qtbot.keyClick(window, key)
    assert window.front_bed == "bed-3"
    qtbot.keyClick(window, Qt.Key.Key_PageUp)
    assert (window.front_bed, window.view.ecg.freeze.isChecked()) == ("bed-2", False)

    give(window, "bed-2", notice("The disk is full.", problem=True))
    window.show_last_moment()
    qtbot.keyClick(window, Qt.Key.Key_Escape)
    assert (window.front_bed, window.states["bed-2"].problem) == ("bed-2", None)
    qtbot.keyClick(window, Qt.Key.Key_Escape)
    assert (window.front_bed, window.grid.isVisible()) == (None, True)


def test_the_grid_acknowledges_nothing_and_an_open_bed_only_itself(qtbot):
    window = show(qtbot, 3)
    give(window, "bed-2", alarm(7, "af"))
    give(window, "bed-3", alarm(7, "vf"))
    calling = []
    for _ in range(3):
        window.show_last_moment()
        words = window.alarm_bar.acknowledge.text()
        qtbot.keyClick(window, "a")
        calling.append((words, [bed for bed, s in window.states.items() if s.alarms.is_calling]))
    assert calling == [
        ("Go to bed-3", ["bed-2", "bed-3"]),
        ("Acknowledge bed-3", ["bed-2"]),
        ("Go to bed-2", ["bed-2"]),
    ]


def test_an_alarm_on_another_page_is_named_and_leads_there(qtbot):
    window = show(qtbot, 70)
    give(window, "bed-40", alarm(7, "af"))
    give(window, "bed-70", alarm(7, "asystole"))
    window.show_last_moment()
    assert (window.page_number.text(), len(window.grid.tiles)) == ("Page 1 of 3", 32)
    assert [tag.text for tag in window.out_of_sight.content] == ["!!! bed-70", "!! bed-40"]
    assert coloured(pixels(window.out_of_sight), theme.RED).any()
    qtbot.keyClick(window, Qt.Key.Key_PageDown)
    assert "bed-40" in window.grid.tiles
    qtbot.mouseClick(window.out_of_sight, LEFT, pos=QPoint(10, 10))
    qtbot.keyClick(window, Qt.Key.Key_Escape)
    assert (window.grid.selected, len(window.grid.tiles)) == ("bed-70", 6)
