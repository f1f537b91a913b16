"""Calling a library on a file that may be damaged."""

import contextlib
import logging
import warnings
from collections.abc import Iterator

from drivers.device_text import without_controls
from drivers.files.common import UnreadableError
from drivers.stream import SourceError


@contextlib.contextmanager
def guarded(kind: str, logger_name: str = "") -> Iterator[None]:
    """Keeps the library quiet, and turns its failure into one sentence.

    Its own words are left out, as they may quote a patient's name.
    """
    logger = logging.getLogger(logger_name or __name__)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (UnreadableError, SourceError, PermissionError):
        raise
    except MemoryError as error:
        raise UnreadableError(f"its {kind} data is damaged, or too large for memory") from error
    except Exception as error:  # The libraries meet damage with whatever their parsing raises.
        raise UnreadableError(f"its {kind} data is damaged or cut off") from error
    finally:
        logger.setLevel(level)


def printable(text: object) -> str:
    return without_controls(str(text)).strip()[:80]
