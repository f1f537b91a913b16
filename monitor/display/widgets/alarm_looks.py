"""How each priority looks. Its sign tells it apart without colour."""

from typing import NamedTuple

from monitor.common.alarm_catalogue import Priority
from monitor.display.widgets import theme


class Look(NamedTuple):
    sign: str
    fill: str
    ink: str
    """For text on the fill."""
    glow: str
    """For text on the dark background."""
    flash_hz: float

    def is_lit(self, wall_s: float) -> bool:
        return wall_s * self.flash_hz % 1 < 0.55


LOOKS: dict[Priority, Look] = {
    "high": Look("!!!", theme.RED, "#ffffff", theme.LIGHT_RED, 2.0),
    "medium": Look("!!", theme.YELLOW, theme.BACKGROUND, theme.YELLOW, 0.6),
    "low": Look("!", theme.CYAN, theme.BACKGROUND, theme.CYAN, 0.0),
}
