"""Trains the network of the `learned` boundary method. Needs PyTorch and ONNX: `pip install ".[train]"`.

    python -m tools.training.boundaries [--shared DIR] [--out FILE] [--checkpoint FILE] [--validate]

It is seeded, runs on one core, and never sees the held-out patients.
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from ecgstation.engine.boundaries.learned.features import POINT_STEP, features_of
from ecgstation.engine.boundaries.learned.network import MODEL
from ecgstation.resources import resource_path
from tools.arguments import parser_with_shared
from tools.datasets.retiming import at
from tools.datasets.rhythm_labels import RhythmExample, rhythm_examples
from tools.datasets.splits import boundary_records, is_for_validation
from tools.datasets.wave_clips import Clip, ClipMaker
from tools.datasets.wave_labels import FS_HZ, Example, labelled_example
from tools.training.boundary_network import BoundaryNetwork, export
from tools.training.learner import REPORT_EVERY, Learner

SEED = 20261221
STEPS = 16_000
WARM_UP_STEPS = 100
OTHER_RATE = 0.004
RELABEL_AT = (0.15, 0.5)
"""Shares of the training after which the network labels the recordings that have rhythm labels only."""
CLIPS, ROWS = 13, 50
GLOBAL_WEIGHT = 0.25


@dataclass(frozen=True)
class Data:
    ludb: Sequence[Example]
    qtdb: Sequence[Example]
    rhythms: Sequence[RhythmExample]

    @cached_property
    def lacking_p(self) -> list[RhythmExample]:
        return [example for example in self.rhythms if example.without_p.any()]


def load(shared: Path, rng: np.random.Generator, *, validate: bool) -> Data:
    def labelled(name: str) -> list[Example]:
        headers = boundary_records(shared, name, held_out=False)
        return [labelled_example(header) for header in headers if not (validate and is_for_validation(header, headers))]

    return Data(labelled("ludb"), labelled("qtdb"), rhythm_examples(shared, rng))


def batch_of(data: Data, maker: ClipMaker, rng: np.random.Generator, *, with_rhythms: bool) -> list[Clip]:
    """Always `ROWS` leads in `CLIPS` clips, as PyTorch prepares its kernels anew for each shape."""
    clips = [maker.clip(data.ludb, 12, 0.05), maker.clip(data.ludb, 12, rng.random() ** 2, retimed_share=0.3)]
    clips += [maker.clip(data.qtdb, 2, rng.random(), retimed_share=0.2) for _ in range(4)]
    if with_rhythms:
        for examples, most_leads in zip(
            (data.rhythms, data.rhythms, data.lacking_p), rng.permutation([1, 2, 5]), strict=True
        ):
            clips.append(maker.clip(examples, int(most_leads), rng.random()))
    # The leads that are left go to more clips from LUDB, each of a few leads.
    left, count = ROWS - sum(len(clip.features) for clip in clips), CLIPS - len(clips)
    for n_leads in 1 + rng.multinomial(left - count, rng.dirichlet(np.ones(count))):
        clips.append(maker.clip(data.ludb, min(int(n_leads), 12), rng.random(), retimed_share=0.6))
    return clips


def loss_of(network: BoundaryNetwork, clips: Sequence[Clip]) -> Tensor:
    sizes = torch.tensor([len(clip.features) for clip in clips])
    members = torch.eye(len(clips)).repeat_interleave(sizes, dim=1)
    features = torch.from_numpy(np.concatenate([clip.features.transpose(0, 2, 1) for clip in clips])).transpose(1, 2)
    with torch.autocast("cpu", torch.bfloat16, enabled=torch.cpu._is_avx512_bf16_supported()):
        lead_odds, global_odds = network(features, members)
    # Twelve leads of one patient teach more than one lead, but not twelve times more.
    lead_weights = sizes.float().rsqrt().repeat_interleave(sizes)
    lead_loss = _cross_entropy(lead_odds, np.concatenate([clip.targets for clip in clips]), lead_weights)
    global_loss = _cross_entropy(global_odds, np.stack([clip.global_targets for clip in clips]), sizes.float().sqrt())
    return lead_loss + GLOBAL_WEIGHT * global_loss


def _cross_entropy(odds: Tensor, targets: np.ndarray, row_weights: Tensor) -> Tensor:
    wanted = torch.from_numpy(targets)
    weights = ~wanted.isnan() * (row_weights / row_weights.mean())[:, None, None]
    return binary_cross_entropy_with_logits(odds.float(), wanted.nan_to_num().clamp(0, 1), weights)


@torch.no_grad()
def relabel(network: BoundaryNetwork, examples: Sequence[RhythmExample]) -> None:
    network.eval()
    for example in examples:
        odds, _ = network(torch.from_numpy(features_of(example.signal, FS_HZ, example.beats)))
        example.relabel(at(odds.sigmoid().numpy(), np.arange(example.signal.shape[1]) / POINT_STEP))
    network.train()


def train(
    data: Data, maker: ClipMaker, rng: np.random.Generator, steps: int, checkpoint: Path | None
) -> BoundaryNetwork:
    network: BoundaryNetwork = BoundaryNetwork().to(memory_format=torch.channels_last)
    heads = network.lead_head.weight, network.global_head[-1].weight
    learner = Learner(network, heads, OTHER_RATE, WARM_UP_STEPS, steps)
    teacher = copy.deepcopy(network)
    parts: list[Any] = [network, teacher, *learner.steppers]
    relabel_steps = [round(share * steps) for share in RELABEL_AT]
    first = resume(checkpoint, parts, rng) if checkpoint and checkpoint.exists() else 0
    if first > relabel_steps[0]:
        relabel(teacher, data.rhythms)
    for step in range(first, steps):
        if step in relabel_steps:
            teacher.load_state_dict(network.state_dict())
            relabel(teacher, data.rhythms)
        loss = loss_of(network, batch_of(data, maker, rng, with_rhythms=step >= relabel_steps[0]))
        learner.learn(step, loss)
        if checkpoint and (step + 1) % REPORT_EVERY == 0:
            torch.save((step + 1, [part.state_dict() for part in parts], rng.bit_generator.state), checkpoint)
    return network


def resume(checkpoint: Path, parts: Sequence[Any], rng: np.random.Generator) -> int:
    """Puts the training back as it was saved, and gives the number of steps that were done."""
    done, states, rng.bit_generator.state = torch.load(checkpoint)
    for part, state in zip(parts, states, strict=True):
        part.load_state_dict(state)
    return int(done)


def main() -> None:
    parser = parser_with_shared(__doc__)
    parser.add_argument("--out", type=Path, default=resource_path(MODEL))
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--checkpoint", type=Path, help="save progress in this file, and go on from it if it exists")
    parser.add_argument("--validate", action="store_true", help="leave out the validation patients too, for tuning")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(SEED)
    rng = np.random.default_rng(SEED)
    data = load(arguments.shared, rng, validate=arguments.validate)
    export(train(data, ClipMaker(arguments.shared, rng), rng, arguments.steps, arguments.checkpoint), arguments.out)


if __name__ == "__main__":
    main()
