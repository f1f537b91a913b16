"""A seeded heart whose true beats are known. docs/reference/simulator.md has the scenarios."""

from drivers.simulator.heart import TrueBeat
from drivers.simulator.simulation import Simulation, open_simulator

__all__ = ["Simulation", "TrueBeat", "open_simulator"]
