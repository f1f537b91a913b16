"""`hrvmon review`."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.cli.options import ConfigOption, LeadOption
from monitor.errors import InputError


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
    from monitor.display.startup import require_display
    from monitor.review.review import Review
    from monitor.settings.load import load_settings

    if screenshot and not screenshot.parent.is_dir():
        raise InputError(f"The screenshot cannot be saved: {screenshot.parent} is not a folder.")
    opened = Review(file, load_settings(config), lead)
    try:
        require_display()
        from monitor.display.review.app import show_review

        show_review(opened, screenshot)
    finally:
        opened.close()
    if opened.has_ended and opened.survey.failure:
        raise opened.survey.failure
