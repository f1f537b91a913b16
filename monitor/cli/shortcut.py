"""`hrvmon shortcut`."""

from typing import Annotated

import typer


def shortcut(
    remove: Annotated[bool, typer.Option("--remove", help="Take it out again.")] = False,
) -> None:
    """Put hrvmon in your application menu."""
    from monitor.common.menu import add_to_menu, remove_from_menu

    typer.echo(remove_from_menu() if remove else add_to_menu())
