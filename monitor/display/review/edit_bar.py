"""The buttons that edit, and what they would act on."""

import functools
import math
from collections.abc import Callable
from typing import Literal

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from drivers.stream import SourceError
from dsp.hrv.needs import RHYTHM_REASONS
from monitor.common.errors import InputError, RunError
from monitor.display.review.controls import button
from monitor.display.review.strip import Strip
from monitor.display.review.view import View
from monitor.display.widgets import theme
from monitor.display.widgets.layouts import hbox
from monitor.display.widgets.text import ElidedLabel, set_plain_tooltip
from monitor.stored.edits.changes import BeatEdit, Change, Noise, Note, Relabel, RhythmMark, Verdict
from monitor.stored.edits.rows import TOLERANCE_S, nearest_beat
from monitor.stored.review.entries import in_words
from monitor.stored.review.missed import missed_beat

_VERDICTS: dict[Verdict, str] = {
    "N": "sinus",
    "S": "supraventricular",
    "V": "ventricular",
    "F": "fusion",
    "Q": "paced or unknown",
    "X": "not a beat",
}
_LONGEST_NOTE = 500


class EditBar(QWidget):
    saved = Signal(str)
    """After each attempt: why it failed, or nothing."""

    def __init__(self, view: View, strip: Strip) -> None:
        super().__init__()
        self._view = view
        self._strip = strip
        self._note_t = 0.0
        self.verdicts: dict[Verdict, QPushButton] = {}
        for label, meaning in _VERDICTS.items():
            text = "Not a beat" if label == "X" else label
            self.verdicts[label] = button(text, f"The chosen beat or group is {meaning}", label)
            self.verdicts[label].clicked.connect(functools.partial(self._relabel, label))
        self.beat = ElidedLabel(role="muted")
        self.note_text = QLineEdit()
        self.note_text.setAccessibleName("Note")
        self.note_text.setMaxLength(_LONGEST_NOTE)
        self.note_text.hide()
        self.noise = button("Mark as noise", "Leave the selected stretch out", "A")
        self.af = button("Mark as AF", "The selected stretch is atrial fibrillation", "R")
        self.sinus = button("Mark as sinus", "The selected stretch is sinus rhythm", "U")
        self.add = button("Add beat", "Add a missed beat where the ECG was clicked", "B")
        self.note = button("Note…", "Add a note at the chosen beat, or the middle of the ECG", "M")
        self.undo = button("Undo", "", "Ctrl+Z")
        self.redo = button("Redo", "", "Ctrl+Y", "Ctrl+Shift+Z")

        others = self.noise, self.af, self.sinus, self.note, self.undo, self.redo
        hbox(
            *self.verdicts.values(), self.add, (self.beat, 1), (self.note_text, 1), *others, on=self
        )

        self.noise.clicked.connect(self._mark_noise)
        self.af.clicked.connect(lambda: self._mark_rhythm("af"))
        self.sinus.clicked.connect(lambda: self._mark_rhythm("sinus"))
        self.add.clicked.connect(self._add_beat)
        self.note.clicked.connect(self._begin_note)
        self.note_text.returnPressed.connect(self._add_note)
        self.undo.clicked.connect(lambda: self._step(view.review.undo, view.review.journal.done))
        self.redo.clicked.connect(lambda: self._step(view.review.redo, view.review.journal.undone))
        strip.loaded.connect(self._describe)
        view.selected.connect(self._describe)
        self._describe()

    def change(self, change: Change) -> bool:
        """Whether it was saved."""
        return self._save(lambda: self._view.review.change(change))

    def end_note(self) -> None:
        self.note_text.clear()
        self.note_text.hide()
        self._strip.setFocus()
        self._describe()

    def _save(self, write: Callable[[], None]) -> bool:
        problem = ""
        try:
            write()
        except (InputError, RunError, SourceError) as error:
            problem = str(error)
        self._view.updated.emit()
        self.saved.emit(problem)
        return not problem

    def _chosen(self) -> np.void | None:
        beats, t = self._strip.beats, self._view.beat_t
        row = None if t is None else nearest_beat(beats["t"], t)
        return None if row is None else beats[row]

    def _is_removed(self) -> bool:
        """The chosen beat was called no beat, and a label would bring it back."""
        t = self._view.beat_t
        return (
            t is not None
            and self._chosen() is None
            and any(
                label == "X" and abs(at - t) <= TOLERANCE_S for at, label in self._strip.verdicts()
            )
        )

    def _relabel(self, label: Verdict) -> None:
        view = self._view
        edit: BeatEdit | None = None
        if view.is_group_target and view.grouping and view.group:
            edit = view.grouping.relabelling(view.group, label)
            if edit is None:
                self.saved.emit("Each beat of this group has a label of its own, which stays.")
        elif (beat := self._chosen()) is not None:
            edit = Relabel(float(beat["t"]), label)
        elif view.beat_t is not None and self._is_removed():
            edit = Relabel(view.beat_t, label)
        # A key that is held down makes one edit.
        if edit and view.review.edits[-1:] != [edit]:
            self.change(edit)

    def _add_beat(self) -> None:
        view, t = self._view, self._view.point_t
        if t is not None and self._save(
            lambda: view.review.change(missed_beat(view.review, t, self._strip.lead))
        ):
            view.choose_beat(view.review.edits[-1].t)

    def _mark_rhythm(self, rhythm: Literal["af", "sinus"]) -> None:
        if self._view.selection and self.change(RhythmMark(*self._view.selection, rhythm)):
            self._view.select(None)

    def _mark_noise(self) -> None:
        if self._view.selection and self.change(Noise(*self._view.selection)):
            self._view.select(None)

    def _begin_note(self) -> None:
        self._note_t = round(self._view.here_t, 3)
        at = self._view.review.clock.moment(self._note_t)
        self.note_text.setPlaceholderText(f"Note at {at}; Enter adds it")
        self.beat.hide()
        self.note_text.show()
        self.note_text.setFocus()

    def _add_note(self) -> None:
        text = " ".join(self.note_text.text().split())
        if not text or self.change(Note(self._note_t, text)):
            self.end_note()

    def _step(self, write: Callable[[], None], changes: list[Change]) -> None:
        """Undo or redo, and show where that took effect."""
        last = changes[-1]
        t = last.edit.t if last.kind == "remove" else last.t
        if self._save(write) and not self._view.strip[0] <= t <= self._view.strip[1]:
            self._view.go_to(t, t if last.kind in ("label", "beat") else None)

    def _describe(self) -> None:
        beat, journal = self._chosen(), self._view.review.journal
        is_removed = self._is_removed()
        for control in self.verdicts.values():
            control.setEnabled(beat is not None or is_removed or self._view.is_group_target)
        for control in (self.noise, self.af, self.sinus):
            control.setEnabled(self._view.selection is not None)
        self.add.setEnabled(self._view.point_t is not None)
        if self.note_text.isHidden():
            advice = "Not a beat; a label brings it back" if is_removed else _advice(self._view)
            self.beat.show_text(advice if beat is None else _facts(beat))
            theme.set_role(self.beat, "caution" if self._view.is_group_target else "muted")
        for control, changes, key in (
            (self.undo, journal.done, "Ctrl+Z"),
            (self.redo, journal.undone, "Ctrl+Y"),
        ):
            control.setEnabled(bool(changes))
            set_plain_tooltip(control, f"{in_words(changes[-1])} ({key})" if changes else "")


def _advice(view: View) -> str:
    if view.is_group_target and view.group:
        return f"A label now goes to the whole group of {len(view.group.rows):,}"
    if view.point_t is not None:
        return "B adds a missed beat at the line"
    return "Click a beat, or where one was missed"


def _facts(beat: np.void) -> str:
    name = _VERDICTS[beat["label"]].capitalize()
    if math.isnan(beat["rr_ms"]):
        return f"{name}; no interval ends here"
    if beat["is_nn"]:
        fate = "used"
    elif not beat["trusted"]:
        fate = "left out: unclear signal"
    elif beat["rhythm"] != "sinus":
        fate = f"left out: {RHYTHM_REASONS[beat['rhythm']]}"
    else:
        fate = "left out"
    return f"{name}; {beat['rr_ms']:.0f} ms, {fate}"
