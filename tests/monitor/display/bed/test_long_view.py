import numpy as np

from dsp.hrv.curves import Curves
from monitor.common.events import IndicesEvent
from monitor.display.bed.long_view import LongView
from monitor.display.widgets import theme
from tests.monitor.display.feeding import coloured, pixels


def test_values_and_curves_give_way_to_reasons(qtbot):
    view = LongView()
    qtbot.addWidget(view)
    view.resize(900, 320)
    view.show()
    values, missing = {"mse_area_1_5": 4.567}, {"mti_area_1_5": "collecting, 5:00 to go"}
    curves = Curves(mse=np.linspace(0.5, 1.5, 20))
    view.show_event(IndicesEvent("bed", 600.0, "long", values, missing, curves))
    assert view.rows["mse_area_1_5"].accessibleDescription() == "4.57"
    assert coloured(pixels(view.plots["mse"]), theme.CYAN).any()
    assert view.plots["mti"].reason.text() == "Irreversibility (MTI)\ncollecting, 5:00 to go"
    view.show_event(None, "signal lost")
    assert {row.accessibleDescription() for row in view.rows.values()} == {"signal lost"}
    assert not coloured(pixels(view), theme.CYAN).any()
