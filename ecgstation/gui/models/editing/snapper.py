"""The features of the scale space that the marker being dragged snaps to."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, Signal

from ecgstation.arrays import Floats
from ecgstation.engine.marks import Mark
from ecgstation.gui.background import jobs
from ecgstation.gui.background.late_imports import snapping
from ecgstation.gui.background.worker import Lane, Worker
from ecgstation.gui.kit.wording import explain
from ecgstation.gui.models.document import Document

if TYPE_CHECKING:
    from ecgstation.review.review import Review

REACH_PX = 6.0
MOST_REACH_S = 0.012
"""On a whole page a few pixels are 40 ms, and the marker would never come to rest between two features."""


class Snapper(QObject):
    changed = Signal()

    def __init__(self, document: Document, worker: Worker) -> None:
        super().__init__(document)
        self._document, self._worker = document, worker
        self._job: int | None = None
        self.points_s: Floats = np.empty(0)

    def begin(self) -> None:
        """For the selected marker. A global one belongs to no lead's scale space."""
        review, chosen = self._document.review, self._document.selection
        if review and chosen.beat is not None and chosen.mark is not None:
            work = partial(_points_s, review, chosen.lead, chosen.beat, chosen.mark)
            self._job = self._worker.submit(Lane.VIEWS, work, self._take, self._fail)

    def end(self) -> None:
        self._worker.cancel(self._job)
        if len(self.points_s):
            self._take(np.empty(0))

    def snapped_ms(self, time_ms: float, px_per_s: float) -> float:
        return 1000 * snapping.snapped(time_ms / 1000, self.points_s, min(REACH_PX / px_per_s, MOST_REACH_S))

    def _take(self, points_s: Floats) -> None:
        self.points_s = points_s
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self._document.announced.emit(f"The marker will not snap: {explain(error)}")


def _points_s(review: "Review", lead: int, beat: int, mark: Mark, _: object) -> Floats:
    """Only those that the marker can reach."""
    from ecgstation.review.editing.room import limits  # would load SciPy before the window shows

    picture = jobs.scale_space(review, lead, beat)
    points_s = np.empty(0) if picture is None else snapping.snap_points_s(picture, mark)
    low, high = limits(review, lead, beat, mark)
    return points_s[(points_s >= low / review.analysis.fs) & (points_s <= high / review.analysis.fs)]
