"""The beat: what detectors and interval cleaners produce, and what the windows consume."""

from typing import Literal, NamedTuple

Label = Literal["N", "S", "V", "F", "Q"]
Rhythm = Literal["sinus", "af", "paced"]


class Beat(NamedTuple):
    """One heartbeat and the interval that ends at it.

    Two NN intervals are adjacent exactly when their beats come one after the other. Whoever makes
    beats clears `is_nn` on the first one after any break, so no other record of gaps is needed.
    """

    t: float
    """Stream time of the R wave, in seconds."""
    seen_t: float
    """Stream time at which the QRS was first reported."""
    label: Label
    """N sinus, S supraventricular, V ventricular, F fusion, Q paced or unknown."""
    rr_ms: float | None
    """None for the first beat and after a gap."""
    is_nn: bool
    """The interval joins two sinus beats on a trusted signal, so the indices may use it."""
    corrected: bool = False
    """The interval cleaner inserted, merged or set aside this interval."""
    trusted: bool = True
    """The signal was clear enough to believe the interval, whatever the beats' labels."""
    rhythm: Rhythm = "sinus"
    """Outside sinus rhythm no interval is NN. Rhythms that are not told apart count as sinus."""
    af_chance: float | None = None
    """The detector's guess at atrial fibrillation, from this beat's P wave and timing."""
