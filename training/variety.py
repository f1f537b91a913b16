"""Draws strips from the corpus, and varies them into hearts that it does not hold."""

import numpy as np

from training import drawn, rhythms, shapes
from training.corpus import Corpus, Recording
from training.days import Days, some_beats
from training.strips import Strip

_DRAWN = "drawn"
_FEWEST_BEATS = 12


class Variety:
    def __init__(
        self,
        corpus: Corpus,
        shares: dict[str, float],
        rng: np.random.Generator,
        days: Days | None = None,
    ) -> None:
        """`shares` says how often each database is drawn from; the rest is drawn by program.

        `days` lend their timing to some of the strips.
        """
        self._corpus, self._rng, self._days = corpus, rng, days
        self._shares = shares | {_DRAWN: 1 - sum(shares.values())}
        self._chances = {name: _chances(corpus[name]) for name in shares}
        labelled = corpus["mitdb"] + corpus["svdb"]
        self._donors = [r for r in labelled if (r.labels == "V").sum() >= 20]

    def strip(self, length_s: float, varied_share: float) -> Strip:
        """With its marks centred. Now and then one heart gives way to another."""
        rng = self._rng
        strip = self._one_heart(length_s, rng.random() < varied_share)
        if rng.random() < 0.08 * varied_share:
            first = self._one_heart(rng.uniform(5, length_s / 2), varied=False)
            first.mv *= strip.qrs_size_mv() / first.qrs_size_mv() * np.exp(rng.normal(0.3, 0.8))
            strip = first.then(strip)
        strip.centre_marks()
        return strip

    def _one_heart(self, length_s: float, varied: bool) -> Strip:
        rng = self._rng
        name = rng.choice(list(self._shares), p=list(self._shares.values()))
        if name == _DRAWN:
            draw = (
                drawn.sinus_rhythm,
                drawn.ventricular_rhythm,
                drawn.standstill,
                drawn.fibrillation,
            )
            strip = draw[rng.choice(4, p=[0.5, 0.28, 0.14, 0.08])](length_s, rng)
        else:
            chances = self._chances[name]
            strip = self._corpus[name][rng.choice(len(chances), p=chances)].strip(rng, length_s)
        if varied and rng.random() < 0.3:
            shapes.echo(strip, rng)
        if varied and len(strip.t) >= _FEWEST_BEATS and not strip.episodes:
            strip = self._with_events(self._retimed(self._reshaped(strip)))
        return strip

    def _donor(self) -> Strip:
        return self._donors[self._rng.integers(len(self._donors))].strip(self._rng, 100)

    def _reshaped(self, strip: Strip) -> Strip:
        rng = self._rng
        if strip.sinus and rng.random() < 0.2:
            shapes.graft_ventricular_beats(strip, self._donor(), rng)
        if rng.random() < 0.12 and "V" in strip.labels:
            shapes.shrink_conducted_beats(strip, rng)
        if rng.random() < 0.05:
            shapes.shrink_complexes(strip, rng)
        if rng.random() < 0.15:
            shapes.raise_t_waves(strip, rng)
        if strip.sinus and rng.random() < 0.12:
            shapes.raise_p_waves(strip, rng)
        return shapes.widen(strip, rng) if rng.random() < 0.1 else strip

    def _retimed(self, strip: Strip) -> Strip:
        changes = (
            (0.14, rhythms.breathe_deeply),
            (0.3, rhythms.add_atrial_beats),
            (0.07, rhythms.add_atrial_tachycardia),
            (0.12, rhythms.race),
            (0.06, rhythms.surge),
            (0.1, rhythms.fibrillate),
        )
        if self._days and strip.sinus and self._rng.random() < 0.3:
            donor = some_beats(self._days, len(strip.t), self._rng)
            return rhythms.borrow_timing(strip, donor, self._rng)
        choice = self._rng.random()
        if choice > 0.93:
            return rhythms.slow_down(strip, self._rng)
        for share, change in changes if strip.sinus else ():
            if (choice := choice - share) < 0:
                return change(strip, self._rng)
        return strip

    def _with_events(self, strip: Strip) -> Strip:
        choice = self._rng.random()
        if choice < 0.12 and strip.sinus:
            rhythms.stop_ventricles(strip, self._rng)
        elif choice > (0.6 if "Q" in strip.labels else 0.82):
            shapes.graft_ventricular_run(strip, self._donor(), self._rng)
        return strip


def _chances(recordings: list[Recording]) -> np.ndarray:
    """Records rich in ectopic beats are drawn more often, as they have more to teach."""
    ectopy = [np.isin(r.labels, list("SVF")).sum() / max(len(r.labels), 1) for r in recordings]
    chances = 1 + 4 * np.sqrt(ectopy)
    return chances / chances.sum()
