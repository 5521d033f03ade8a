"""What the network sees: the tangent-angle scale space of each lead, that of the beats like this one, and the rhythm.

Training and analysis both call this, so they cannot drift apart. Any change here needs the network trained again.
"""

import numpy as np

from ecgstation.arrays import Floats, Ints
from ecgstation.engine.convolution import gaussian
from ecgstation.engine.cutting import all_windows, cut, held
from ecgstation.engine.scalespace.levels import MV_S_AT_45_DEG, Level, build_levels, slopes_of
from ecgstation.engine.statistics import plain_median

CHANNELS = 16
POINT_STEP = 2
"""Samples of the signal, at about 500 Hz, from one of the network's answers to the next."""
POINTS_PER_FRAME = 2
"""The network runs at half the rate of its answers, with the two points of a frame side by side as channels."""
FRAME_MULTIPLE = 16
FINEST_MS = 3.0
SCALES_MS = (6.0, 13.0, 26.0, 51.0)
# Coarse levels have gentle slopes, and are magnified so that all levels use the range of angles alike.
GAINS = (0.7, 1.0, 1.5, 2.0)
FINEST_GAIN = 0.4
COMPRESSION_MV = 0.15
PULSE_MS = 20.0
NEIGHBOURS = 3
LIKENESS_HALF_MS = 80.0
LIKENESS_RANGE = (0.7, 0.9)
OWN_SHARE_BEFORE = 0.45
"""Of the interval before a beat, the share that holds its P wave rather than the last beat's T wave."""
REACH_S = 0.8
# Of x, x^3 and so on, from -1 to 1. They give the arc tangent to 2e-5 radians.
ARCTAN_TERMS = (0.9998660, -0.3302995, 0.1801410, -0.0851330, 0.0208351)


def features_of(signal: Floats, fs: float, beats: Floats) -> Floats:
    """(leads, CHANNELS, frames) for `signal` in mV, filled up with zeros to a length that the network takes."""
    length = signal.shape[1]
    whole = POINT_STEP * POINTS_PER_FRAME * FRAME_MULTIPLE
    finest = FINEST_MS * fs / 1000
    curves = gaussian(finest, int(3 * finest + 0.5), POINT_STEP)(held(signal, 0, -length % whole))
    fs, beats = fs / POINT_STEP, beats / POINT_STEP
    levels = build_levels(curves, fs, [np.sqrt(scale**2 - FINEST_MS**2) for scale in SCALES_MS])
    points = curves.shape[1]
    frames = np.arange(0, points, POINTS_PER_FRAME)

    features = np.zeros((len(signal), CHANNELS, len(frames)), dtype=np.float32)
    for first, fine in ((0, curves), (2, slopes_of(curves, fs) * FINEST_GAIN), (4, levels[0].slopes * GAINS[0])):
        features[:, first], features[:, first + 1] = fine[:, 0::2], fine[:, 1::2]
    for channel, level, gain in zip((6, 7, 8), levels[1:], GAINS[1:], strict=True):
        features[:, channel] = _at_frames(level) * gain
    if len(beats):
        owner = np.searchsorted(beats[1:] - OWN_SHARE_BEFORE * np.diff(beats), frames)
        since = (frames - beats[owner]) / fs
        others, weights = _likes(levels[0].slopes, fs, beats)
        lags = (beats[others] - beats[:, None]) / POINTS_PER_FRAME
        near = np.flatnonzero(np.abs(since) < REACH_S)
        features[:, 9:12] = _mean_of_likes(features[:, [4, 6, 7]], lags, weights, near, owner[near])
        features[:, 12] = np.exp(-0.5 * np.minimum((since * (1000 / PULSE_MS)) ** 2, 30, dtype=np.float32))
        features[:, 13] = ((weights.sum(axis=1) - 1) / (2 * NEIGHBOURS))[owner]
        features[:, 14] = _prematurity(beats, others)[owner]
    features[:, 15] = 1 / np.sqrt(len(signal))
    features[:, :2] = _arcsinh(features[:, :2] / COMPRESSION_MV) / 2
    for slopes in features[:, 2:12]:  # a lead at a time stays in the processor's cache
        _turn_to_angles(slopes)
    features[..., -(-length // (POINT_STEP * POINTS_PER_FRAME)) :] = 0
    return features


def _arcsinh(values: Floats) -> Floats:
    """NumPy works out its own, and its arc tangent, one value at a time on most processors."""
    result: Floats = np.log(np.abs(values) + np.sqrt(values * values + 1)) * np.sign(values)
    return result


def _turn_to_angles(slopes: Floats) -> None:
    turned = 1 - 2 * MV_S_AT_45_DEG / (np.abs(slopes) + MV_S_AT_45_DEG)  # the tangent of the angle less 45 degrees
    square = turned * turned
    angle = ARCTAN_TERMS[-1] * square
    for term in ARCTAN_TERMS[-2:0:-1]:
        angle += term
        angle *= square
    angle += ARCTAN_TERMS[0]
    angle *= turned
    angle += np.pi / 4
    np.copysign(angle, slopes, out=slopes)


def _at_frames(level: Level) -> Floats:
    slopes, step = level.slopes, level.step
    while step > POINTS_PER_FRAME:
        slopes, step = np.repeat(slopes, 2, axis=1), step // 2
        slopes[:, 1:-1:2] = (slopes[:, 1:-1:2] + slopes[:, 2::2]) / 2
    return slopes[:, :: POINTS_PER_FRAME // step]


def _likes(slopes: Floats, fs: float, beats: Floats) -> tuple[Ints, Floats]:
    """Each beat's neighbours, itself among them, and from 0 to 1 how like its own their QRS is."""
    others = np.arange(len(beats))[:, None] + np.arange(-NEIGHBOURS, NEIGHBOURS + 1)
    real = (others >= 0) & (others < len(beats))
    others = np.clip(others, 0, len(beats) - 1)
    half = round(LIKENESS_HALF_MS * fs / 1000)
    shapes = cut(slopes, np.rint(beats).astype(np.intp) - half, 2 * half + 1).swapaxes(0, 1).reshape(len(beats), -1)
    shapes = shapes / np.maximum(np.linalg.norm(shapes, axis=1, keepdims=True), 1e-6)
    low, high = LIKENESS_RANGE
    weights = np.clip((np.einsum("bt,bnt->bn", shapes, shapes[others]) - low) / (high - low), 0, 1) * real
    weights[:, NEIGHBOURS] = 1
    return others, weights.astype(np.float32)


def _mean_of_likes(slopes: Floats, lags: Floats, weights: Floats, near: Ints, owner: Ints) -> Floats:
    """What keeps its place against the QRS stays; noise, fibrillation and dissociated P waves fade.

    It is zero but at the frames `near` a beat, each of which has its `owner`. A beat's frames are shifted as one.
    """
    frames = slopes.shape[2]
    if not len(near):
        return np.zeros_like(slopes)
    starts = near.take(np.searchsorted(owner, np.arange(len(lags))), mode="clip")
    within = near - starts[owner]
    length = int(within.max()) + 1
    # The last row counts the weight of what lies inside the signal.
    padded = np.zeros((slopes.size // frames + 1, frames + 2 * length), dtype=np.float32)
    padded[:-1, length:-length], padded[-1, length:-length] = slopes.reshape(-1, frames), 1
    sources = (starts[:, None] + np.rint(lags).astype(np.intp) + length).clip(0, frames + length)
    sums = weights[:, None] @ all_windows(padded, length)[:, sources]
    places = np.full(frames, -1)
    places[near] = owner * length + within
    sums = sums.reshape(len(padded), -1).take(places, axis=1)
    mean: Floats = sums[:-1] * ((places >= 0) / np.maximum(sums[-1], 1))
    return mean.reshape(slopes.shape)


def _prematurity(beats: Floats, others: Ints) -> Floats:
    if len(beats) < 3:
        return np.zeros(len(beats))
    intervals = np.maximum(np.diff(beats), 1)
    usual = plain_median(intervals[np.maximum(others - 1, 0)], axis=1)
    prematurity: Floats = np.clip(2 * np.log(usual / np.concatenate([usual[:1], intervals])), -1, 1)
    return prematurity
