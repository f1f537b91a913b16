"""The twin in PyTorch of `kernels/network.py`, and the way that it learns."""

from collections.abc import Callable, Iterable

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import pad, relu

from kernels.network import (
    DILATIONS,
    HINDSIGHT_STEPS,
    HINDSIGHT_TAPS,
    OUTPUTS,
    TAPS,
    WEIGHTS,
    WIDTH,
)

_WARM_UP = 0.01


class Network(nn.Module):
    def __init__(self, inputs: int, dropout: float = 0.0) -> None:
        super().__init__()
        self.entry = nn.Linear(inputs, WIDTH)
        self.layers = nn.ModuleList(nn.Linear(TAPS * WIDTH, WIDTH) for _ in DILATIONS)
        self.at_once = nn.Linear(WIDTH, OUTPUTS)
        self.hindsight_entry = nn.Linear(len(HINDSIGHT_TAPS) * WIDTH, WIDTH)
        self.hindsight = nn.Linear(WIDTH, OUTPUTS)
        self._dropout = dropout

    def forward(self, inputs: Tensor) -> Tensor:
        """The last layer's activity, from inputs shaped (sequence, step, value)."""
        sums, steps = self.entry(inputs), inputs.shape[1]
        for layer, dilation in zip(self.layers, DILATIONS, strict=True):
            reach = (TAPS - 1) * dilation
            past = pad(self._thinned(relu(sums)), (0, 0, reach, 0))
            taps = [past[:, reach - tap * dilation :][:, :steps] for tap in range(TAPS)]
            sums = sums + layer(torch.cat(taps, 2))
        return relu(sums)

    def in_hindsight(self, activity: Tensor, chosen: Tensor) -> tuple[Tensor, Tensor]:
        """The logits of those `chosen` steps that enough others follow, and which those are."""
        chosen = pad(chosen[:, :-HINDSIGHT_STEPS], (0, HINDSIGHT_STEPS))
        rows = chosen.flatten().nonzero() + torch.tensor(HINDSIGHT_TAPS)
        seen = activity.flatten(0, 1).index_select(0, rows.flatten()).view(len(rows), -1)
        return self.hindsight(relu(self.hindsight_entry(seen))).float(), chosen

    def _thinned(self, activity: Tensor) -> Tensor:
        """Some units are dropped for a whole sequence, which costs far less than for each step."""
        if not self._dropout:
            return activity
        kept = torch.rand(len(activity), 1, WIDTH) > self._dropout
        return activity * (kept / (1 - self._dropout)).to(activity.dtype)

    def packed(self) -> np.ndarray:
        """In the kernels' layout."""
        weights = np.zeros((), WEIGHTS)
        names = "entry", "at_once", "hindsight_entry", "hindsight"
        pairs = [(weights[name], getattr(self, name)) for name in names]
        for matrix, layer in (*pairs, *zip(weights["layers"], self.layers, strict=True)):
            matrix[: layer.in_features] = layer.weight.detach().T.numpy()
            matrix[-1] = layer.bias.detach().numpy()
            # Subnormal weights would slow the kernel.
            matrix[abs(matrix) < 1e-6] = 0
        return weights


class Learner:
    """Muon for the hidden matrices, which it fits in far fewer steps, and Adam for the rest."""

    def __init__(self, model: nn.Module, rate: float, decay: float) -> None:
        self.model, self._rate = model, rate
        named = dict(model.named_parameters())
        hidden = [
            name
            for name in named
            if name.endswith("weight") and ("layers" in name or "entry" in name)
        ]
        self._optimisers = (
            torch.optim.Muon(
                [named.pop(name) for name in hidden],
                weight_decay=decay,
                adjust_lr_fn="match_rms_adamw",
            ),
            torch.optim.AdamW(named.values(), betas=(0.9, 0.98), weight_decay=0.0),
        )

    def learn(self, loss_of_a_batch: Callable[[], Tensor], progress: Iterable[float]) -> float:
        """A step for each share of the whole run; returns the mean loss.

        The rate falls to nothing at the end, which makes one training much like another.
        """
        losses = []
        for done in progress:
            self.model.zero_grad()
            loss = loss_of_a_batch()
            loss.backward()
            nn.utils.clip_grad_norm_(self.model.parameters(), 1.0)
            for optimiser in self._optimisers:
                optimiser.param_groups[0]["lr"] = self._rate * min(done / _WARM_UP, 1 - done)
                optimiser.step()
            losses.append(loss.item())
        return float(np.mean(losses))
