"""The `walk` and `rest` sections of the settings."""

from pydantic import Field

from monitor.settings.section import Section


class WalkSettings(Section):
    """The six-minute walk test."""

    course_m: float = Field(default=30.0, ge=5, le=500)
    """The distance that one lap counts: one length of a corridor, or once round a circuit."""
    rest_s: float = Field(default=300.0, ge=0, le=86400)
    """The rest before the walk. In the window, the walk waits for its button."""
    recovery_s: float = Field(default=180.0, ge=0, le=3600)
    """The rest after it."""
    stop_spo2_pct: float = Field(default=80.0, ge=60, le=95)
    """With an oximeter, the tester is told to stop the walk under this."""


class RestSettings(Section):
    """The supine rest test."""

    settle_s: float = Field(default=600.0, ge=0, le=86400)
    """Lying down before anything counts."""
    record_s: float = Field(default=900.0, ge=60, le=7200)
    """The time from which the most stable 700 beats are taken."""
