"""Decides which beds of a session are recorded, and where."""

import errno
from functools import partial
from importlib.metadata import version
from pathlib import Path

from drivers.origin import origin_of
from drivers.replay import Replay
from drivers.stream import Source
from monitor.common.errors import InputError, RunError
from monitor.common.folders import data_folder
from monitor.common.whole_file import try_writing_in
from monitor.live.recording.bed_recording import ALARM, BedRecording, Origin
from monitor.live.recording.recorder import Recorder
from monitor.live.session import Session
from monitor.settings.model import Settings


def start_recording(
    session: Session, settings: Settings, record_dir: Path | None, patient_code: str | None
) -> None:
    """Record the devices of a session that has yet to start; with `record_dir`, every source.

    Raises
    ------
    InputError
        If the folder cannot be used. A full disk is no reason not to monitor.
    """
    recorded = [bed for bed, source in session.sources.items() if record_dir or source.is_device]
    if not recorded:
        return
    folder = record_dir.expanduser() if record_dir else recordings_folder(settings)
    _check_folder(folder)
    meta = {
        "patient_code": patient_code,
        "program_version": version("hrvmon"),
        "settings": settings.model_dump(mode="json"),
    }
    every_s = settings.recording.indices_every_s
    beds = [
        BedRecording(bed, folder, meta, partial(_origin, session.sources[bed]), every_s, session)
        for bed in recorded
    ]
    mailbox = session.subscribe(records=True)

    def record() -> None:
        try:
            Recorder(mailbox, beds).run()
        except Exception:
            for bed in recorded:
                session.set_alarm(bed, ALARM, True, "it will not resume")
            raise
        session.failures += [RunError(loss) for bed in beds if (loss := bed.loss())]

    session.add_worker("recording", mailbox, record)


def recordings_folder(settings: Settings) -> Path:
    return (settings.recording.folder or data_folder() / "recordings").expanduser()


def _origin(source: Source) -> Origin:
    origin = origin_of(source)
    if origin == "replay":
        return Origin("file", source.stored.start_time if isinstance(source, Replay) else None)
    return Origin("device" if origin == "live" else "simulator", None)


def _check_folder(folder: Path) -> None:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        try_writing_in(folder)
        reason = None
    except PermissionError:
        reason = "it is not writable"
    except (FileExistsError, NotADirectoryError):
        reason = "it is not a folder"
    except OSError as error:
        reason = None if error.errno == errno.ENOSPC else error.strerror
    if reason:
        raise InputError(f"Cannot record in {folder}: {reason}; name another with --record-dir.")
