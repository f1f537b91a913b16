"""From what the user asked for to a session that is ready to start."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from drivers.sources import open_source
from monitor.live.recording.start import start_recording
from monitor.live.session import RunOptions, Session
from monitor.settings.model import Settings

_FILES_AT_ONCE = 16


@dataclass(frozen=True, slots=True)
class SessionOptions:
    speed: float = 1.0
    """For files and the simulator; infinite for as fast as possible."""
    duration_s: float | None = None
    lead: str | None = None
    every_s: float = 1.0
    record_dir: Path | None = None
    patient_code: str | None = None
    exercise: bool = False
    mqtt_url: str | None = None
    oximeter: str | None = None
    lsl: bool = False


def open_session(texts: Sequence[str], settings: Settings, options: SessionOptions) -> Session:
    """Open the sources and attach their recorders and the broker.

    Raises
    ------
    SourceError, InputError
        If a source, the broker's URL or the folder for recordings cannot be used.
    """
    devices = settings.device_options()
    sources = [open_source(text, speed=options.speed, devices=devices) for text in texts]
    beds_at_once = _FILES_AT_ONCE if math.isinf(options.speed) else None
    run = RunOptions(
        options.every_s, options.duration_s, options.lead, options.exercise, beds_at_once
    )
    session = Session(sources, settings, run)
    session.source_texts = dict(zip(session.beds, texts, strict=True))
    if options.mqtt_url is not None:
        _publish(session, settings, options.mqtt_url, options)
    if options.oximeter is not None:
        from monitor.live.oximeter import attach_oximeter

        attach_oximeter(session, options.oximeter, devices.search_s)
    if options.lsl:
        from monitor.live.lsl import start_lsl

        start_lsl(session, options.patient_code)
    start_recording(session, settings, options.record_dir, options.patient_code)
    return session


def _publish(session: Session, settings: Settings, url: str, options: SessionOptions) -> None:
    from drivers.mqtt.broker import broker_at
    from monitor.live.ward.naming import check_public_names
    from monitor.live.ward.publisher import start_publishing

    broker = broker_at(url, settings.mqtt.options())
    check_public_names(session.source_texts, options.patient_code)
    start_publishing(session, broker, lossless=math.isinf(options.speed))
