"""A cycle's signature, the tops of its arcs, and their matching by dynamic programming (Bilous et al., section 3).

Two signatures are matched in order. A matched pair costs the difference in its distance from the pair before, and in
its scale (equation 3.2). A top left unmatched costs its scale (equation 3.1).

Departures: the beat itself is the first pair, so that a wave that has moved against the QRS is charged; a rising flank
never matches a falling one; and the cost is given as a share of what matching nothing would cost, so that one
threshold serves every lead and patient.
"""

from dataclasses import dataclass

import numpy as np

from ecgstation.arrays import Floats, Ints
from ecgstation.engine.scalespace.arcs import Arcs
from ecgstation.engine.scalespace.flanks import by_row
from ecgstation.engine.scalespace.levels import build_levels, scale_ladder

SCALES_MS = scale_ladder(8.0, 128.0, per_octave=2)
MOST_TOPS = 8


@dataclass(frozen=True)
class Signatures:
    """Each array is (cycles, tops), in the order of time. Unused places come last, with a sign and scale of zero."""

    time_ms: Floats
    scale_ms: Floats
    sign: Floats

    def __getitem__(self, cycles: Ints) -> "Signatures":
        return Signatures(self.time_ms[cycles], self.scale_ms[cycles], self.sign[cycles])


def signatures_of(cycles: Floats, fs: float, beat_at: int) -> Signatures:
    """The highest tops of each row of `cycles`, timed from sample `beat_at`."""
    arcs = Arcs(build_levels(cycles, fs, SCALES_MS))
    by_height = np.lexsort((-arcs.top_scale_ms, arcs.row))
    rank = np.arange(len(by_height)) - np.searchsorted(arcs.row[by_height], arcs.row[by_height])
    kept = by_height[rank < MOST_TOPS]
    kept = kept[np.lexsort((arcs.top_position[kept], arcs.row[kept]))]
    time_ms = (arcs.top_position[kept] - beat_at) * 1000 / fs
    tables = by_row(arcs.row[kept], len(cycles), time_ms, arcs.top_scale_ms[kept], arcs.sign[kept], fill=0)
    return Signatures(*(table.astype(np.float32) for table in tables))


def matching_cost(a: Signatures, b: Signatures, *, free_extras: bool = False) -> Floats:
    """The least cost, in ms, of matching each signature of `a` with the one of `b` in the same row.

    With `free_extras`, tops of `b` that match nothing in `a` cost nothing.
    """
    # The pairs lie along the last axis, where NumPy's loops are long enough to be quick.
    a_time, a_scale, a_sign = (np.ascontiguousarray(table.T)[:, None] for table in (a.time_ms, a.scale_ms, a.sign))
    b_time, b_scale, b_sign = (np.ascontiguousarray(table.T) for table in (b.time_ms, b.scale_ms, b.sign))
    # Skipping every top is the starting point, and each matched pair earns back the two scales that it saves.
    b_charge = 0 * b_scale if free_extras else b_scale
    earned = np.where(a_sign * b_sign > 0, a_scale + b_charge, -np.inf)
    lag, scale_gap = a_time - b_time, (a_scale - b_scale) ** 2
    in_order = np.where(np.tri(len(b_time), k=-1, dtype=bool), 0, np.inf).astype(lag.dtype)[..., None]

    # best[i, j] is the least cost of a matching whose last pair is (i, j).
    best = np.sqrt(lag**2 + scale_gap) - earned
    for i in range(1, len(a_time)):
        through = lag[i, 1:, None] - lag[:i, None, :-1]
        through *= through
        through += scale_gap[i, 1:, None]
        np.sqrt(through, out=through)
        through += best[:i, None, :-1]
        cheapest = (through.min(axis=0) + in_order[1:, :-1]).min(axis=1, initial=np.inf)
        np.minimum(best[i, 1:], cheapest - earned[i, 1:], out=best[i, 1:])
    cost: Floats = a_scale.sum(axis=(0, 1)) + b_charge.sum(axis=0) + np.minimum(best.min(axis=(0, 1)), 0)
    return cost
