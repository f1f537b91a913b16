"""The simulator as a stored stream."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from drivers.address import Address, suggestion
from drivers.simulator.heart import TrueBeat, heartbeats
from drivers.simulator.scenarios import SCENARIOS
from drivers.simulator.waveform import ecg_blocks
from drivers.stream import Chunk, EcgChunk, EcgLayout, IntervalChunk, SourceError, Status

DEVICE = "hrvmon simulator"
_STEP_MV = 0.001
_BEATS_PER_BLOCK = 32


@dataclass(frozen=True)
class Simulation:
    """A simulated ECG whose beats are known. docs/reference/simulator.md has the scenarios."""

    scenario: str = "rest"
    fs_hz: float = 250.0
    seed: int = 1
    duration_s: float | None = None
    noise_mv: float = 0.006
    intervals_only: bool = False

    @property
    def name(self) -> str:
        return f"sim-{self.scenario}"

    @property
    def start_time(self) -> None:
        return None

    def true_beats(self, until_s: float) -> list[TrueBeat]:
        """The beats before `until_s`, which depend on the scenario and the seed alone."""
        return list(self._beats(until_s))

    def blocks(self) -> Iterator[Chunk]:
        yield Status("connected", "Simulated signal, not a patient.", device=DEVICE)
        yield from self._intervals() if self.intervals_only else self._ecg()

    def _beats(self, until_s: float) -> Iterator[TrueBeat]:
        end_s = min(until_s, self.duration_s or math.inf)
        beats = heartbeats(SCENARIOS[self.scenario], self.seed)
        return itertools.takewhile(lambda beat: beat.t < end_s, beats)

    def _intervals(self) -> Iterator[Chunk]:
        pairs = itertools.pairwise(beat.t for beat in self._beats(math.inf))
        while block := list(itertools.islice(pairs, _BEATS_PER_BLOCK)):
            before, t = np.array(block).T
            yield IntervalChunk(t, 1000 * (t - before))

    def _ecg(self) -> Iterator[Chunk]:
        layout = EcgLayout(self.fs_hz, ("II",), step_mv=(_STEP_MV,))
        for t, mv in ecg_blocks(SCENARIOS[self.scenario], self.seed, self.fs_hz, self.noise_mv):
            count = int(t.searchsorted(self.duration_s or math.inf))
            if count == 0:
                return
            counts = np.rint(mv[:count, np.newaxis] / _STEP_MV)
            yield EcgChunk(t[:count], counts * _STEP_MV, layout)


def open_simulator(address: Address) -> Simulation:
    scenario = address.target.lower() or Simulation.scenario
    if scenario not in SCENARIOS:
        raise SourceError(
            f"The simulator has no scenario {address.target!r}; {suggestion(scenario, SCENARIOS)}"
        )
    address.allow_only("fs", "seed", "duration", "noise", "signal")
    return Simulation(
        scenario,
        fs_hz=address.number("fs", Simulation.fs_hz, 100, 2000),
        seed=address.integer("seed", Simulation.seed, 0, 2**32 - 1),
        duration_s=address.number("duration", None, 0.1, 1e9),
        noise_mv=address.number("noise", Simulation.noise_mv, 0, 10),
        intervals_only=address.choice("signal", "ecg", ("ecg", "intervals")) == "intervals",
    )
