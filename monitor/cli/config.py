"""`hrvmon config`."""

from typing import Annotated

import typer


def config(
    path: Annotated[
        bool, typer.Option("--path", help="Print where your own settings are looked for.")
    ] = False,
) -> None:
    """Print every setting at its default, with comments."""
    from monitor.common.folders import config_folder
    from monitor.settings.template import default_config

    typer.echo(f"{config_folder() / 'config.yaml'}\n" if path else default_config(), nl=False)
