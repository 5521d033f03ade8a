"""Trains the light boundary network, for long recordings, with the full one as its teacher.

    python -m tools.training.light_boundaries [--shared DIR] [--out FILE]

It needs `pip install ".[train]"`. It is seeded, runs on one core, and never sees the held-out patients.
"""

from pathlib import Path

import numpy as np
import torch

from ecgstation.arrays import Floats
from ecgstation.engine.boundaries.learned.features import POINT_STEP, features_of
from ecgstation.engine.boundaries.learned.network import LIGHT_MODEL, chances_of
from ecgstation.resources import resource_path
from tools.arguments import parser_with_shared
from tools.datasets.retiming import at
from tools.datasets.wave_clips import Clip, ClipMaker
from tools.datasets.wave_labels import FS_HZ
from tools.training.boundaries import OTHER_RATE, SEED, WARM_UP_STEPS, Data, batch_of, load, loss_of
from tools.training.boundary_network import LIGHT_WIDTHS, BoundaryNetwork, export
from tools.training.learner import Learner

STEPS = 14_000
TEACHER_SHARE = 0.7


def taught(clip: Clip) -> Clip:
    """The teacher's chances are the targets, drawn towards the labels where there are any."""
    chances = chances_of(np.ascontiguousarray(clip.features))
    return Clip(clip.features, _blend(chances[:-1], clip.targets), _blend(chances[-1], clip.global_targets))


def _blend(chances: Floats, labels: Floats) -> Floats:
    blend = TEACHER_SHARE * chances + (1 - TEACHER_SHARE) * labels.clip(0, 1)
    return np.where(np.isnan(labels), chances, blend).astype(np.float32)


def train(data: Data, maker: ClipMaker, rng: np.random.Generator, steps: int) -> BoundaryNetwork:
    for example in data.rhythms:
        chances = chances_of(features_of(example.signal, FS_HZ, example.beats))[:-1]
        example.relabel(at(chances, np.arange(example.signal.shape[1]) / POINT_STEP))
    network: BoundaryNetwork = BoundaryNetwork(LIGHT_WIDTHS).to(memory_format=torch.channels_last)
    heads = network.lead_head.weight, network.global_head[-1].weight
    learner = Learner(network, heads, OTHER_RATE, WARM_UP_STEPS, steps)
    for step in range(steps):
        learner.learn(step, loss_of(network, [taught(clip) for clip in batch_of(data, maker, rng, with_rhythms=True)]))
    return network


def main() -> None:
    parser = parser_with_shared(__doc__)
    parser.add_argument("--out", type=Path, default=resource_path(LIGHT_MODEL))
    parser.add_argument("--steps", type=int, default=STEPS)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(SEED)
    rng = np.random.default_rng(SEED)
    data = load(arguments.shared, rng, validate=False)
    export(train(data, ClipMaker(arguments.shared, rng), rng, arguments.steps), arguments.out)


if __name__ == "__main__":
    main()
