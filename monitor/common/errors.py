"""Failures that reach the user as one sentence."""

from pathlib import Path


class InputError(Exception):
    """The user's input is wrong: exit status 2."""


class RunError(Exception):
    """Something failed while running: exit status 1."""


def naming_source(error: Exception, source: str) -> InputError:
    """For a failure among several sources, whose sentence must tell which one it was."""
    return InputError(str(error) if Path(source).name in str(error) else f"{source}: {error}")
