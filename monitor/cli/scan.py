"""`hrvmon scan`."""

from typing import Annotated

import typer


def scan(
    timeout: Annotated[
        float, typer.Option(min=0.1, max=600, metavar="S", help="Seconds to listen for straps.")
    ] = 5.0,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """List the Bluetooth straps in range and the serial ports."""
    import asyncio
    import json
    from dataclasses import asdict

    from rich.console import Console

    from drivers import discovery
    from drivers.serial_port import protocol_names

    notes = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    with notes.status("Looking for straps and serial ports"):
        found = asyncio.run(discovery.scan(timeout))
    if as_json:
        print(json.dumps(asdict(found)))
        return

    for device in found.devices:
        source = device.source + ("?protocol=NAME" if device.kind == "serial" else "")
        command = "hrvmon monitor" + " SOURCE --oximeter" * (device.kind == "oximeter")
        print(f'{device.name} ({device.detail})\n    {command} "{source}"')
    kinds = {device.kind for device in found.devices}
    if "serial" in kinds:
        print(f"NAME is {', '.join(protocol_names())}, or a layout in your settings.")
    else:
        notes.print("No serial port was found: check the recorder's cable.")
    if "ble" not in kinds and not found.problems:
        notes.print(
            "No strap was found: moisten its electrodes, put it on, "
            "and close any app or watch that is connected to it."
        )
    for problem in found.problems:
        notes.print(problem)
