"""The groups with their controls: which to show, and the ways from a group to its beats."""

import math
from collections import Counter
from concurrent.futures import Future

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from drivers.stream import FloatArray
from dsp.grouping.groups import Group, GroupKey
from dsp.grouping.shapes import NO_ECG
from monitor.display.review.controls import button
from monitor.display.review.group_cards import Card, GroupCards
from monitor.display.review.latest import Latest
from monitor.display.review.strip import Strip
from monitor.display.review.view import View
from monitor.display.widgets.chooser import key_chooser
from monitor.display.widgets.keys import bind
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.text import ElidedLabel, PlainLabel
from monitor.stored.review.groups import Grouping, find_shapes, oddest_first, stretch_edits

Overlays = dict[GroupKey, FloatArray]

_PROGRESS_MS = 300
_OVERLAYS_AT_ONCE = 5


class GroupPanel(QWidget):
    """Nothing is computed until it is shown."""

    def __init__(self, view: View, strip: Strip) -> None:
        super().__init__()
        self._view = view
        self._strip = strip
        self._grouper: Latest[Grouping] = Latest(self, self._take_groups, threads=1)
        self._reader: Latest[Overlays] = Latest(self, self._take_overlays, threads=1)
        self._asked: object = None
        self._share = 0.0
        self._problem = ""
        self._labels: dict[GroupKey, Counter[str]] = {}
        self._overlays: Overlays = {}
        self._lead = 0
        self._page = 0
        self._place: int | None = None
        """Among the chosen group's beats; None before the first step."""
        self.cards = GroupCards()
        self.label = key_chooser("Show the groups that were found with one label")
        self.order = key_chooser("The order in which to go through a group's beats")
        self.order.addItems(["Oddest first", "In order of time"])
        self.status = ElidedLabel(role="muted")
        self.page = PlainLabel(role="muted")
        self.earlier = button("◂", "The last beat of the group", "K")
        self.later = button("Next beat ▸", "The next beat of the group", "J")
        self.back, self.on = button("▴", "The page before"), button("▾", "The next page")
        self._progress = QTimer(self, interval=_PROGRESS_MS)

        beats = self.order, self.earlier, self.later
        self.controls = hbox(self.label, self.back, self.on, self.page, (self.status, 1), *beats)
        vbox(self.controls, (self.cards, 1), on=self)

        self.label.activated.connect(lambda: self._turn(-self._page))
        self.order.currentIndexChanged.connect(self._begin_again)
        self.earlier.clicked.connect(lambda: self._step_beat(-1))
        self.later.clicked.connect(lambda: self._step_beat(1))
        self.back.clicked.connect(lambda: self._turn(-1))
        self.on.clicked.connect(lambda: self._turn(1))
        self.cards.picked.connect(self._choose)
        self.cards.turned.connect(self._turn)
        self.cards.resized.connect(self._fill)
        bind(self, ["Tab"], lambda: self._step_group(1))
        bind(self, ["Shift+Tab"], lambda: self._step_group(-1))
        self._progress.timeout.connect(self._fill)
        view.updated.connect(self._refresh)
        strip.loaded.connect(self._describe)

    @property
    def is_busy(self) -> bool:
        return self._grouper.is_busy or self._reader.is_busy

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        # No key may relabel a group that is out of sight.
        if not event.spontaneous():
            self._view.choose_group(None)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        review, grouping = self._view.review, self._view.grouping
        stretches = stretch_edits(review.edits)
        if review.has_ended and stretches != self._asked:
            self._asked, self._problem = stretches, ""
            self._grouper.ask(
                lambda: Grouping(
                    review,
                    grouping.shapes if grouping else find_shapes(review, self._note_share),
                    stretches,
                )
            )
            if not grouping:
                self._progress.start()
        if grouping:
            keys = (group.key for group in grouping.groups)
            self._labels = dict(zip(keys, grouping.labels_now(), strict=True))
        self._fill()

    def _note_share(self, share: float) -> None:
        self._share = share

    def _take_groups(self, computed: Future[Grouping]) -> None:
        self._progress.stop()
        view = self._view
        if error := computed.exception():
            self._problem = f"The beats could not be grouped: {error}"
            self._fill()
            return
        view.grouping = computed.result()
        self._forget_overlays()
        counts: Counter[str] = Counter()
        for group in view.grouping.groups:
            counts[group.key.label] += len(group.rows)
        shown = self.label.currentData()
        self.label.clear()
        self.label.addItem(f"All ({counts.total():,})", None)
        for label, count in counts.items():
            self.label.addItem(f"{label} ({count:,})", label)
        self.label.setCurrentIndex(max(self.label.findData(shown), 0))
        # Its beats may be others now, so it must be chosen anew before a key relabels it.
        view.choose_group(None)
        self._refresh()

    def _listed(self) -> list[Group]:
        groups = self._view.grouping.groups if self._view.grouping else []
        return [group for group in groups if self.label.currentData() in (None, group.key.label)]

    def _turn(self, pages: int) -> None:
        self._page += pages
        self._fill()

    def _fill(self) -> None:
        view, listed, capacity = self._view, self._listed(), self.cards.capacity
        pages = max(math.ceil(len(listed) / capacity), 1)
        self._page = min(max(self._page, 0), pages - 1)
        shown = listed[self._page * capacity :][:capacity]
        cards = [Card(g.key, self._labels[g.key], self._overlays.get(g.key)) for g in shown]
        with_ecg = (
            [g for g in view.grouping.groups if g.key.shape != NO_ECG] if view.grouping else []
        )
        usual = with_ecg[0] if with_ecg else None
        self.cards.show_cards(
            cards, self._overlays.get(usual.key) if usual else None, self._absence()
        )
        self.page.setText(f"Page {self._page + 1} of {pages} ·")
        self.back.setEnabled(self._page > 0)
        self.on.setEnabled(self._page < pages - 1)
        self.label.setVisible(bool(listed))
        if view.group and view.group.key not in (card.key for card in cards):
            view.choose_group(None)
        self._read([usual, *shown] if usual else shown)
        self._describe()

    def _absence(self) -> str:
        if self._problem or self._view.grouping:
            return self._problem or "There are no beats."
        if not self._view.review.has_ended:
            return "The beats are grouped when the analysis is done."
        return f"Grouping: {self._share:.0%}"

    def _read(self, groups: list[Group]) -> None:
        grouping, lead = self._view.grouping, self._lead
        due = [group for group in groups if group.key not in self._overlays][:_OVERLAYS_AT_ONCE]
        if grouping and due and not (self._reader.is_busy or self._problem):
            self._reader.ask(lambda: {group.key: grouping.overlay(group, lead) for group in due})

    def _take_overlays(self, read: Future[Overlays]) -> None:
        if error := read.exception():
            self._problem = f"The ECG could not be read: {error}"
        else:
            self._overlays |= read.result()
        self._fill()

    def _forget_overlays(self) -> None:
        self._overlays = {}
        self._reader.ask(None)

    def _step_group(self, direction: int) -> None:
        keys, chosen = [group.key for group in self._listed()], self._view.group
        place = keys.index(chosen.key) + direction if chosen else self._page * self.cards.capacity
        if 0 <= place < len(keys):
            self._page = place // self.cards.capacity
            self._choose(keys[place])
            self._fill()

    def _choose(self, key: GroupKey) -> None:
        """The ECG shows a typical beat, and not the oddest, by which a group would be misjudged."""
        view, self._place = self._view, None
        group = next(group for group in self._listed() if group.key == key)
        assert view.grouping
        view.choose_group(group)
        view.go_to(float(view.grouping.beat_t[oddest_first(group)[len(group.rows) // 2]]))

    def _begin_again(self) -> None:
        self._place = None
        self._describe()

    def _beats_t(self) -> FloatArray:
        grouping, group = self._view.grouping, self._view.group
        if not (grouping and group):
            return np.empty(0)
        return grouping.beat_t[group.rows if self.order.currentIndex() else oddest_first(group)]

    def _step_beat(self, direction: int) -> None:
        if len(beats_t := self._beats_t()):
            start = -1 if direction > 0 else 0
            self._place = ((start if self._place is None else self._place) + direction) % len(
                beats_t
            )
            t = float(beats_t[self._place])
            self._view.go_to(t, t)

    def _describe(self) -> None:
        view = self._view
        if self._strip.lead != self._lead:
            self._lead = self._strip.lead
            self._forget_overlays()
            self._fill()
        self.cards.mark(view.group and view.group.key, is_target=view.is_group_target)
        for control in (self.earlier, self.later):
            control.setEnabled(view.group is not None)
        count = len(self._listed())
        text = "1 group" if count == 1 else f"{count or 'No'} groups"
        if view.group:
            text = f"{len(view.group.rows):,} in this group"
            if self._place is not None and view.beat_t == self._beats_t()[self._place]:
                text = f"Beat {self._place + 1:,} of {len(view.group.rows):,}"
        self.status.show_text(self._problem or text)
