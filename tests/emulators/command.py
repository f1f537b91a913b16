"""The installed `hrvmon`, run to its end or beside emulated devices."""

import asyncio
import contextlib
import json
import os
import subprocess
import sysconfig
from pathlib import Path

from typer.testing import CliRunner

from monitor.cli.app import app
from monitor.live.warm_up import _COMPILING, _READY
from tests.emulators.following import eventually

HRVMON = Path(sysconfig.get_path("scripts"), "hrvmon")
# The first run on a machine compiles the kernels.
START_LIMIT_S = 300


def run_hrvmon(*arguments, **options):
    command = [HRVMON, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, encoding="utf-8", timeout=START_LIMIT_S, **options
    )


def complaints(done):
    """The lines of standard error, less the notice that a slow start adds."""
    return [line for line in done.stderr.splitlines() if line not in (_COMPILING, _READY)]


def invoke_hrvmon(*arguments):
    """In this process, so that a failure is raised as it is."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


class Command:
    def __init__(self, process):
        self.process = process
        self.lines = []
        self._reading = asyncio.create_task(self._read())
        self._errors = asyncio.create_task(process.stderr.read())

    async def _read(self):
        async for line in self.process.stdout:
            self.lines.append(line.decode())

    def events(self, kind):
        return [event for event in map(json.loads, self.lines) if event["type"] == kind]

    async def until(self, condition):
        await eventually(lambda: condition() or self._reading.done(), START_LIMIT_S)
        assert condition(), await self._errors

    async def ending(self):
        """The exit status and standard error."""
        async with asyncio.timeout(START_LIMIT_S):
            await self._reading
            return await self.process.wait(), (await self._errors).decode()


@contextlib.asynccontextmanager
async def hrvmon(*arguments, bus, **environment):
    """`bus` takes the place of the machine's own system bus."""
    process = await asyncio.create_subprocess_exec(
        HRVMON,
        *arguments,
        env=os.environ | environment | {"DBUS_SYSTEM_BUS_ADDRESS": bus},
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.PIPE,
    )
    command = Command(process)
    try:
        yield command
    finally:
        if process.returncode is None:
            process.kill()
        await command.ending()
