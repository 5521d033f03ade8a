"""What the network sees of each beat: its shape beside the patient's dominant beat and its own likes, and its timing.

Training and analysis both call this, so they cannot drift apart. Any change here needs the network trained again.
Each lead is scaled and turned by its dominant QRS, so gain and polarity hardly matter.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ecgstation.arrays import Floats
from ecgstation.engine.conditioning.coarse import group_means
from ecgstation.engine.cutting import cut_between_samples
from ecgstation.engine.rhythm.classifier.timing import Timing, timing_of
from ecgstation.engine.statistics import without_line

# In samples at the working rate, of about 8 ms.
BEFORE, LENGTH = 48, 112
P_PART, QRS_PART, T_PART = slice(12, 39), slice(BEFORE - 13, BEFORE + 18), slice(BEFORE + 14, BEFORE + 48)
SLOPE_LAG = 3
COARSE_STEP, QRS_POINTS, WANDER_POINTS = 5, 11, 17
WAVE_CHANNELS, LEAD_FEATURES, BEAT_FEATURES = 4, 22, 32

LIKENESS_RANGE = (0.75, 0.92)
GROUP_BEATS = 32
"""So many share a dominant beat."""
DOMINANCE_BEATS, TEMPLATE_BEATS, NEAR_BEATS = 100.0, 20.0, 3.0
"""How fast other beats fade: in choosing the dominant beat, in averaging it, and in averaging a beat's own likes."""
NARROWNESS_POWER = 1.5
LEAST_SCALE_MV, LEAST_SCALE_SHARE = 0.05, 0.25
COMPRESSION = 0.1


class Features(NamedTuple):
    waves: Floats
    """(leads, beats, LENGTH, WAVE_CHANNELS)"""
    leads: Floats
    """(leads, beats, LEAD_FEATURES)"""
    beats: Floats
    """(beats, BEAT_FEATURES)"""


def cut_beats(signal: Floats, beats: Floats) -> Floats:
    """(leads, beats, LENGTH), free of wander, from a signal at the working rate."""
    return cut_between_samples(without_wander(signal), beats - BEFORE, LENGTH)


def without_wander(signal: Floats) -> Floats:
    """Several times quicker than the measuring filter, and it need not spare the ST segment as that does."""
    coarse = group_means(signal, COARSE_STEP)
    padded = np.pad(coarse, ((0, 0), (QRS_POINTS, QRS_POINTS)), mode="edge")
    slow = ndimage.median_filter(padded.ravel(), QRS_POINTS).reshape(padded.shape)[:, QRS_POINTS:-QRS_POINTS]
    wander = ndimage.uniform_filter1d(ndimage.uniform_filter1d(slow, WANDER_POINTS), WANDER_POINTS)
    stepped = np.repeat(wander, COARSE_STEP, axis=1)[:, : signal.shape[1]]
    level: Floats = signal - ndimage.uniform_filter1d(stepped, COARSE_STEP)
    return level


def qrs_slopes(cycles: Floats) -> Floats:
    return lagged_slopes(cycles[..., QRS_PART])


def lagged_slopes(traces: Floats) -> Floats:
    slopes: Floats = traces[..., SLOPE_LAG:] - traces[..., :-SLOPE_LAG]
    return slopes


def features_of(cycles: Floats, beats: Floats, shown: slice) -> Features:
    """Of the `shown` beats. The others are their context."""
    timing, number = timing_of(beats), np.arange(len(beats), dtype=np.float32)
    slopes = qrs_slopes(cycles)
    units = _units(slopes)
    trust = _trust(units, slopes)
    joint = (units * np.sqrt(trust)[:, None, None]).swapaxes(0, 1).reshape(len(beats), -1)
    low, high = LIKENESS_RANGE
    likes = np.clip((joint @ joint.T - low) / (high - low), 0, 1)
    np.fill_diagonal(likes, 1)

    widths = _widths(cycles, slopes)
    groups = (np.arange(len(beats))[shown] - (shown.start or 0)) // GROUP_BEATS
    centres = number[shown][::GROUP_BEATS] + GROUP_BEATS / 2
    members = _dominant_beats(likes, timing, trust @ widths, np.abs(centres[:, None] - number))
    of_groups = members @ cycles
    dominant, dominant_qrs = of_groups[:, groups], of_groups[..., QRS_PART]

    apart = np.abs(number[shown, None] - number)
    others = likes[shown] * (apart > 0)
    near = others * np.exp(-np.minimum(apart / NEAR_BEATS, 8))
    near_weight = near.sum(axis=1, keepdims=True)
    own, near_likes = cycles[:, shown], (near / (near_weight + 1e-6)) @ cycles
    typical = near_likes + (own - near_likes) * (1 / (1 + near_weight))

    size_mv = np.ptp(dominant_qrs, axis=2, keepdims=True)[:, groups]
    scale_mv = np.maximum(size_mv, np.maximum(LEAST_SCALE_SHARE * size_mv.max(axis=0), LEAST_SCALE_MV))
    sign = np.where(np.sum(dominant_qrs**3, axis=2, keepdims=True) < 0, -1, 1).astype(np.float32)[:, groups]
    waves = np.stack([own, dominant, typical, own - dominant], axis=-1)
    waves *= (sign / scale_mv / COMPRESSION)[..., None]
    # As arcsinh does, at a fraction of its cost.
    waves /= np.sqrt(np.abs(waves) + 1)
    np.clip(waves, -8, 8, out=waves)

    neighbours = [cycles.take(np.arange(len(beats))[shown] + step, axis=1, mode="clip") for step in (-1, 1)]
    by_lead = _lead_columns(np.array([own, dominant, near_likes, *neighbours]) / scale_mv)
    by_lead += [widths[:, shown] * 3, (widths @ members.T)[:, groups] * 3, np.log(scale_mv[..., 0]) / 2]
    by_lead.append(np.broadcast_to(trust[:, None] * len(trust) - 1, own.shape[:2]))

    fading = np.exp(-apart / DOMINANCE_BEATS)
    family = others * fading
    family_weight = family.sum(axis=1)
    by_beat = [column[shown] for column in timing.columns] + [
        np.log(family_weight / fading.sum(axis=1) + 0.01) / 2 + 1,
        np.minimum(near_weight[:, 0], 4) / 2 - 1,
        *(np.arcsinh(family @ of_likes / (family_weight + 0.5) / 0.08) / 2 for of_likes in timing[1:3]),
        np.einsum("bn,bn->b", likes[shown], members[groups]) * 2 - 1,
        np.full(len(groups), np.log(len(cycles)) - 0.7),
    ]
    return Features(waves, np.stack(by_lead, axis=-1, dtype=np.float32), np.stack(by_beat, axis=-1, dtype=np.float32))


def _trust(units: Floats, slopes: Floats) -> Floats:
    """Of each lead, summing to 1: one whose beats repeat, and are not tiny, is a good witness."""
    count = units.shape[1]
    lags = [lag for lag in (1, 2) if lag < count] or [0]
    repeats = np.max(
        [_dot(units[:, : count - lags[-1]], units[:, lag:][:, : count - lags[-1]]) for lag in lags], axis=0
    )
    trust = np.maximum(repeats.mean(axis=1), 0) ** 6 * np.sqrt(np.median(_norm(slopes), axis=1)) + 1e-9
    shares: Floats = trust / trust.sum()
    return shares


def _dominant_beats(likes: Floats, timing: Timing, widths: Floats, apart: Floats) -> Floats:
    """(groups, beats), summing to 1: the beats of the shape that most often comes on time, the narrow one if two do."""
    on_time = timing.on_time + 0.02
    votes = (np.exp(-apart / DOMINANCE_BEATS) * on_time) @ likes
    chosen = np.argmax(votes * np.exp(-NARROWNESS_POWER * widths), axis=1)
    members: Floats = likes[chosen] * on_time**2 * np.exp(-np.minimum(apart / TEMPLATE_BEATS, 6))
    members /= members.sum(axis=1, keepdims=True)
    return members


def _widths(cycles: Floats, slopes: Floats) -> Floats:
    """(leads, beats): a wide QRS has little slope for its size."""
    qrs = cycles[..., QRS_PART]
    return np.log((_norm(qrs - qrs.mean(axis=2, keepdims=True)) + 0.01) / (_norm(slopes) + 0.01))


def _lead_columns(versions: Floats) -> list[Floats]:
    """`versions` are the beat itself, then those that it is compared with."""
    columns = []
    for parts, floor, compared in (
        (qrs_slopes(versions), 0.05, 5),
        (_levelled(versions[..., P_PART]), 0.02, 5),
        (_levelled(versions[:3, ..., T_PART]), 0.05, 3),
    ):
        sizes = _norm(parts) + floor
        cosines = _dot(parts[0], parts[1:compared]) / ((sizes[0] - floor / 1.01) * (sizes[1:] - floor / 1.01))
        columns += [*np.log(1.02 - cosines) / 2 + 1, 2 * np.log(sizes[0] / sizes[1]), np.log(sizes[2] / floor) - 1.5]
    bends = np.abs(np.diff(versions[0], 2))
    return [*columns, *(np.log(bends[..., part].mean(axis=2) + 0.002) + 4 for part in (P_PART, T_PART))]


def _levelled(parts: Floats) -> Floats:
    return without_line(parts, np.arange(parts.shape[-1], dtype=float))


def _dot(a: Floats, b: Floats) -> Floats:
    product: Floats = np.einsum("...t,...t->...", a, b)
    return product


def _norm(parts: Floats) -> Floats:
    return np.sqrt(_dot(parts, parts))


def _units(parts: Floats) -> Floats:
    units: Floats = parts / (_norm(parts)[..., None] + 1e-6)
    return units
