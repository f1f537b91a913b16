"""The pages of the Settings window."""

import dataclasses
import os
from pathlib import Path
from urllib.parse import quote, unquote

from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from drivers.mqtt.broker import PASSWORD_VARIABLE, broker_at
from monitor.bed.alarms.setup import LABELS, LIMITS
from monitor.common.errors import InputError
from monitor.common.whole_file import try_writing_in
from monitor.display.start.settings.fields import NumberField, PathField, SettingField
from monitor.display.widgets.dialog import form
from monitor.display.widgets.layouts import Part, vbox
from monitor.display.widgets.text import PlainLabel
from monitor.live.recording.start import recordings_folder
from monitor.settings.alarms import AlarmLimits
from monitor.settings.model import Settings
from monitor.settings.save import password_path

_ALARMS = (
    "extreme_bradycardia",
    "bradycardia",
    "tachycardia",
    "extreme_tachycardia",
    "asystole",
    "low_spo2",
    "st_change",
    "long_qtc",
)
_USES = {"limits": "at rest", "exercise": "in exercise"}


class Page(QWidget):
    def changes(self) -> dict[str, object]:
        return {each.key: each.value for each in self.findChildren(SettingField) if each.is_changed}

    def check(self, settings: Settings) -> None:
        """Raise what the settings model cannot know. Asked only if the page has changes."""

    def _fill(self, *parts: Part) -> None:
        vbox(*parts, "stretch", on=self, spacing_em=0.8, margin_em=0.6)


def _note(text: str) -> PlainLabel:
    return PlainLabel(text, "muted", wraps=True)


class AlarmsPage(Page):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        grid = QGridLayout()
        for column, (use, words) in enumerate(_USES.items(), 1):
            grid.addWidget(PlainLabel(words.capitalize(), "heading"), 0, column)
            in_force = _in_order(getattr(settings.alarms, use))
            for row, alarm in enumerate(_ALARMS, 1):
                limit = LIMITS[alarm]
                key, title = f"alarms.{use}.{limit.key}", f"{LABELS[alarm]} {words}"
                field = NumberField(settings, key, title, limit.unit)
                field.edit.setText(f"{getattr(in_force, limit.key):.15g}")
                grid.addWidget(field, row, column)
        for row, alarm in enumerate(_ALARMS, 1):
            grid.addWidget(PlainLabel(f"{LABELS[alarm]} {LIMITS[alarm].before}"), row, 0)
        volume = NumberField(
            settings,
            "display.alarm_volume_pct",
            "Loudness of alarms",
            "%  (at 0, no alarm makes a sound)",
        )
        below = len(_ALARMS) + 1
        grid.setRowMinimumHeight(below, self.fontMetrics().height() // 2)
        grid.addWidget(PlainLabel(volume.title), below + 1, 0)
        grid.addWidget(volume, below + 1, 1, 1, 2)
        note = "Every bed starts with these limits. For one patient, use the bed's Setup."
        if own := ", ".join(settings.alarms.beds):
            note += f" The settings file has other limits for {own}."
        self._fill(_note(note), grid)

    def check(self, settings: Settings) -> None:
        # The model would let one of the two give way, and then this page would not be true.
        for use, words in _USES.items():
            limits = getattr(settings.alarms, use)
            for alarm, side in ("bradycardia", "above"), ("tachycardia", "under"):
                keys = LIMITS[alarm].key, LIMITS[f"extreme_{alarm}"].key
                if any(getattr(limits, key) != getattr(_in_order(limits), key) for key in keys):
                    raise InputError(f"Extreme {alarm} {words} cannot be {side} {alarm}.")


def _in_order(limits: AlarmLimits) -> AlarmLimits:
    return limits.in_order(limits.model_fields_set)


class WalkPage(Page):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        fields = (
            NumberField(settings, "walk.course_m", "Course length", "m  (one lap)"),
            NumberField(settings, "walk.rest_s", "Rest before the walk", "seconds"),
            NumberField(settings, "walk.recovery_s", "Recovery after it", "seconds"),
            NumberField(settings, "walk.stop_spo2_pct", "SpO₂ stop limit", "%"),
        )
        note = "With a pulse oximeter, you are told to stop the walk when SpO₂ is under the limit."
        self._fill(form(*((field.title, field) for field in fields)), _note(note))


class RecordingsPage(Page):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        usual = str(recordings_folder(Settings()))
        folder = PathField(settings, "recording.folder", "Folder", usual, is_folder=True)
        note = (
            "Every strap and recorder is recorded here. Choose a folder on this computer, not a "
            "network drive or a synced folder.\n\nEarlier recordings are not moved, and only those "
            "in this folder are listed."
        )
        self._fill(form((folder.title, folder)), _note(note))

    def check(self, settings: Settings) -> None:
        try:
            folder = recordings_folder(settings)
            if not folder.is_absolute():
                raise InputError(f"Give the whole path of the folder, not only {folder}.")
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            try_writing_in(folder)
        except (OSError, RuntimeError) as error:
            reason = getattr(error, "strerror", None) or str(error).rstrip(".")
            raise InputError(f"Cannot record in {settings.recording.folder}: {reason}.") from None


class WardPage(Page):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        scheme, _, rest = (settings.mqtt.broker or "mqtts://").partition("://")
        user, _, host = rest.rpartition("@")
        self.broker = QLineEdit(host if scheme == "mqtts" else f"{scheme}://{host}")
        self.broker.setPlaceholderText("As in desk.ward.example")
        self.user = QLineEdit(unquote(user))
        self._shown = self.broker.text(), self.user.text()
        self.password = QLineEdit()
        self.password.setEchoMode(QLineEdit.EchoMode.Password)
        if os.environ.get(PASSWORD_VARIABLE):
            self.password.setEnabled(False)
            self.password.setPlaceholderText(f"Set by {PASSWORD_VARIABLE}")
        elif settings.mqtt.password_file:
            self.password.setPlaceholderText("Saved. Type here only to change it.")
        certificate = PathField(
            settings, "mqtt.ca_file", "Ward's certificate", "Usually a file named ca.crt"
        )
        note = (
            "The broker is the computer that passes the beds on to the central station. Whoever "
            "set up the ward has these details.\n\nOnce a broker is saved, the start window offers "
            "to show a bed at the central station."
        )
        rows = ("Broker", self.broker), ("User", self.user), ("Password", self.password)
        self._fill(form(*rows, (certificate.title, certificate)), _note(note))

    def changes(self) -> dict[str, object]:
        changes = super().changes()
        if (self.broker.text(), self.user.text()) != self._shown:
            changes["mqtt.broker"] = self._url()
        if self.password.text():
            changes["mqtt.password_file"] = str(password_path())
        return changes

    def check(self, settings: Settings) -> None:
        if self.password.text() and not (settings.mqtt.broker and self.user.text().strip()):
            raise InputError("A password needs its broker and its user.")
        if (ca_file := settings.mqtt.ca_file) and not _is_whole(ca_file):
            raise InputError(f"Give the whole path of the certificate, not only {ca_file}.")
        if settings.mqtt.broker:
            # A new password is written only once all else is right.
            options = dataclasses.replace(settings.mqtt.options(), password_file=None)
            broker_at(settings.mqtt.broker, options)

    def _url(self) -> str | None:
        address, user = self.broker.text().strip(), self.user.text().strip()
        if "@" in address or ":" in user:
            raise InputError("Enter the broker, the user and the password each in its own field.")
        if not address:
            return None
        scheme, _, host = address.rpartition("://")
        login = f"{quote(user, safe='')}@" if user else ""
        return f"{scheme or 'mqtts'}://{login}{host}"


def _is_whole(path: Path) -> bool:
    return Path(os.path.expanduser(path)).is_absolute()  # noqa: PTH111 (Path's own can raise)
