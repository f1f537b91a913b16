"""`hrvmon review`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.cli.live import check_screenshot
from monitor.cli.options import ConfigOption, LeadOption

if TYPE_CHECKING:
    from monitor.stored.review.review import Review


def review(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A recording, or any file that hrvmon reads.")
    ],
    lead: LeadOption = None,
    screenshot: Annotated[
        Path | None,
        typer.Option(
            "--screenshot", metavar="PNG", help="Save the window once analysed, and quit."
        ),
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Go over a recording or a file, and correct its beats."""
    check_screenshot(screenshot)
    opened = open_review(file, lead, config)
    from monitor.display.app import show_review

    show_review(opened, screenshot)
    if opened.has_ended and opened.survey.failure:
        raise opened.survey.failure


def open_review(file: str, lead: str | None, config: Path | None) -> "Review":
    """The display is tried meanwhile, as that takes a process of its own."""
    from concurrent.futures import ThreadPoolExecutor

    from monitor.display.startup import require_display

    with ThreadPoolExecutor(1) as beside:
        display = beside.submit(require_display, "make a report with `hrvmon analyze --report`")
        from monitor.settings.load import load_settings
        from monitor.stored.review.review import Review

        opened = Review(file, load_settings(config), lead)
    if refusal := display.exception():
        opened.close()
        raise refusal
    return opened
