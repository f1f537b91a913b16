"""`hrvmon central`."""

from typing import Annotated

import typer

from monitor.cli import live
from monitor.cli.options import ConfigOption
from monitor.common.errors import InputError

_LONGEST_S = 7 * 86400


def central(
    url: Annotated[str, typer.Argument(metavar="URL", help="The broker, as in mqtts://USER@HOST.")],
    duration: Annotated[
        float | None, typer.Option(metavar="S", help="Close after this many seconds.")
    ] = None,
    screenshot: live.Screenshot = None,
    config: ConfigOption = None,
) -> None:
    """Show every bed of a ward on one screen."""
    if duration is not None and not 0 < duration <= _LONGEST_S:
        raise InputError(
            f"--duration must be a number of seconds above 0, up to a week, not {duration:g}."
        )
    live.check_screenshot(screenshot)
    from monitor.display.startup import require_display
    from monitor.live.ward.station import Station
    from monitor.settings.load import load_settings

    settings = load_settings(config)
    station = Station(url, settings)
    require_display()
    from monitor.display.app import show_station

    show_station(station, settings, screenshot, duration)
    if station.failures:
        raise ExceptionGroup("the station failed", station.failures)
