"""How much of a period the NN intervals account for."""

from typing import NamedTuple

from dsp.beat import Rhythm

SILENCE_S = 5.0
"""With no beat for longer than this, the beats have stopped."""


class Coverage(NamedTuple):
    observed_s: float
    """From the first beat, or the start of the window if that is later, to the end."""
    nn_s: float
    """The part of that time that lies in NN intervals."""
    n_nn: int
    n_excluded: int
    """Intervals that were measured, but are not NN."""
    n_corrected: int
    silent_s: float
    """From the last beat to the end."""
    beating_s: float = 0.0
    """The time in intervals of any kind, each counted up to `SILENCE_S`."""
    af_s: float = 0.0
    paced_s: float = 0.0
    present: Rhythm = "sinus"
    """The rhythm now, in a live window."""
    any_rhythm: bool = False
    """Indices are wanted whatever the rhythm."""

    @property
    def n_intervals(self) -> int:
        return self.n_nn + self.n_excluded

    @property
    def usable_pct(self) -> float:
        """NN intervals among all beats, with time that has none counted at the mean NN rate."""
        if not self.n_nn:
            return 0.0
        # The interval in progress is not lost until the beats have stopped.
        due_s = self.observed_s - (self.silent_s if self.silent_s <= SILENCE_S else 0.0)
        of_time = self.nn_s / due_s if due_s > 0 else 1.0
        return round(100 * min(float(of_time), self.n_nn / self.n_intervals), 6)

    @property
    def rhythm_of_most_loss(self) -> Rhythm:
        """Sinus, unless other rhythms take more time than all other causes of loss together."""
        other_s = self.af_s + self.paced_s
        if not other_s or 2 * other_s < self.observed_s - self.nn_s:
            return "sinus"
        return "af" if self.af_s >= self.paced_s else "paced"

    @property
    def corrected_pct(self) -> float:
        return 100 * min(self.n_corrected / max(self.n_intervals, 1), 1.0)
