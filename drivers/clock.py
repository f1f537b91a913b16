"""The host's clock, by which the silences of a device are measured."""

import sys
import time


def host_now() -> float:
    """Seconds that never go back and, unlike `time.monotonic`, go on while the machine sleeps."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.monotonic()
