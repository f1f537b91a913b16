from drivers.serial_port import protocol_defaults
from drivers.sources import open_source
from monitor.display.start.choice import Choice
from monitor.display.start.serial_form import SerialForm


def test_a_faros_is_offered(qtbot):
    form = SerialForm(protocol_defaults())
    qtbot.addWidget(form)
    form.protocol.setCurrentIndex(form.protocol.findText("Bittium Faros"))
    assert form.rate.text() == "250"
    form.rate.setText("1000")
    text = Choice("serial", "COM3", "serial:COM3", serial=form.options()).source_text()
    assert text == "serial:COM3?protocol=faros&fs=1000&baud=115200"
    assert open_source(text).is_device
