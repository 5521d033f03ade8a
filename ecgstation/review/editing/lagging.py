"""A global boundary is the outermost over the leads, so a correction in one lead may leave it where it was."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ecgstation.engine.cycles.model import AveragedCycle
from ecgstation.engine.marks import WAVES, Mark
from ecgstation.review.corrections import Key
from ecgstation.review.editing.edits import place_global_mark
from ecgstation.review.review import Edit, EditError, Review

LEAST_MOVE_MS = 4.0
"""Two samples at 500 Hz. Nobody looks for less in the record's intervals."""
LEAST_SHARE_FOLLOWED = 0.5
INTERVALS = {Mark.P_ON: "PR", Mark.P_OFF: "P", Mark.QRS_ON: "QRS", Mark.QRS_OFF: "QRS", Mark.T_OFF: "QT"}


class Lag(NamedTuple):
    leads: dict[Mark, int]
    """Each global boundary that stayed behind, with the lead in which it was corrected."""
    why: str


def lag_since(
    review: Review, index: int, before: AveragedCycle | None, marks: Iterable[tuple[int, Mark]]
) -> Lag | None:
    """`before` is the average of that epoch as it was before `marks`, each a lead and a kind, were corrected."""
    now, leads = review.analysis.epochs[index].average, {}
    if before is None or now is None:
        return None
    for mark, lead in sorted((mark, lead) for lead, mark in marks if mark in INTERVALS):
        own_ms, global_ms = now.lead_marks_ms[lead, mark], now.global_marks_ms[mark]
        moved_ms = abs(own_ms - before.lead_marks_ms[lead, mark])
        is_apart = moved_ms >= LEAST_MOVE_MS and abs(own_ms - global_ms) >= LEAST_MOVE_MS
        if is_apart and abs(global_ms - before.global_marks_ms[mark]) < LEAST_SHARE_FOLLOWED * moved_ms:
            leads[mark] = lead
    if not leads:
        return None
    mark = max(leads)
    outermost = "earliest" if any(mark is wave.onset for wave in WAVES) else "latest"
    cause = "was placed by hand" if mark in review.placed_global_marks(index) else f"is the {outermost} over all leads"
    return Lag(leads, f"The record's {INTERVALS[mark]} moved little: its {mark.label} {cause}.")


def catch_up(review: Review, lag: Lag, epoch_indices: Iterable[int]) -> Edit:
    """In each of these epochs, puts the global boundaries where their lead's average has them."""
    changes: dict[Key, Any] = {}
    for index in epoch_indices:
        average = review.analysis.epochs[index].average
        for mark, lead in lag.leads.items():
            if average and not np.isnan(time_ms := average.lead_marks_ms[lead, mark]):
                changes |= place_global_mark(review, index, mark, float(time_ms)).changes
    if not changes:
        raise EditError("The average has no such marker in that lead.")
    return Edit(f"move global {' and '.join(mark.label for mark in lag.leads)}", changes)
