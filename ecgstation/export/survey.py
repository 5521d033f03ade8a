"""One pass over the signal, for formats that cannot mark a sample as missing."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.engine.progress import Progress
from ecgstation.recording import Recording, stored_blocks

# No wave can be read between gaps this close, and a lead that flickers for a day would have millions of them.
GAPS_JOINED_WITHIN_S = 0.2


@dataclass(frozen=True)
class Survey:
    lowest_mv: Floats
    highest_mv: Floats
    """Of each stored lead; 0 if it is missing throughout."""
    gaps: dict[tuple[int, int], list[int]]
    """The stored leads that are missing from each start to each stop, in the order of time."""


def survey(recording: Recording, progress: Progress) -> Survey:
    n_leads, apart = len(recording.stored_leads), GAPS_JOINED_WITHIN_S * recording.fs
    lowest, highest = np.full(n_leads, np.nan), np.full(n_leads, np.nan)
    spans: list[list[tuple[int, int]]] = [[] for _ in range(n_leads)]
    origin = 0
    for block in stored_blocks(recording, progress):
        lowest = np.fmin(lowest, np.fmin.reduce(block, axis=1))
        highest = np.fmax(highest, np.fmax.reduce(block, axis=1))
        for known, trace in zip(spans, block, strict=True):
            missing = np.flatnonzero(np.isnan(trace)) + origin
            for run in np.split(missing, np.flatnonzero(np.diff(missing) > apart) + 1) if len(missing) else ():
                start = known.pop()[0] if known and run[0] - known[-1][1] < apart else int(run[0])
                known.append((start, int(run[-1]) + 1))
        origin += block.shape[1]
    gaps = defaultdict(list)
    for lead, known in enumerate(spans):
        for span in known:
            gaps[span].append(lead)
    return Survey(np.nan_to_num(lowest), np.nan_to_num(highest), dict(sorted(gaps.items())))
