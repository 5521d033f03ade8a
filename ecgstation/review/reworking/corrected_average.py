"""How corrections carry into the marks of the averaged cycle, and so into the measurements."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ecgstation.arrays import Bools, Floats
from ecgstation.engine.boundaries.model import in_order
from ecgstation.engine.boundaries.over_leads import over_leads
from ecgstation.engine.cycles.averaged import LEAST_SHARE_WITH_WAVE, unsteady_pr
from ecgstation.engine.cycles.model import AveragedCycle
from ecgstation.engine.marks import P_WAVE, Mark
from ecgstation.engine.parts import Part
from ecgstation.engine.statistics import median


def follow_corrections(
    average: AveragedCycle, automatic: Part, corrected: Part, members: Bools, fs: float
) -> AveragedCycle:
    """Moves each mark of the average by the mean of what its cycles' marks were moved by.

    A mark that corrections have taken from most of the cycles goes, and one that they have given to most comes.
    """
    before, after = automatic.marks[:, members], corrected.marks[:, members]
    moved, had, has = np.nan_to_num(after - before), ~np.isnan(before), ~np.isnan(after)
    if not moved.any() and np.array_equal(had, has):
        return average
    to_ms = 1000 / fs
    moved_over_leads = np.nan_to_num(over_leads(after, trusted=(moved != 0) | (has & ~had)) - over_leads(before))
    lead_ms = average.lead_marks_ms + moved.mean(axis=1) * to_ms
    global_ms = average.global_marks_ms + moved_over_leads.mean(axis=0) * to_ms

    common = has.mean(axis=1) >= LEAST_SHARE_WITH_WAVE
    lead_ms[~common & (had & ~has).any(axis=1)] = np.nan
    gained = common & (has & ~had).any(axis=1) & np.isnan(lead_ms)
    if gained.any():
        lead_ms[gained] = median(after - corrected.anchors[members, None], axis=1)[gained] * to_ms
    from_leads = over_leads(lead_ms)
    lost = np.isnan(from_leads) & (had & ~has).any(axis=(0, 1))
    renewed = lost | (np.isnan(global_ms) & gained.any(axis=0))
    global_ms[renewed] = from_leads[renewed]

    why_no_p = unsteady_pr(after, fs) if renewed[Mark.P_ON] else average.why_no_p
    if lost[Mark.P_ON] and lost[Mark.P_OFF]:
        why_no_p = "P waves removed by hand"
    if why_no_p:
        lead_ms[:, P_WAVE.marks] = global_ms[P_WAVE.marks] = np.nan
    # A mark that has been gone over in most of the cycles is no longer in doubt.
    checked = ((corrected.confidence[:, members] == 1) & has).any(axis=0).mean(axis=0) >= LEAST_SHARE_WITH_WAVE
    confidence = np.where(checked & (renewed | (moved_over_leads != 0).any(axis=0)), 1, average.global_confidence)
    return AveragedCycle(
        average.signal_mv, in_order(lead_ms), in_order(global_ms[None])[0], confidence, average.count, why_no_p
    )


def with_global_marks(average: AveragedCycle, placed_ms: Mapping[Mark, float | None]) -> AveragedCycle:
    """A global mark that the clinician has placed stays there, whatever else changes, and is no longer in doubt."""
    marks_ms: Floats = average.global_marks_ms.copy()
    confidence = average.global_confidence.copy()
    for mark, time_ms in sorted(placed_ms.items()):
        if time_ms is not None:
            marks_ms[:mark] = np.minimum(marks_ms[:mark], time_ms)
            marks_ms[mark:] = np.maximum(marks_ms[mark:], time_ms)
        marks_ms[mark], confidence[mark] = np.nan if time_ms is None else time_ms, 1.0
    return replace(average, global_marks_ms=marks_ms, global_confidence=confidence)
