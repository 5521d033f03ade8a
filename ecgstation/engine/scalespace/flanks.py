"""The flanks of a scale space: at one level, each run of rising or of falling points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecgstation.arrays import Floats, Ints
from ecgstation.engine.scalespace.levels import FLAT_MV_S, Level

_OUTWARD = np.array([[-1], [1]])


@dataclass(frozen=True)
class Flanks:
    """All flanks of one level, by row and then by time. Positions are in original samples."""

    row: Ints
    sign: Ints
    start: Floats
    stop: Floats
    steepest: Floats
    slope: Floats
    """The greatest slope, unsigned, in mV/s."""
    height: Floats
    """The rise or fall, unsigned, in mV."""


class Runs:
    """The flanks of several levels, by level, row and time.

    Every row of every level is a line, and the lines lie end to end in one array, as each NumPy call costs more than
    the work on one level does.
    """

    def __init__(self, levels: Sequence[Level]) -> None:
        self.rows = rows = len(levels[0].slopes)
        points, steps = np.array([(level.slopes.shape[1], level.step) for level in levels]).T.repeat(rows, axis=1)
        # A flat point after each line, and one before the first, keep the runs of two lines from joining.
        self._zeros, self._lasts, self._steps = np.cumsum(points + 1) - points, points - 1, steps
        self._slopes = slopes = np.zeros(1 + (points + 1).sum(), dtype=levels[0].slopes.dtype)
        zero = 1
        for level in levels:
            width = level.slopes.shape[1] + 1
            slopes[zero : zero + rows * width].reshape(rows, width)[:, :-1] = level.slopes
            zero += rows * width

        classes = (slopes > FLAT_MV_S).view(np.int8) - (slopes < -FLAT_MV_S).view(np.int8)
        changes = np.flatnonzero(classes[1:] != classes[:-1]) + 1
        steep = np.flatnonzero(classes[changes])
        self._ends = np.array([changes[steep], changes[steep + 1] - 1])
        self.sign: Ints = classes[self._ends[0]]
        counts = np.diff(np.searchsorted(self._ends[0], self._zeros), append=len(steep))
        self.line: Ints = np.arange(len(points)).repeat(counts)
        """The level times `rows`, plus the row."""

    def edges(self) -> Floats:
        """(2, flanks): where the slope passes 30 degrees, going in and coming out."""
        inside, outside = self._slopes[self._ends], self._slopes[self._ends + _OUTWARD]
        beyond = _OUTWARD * (inside * self.sign - FLAT_MV_S) / ((inside - outside) * self.sign)
        return self._in_samples(self._ends + beyond, self.line)

    def steepest(self, which: Ints) -> tuple[Floats, Floats]:
        """For these flanks, the position of the greatest slope, and its size."""
        first, last = self._ends[:, which]
        greatest = _greatest(self._slopes, first, last + 1 - first)
        before, peak, behind = self._slopes[greatest + np.arange(-1, 2)[:, None]] * self.sign[which]
        vertex = greatest + 0.5 * (behind - before) / np.maximum(2 * peak - before - behind, 1e-9)
        return self._in_samples(vertex, self.line[which]), peak

    def feet(self) -> Ints:
        """(2, flanks): the points of its line just outside each."""
        feet: Ints = (self._ends + _OUTWARD - self._zeros[self.line]).clip(0, self._lasts[self.line])
        return feet

    def slope_at(self, line: Ints, position: Floats) -> Floats:
        point = np.minimum(np.rint(position / self._steps[line]).astype(np.intp), self._lasts[line])
        slopes: Floats = self._slopes[self._zeros[line] + point]
        return slopes

    def _in_samples(self, index: Floats, line: Ints) -> Floats:
        samples: Floats = np.minimum(np.maximum(index - self._zeros[line], 0), self._lasts[line]) * self._steps[line]
        return samples


def find_flanks(level: Level) -> Flanks:
    runs = Runs([level])
    (start, stop), (before, after) = runs.edges(), level.curves[runs.line, runs.feet()]
    steepest, slope = runs.steepest(np.arange(len(runs.line)))
    return Flanks(runs.line, runs.sign, start, stop, steepest, slope, np.abs(after - before))


def _greatest(values: Floats, first: Ints, lengths: Ints) -> Ints:
    """The index of the value that is furthest from zero in each run."""
    if not len(first):
        return first
    starts = lengths.cumsum() - lengths
    members = np.arange(lengths.sum()) + (first - starts).repeat(lengths)
    sizes = np.abs(values[members])
    best = np.flatnonzero(sizes == np.maximum.reduceat(sizes, starts).repeat(lengths))
    found: Ints = members[best[np.searchsorted(best, starts)]]
    return found


def by_row(row: Ints, n_rows: int, *columns: Floats | Ints, fill: float = np.nan) -> list[Floats]:
    """Ragged columns, sorted by `row`, as arrays of (rows, most in a row), with `fill` after each row's last."""
    place = np.arange(len(row)) - np.searchsorted(row, row)
    tables = np.full((len(columns), n_rows, int(place.max(initial=0)) + 1), fill)
    tables[:, row, place] = columns
    return list(tables)
