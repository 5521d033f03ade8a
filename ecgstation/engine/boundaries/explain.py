"""Builds the picture of one beat's scale space, and ties each boundary to its arc."""

import numpy as np
from scipy import ndimage

from ecgstation.arrays import Floats
from ecgstation.engine.boundaries.classic import qrs
from ecgstation.engine.boundaries.classic.slow_waves import P_KIND, T_KIND
from ecgstation.engine.boundaries.learned.features import POINT_STEP
from ecgstation.engine.conditioning.block import Block
from ecgstation.engine.cycles.model import CycleWindow
from ecgstation.engine.marks import BOUNDARIES, WAVES, Mark, Wave
from ecgstation.engine.scalespace.arcs import Arcs
from ecgstation.engine.scalespace.levels import FLAT_MV_S, build_levels, scale_ladder, tangent_angles
from ecgstation.engine.scalespace.picture import DrawnArc, ScaleSpacePicture

SCALES_MS = scale_ladder(2.0, 128.0, per_octave=8)
# For each wave: the width at which its flanks are chosen, and the share of its steepest slope that counts as flat.
WORKING = {
    "P": (P_KIND.working_ms, P_KIND.flat_share),
    "QRS": (qrs.WORKING_MS, qrs.FLAT_SHARE),
    "T": (T_KIND.working_ms, T_KIND.flat_share),
}
MARGIN_MS = 40.0
LEAST_FLAT_MV_S = 0.05
GAIN_JOIN_MS = 4.0
LEAST_SHOWN_MS = 7.0
"""Arcs that close below this width are noise, unless a boundary stands on one."""


def picture_of(
    block: Block,
    recording_fs: float,
    lead: int,
    beat: float,
    window: CycleWindow,
    marks: Floats,
    flanks: Floats,
    chances: Floats | None,
    corrected: Floats | None = None,
) -> ScaleSpacePicture:
    """`beat`, and the `marks` and `flanks` of this beat and lead, are in the block's samples.

    `chances` are the network's for this lead over the whole block, or None if it did not place the marks.
    The picture reaches far enough to hold the `corrected` marks too.
    """
    ms = block.fs / 1000
    held = marks if corrected is None else np.append(marks, corrected)
    first = max(0, round(np.fmin.reduce([beat - window.before, *(held - MARGIN_MS * ms)])))
    stop = min(block.signal.shape[1], round(np.fmax.reduce([beat + window.after, *(held + MARGIN_MS * ms)])) + 1)
    trace = block.signal[lead, first:stop]
    gains, magnified = _magnify_waves(trace, block.fs, marks - first)
    levels = build_levels(magnified[None], block.fs, SCALES_MS)
    samples = np.arange(len(trace))
    slopes = [np.interp(samples / level.step, np.arange(level.slopes.shape[1]), level.slopes[0]) for level in levels]

    def seconds(positions: Floats) -> Floats:
        return block.outward(positions + first) / recording_fs

    arcs = Arcs(levels)
    if chances is not None:
        flanks = _outermost_flanks(arcs, marks - first)
        points = np.arange(chances.shape[1]) * POINT_STEP
        chances = np.array([np.interp(samples + first, points, wave) for wave in chances[: len(WAVES)]])
    gave = _boundaries_by_arc(arcs, marks - first, flanks)
    drawn = []
    for arc in range(len(arcs.row)):
        if arcs.top_scale_ms[arc] >= LEAST_SHOWN_MS or arc in gave:
            outline = _outline(arcs, arc)
            outline[:, 0] = seconds(outline[:, 0])
            top = float(seconds(arcs.top_position)[arc]), float(arcs.top_scale_ms[arc])
            drawn.append(DrawnArc(int(arcs.sign[arc]), outline, top, tuple(gave.get(arc, ()))))
    drawn.sort(key=lambda arc: arc.top)
    angles_deg = np.degrees(tangent_angles(np.array(slopes)))
    return ScaleSpacePicture(
        seconds(samples + 0.0), trace, np.array(SCALES_MS), angles_deg, tuple(drawn), gains, chances
    )


def _magnify_waves(trace: Floats, fs: float, marks: Floats) -> tuple[dict[str, float], Floats]:
    """Each wave at the gain that brings out its flanks. What lies between the waves is shown at the least of them."""
    gains, spans = {}, {}
    for wave in WAVES:
        onset, end = marks[wave.onset], marks[wave.end]
        if not np.isnan(onset + end):
            width_ms, flat_share = WORKING[wave.name]
            span = spans[wave.name] = slice(max(0, int(onset)), int(end) + 2)
            slope = ndimage.gaussian_filter1d(trace[span], width_ms * fs / 1000, order=1, mode="nearest") * fs
            gains[wave.name] = FLAT_MV_S / max(flat_share * float(np.abs(slope).max()), LEAST_FLAT_MV_S)
    gain = np.full(len(trace), min([1.0, *gains.values()]))
    for name, span in spans.items():
        gain[span] = gains[name]
    # The gain acts on the slope, so that the trace stays joined where the gain changes.
    steps = np.diff(trace, prepend=trace[0]) * ndimage.gaussian_filter1d(gain, GAIN_JOIN_MS * fs / 1000)
    return gains, np.cumsum(steps)


def _working_level(wave: Wave) -> int:
    return int(np.searchsorted(SCALES_MS, WORKING[wave.name][0]))


def _outermost_flanks(arcs: Arcs, marks: Floats) -> Floats:
    """From each boundary to the steepest point of the nearest flank inside its wave, or NaN."""
    flanks = np.full((len(WAVES), 2), np.nan)
    for index, wave in enumerate(WAVES):
        steepest, edges = arcs.flanks[_working_level(wave)].steepest, marks[[wave.onset, wave.end]]
        inside = steepest[(steepest > edges[0]) & (steepest < edges[1])]
        if len(inside):
            flanks[index] = inside[[0, -1]] - edges
    return flanks.ravel()


def _boundaries_by_arc(arcs: Arcs, marks: Floats, flanks: Floats) -> dict[int, list[Mark]]:
    gave: dict[int, list[Mark]] = {}
    for wave in WAVES:
        for mark in (wave.onset, wave.end):
            steepest = marks[mark] + flanks[BOUNDARIES.index(mark)]
            for level in range(_working_level(wave), -1, -1):
                here = np.flatnonzero((arcs.flanks[level].start <= steepest) & (arcs.flanks[level].stop >= steepest))
                if len(here):
                    gave.setdefault(int(arcs.owners[level][here[0]]), []).append(mark)
                    break
    return gave


def _outline(arcs: Arcs, arc: int) -> Floats:
    left, right = [], []
    for scale_ms, flanks, owners in zip(SCALES_MS, arcs.flanks, arcs.owners, strict=True):
        own = owners == arc
        if own.any():
            left.append((flanks.start[own].min(), scale_ms))
            right.append((flanks.stop[own].max(), scale_ms))
    return np.array([*left, (arcs.top_position[arc], arcs.top_scale_ms[arc]), *reversed(right)], dtype=np.float64)
