"""The monitor's window: the beds of a session, and what can be done to the open one."""

import functools
from collections import Counter

from monitor.display.alarms.setup_page import SetUp
from monitor.display.state.identity import Identity
from monitor.display.state.phase import Phase
from monitor.display.ward.beds_window import BedsWindow
from monitor.display.widgets import keys
from monitor.live.session import Session
from monitor.settings.model import Settings


class MonitorWindow(BedsWindow):
    def __init__(
        self, session: Session, settings: Settings, patient_code: str | None = None
    ) -> None:
        super().__init__(session, settings, session.beds)
        self._session = session
        self._patient_code = patient_code
        self._markers: Counter[str] = Counter()
        self.setWindowTitle("hrvmon" if len(session.beds) > 1 else f"{session.beds[0]} – hrvmon")
        hint = "Compare from now on with the last five minutes (B)"
        self.baseline = keys.key_button("Take baseline", hint, self._take_baseline)
        self.report = keys.key_button("Report…", "Save a report of this bed (R)", self._save_report)
        self.footer.addWidget(self.baseline)
        self.footer.addWidget(self.report)
        keys.bind(self, ["M"], self._set_marker, repeats=False)
        keys.bind(self.baseline, ["B"], self.baseline.click, repeats=False)
        keys.bind(self.report, ["R"], self.report.click, repeats=False)
        self.show_beds()

    def identity(self, bed: str) -> Identity:
        return Identity.of(bed, self._session.sources[bed], self._patient_code)

    def set_up(self, bed: str) -> SetUp:
        return functools.partial(self._session.set_up, bed)

    def refresh_controls(self) -> None:
        super().refresh_controls()
        self.baseline.setVisible(self.front_bed is not None)
        self.baseline.setEnabled(self._streaming_bed is not None)
        self.report.setVisible(self.front_bed is not None)

    @property
    def _streaming_bed(self) -> str | None:
        """The bed in front, if its stream has begun and not ended."""
        if self.front_bed is None:
            return None
        state = self.states[self.front_bed]
        return self.front_bed if state.has_data and state.phase is not Phase.ENDED else None

    def _set_marker(self) -> None:
        if bed := self._streaming_bed:
            self._markers[bed] += 1
            self._session.mark(bed, f"Mark {self._markers[bed]}")

    def _take_baseline(self) -> None:
        if bed := self._streaming_bed:
            self._session.take_baseline(bed)

    def _save_report(self) -> None:
        # The libraries of reports are slow to load, and the first trace must not wait for them.
        from monitor.display.bedside.report import save_bed_report

        if self.front_bed is not None:
            save_bed_report(self, self._session, self.front_bed, self.settings)
