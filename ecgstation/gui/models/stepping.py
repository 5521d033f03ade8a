"""What the keys do to the selection: on to the next beat, lead or marker if `step` is 1, and back if it is -1."""

from dataclasses import replace

import numpy as np

from ecgstation.engine.marks import Mark
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.layout import lead_order


def step_beat(document: Document, step: int) -> None:
    if document.analysis and document.selection.beat is not None:
        document.go_to_beat(min(max(document.selection.beat + step, 0), len(document.analysis.beats) - 1))


def go_to_informative(document: Document) -> None:
    if (epoch := document.epoch) is None:
        return
    if epoch.informative is None:
        document.announced.emit("No cycle here is clean enough to be the informative one")
    else:
        document.go_to_beat(epoch.informative)


def step_rejected(document: Document, step: int) -> None:
    if not document.analysis or document.selection.beat is None:
        return
    rejected = np.flatnonzero(document.analysis.rejections)
    beyond = rejected[(rejected - document.selection.beat) * step > 0][::step]
    if len(beyond):
        document.go_to_beat(int(beyond[0]))
    else:
        document.announced.emit(f"No {'later' if step > 0 else 'earlier'} cycle is left out of the average")


def step_lead(document: Document, step: int) -> None:
    if document.source is None:
        return
    chosen, order = document.selection, lead_order(document.source.recording.leads)
    lead = order[(order.index(chosen.lead) + step) % len(order)]
    if chosen.global_mark is None:
        document.select(lead, chosen.beat, chosen.mark, seek=True)
    else:
        document.choose(replace(chosen, lead=lead))


def step_mark(document: Document, step: int) -> None:
    chosen, marks = document.selection, document.selected_marks
    if present := [] if marks is None else [mark for mark in Mark if not np.isnan(marks[mark])][::step]:
        document.select(chosen.lead, chosen.beat, _following(chosen.mark, present), seek=True)
    else:
        document.announced.emit("This beat has no markers in this lead")


def step_global_mark(document: Document, step: int) -> None:
    if present := document.global_marks[::step]:
        document.select_global(_following(document.selection.global_mark, present))
    else:
        document.announced.emit("The averaged cycle has no markers")


def _following(mark: Mark | None, marks: list[Mark]) -> Mark:
    return marks[(marks.index(mark) + 1) % len(marks)] if mark in marks else marks[0]
