"""The real program with faults planted in it: `python crashing.py PLOT ARGUMENT...`.

It prints what the user would see, as JSON.
"""

import faulthandler
import json
import os
import sys
import threading

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from monitor.cli.app import main
from monitor.display.widgets.crash_notice import CrashNotice
from monitor.display.widgets.scaled_window import ScaledWindow

SECRET = "PT-4711 in Müller_holter.edf"
_LIMIT_S = 60


def fail(*_):
    raise ValueError(SECRET)


def in_slot():
    fail()


def on_thread():
    fail()


def draw(*_):
    fail()


def draw_frame(*_):
    fail()


def window():
    shown = (each for each in QApplication.topLevelWidgets() if each.isVisible())
    return next(each for each in shown if isinstance(each, ScaledWindow))


def notice():
    return window().findChild(CrashNotice)


def is_told(words):
    return notice() and notice().isVisible() and words in notice().headline.text()


def tell(**seen):
    os.write(1, json.dumps(seen).encode() + b"\n")


def tell_notice():
    tell(
        headline=notice().headline.text(),
        whereabouts=notice().whereabouts.text(),
        notices=len(window().findChildren(CrashNotice)),
        can_hide=notice().hide_button.isVisible(),
        is_modal=bool(QApplication.activeModalWidget()),
        has_icon=not window().windowIcon().pixmap(32).isNull(),
    )


def wait_for_stream(seconds):
    (state,) = window().states.values()
    end_t = state.now_t + seconds
    while not state.has_data or state.now_t < end_t:
        yield


def live():
    from monitor.display.bed.heart_rate import HeartRatePanel

    yield from wait_for_stream(1)
    repeating = QTimer(interval=10, timeout=in_slot)
    repeating.start()
    threading.Thread(target=on_thread, name=SECRET).start()
    while not (is_told("met an error") and notice().whereabouts.text()):
        yield
    tell_notice()
    yield from wait_for_stream(5)
    notice().hide_button.click()
    yield from wait_for_stream(5)
    tell(came_back=notice().isVisible())

    HeartRatePanel.draw = draw
    window().update()
    while not is_told("could not be drawn"):
        yield
    tell_notice()
    yield from wait_for_stream(2)
    session = window().feed
    tell(t=session.now_t(session.beds[0]))
    window().draw_frame = draw_frame
    while not session.failures:
        yield
    window().close()


def hard():
    yield
    faulthandler._sigsegv()


def next_start():
    while not is_told("last time"):
        yield
    tell_notice()
    yield from in_main()


def box():
    while not (message := QApplication.activeModalWidget()):
        yield
    tell(box=message.text())
    message.accept()


def in_main():
    from monitor.display.start.window import StartWindow

    StartWindow.finish = fail
    window().close()
    yield from box()


if __name__ == "__main__":
    plot = globals()[sys.argv.pop(1)]()
    if plot.__name__ == "box":
        sys.stdout = sys.stderr = None
    application = QApplication(["hrvmon"])
    timer = QTimer(interval=20, timeout=lambda: plot.gi_running or next(plot, None))
    timer.start()
    faulthandler.dump_traceback_later(_LIMIT_S, exit=True, file=2)
    main()
