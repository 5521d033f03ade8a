"""The arcs of a scale space.

Smoothing narrows the flanks and joins neighbours, but never makes a new one, so the borders of a flank close into an
arc. The top of the arc is where and at what width the flank vanishes.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ecgstation.arrays import Ints
from ecgstation.engine.scalespace.flanks import Flanks, Runs, find_flanks
from ecgstation.engine.scalespace.levels import FLAT_MV_S, Level


class Arcs:
    """`row`, `sign`, `top_position` and `top_scale_ms` have a value for each arc. Positions are in original samples."""

    def __init__(self, levels: Sequence[Level]) -> None:
        self._levels, runs = levels, Runs(levels)
        span = levels[0].slopes.shape[1] * levels[0].step + 2 * levels[-1].step
        self._parents = _parents(runs, span)
        closing = np.flatnonzero(self._parents < 0)
        level, self.row = np.divmod(runs.line[closing], runs.rows)
        self.sign = runs.sign[closing]
        self.top_position, slope = runs.steepest(closing)

        # The top lies between two levels, where the slope would fall to flat.
        above, scales_ms = np.minimum(level + 1, len(levels) - 1), np.array([each.scale_ms for each in levels])
        left = np.minimum(runs.slope_at(above * runs.rows + self.row, self.top_position) * self.sign, FLAT_MV_S)
        share = (slope - FLAT_MV_S) / np.maximum(slope - left, 1e-9)
        self.top_scale_ms = scales_ms[level] * (scales_ms[above] / scales_ms[level]) ** share

    @cached_property
    def flanks(self) -> tuple[Flanks, ...]:
        """For each level."""
        return tuple(map(find_flanks, self._levels))

    @cached_property
    def owners(self) -> tuple[Ints, ...]:
        """For each level, the arc that each flank belongs to."""
        closing = self._parents < 0
        top = np.where(closing, np.arange(len(closing)), self._parents)
        while not closing[top].all():
            top = top[top]
        arcs = (closing.cumsum() - 1)[top]
        return tuple(np.split(arcs, np.cumsum([len(flanks.row) for flanks in self.flanks[:-1]], dtype=np.intp)))


def _parents(runs: Runs, span: int) -> Ints:
    """For each flank, one of its row and sign that overlaps it on the next level, or -1."""
    if not len(runs.line):
        return runs.line
    # Each sign of each line gets a stretch of its own on one axis, so that one search serves them all.
    order = np.argsort(runs.sign, kind="stable")
    stretch = runs.line + (runs.sign > 0) * (runs.line[-1] + 1 + runs.rows)
    starts, stops = (runs.edges() + stretch * span)[:, order]
    lift = runs.rows * span
    candidate = np.minimum(np.searchsorted(stops, starts + lift), len(order) - 1)
    overlaps = (starts[candidate] <= stops + lift) & (stops[candidate] >= starts + lift)
    parents = np.empty_like(order)
    parents[order] = np.where(overlaps, order[candidate], -1)
    return parents
