"""How far a second of signal can be trusted."""

from typing import Literal

Quality = Literal["good", "noisy", "flat", "missing"]
"""`flat` is a signal with no beats in it, or one stuck at a rail; `missing` is no signal."""
