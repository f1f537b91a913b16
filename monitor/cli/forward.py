"""`hrvmon forward`."""

import math
from typing import Annotated

import typer

from monitor.cli import live
from monitor.cli.options import ConfigOption
from monitor.common.errors import InputError


def forward(
    mqtt: Annotated[str, typer.Option(metavar="URL", help="The broker, as in mqtts://USER@HOST.")],
    sources: Annotated[
        list[str] | None,
        typer.Argument(metavar="[SOURCE]...", help="With none, the beds of the settings."),
    ] = None,
    speed: live.Speed = None,
    duration: live.Duration = None,
    config: ConfigOption = None,
) -> None:
    """Only pass samples on to a broker, for other machines to analyse and record."""
    options = live.LiveOptions(headless=True, speed=speed, duration=duration)
    from drivers.mqtt.broker import broker_at
    from drivers.sources import open_source
    from monitor.live.terminal.run import run_headless
    from monitor.live.ward.gateway import Gateway
    from monitor.live.ward.naming import check_public_names
    from monitor.settings.load import load_settings

    settings = load_settings(config)
    broker, texts = broker_at(mqtt, settings.mqtt.options()), sources or settings.listed_sources()
    devices, speed_factor = settings.device_options(), options.speed_factor
    opened = [open_source(text, speed=speed_factor, devices=devices) for text in texts]
    by_bed = {source.bed: text for source, text in zip(opened, texts, strict=True)}
    if len(by_bed) < len(opened):
        raise InputError("Two of the sources have the same bed; name each with bed=.")
    check_public_names(by_bed)
    gateway = Gateway(opened, broker, duration_s=duration, lossless=math.isinf(speed_factor))
    run_headless(gateway)
    if gateway.failures:
        raise ExceptionGroup("the gateway failed", gateway.failures)
