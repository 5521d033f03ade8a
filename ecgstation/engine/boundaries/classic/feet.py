"""From arcs to boundaries: the flanks of each window as tables, and their feet traced to a fine scale."""

from dataclasses import dataclass

import numpy as np

from ecgstation.arrays import Bools, Floats, Ints
from ecgstation.engine.scalespace.flanks import by_row, find_flanks
from ecgstation.engine.scalespace.levels import Level, sectoral_curvature

REACH_NEARNESSES = 2.5
TOP_SHARE = 0.8


@dataclass(frozen=True)
class FlankTable:
    """Each array is (rows, flanks), in the order of time, with NaN after a row's last flank."""

    sign: Floats
    start: Floats
    stop: Floats
    steepest: Floats
    height: Floats

    @classmethod
    def of(cls, level: Level) -> "FlankTable":
        found = find_flanks(level)
        columns = (found.sign, found.start, found.stop, found.steepest, found.height)
        return cls(*by_row(found.row, len(level.slopes), *columns))

    def only(self, kept: Bools) -> "FlankTable":
        columns = (self.sign, self.start, self.stop, self.steepest, self.height)
        return FlankTable(*by_row(np.nonzero(kept)[0], len(kept), *(column[kept] for column in columns)))


@dataclass(frozen=True)
class Edges:
    """A wave in each lead and beat. Each array is (leads, beats), with NaN where there is none."""

    onset: Floats
    onset_flank: Floats
    end: Floats
    end_flank: Floats
    """The steepest point of the flank whose foot the boundary is; NaN where the other leads gave the boundary."""


def pick(table: Floats, index: Ints) -> Floats:
    return table[np.arange(len(table)), index]


def first_and_last(chosen: Bools) -> tuple[Ints, Ints]:
    return np.argmax(chosen, axis=1), chosen.shape[1] - 1 - np.argmax(chosen[:, ::-1], axis=1)


@dataclass(frozen=True)
class FootFinder:
    """Traces the foot of a flank to the nearest maximum of curvature on a finer level."""

    bends: Floats
    step: int
    nearness: float

    @classmethod
    def on(cls, level: Level, fs: float, chord_ms: float, nearness_ms: float) -> "FootFinder":
        reach = max(1, round(chord_ms * fs / 1000 / level.step))
        return cls(sectoral_curvature(level.curves, fs / level.step, reach), level.step, nearness_ms * fs / 1000)

    def foot(self, flanks: FlankTable, index: Ints, outward: int) -> Floats:
        """Before the flank if `outward` is -1, after it if +1."""
        border = pick(flanks.stop if outward > 0 else flanks.start, index)
        reach = int(np.ceil(REACH_NEARNESSES * self.nearness / self.step))
        points = np.rint(np.nan_to_num(border) / self.step).astype(np.intp)[:, None] + np.arange(-reach, reach + 1)
        points = np.clip(points, 0, self.bends.shape[1] - 1)
        positions = points * self.step
        bend = np.take_along_axis(self.bends, points, 1) * (-outward * pick(flanks.sign, index))[:, None]
        score = bend * np.exp(-0.5 * ((positions - border[:, None]) / self.nearness) ** 2)
        score = np.where(outward * (positions - pick(flanks.steepest, index)[:, None]) > 0, score, 0)
        # The centre of the top of the maximum is steadier than its highest point, and falls between samples.
        weight = np.maximum(score - TOP_SHARE * score.max(axis=1, keepdims=True), 0)
        total = weight.sum(axis=1)
        return np.where(total > 0, (weight * positions).sum(axis=1) / np.maximum(total, 1e-12), border)


def near(own: Floats, flank: Floats, agreed: Floats, leeway: float) -> tuple[Floats, Floats]:
    """A lead's boundary and its flank, or the nearest time that the other leads allow, and then no flank."""
    held = np.where(np.isnan(own), agreed, np.clip(own, agreed - leeway, agreed + leeway))
    return held, np.where(held == own, flank, np.nan)
