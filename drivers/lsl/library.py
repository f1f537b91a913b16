"""pylsl, which is an extra and so is imported on first use."""

from typing import Any

from drivers.stream import SourceError


def load_pylsl() -> Any:
    """Importing it opens no socket."""
    try:
        import pylsl
    except ImportError as error:
        raise SourceError(
            "Lab Streaming Layer needs pylsl; install it with pip install 'hrvmon[lsl]'."
        ) from error
    except RuntimeError as error:  # The wheels for ARM and older Linux hold no liblsl.
        raise SourceError(
            "pylsl cannot load liblsl on this machine; install liblsl, and name its file in "
            "PYLSL_LIB."
        ) from error
    return pylsl
