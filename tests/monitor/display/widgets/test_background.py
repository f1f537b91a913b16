"""Work off the Qt thread."""

import os
import subprocess
import sys

import pytest

DROPPED = """
import sys, time, weakref
from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QApplication, QWidget
from monitor.display.widgets.background import in_background

def begin():
    window = QWidget()
    owner = QObject(window)
    in_background(owner, lambda: 7, lambda done: print(done.result(), window.isVisible()))
    if sys.argv[1] == "deleted":
        owner.deleteLater()
    return weakref.ref(window)

application = QApplication()
window = begin()
while window():
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    application.processEvents()
    time.sleep(0.01)
"""


@pytest.mark.parametrize(("owner", "printed"), [("kept", "7 False\n"), ("deleted", "")])
def test_the_last_reference_to_a_window_is_let_go_safely(owner, printed):
    # So that memory which is used after it was freed surely holds nonsense.
    environment = os.environ | {"MALLOC_PERTURB_": "165"}
    command = [sys.executable, "-c", DROPPED, owner]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout, done.stderr) == (0, printed, "")
