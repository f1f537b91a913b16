"""Train the network that finds the limits of an averaged beat's waves. It takes ten minutes.

    python -m training.waves DATA

It learns once without the patients kept aside, for benchmarks/held_out, and once with everyone.
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from benchmarks.patients import is_aside
from dsp.waves.averaging import BEFORE, LENGTH, OFFSETS_MS
from dsp.waves.delineation import (
    INPUTS,
    JOINT_DILATIONS,
    LEAD_DILATIONS,
    PLACES,
    POINTS,
    STRIDE,
    WEIGHTS,
    WIDTH,
    describe,
)
from training.network import Learner
from training.wave_variety import MarkedBeat, read_marked_beats, varied

_ROOT = Path(__file__).parents[1]
_EXAMPLES, _STEPS, _BATCH = 60_000, 4000, 48
# How closely each point can be marked at all.
_BLURS_MS = torch.tensor([8.0, 4.0, 6.0, 10.0])[:, None]
_IMPORTANCE = torch.tensor([0.5, 1.0, 1.0, 2.0])


class Delineator(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.entry, self.join = nn.Linear(INPUTS, WIDTH), nn.Linear(2 * WIDTH, WIDTH)
        self.lead_layers, self.joint_layers = (
            nn.ModuleList(nn.Linear(3 * WIDTH, WIDTH) for _ in dilations)
            for dilations in (LEAD_DILATIONS, JOINT_DILATIONS)
        )
        self.exit = nn.Linear(WIDTH, POINTS * STRIDE + 1)

    def forward(self, inputs: Tensor) -> tuple[Tensor, Tensor]:
        x = self._convolved(self.entry(inputs), self.lead_layers, LEAD_DILATIONS)
        x = self.join(torch.cat([x.mean(1), x.amax(1)], -1))
        answer = self.exit(self._convolved(x, self.joint_layers, JOINT_DILATIONS))
        logits = answer[..., :-1].reshape(-1, PLACES, POINTS, STRIDE).transpose(1, 2)
        return logits.reshape(-1, POINTS, LENGTH), answer[:, : BEFORE // STRIDE, -1].mean(1)

    def _convolved(self, x: Tensor, layers: nn.ModuleList, dilations: tuple[int, ...]) -> Tensor:
        for layer, step in zip(layers, dilations, strict=True):
            padded = functional.pad(x, (0, 0, step, step))
            taps = torch.cat([padded[..., :PLACES, :], x, padded[..., -PLACES:, :]], -1)
            x = x + layer(taps).relu()
        return x

    def loss(self, inputs: Tensor, points_ms: Tensor) -> Tensor:
        logits, has_p = self(inputs)
        is_marked = points_ms.isfinite()
        off = (torch.tensor(OFFSETS_MS).float() - points_ms.nan_to_num()[..., None]) / _BLURS_MS
        losses = -((-0.5 * off**2).softmax(-1) * logits.log_softmax(-1)).sum(-1)
        of_p = functional.binary_cross_entropy_with_logits(has_p, is_marked[:, 0].float())
        return (losses * is_marked * _IMPORTANCE).sum(1).mean() + 0.5 * of_p

    def packed(self) -> np.ndarray:
        def rows(layer: nn.Module) -> np.ndarray:
            return torch.cat([layer.weight.T, layer.bias[None]]).detach().numpy()

        weights = np.zeros(1, WEIGHTS)
        for name in "entry", "join", "exit":
            weights[name] = rows(getattr(self, name))
        for name in "lead", "joint":
            weights[name] = [rows(layer) for layer in getattr(self, f"{name}_layers")]
        return weights


def train(beats: list[MarkedBeat], steps: int = _STEPS, examples: int = _EXAMPLES) -> np.ndarray:
    torch.manual_seed(0)
    torch.set_num_threads(1)
    rng = np.random.default_rng(0)
    groups = []
    for leads, share in (1, 0.3), (2, 0.55), (5, 0.15):
        made = [varied(beats, leads, rng) for _ in range(round(share * examples))]
        inputs = np.array([describe(mv, rr_ms) for mv, rr_ms, _ in made], np.float16)
        points_ms = np.array([points_ms for *_, points_ms in made], np.float32)
        groups += [(torch.from_numpy(inputs), torch.from_numpy(points_ms))] * round(20 * share)
    model = Delineator()

    def loss_of_a_batch() -> Tensor:
        inputs, points_ms = groups[rng.integers(len(groups))]
        rows = rng.integers(len(inputs), size=_BATCH)
        return model.loss(inputs[rows].float(), points_ms[rows])

    Learner(model, 4e-3, 0.1).learn(loss_of_a_batch, np.arange(steps) / steps)
    return model.packed()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help="the folder that holds qtdb and ludb")
    beats = read_marked_beats(parser.parse_args().data)
    others = [beat for beat in beats if not is_aside(beat.record)]
    np.save(_ROOT / "benchmarks/held_out/waves.npy", train(others))
    np.save(_ROOT / "dsp/waves/network.npy", train(beats))


if __name__ == "__main__":
    main()
