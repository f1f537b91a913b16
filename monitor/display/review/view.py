"""Where the user is looking, which all parts of the window share."""

from PySide6.QtCore import QObject, Signal

from dsp.grouping.groups import Group
from monitor.stored.review.groups import Grouping
from monitor.stored.review.review import Review

Span = tuple[float, float]

_SHORTEST_ZOOM_S = 10.0


class View(QObject):
    moved = Signal()
    """The zoom, the strip's place or the chosen beat or group is another."""
    selected = Signal()
    updated = Signal()
    """The review's beats, entries or edits are others."""

    def __init__(self, review: Review, parent: QObject) -> None:
        super().__init__(parent)
        self.review = review
        self.strip_t = 0.0
        """The time in the middle of the ECG, unless that would show time beyond an end."""
        self.strip_s = 8.0
        self.point_t: float | None = None
        """A place in the ECG, with no beat, that was clicked."""
        self.grouping: Grouping | None = None
        self.group: Group | None = None
        self.is_group_target = False
        """A label goes to the whole group. Any other choice ends that, and none brings it back."""
        self._beat_t: float | None = None
        self.selection: Span | None = None
        self._zoom: Span | None = None

    @property
    def beat_t(self) -> float | None:
        return self._beat_t

    @beat_t.setter
    def beat_t(self, t: float | None) -> None:
        self._beat_t = t
        if t is not None:
            self.point_t, self.is_group_target = None, False

    @property
    def whole(self) -> Span:
        return 0.0, max(self.review.duration_s, _SHORTEST_ZOOM_S)

    @property
    def zoom(self) -> Span:
        """What the trends show."""
        return self._zoom or self.whole

    @property
    def strip(self) -> Span:
        """What the ECG shows."""
        t = max(0.0, min(self.strip_t - self.strip_s / 2, self.review.duration_s - self.strip_s))
        return t, t + self.strip_s

    @property
    def here_t(self) -> float:
        """The chosen beat, or else the middle of the ECG."""
        return self.within(sum(self.strip) / 2) if self.beat_t is None else self.beat_t

    def within(self, t: float) -> float:
        return min(max(t, 0.0), self.review.duration_s)

    def zoom_to(self, t: float, end_t: float) -> None:
        length_s = max(end_t - t, _SHORTEST_ZOOM_S)
        t = max(0.0, min((t + end_t - length_s) / 2, self.whole[1] - length_s))
        self._zoom = (t, t + length_s) if length_s < self.whole[1] else None
        self.moved.emit()

    def zoom_by(self, factor: float, about_t: float) -> None:
        t, end_t = self.zoom
        factor = max(factor, _SHORTEST_ZOOM_S / (end_t - t))
        self.zoom_to(about_t + (t - about_t) * factor, about_t + (end_t - about_t) * factor)

    def centre_zoom(self, t: float, factor: float = 1.0) -> None:
        half_s = factor * (self.zoom[1] - self.zoom[0]) / 2
        self.zoom_to(t - half_s, t + half_s)

    def go_to(self, t: float, beat_t: float | None = None) -> None:
        """Put the ECG there. The trends follow, and a beat that is out of sight is let go."""
        self.strip_t = self.within(t)
        self.beat_t = self.beat_t if beat_t is None else beat_t
        if self.beat_t is not None and not self.strip[0] <= self.beat_t <= self.strip[1]:
            self.beat_t = None
        if self.point_t is not None and not self.strip[0] <= self.point_t <= self.strip[1]:
            self.point_t = None
        if self.zoom[0] <= self.strip_t <= self.zoom[1]:
            self.moved.emit()
        else:
            self.centre_zoom(self.strip_t)

    def scroll(self, strips: float) -> None:
        self.go_to(sum(self.strip) / 2 + strips * self.strip_s)

    def choose_beat(self, t: float | None) -> None:
        margin_s = self.strip_s / 10
        if t is not None and not self.strip[0] + margin_s <= t <= self.strip[1] - margin_s:
            self.go_to(t, t)
            return
        self.beat_t, self.point_t = t, None
        self.moved.emit()

    def choose_point(self, t: float) -> None:
        self.beat_t, self.point_t, self.is_group_target = None, t, False
        self.moved.emit()

    def choose_group(self, group: Group | None) -> None:
        self.group, self.is_group_target = group, group is not None
        if group:
            self.beat_t = self.point_t = None
        self.moved.emit()

    def select(self, span: Span | None) -> None:
        if span is not None:
            t, end_t = sorted(round(self.within(edge), 2) for edge in span)
            span = (t, end_t) if end_t > t else None
        if span != self.selection:
            self.selection = span
            self.selected.emit()
