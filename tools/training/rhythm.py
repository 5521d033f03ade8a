"""Trains the beat classifier. Needs PyTorch and ONNX: `pip install ".[train]"`.

    python -m tools.training.rhythm [--shared DIR] [--out FILE] [--validate | --all]

It is seeded, and runs on one core. Without `--all` it never sees the held-out patients.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ecgstation.arrays import Floats
from ecgstation.engine.rhythm.classifier import outputs
from ecgstation.engine.rhythm.classifier.features import Features
from ecgstation.engine.rhythm.classifier.reading import MODELS
from ecgstation.resources import resource_path
from tools.arguments import parser_with_shared
from tools.datasets.beat_records import beat_records
from tools.datasets.classed_beats import UNKNOWN, Classed, N, long_record, strip
from tools.datasets.rhythm_clips import Clip, RhythmClips, Sources
from tools.datasets.spliced_rhythms import donor_of, ventricular_beats
from tools.datasets.splits import fold_of
from tools.datasets.strip_records import codes_of, patient_of, strip_rows
from tools.training.learner import Learner
from tools.training.rhythm_network import Packing, RhythmNetwork, export

SEED = 20261223
STEPS, WARM_UP_STEPS = 11_000, 60
OTHER_RATE = 0.003
ROWS = 1536
"""Of one lead of one beat, in a batch. Always as many, as PyTorch prepares its kernels anew for each shape."""
CLIPS_PER_STEP = 5
"""Making a clip costs more than learning from it, so each is used a few times."""
SHARES = (0.37, 0.40, 0.23)
"""Of the clips: from the long records, from the strips, and spliced."""
RHYTHM_WEIGHT, NOISE_WEIGHT = 0.5, 0.2
MOST_STRIP_DONORS, EXCERPT_BEATS = 700, 14
VALIDATION = (
    "102", "114", "201", "203", "207", "220", "804", "823", "841", "853", "863", "869", "881", "889", "data_101",
)  # fmt: skip
VALIDATION_FOLDS = 4
"""Of the strips' patients. The first fold is for validation."""


def load(shared: Path, rng: np.random.Generator, parts: tuple[bool, ...], *, validate: bool) -> Sources:
    records = [
        long_record(header)
        for name in ("mitdb", "svdb", "cpsc2021")
        for part in parts
        for header in beat_records(shared, name, held_out=part)
        if not (validate and header.stem.startswith(VALIDATION))
    ]
    strips = [
        found
        for name in ("chapman", "cinc2017", "ptbxl", "ptbxl500")
        for part in parts
        for header, row in strip_rows(shared, name, held_out=part)
        if not (validate and fold_of(patient_of(row), VALIDATION_FOLDS) == 0)
        and (found := strip(header, codes_of(row)))
    ]
    steady = [strip for strip in strips if (strip.classes == N).all() and not strip.rhythms.any()]
    signals = [steady[index].signal[:, :1500] for index in rng.permutation(len(steady))[:MOST_STRIP_DONORS]]
    signals += [signal for record in records for signal in _steady_excerpts(record, rng)]
    ventricular = [beats for record in (*records, *strips) if (beats := ventricular_beats(record)).size]
    return Sources(records, strips, list(filter(None, map(donor_of, signals))), ventricular)


def _steady_excerpts(record: Classed, rng: np.random.Generator) -> list[Floats]:
    odd = np.convolve((record.classes != N) | (record.rhythms != 0), np.ones(EXCERPT_BEATS + 1), "valid")
    firsts = rng.permutation(np.flatnonzero(odd == 0))[:3]
    return [record.signal[:, int(record.beats[first]) : int(record.beats[first + EXCERPT_BEATS])] for first in firsts]


def new_clip(maker: RhythmClips, rng: np.random.Generator) -> Clip:
    while not (clip := (maker.of_a_record, maker.of_a_strip, maker.spliced)[rng.choice(3, p=SHARES)]()):
        pass
    return clip


def batch_of(pool: Sequence[Clip], rng: np.random.Generator) -> list[Clip]:
    clips, rows = [], 0
    for index in rng.integers(len(pool), size=40):
        if rows + (more := pool[index].features.leads[..., 0].size) <= ROWS:
            clips.append(pool[index])
            rows += more
    return clips


def odds_of(network: RhythmNetwork, shown: Sequence[Features]) -> Tensor:
    """(beats of all clips, OUTPUTS). Rows that are left over repeat earlier ones, and belong to one spare beat."""
    counts = [len(each.beats) for each in shown]
    total = sum(counts)
    numbers = np.split(np.arange(total), np.cumsum(counts[:-1]))
    rows = np.concatenate([np.tile(own, len(each.leads)) for own, each in zip(numbers, shown, strict=True)])
    spare = int(len(rows) < ROWS)
    beat_of_row = np.pad(rows, (0, ROWS - len(rows)), constant_values=total)
    clip_of_beat = np.repeat(np.arange(len(shown) + 1), [*counts, spare])
    beats = np.concatenate([*(each.beats for each in shown), shown[0].beats[:spare]])
    waves, leads = _as_rows([each.waves for each in shown]), _as_rows([each.leads for each in shown])
    packing = Packing(torch.from_numpy(beat_of_row), torch.from_numpy(clip_of_beat))
    return network(waves, leads, torch.from_numpy(beats), packing)[:total]


def _as_rows(parts: Sequence[Floats]) -> Tensor:
    """Each part is (leads, beats, ...). They are laid end to end, and repeated to fill `ROWS`."""
    values = np.concatenate([part.ravel() for part in parts])
    return torch.from_numpy(np.resize(values, ROWS * parts[0][0, 0].size)).float()


def loss_of(network: RhythmNetwork, clips: Sequence[Clip]) -> Tensor:
    shown, *answers = zip(*clips, strict=True)
    odds, counts = odds_of(network, shown), [len(clip.classes) for clip in clips]
    classes, rhythms, unreadable = (torch.from_numpy(np.concatenate(each)) for each in answers)
    # A short strip is a patient as much as a long clip is.
    weights = torch.from_numpy(np.repeat(np.array(counts, dtype=np.float32) ** -0.5, counts))
    noise_odds = functional.pad(odds[:, outputs.UNREADABLE, None], (1, 0))
    losses = sum(
        weight * functional.cross_entropy(said, wanted, ignore_index=UNKNOWN, reduction="none", label_smoothing=0.005)
        for said, wanted, weight in (
            (odds[:, outputs.CLASSES], classes, 1.0),
            (odds[:, outputs.RHYTHMS], rhythms, RHYTHM_WEIGHT),
            (noise_odds, unreadable, NOISE_WEIGHT),
        )
    )
    return (losses * weights).sum() / weights.sum()


def train(pool: Sequence[Clip], rng: np.random.Generator, steps: int) -> RhythmNetwork:
    network: RhythmNetwork = RhythmNetwork().to(memory_format=torch.channels_last)
    learner = Learner(network, (network.head.weight, network.attention.weight), OTHER_RATE, WARM_UP_STEPS, steps)
    for step in range(steps):
        learner.learn(step, loss_of(network, batch_of(pool, rng)))
    return network


def main() -> None:
    parser = parser_with_shared(__doc__)
    parser.add_argument("--out", type=Path)
    parser.add_argument("--all", action="store_true", help="train the second network, on the held-out patients too")
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--validate", action="store_true", help="leave out the validation patients too, for tuning")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(SEED + arguments.all)
    rng = np.random.default_rng(SEED + arguments.all)
    sources = load(arguments.shared, rng, (False, True) if arguments.all else (False,), validate=arguments.validate)
    maker = RhythmClips(arguments.shared, sources, rng)
    pool = [new_clip(maker, rng) for _ in range(CLIPS_PER_STEP * arguments.steps)]
    export(train(pool, rng, arguments.steps), arguments.out or resource_path(MODELS[arguments.all]))


if __name__ == "__main__":
    main()
