"""Fits the weights with which the QRS detector judges its candidates. Needs PyTorch.

    python -m tools.training.qrs [--shared DIR]

It is seeded, and sees only the tuning patients and the noise that the stress test leaves unused.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits

from ecgstation.arrays import Floats
from ecgstation.engine.beats import selection
from ecgstation.engine.beats.evidence import Shape, shape_evidence
from ecgstation.resources import resource_path
from tools.arguments import parser_with_shared
from tools.datasets.beat_clips import Clip, ClipMaker

FILTERS, UNITS = 32, 64
BATCH = 1024
LEARNING_RATE, WEIGHT_DECAY = 8e-3, 0.03

Table = Sequence[Tensor]
"""Columns with a row for each candidate: a model's inputs, then the truth."""


class ShapeModel(nn.Module):
    """`selection.shape_odds`, with the candidates on the first axis."""

    def __init__(self, n_wave: int, n_lead: int, n_joint: int) -> None:
        super().__init__()
        self.filters = nn.Linear(n_wave, FILTERS, bias=False)
        self.lead = nn.Linear(FILTERS + n_lead, UNITS)
        self.joint = nn.Linear(UNITS + n_joint, UNITS)
        self.odds = nn.Linear(UNITS, 1)

    def forward(self, wave: Tensor, lead: Tensor, weight: Tensor, joint: Tensor) -> Tensor:
        responses = (self.filters(wave).abs() + 0.5).log()
        pooled = (self.lead(torch.cat([responses, lead], -1)).relu() * weight[..., None]).sum(1)
        odds: Tensor = self.odds(self.joint(torch.cat([pooled, joint], -1)).relu())
        return odds[:, 0]


class ReviewModel(nn.Module):
    """`selection.review_odds`, added to the odds so far."""

    def __init__(self, n_features: int) -> None:
        super().__init__()
        self.inner = nn.Linear(n_features, UNITS)
        self.outer = nn.Linear(UNITS, UNITS // 2)
        self.odds = nn.Linear(UNITS // 2, 1)

    def forward(self, evidence: Tensor, odds: Tensor) -> Tensor:
        change: Tensor = self.odds(self.outer(self.inner(evidence).relu()).relu())
        return odds + change[:, 0]


def fit(model: nn.Module, tables: Sequence[Table], epochs: int, prefix: str = "") -> dict[str, Floats]:
    """Every step takes its share from each table."""
    rows = sum(len(table[0]) for table in tables)
    steps = max(rows // BATCH, 1)
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, LEARNING_RATE, total_steps=epochs * steps, pct_start=0.1)
    for _ in range(epochs):
        total = 0.0
        for batches in zip(*(torch.randperm(len(table[0])).tensor_split(steps) for table in tables), strict=True):
            parts = [
                [column.index_select(0, at) for column in table] for table, at in zip(tables, batches, strict=True)
            ]
            odds = torch.cat([model(*part[:-1]) for part in parts])
            loss = binary_cross_entropy_with_logits(odds, torch.cat([part[-1] for part in parts]))
            optimiser.zero_grad()
            torch.autograd.backward(loss)
            optimiser.step()
            schedule.step()
            total += loss.item()
    print(f"{prefix or 'shape.'} {rows} candidates, loss {total / steps:.4f}", flush=True)
    return {prefix + name: np.ascontiguousarray(value.numpy().T) for name, value in model.state_dict().items()}


def fit_shape(clips: Sequence[Clip], epochs: int) -> dict[str, Floats]:
    by_lead_count: dict[int, list[list[Floats]]] = {}
    for clip in clips:
        shape: Shape = shape_evidence(clip.found)
        columns = [*(column.swapaxes(0, 1) for column in shape[:3]), shape.joint, clip.is_beat.astype(np.float32)]
        by_lead_count.setdefault(len(shape.wave), []).append([column[clip.judged] for column in columns])
    tables = [_table(rows) for rows in by_lead_count.values()]
    return fit(ShapeModel(shape.wave.shape[-1], shape.lead.shape[-1], shape.joint.shape[-1]), tables, epochs)


def fit_reviews(clips: Sequence[Clip], weights: dict[str, Floats], epochs: int) -> dict[str, Floats]:
    all_odds = [selection.shape_odds(shape_evidence(clip.found), weights) for clip in clips]
    for name, doubt in selection.REVIEWS.items():
        doubtful, rows = [], []
        for clip, odds in zip(clips, all_odds, strict=True):
            asked, evidence = selection.doubts(clip.found, odds, doubt)
            if len(asked):
                doubtful.append((odds, asked, evidence))
                columns = (evidence, odds[asked], clip.is_beat[asked].astype(np.float32))
                rows.append([column[clip.judged[asked]] for column in columns])
        weights = weights | fit(ReviewModel(rows[0][0].shape[1]), [_table(rows)], epochs, f"{name}.")
        for odds, asked, evidence in doubtful:
            odds[asked] += selection.review_odds(evidence, weights, name)
    return weights


def _table(rows: Sequence[Sequence[Floats]]) -> Table:
    return [torch.from_numpy(np.ascontiguousarray(np.concatenate(column))) for column in zip(*rows, strict=True)]


def main() -> None:
    parser = parser_with_shared(__doc__)
    parser.add_argument("--out", type=Path, default=resource_path(selection.WEIGHTS_FILE))
    parser.add_argument("--clips", type=int, default=32_000)
    parser.add_argument("--epochs", type=int, default=10)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    torch.manual_seed(arguments.seed)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    maker = ClipMaker(arguments.shared, arguments.seed)
    weights = fit_shape([maker.clip() for _ in range(arguments.clips)], arguments.epochs)
    # Fresh clips, on which the shape model errs as it will in use.
    weights = fit_reviews([maker.clip() for _ in range(arguments.clips)], weights, arguments.epochs)
    np.savez(arguments.out, allow_pickle=False, **weights)
    print(f"{sum(array.size for array in weights.values())} weights in {arguments.out}")


if __name__ == "__main__":
    main()
