"""Asks less of a strap whose link keeps breaking, and later tries for its ECG again."""

_SHORT_LIVED_S = 60.0
# Three short connections, or two in which the ECG never began.
_MOST_STRIKES, _STRIKES, _STRIKES_WITHOUT_ECG = 6, 2, 3
_FIRST_REST_S, _LONGEST_REST_S = 300.0, 3600.0


class Fallback:
    def __init__(self) -> None:
        self.without_motion = False
        self.ecg_rest_s = 0.0
        """While above 0, the ECG is left alone for so long after connecting."""
        self._next_rest_s = _FIRST_REST_S
        self._strikes = 0

    def note_loss(self, streamed_s: float, *, had_ecg: bool, had_motion: bool) -> None:
        """A connection broke `streamed_s` after it was asked for more than intervals."""
        if streamed_s > _SHORT_LIVED_S:
            self._strikes = 0
            return
        self._strikes += _STRIKES if had_ecg else _STRIKES_WITHOUT_ECG
        if self._strikes < _MOST_STRIKES:
            return
        self._strikes, self.without_motion = 0, True
        if not had_motion:
            self.ecg_rest_s = self._next_rest_s
            self._next_rest_s = min(2 * self._next_rest_s, _LONGEST_REST_S)

    def try_ecg_again(self) -> None:
        """One more short connection ends the try."""
        self.ecg_rest_s, self._strikes = 0.0, _MOST_STRIKES - 1
