"""Updates made by hand, and a real session shown in a real window."""

import math

import numpy as np
from PySide6.QtGui import QColor

from drivers.stream import EcgChunk, EcgLayout, Gap, IntervalChunk, Status
from dsp.hrv.catalogue import INDICES
from monitor.common.alarm_catalogue import alarm_named
from monitor.common.events import (
    AlarmEvent,
    BeatEvent,
    IndicesEvent,
    StatusEvent,
    Update,
    VitalsEvent,
)
from monitor.display.bedside.window import MonitorWindow
from monitor.live.launch import SessionOptions, open_session
from monitor.settings.model import Settings

FS = 250
LAYOUT = EcgLayout(FS, ("I", "II"))
# The first session of a fresh checkout compiles the kernels.
PATIENCE_MS = 240_000


def ecg(from_t, to_t, wave=lambda t: 0 * t, layout=LAYOUT, events=(), qrs_t=()):
    """Lead II is lead I upside down."""
    t = np.arange(round(from_t * FS), round(to_t * FS)) / FS
    samples = np.column_stack([wave(t), -wave(t)])
    return Update("bed", EcgChunk(t, samples, layout), list(events), list(qrs_t))


def intervals(from_t, to_t, events=()):
    t = np.arange(from_t + 1, to_t + 1.0)
    beats = [beat(float(at)) for at in t]
    return Update("bed", IntervalChunk(t, np.full(len(t), 1000.0)), [*beats, *events])


def gap(from_t, to_t):
    return Update("bed", Gap(from_t, to_t, "link lost"), [])


def link(state, detail=None, battery_pct=None, device=None):
    event = StatusEvent("bed", 0.0, state, detail, battery_pct, device)
    return Update("bed", Status(state, detail, battery_pct, device), [event])


def notice(detail, state="connected", problem=False):
    return Update("bed", None, [StatusEvent("bed", 0.0, state, detail, problem=problem)])


def alarm(t, name, active=True):
    return Update("bed", None, [AlarmEvent("bed", t, name, active, alarm_named(name).priority)])


def beat(t, label="N"):
    return BeatEvent("bed", t, label, 1000.0, t + 0.1, label == "N", False)


def numbers(t, lead="I"):
    """A rate of 72; every index is 41 in the short window, and 17 or withheld in the fast."""
    fast = dict.fromkeys(INDICES, 17.0) | {"apen": None}
    return [
        VitalsEvent("bed", t, 72.0, "good", lead),
        IndicesEvent("bed", t, "short", dict.fromkeys(INDICES, 41.0), {}),
        IndicesEvent("bed", t, "fast", fast, {"apen": "collecting, 1:40 to go"}),
    ]


def activate(qtbot, widget):
    """Shortcuts work only in the active window."""
    widget.show()
    widget.activateWindow()
    qtbot.waitUntil(widget.isActiveWindow)


def pixels(widget):
    return as_array(widget.grab())


def as_array(pixmap):
    image = pixmap.toImage()
    rows = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)
    return rows[:, : image.width(), 2::-1].astype(int)


def coloured(picture, colour):
    return np.abs(picture - QColor(colour).getRgb()[:3]).sum(axis=2) < 12


def played(qtbot, sources, duration_s):
    """The window after these sources have run to their end."""
    session = open_session(sources, Settings(), SessionOptions(math.inf, duration_s))
    window = MonitorWindow(session, Settings())
    qtbot.addWidget(window)
    activate(qtbot, window)
    with qtbot.waitSignal(window.ended, timeout=PATIENCE_MS):
        session.start()
    assert session.failures == []
    return window
