"""Failures that reach the user as one sentence."""


class InputError(Exception):
    """The user's input is wrong: exit status 2."""


class RunError(Exception):
    """Something failed while running: exit status 1."""
