"""Brings what was undone or redone into view, so that nothing changes unseen."""

from typing import TYPE_CHECKING

import numpy as np

from ecgstation.gui.models.document import Document
from ecgstation.review.corrections import OF_A_BEAT, Changes, Kind

if TYPE_CHECKING:
    from ecgstation.review.review import Review


def go_to_change(document: Document, review: "Review", changes: Changes) -> str:
    """Shows the change that is nearest to the selection, and says where that is."""
    analysis, chosen = review.analysis, document.selection
    here = 0 if chosen.beat is None else int(analysis.beats[chosen.beat])
    if not (keys := list(changes)):
        return ""
    distances = np.abs(np.array([key.sample for key in keys]) - here)
    nearest = (keys[place] for place in np.flatnonzero(distances == distances.min()))
    key = min(nearest, key=lambda key: key.lead != chosen.lead)
    beat = review.beat_of(key)
    if key.kind is Kind.LEAD:
        document.select(key.lead, chosen.beat, seek=True)
    elif key.kind in (Kind.BEAT, Kind.ARTEFACT, Kind.LONE_P, Kind.RHYTHM):
        document.select(chosen.lead, beat)
        document.time_sought.emit(key.sample / analysis.fs)
    elif beat is not None and key.kind is Kind.GLOBAL_MARK:
        document.select_global(key.mark, beat)
    elif beat is not None and key.kind is Kind.MARK:
        document.select(key.lead, beat, key.mark, seek=True)
        return f", beat {beat + 1} in {analysis.leads[key.lead]}"
    elif beat is not None and key.kind in OF_A_BEAT:
        document.select(chosen.lead, beat, seek=True)
        return f", beat {beat + 1}"
    return ""
