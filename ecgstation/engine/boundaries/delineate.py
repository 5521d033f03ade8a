"""All marks of all beats, by the chosen method."""

from dataclasses import replace

import numpy as np

from ecgstation.arrays import Bools, Floats
from ecgstation.engine.boundaries.classic import delineate_classic
from ecgstation.engine.boundaries.learned import delineate_learned
from ecgstation.engine.boundaries.model import Delineation, in_order
from ecgstation.engine.boundaries.peaks import locate_peaks
from ecgstation.engine.conditioning.block import Block
from ecgstation.engine.conditioning.quality import Fault
from ecgstation.engine.marks import WAVES

QRS_REACH_MS = 60.0
LONGEST_AWAITED_PR_MS = 600.0
# A boundary this near the edge of the signal, or of a gap, may only be where the signal ends.
EDGE_MS = {"P": 20.0, "QRS": 12.0, "T": 30.0}


def delineate(
    signal: Floats, fs: float, beats: Floats, usable: Bools, method: str, *, light: bool = False
) -> Delineation:
    """`usable` is (leads, beats). A wave that the edge of the signal cuts gets no marks.

    With `light`, the `learned` method takes its quicker network.
    """
    if not usable.any():
        return Delineation.empty(*usable.shape)
    if method == "classic":
        found = delineate_classic(signal, fs, beats, usable)
    else:
        found = delineate_learned(signal, fs, beats, usable, light=light)
    marks, global_marks = (_whole_waves(each, fs, signal.shape[1]) for each in (found.marks, found.global_marks[None]))
    return replace(found, marks=locate_peaks(signal, fs, marks), global_marks=global_marks[0])


def _whole_waves(marks: Floats, fs: float, length: int) -> Floats:
    marks = in_order(marks)
    for wave in WAVES:
        onset, end, edge = marks[..., wave.onset], marks[..., wave.end], EDGE_MS[wave.name] * fs / 1000
        marks[~((onset >= edge) & (end > onset) & (end <= length - 1 - edge)), wave.marks] = np.nan
    return marks


def delineate_block(block: Block, beats: Floats, method: str, *, light: bool) -> Delineation:
    """As `delineate`, and a wave that meets a flat or missing stretch gets no marks either."""
    found = delineate(block.signal, block.fs, beats, usable_leads(block, beats), method, light=light)
    blind_leads = np.flatnonzero((block.quality.faults >= Fault.FLAT).any(axis=1))
    for wave in WAVES:
        edge = EDGE_MS[wave.name] * block.fs / 1000
        for lead in blind_leads:
            onset, end = np.nan_to_num(found.marks[lead][:, [wave.onset, wave.end]]).T
            found.marks[lead, block.touches(onset - edge, end + edge, Fault.FLAT)[lead], wave.marks] = np.nan
        found.global_marks[np.isnan(found.marks[..., wave.onset]).all(axis=0), wave.marks] = np.nan
    # A P wave is known to go unanswered only if the signal after it is there to see.
    answered_by = found.lone_p.onset + LONGEST_AWAITED_PR_MS * block.fs / 1000
    seen = ~block.touches(found.lone_p.onset, answered_by, Fault.FLAT).all(axis=0) & (
        answered_by < block.signal.shape[1]
    )
    return replace(found, lone_p=found.lone_p.where(seen))


def usable_leads(block: Block, beats: Floats) -> Bools:
    """(leads, beats): where there is any signal to see the QRS in."""
    reach = QRS_REACH_MS * block.fs / 1000
    return ~block.touches(beats - reach, beats + reach, Fault.FLAT)
