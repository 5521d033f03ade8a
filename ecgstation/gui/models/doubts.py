"""How far each marker can be trusted, how many are doubtful, and the way from one of those to the next.

The engine's rules are imported where they are used. They load SciPy, which an analysis has done by then.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, Signal

from ecgstation.arrays import Bools
from ecgstation.engine.marks import BOUNDARIES, Mark
from ecgstation.gui.background.worker import Lane, Worker
from ecgstation.gui.kit.wording import explain
from ecgstation.gui.models.document import Document
from ecgstation.wording import signed

if TYPE_CHECKING:
    from ecgstation.engine.analysis import Analysis
    from ecgstation.review.review import Review


MOST_COUNTED_AT_ONCE = 400_000
"""Markers, which take about a millisecond. More are counted on the worker."""


class Standing(NamedTuple):
    """What is known of one marker besides its place."""

    confidence: float
    doubtful: bool
    moved_ms: float | None = None
    """None unless the clinician has placed it, NaN if it was added, and 0 if it was left where it stood."""

    @property
    def edited(self) -> bool:
        return self.moved_ms is not None

    @property
    def figure(self) -> str:
        """Rounded down, so that a doubtful one never reads as the threshold."""
        return f"{math.floor(100 * self.confidence + 1e-4) / 100:.2f}"

    @property
    def in_words(self) -> str:
        if self.moved_ms is None:
            return f"{'doubtful, ' if self.doubtful else ''}confidence {self.figure}"
        if math.isnan(self.moved_ms):
            return "added"
        return f"moved {signed(self.moved_ms, '+.0f')} ms" if round(self.moved_ms) else "accepted"


def doubtful_marks(analysis: "Analysis", beats: slice = slice(None)) -> Bools:
    from ecgstation.review.doubts import doubtful

    return doubtful(analysis, beats)


def standings(review: "Review", lead: int, beat: int) -> dict[Mark, Standing]:
    """Of the markers that this beat has in this lead."""
    analysis = review.analysis
    placed = {mark for mark in Mark if review.is_edited(lead, beat, mark)}
    moved_ms = ((analysis.marks[lead, beat] - review.automatic.marks[lead, beat]) * 1000 / analysis.fs).tolist()
    confidence = analysis.confidence[lead, beat].tolist()
    doubtful = doubtful_marks(analysis, slice(beat, beat + 1))[lead, 0].tolist()
    return {
        mark: Standing(confidence[mark], doubtful[mark], _or_added(moved_ms[mark]) if mark in placed else None)
        for mark in Mark
        if not math.isnan(analysis.marks[lead, beat, mark])
    }


def _or_added(moved_ms: float) -> float:
    """Always the same NaN, so that two standings of an added marker compare equal."""
    return math.nan if math.isnan(moved_ms) else moved_ms


def global_standings(review: "Review", epoch_index: int) -> dict[Mark, Standing]:
    """Of the boundaries that this epoch's averaged cycle has."""
    from ecgstation.engine.boundaries.model import DOUBTFUL_BELOW

    average, automatic = (result.epochs[epoch_index].average for result in (review.analysis, review.automatic))
    if average is None:
        return {}
    placed, found = review.placed_global_marks(epoch_index), {}
    for mark in BOUNDARIES:
        now_ms, confidence = float(average.global_marks_ms[mark]), float(average.global_confidence[mark])
        if not math.isnan(now_ms):
            # Another choice of cycles may have brought out a wave that the automatic average lacks.
            moved_ms = now_ms - float(automatic.global_marks_ms[mark]) if automatic else math.nan
            by_hand = _or_added(moved_ms) if mark in placed else None
            found[mark] = Standing(confidence, confidence < DOUBTFUL_BELOW and mark is not Mark.T_ON, by_hand)
    return found


def selected_standing(document: Document) -> tuple[str, Standing] | None:
    """The selected marker's name and standing."""
    review, chosen = document.review, document.selection
    if review is None or chosen.beat is None:
        return None
    if chosen.mark is not None:
        return chosen.mark.label, standings(review, chosen.lead, chosen.beat)[chosen.mark]
    if chosen.global_mark is not None:
        standing = global_standings(review, review.analysis.epoch_of(chosen.beat)).get(chosen.global_mark)
        return standing and (f"Global {chosen.global_mark.label}", standing)
    return None


class Doubts(QObject):
    counted = Signal()

    def __init__(self, document: Document, worker: Worker) -> None:
        super().__init__(document)
        self._document, self._worker = document, worker
        self._job: int | None = None
        self.count: int | None = None
        """None until it is known."""
        document.staged.connect(self._count_afresh)
        document.edited.connect(self._count)

    def is_selected(self) -> bool:
        selected = selected_standing(self._document)
        return selected is not None and selected[1].doubtful

    def step(self, step: int) -> None:
        """Selects the next doubtful marker, or the previous. With none selected, it starts at the selected beat."""
        from ecgstation.review.doubts import Place, next_doubtful

        analysis, chosen = self._document.analysis, self._document.selection
        if analysis is None or chosen.beat is None:
            return
        after: Place | None = Place(chosen.beat, chosen.lead, chosen.mark or Mark.P_ON)
        if chosen.mark is None and step < 0:
            after = Place(chosen.beat, 0, Mark.P_ON)
        elif chosen.mark is None:
            after = Place(chosen.beat - 1, len(analysis.leads) - 1, Mark.T_OFF) if chosen.beat else None
        if found := next_doubtful(analysis, after, step):
            self._document.select(found.lead, found.beat, found.mark, seek=True)
        else:
            self._document.announced.emit("No marker is doubtful")

    def _count_afresh(self) -> None:
        self.count = None
        self._count()

    def _count(self) -> None:
        if self._document.is_still_moving:
            return
        self._worker.cancel(self._job)
        analysis = self._document.analysis
        if analysis and analysis.marks.size <= MOST_COUNTED_AT_ONCE:
            self._take_count(int(doubtful_marks(analysis).sum()))
        elif analysis:
            self._job = self._worker.submit(
                Lane.ANALYSIS,
                lambda _: int(doubtful_marks(analysis).sum()),
                self._take_count,
                lambda error: self._document.failed.emit(
                    f"The doubtful markers could not be counted: {explain(error)}"
                ),
            )

    def _take_count(self, count: int) -> None:
        self.count = count
        self.counted.emit()
