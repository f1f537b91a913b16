"""What Windows cannot do, whatever the product does."""

import sys

import pytest

IS_WINDOWS = sys.platform == "win32"
sends_signals = pytest.mark.skipif(IS_WINDOWS, reason="Windows sends no signal to one process")


def if_allowed(name):
    """A file name as a parameter."""
    is_forbidden = IS_WINDOWS and bool(set(name) & set("*?:"))
    return pytest.param(name, marks=pytest.mark.skipif(is_forbidden, reason="Windows forbids it"))


def is_private(path):
    """On Windows a file takes its folder's permissions."""
    return IS_WINDOWS or path.stat().st_mode & 0o777 == 0o600
