"""Clips for the boundary network: recordings as another patient, device or electrode might have given them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import ndimage

from ecgstation.arrays import Floats, Ints
from ecgstation.engine.boundaries.learned.features import POINT_STEP, POINTS_PER_FRAME, features_of
from ecgstation.engine.boundaries.learned.outputs import Output
from ecgstation.engine.boundaries.over_leads import LEADS_TO_SPARE_ONE
from ecgstation.engine.conditioning.coarse import low_pass_kernel
from ecgstation.recording import Recording
from tools.datasets.noise_stress import NOISE_FS_HZ, unused_noise
from tools.datasets.retiming import Parts, at, retimed, take_apart
from tools.datasets.wave_labels import FS_HZ, Example, conditioned

FRAME_SAMPLES = POINT_STEP * POINTS_PER_FRAME
CLIP_FRAMES = 512
CLIP_SAMPLES = CLIP_FRAMES * FRAME_SAMPLES
CONTEXT_SAMPLES = 960  # on each side, for the neighbouring beats
CUTOFFS_HZ = (25.0, 35.0, 45.0, 45.0, 45.0, 58.0, 90.0)  # muscle filters, and sampling at 100, 128 and 200 Hz


@dataclass(frozen=True)
class Clip:
    features: Floats
    targets: Floats
    """(leads, len(Output), points)"""
    global_targets: Floats
    """(len(Output), points): the waves over all of the clip's leads."""


class ClipMaker:
    def __init__(self, shared: Path, rng: np.random.Generator) -> None:
        self._rng = rng
        self._parts: dict[int, Parts | None] = {}
        self._noises = []
        for kind in ("ma", "em", "bw"):
            stretches = (Recording.from_array(mv, NOISE_FS_HZ, ["a", "b"]) for mv in unused_noise(shared, kind))
            noise = np.concatenate([conditioned(stretch).signal.ravel() for stretch in stretches])
            self._noises.append(noise / noise.std())

    def clip(self, examples: Sequence[Example], n_leads: int, harshness: float, retimed_share: float = 0) -> Clip:
        """Of one of the `examples`. `harshness` runs from 0, nearly as recorded, to 1."""
        rng = self._rng
        example = examples[int(rng.integers(len(examples)))]
        leads = rng.permutation(len(example.signal))[:n_leads]
        if id(example) not in self._parts:
            self._parts[id(example)] = take_apart(example)
        parts = self._parts[id(example)]
        if parts and rng.random() < retimed_share:
            example, start = retimed(parts, leads, CLIP_SAMPLES + 2 * CONTEXT_SAMPLES, rng), CONTEXT_SAMPLES
            targets = example.targets[..., start : start + CLIP_SAMPLES : POINT_STEP]
            signal, beats = example.signal, example.beats
        else:
            signal, beats, targets, start = self._stretched(example, leads, harshness)
        signal = self._degraded(signal, harshness)
        beats = beats + rng.normal(0, 5) + rng.normal(0, rng.choice([0.3, 1.5]), len(beats))
        if rng.random() < 0.1:
            # A strip so short that its beats have few neighbours.
            signal, beats, start = signal[:, start : start + CLIP_SAMPLES], beats - start, 0
        beats = beats[(beats >= 0) & (beats < signal.shape[1] - 1)]
        first = start // FRAME_SAMPLES
        features = features_of(signal, FS_HZ, beats)[..., first : first + CLIP_FRAMES]
        targets = np.broadcast_to(targets, (len(signal), *targets.shape[1:]))
        return Clip(features, targets, _over_leads(targets))

    def _stretched(self, example: Example, leads: Ints, harshness: float) -> tuple[Floats, Floats, Floats, int]:
        """The signal with its context, its beats, the clip's targets, and where the clip starts."""
        rng, length = self._rng, example.signal.shape[1]
        pace = float(np.exp(np.clip(rng.normal(0, 0.07 + 0.07 * harshness), -0.35, 0.35)))
        marked = example.beats[~np.isnan(example.extents).all(axis=1)]
        centre = rng.choice(marked if len(marked) else example.beats) + rng.uniform(-0.5, 0.5) * FS_HZ
        first = float(np.clip(centre - CLIP_SAMPLES * pace / 2, 0, max(0, length - 1 - CLIP_SAMPLES * pace)))
        before = min(CONTEXT_SAMPLES, int(first / pace) // FRAME_SAMPLES * FRAME_SAMPLES)
        after = int(np.clip((length - first) / pace - CLIP_SAMPLES, 0, CONTEXT_SAMPLES))
        positions = first + pace * np.arange(-before, CLIP_SAMPLES + after)
        low, high = int(positions[0]), int(positions[-1]) + 2
        targets = example.targets[leads if len(example.targets) > 1 else [0], :, low:high]
        targets = at(targets, positions[before : before + CLIP_SAMPLES : POINT_STEP] - low)
        return (
            at(example.signal[leads, low:high], positions - low),
            (example.beats - positions[0]) / pace,
            targets,
            before,
        )

    def _degraded(self, signal: Floats, harshness: float) -> Floats:
        rng, rows = self._rng, (len(signal), 1)
        gain = np.exp(rng.normal(0, 0.15 + 0.2 * harshness) + rng.normal(0, 0.07 + 0.13 * harshness, rows))
        signal = signal * (gain * np.where(rng.random(rows) < 0.4 * harshness**2, -1, 1)).astype(np.float32)
        signal += rng.normal(0, 0.01, rows).astype(np.float32)
        for noise, most_mv in zip(self._noises, (0.06, 0.08, 0.06), strict=True):
            if rng.random() < 0.45 * harshness:
                size_mv = most_mv * np.exp(-rng.uniform(0, 3) - (1 - harshness) + rng.normal(0, 0.5, rows))
                signal += self._noise(noise, signal.shape) * size_mv.astype(np.float32)
        if rng.random() < 0.3 * harshness:
            signal += rng.standard_normal(signal.shape, dtype=np.float32) * np.float32(0.04 * rng.random() ** 3)
        if len(signal) > 1 and rng.random() < 0.12 * harshness:
            signal[0] += self._noise(self._noises[rng.integers(2)], (1, signal.shape[1]))[0] * rng.uniform(0.05, 0.4)
        if rng.random() < 0.35 * harshness:
            signal = ndimage.correlate1d(signal, low_pass_kernel(rng.choice(CUTOFFS_HZ), FS_HZ, 0.08), mode="nearest")
        return signal

    def _noise(self, noise: Floats, shape: tuple[int, ...]) -> Floats:
        """Each lead's own noise, and some that all share, as from one loose electrode."""
        starts = self._rng.integers(len(noise) - shape[1], size=shape[0] + 1)
        rows = np.stack([noise[start : start + shape[1]] for start in starts])
        mixed: Floats = 0.8 * rows[1:] + rows[0] * self._rng.normal(0, 0.6, (shape[0], 1)).astype(np.float32)
        return mixed


def _over_leads(targets: Floats) -> Floats:
    """From the second earliest onset to the second latest end, or the very outermost where the leads are few."""
    ordered = np.sort(np.nan_to_num(targets), axis=0)
    outer = ordered[-2] if len(targets) >= LEADS_TO_SPARE_ONE else ordered[-1]
    return np.where(np.isnan(targets).mean(axis=0) > 1 / len(Output), np.nan, outer)
