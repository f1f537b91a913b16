"""Whether a bed is being watched, and if not, why."""

import enum


class Phase(enum.Enum):
    """The value is how the screen words it."""

    WAITING = "Waiting for data"
    RUNNING = "Running"
    LOST = "Signal lost"
    RECONNECTING = "Link lost, reconnecting"
    SILENT = "No data arriving"
    OFFLINE = "Bed offline"
    UNREACHABLE = "No connection"
    STANDBY = "Standby"
    ENDED = "Stream ended"

    @property
    def is_trouble(self) -> bool:
        return self not in (Phase.WAITING, Phase.RUNNING, Phase.STANDBY, Phase.ENDED)
