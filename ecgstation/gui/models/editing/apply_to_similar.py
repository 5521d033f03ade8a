"""Correct once, apply to all: the offer after a correction, its preview, and the one step that applies it."""

from collections import Counter
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PySide6.QtCore import QObject, Signal

from ecgstation.arrays import Floats
from ecgstation.engine.marks import Mark
from ecgstation.engine.progress import Progress
from ecgstation.gui.background.late_imports import carrying, lagging, reviewing
from ecgstation.gui.background.worker import Lane, Worker
from ecgstation.gui.kit.wording import explain
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.editing.editor import Editor
from ecgstation.review.corrections import AUTOMATIC, Kind

if TYPE_CHECKING:
    from ecgstation.review.editing.carrying import Carried
    from ecgstation.review.editing.lagging import Lag
    from ecgstation.review.review import Review


class Preview(NamedTuple):
    carried: "Carried"
    places: Floats
    """A row for each mark, in the order of time: its sample, its lead, and 1 if it is to be deleted."""
    marks: set[tuple[int, Mark]]
    """Each lead and kind among them."""
    epochs: list[int]
    """Those that they lie in, from the one with the most."""


class ApplyToSimilar(QObject):
    changed = Signal()

    def __init__(self, document: Document, editor: Editor, worker: Worker) -> None:
        super().__init__(document)
        self._document, self._editor, self._worker = document, editor, worker
        self._offered_beat: int | None = None
        self._job: int | None = None
        self.share_done = 0.0
        self.preview: Preview | None = None
        self.lag: Lag | None = None
        """The global markers that did not follow what was just applied. The next step moves them too."""
        self._epochs_reached: list[int] = []
        document.staged.connect(self.dismiss)
        document.edited.connect(self.dismiss)
        document.selected.connect(self._follow_selection)
        editor.completed.connect(self._offer)

    @property
    def is_offered(self) -> bool:
        return self._offered_beat is not None

    @property
    def is_searching(self) -> bool:
        return self._job is not None

    @property
    def is_open(self) -> bool:
        return self.is_searching or self.preview is not None or self.lag is not None

    def corrected_marks(self) -> list[tuple[int, Mark]]:
        """The lead and kind of each in the selected beat."""
        review, beat = self._document.review, self._document.selection.beat
        if review is None or beat is None:
            return []
        sample, stated = int(review.analysis.beats[beat]), review.corrections.of(review.analysis.epoch_of(beat))
        return [(key.lead, key.mark) for key in stated if key.sample == sample and key.kind is Kind.MARK]

    def can_go_on(self) -> bool:
        return (
            self._document.can_edit()
            and not (self.is_searching or self._editor.busy)
            and bool(self.preview or self.lag or self.corrected_marks())
        )

    def go_on(self) -> None:
        """First shows what would change, and then changes it."""
        review, beat = self._document.review, self._document.selection.beat
        if preview := self.preview:
            self.dismiss()
            self._apply(preview)
        elif lag := self.lag:
            reached = self._epochs_reached
            self.dismiss()
            self._editor.make(partial(lagging.catch_up, lag=lag, epoch_indices=reached), slow=len(reached) > 1)
        elif review and beat is not None and self.can_go_on():
            work = partial(_preview, review, beat, self.corrected_marks())
            self._job = self._worker.submit(Lane.SEARCH, work, self._show, self._fail, self._advance)
            self._advance(0.0)

    def dismiss(self) -> None:
        if self.is_offered or self.is_open:
            self._worker.cancel(self._job)
            self._offered_beat = self._job = self.preview = self.lag = None
            self.changed.emit()

    def _apply(self, preview: Preview) -> None:
        if (review := self._document.review) is None:
            return
        index = preview.epochs[0]
        before = review.analysis.epochs[index].average

        def look_for_lag() -> None:
            self.lag, self._epochs_reached = lagging.lag_since(review, index, before, preview.marks), preview.epochs
            self.changed.emit()

        self._editor.make(lambda _: preview.carried.edit, look_for_lag)

    def _offer(self, review: "Review") -> None:
        step, beat = review.next_undo, self._document.selection.beat
        if (
            step
            and beat is not None
            and not self._document.lock
            and review is self._document.review
            and not review.next_redo
        ):
            own = (Kind.MARK, int(review.analysis.beats[beat]))
            if all(key[:2] == own and value is not AUTOMATIC for key, value in step.changes.items()):
                self._offered_beat = beat
                self.changed.emit()

    def _follow_selection(self) -> None:
        if self._offered_beat != self._document.selection.beat and not self.is_open:
            self.dismiss()

    def _advance(self, share: float) -> None:
        self.share_done = share
        self.changed.emit()

    def _show(self, preview: Preview) -> None:
        self._job, self.preview = None, preview
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.dismiss()
        if isinstance(error, reviewing.EditError):
            self._document.refused.emit(str(error))
        else:
            self._document.failed.emit(f"Similar beats could not be looked for: {explain(error)}")


def _preview(review: "Review", beat: int, marks: list[tuple[int, Mark]], progress: Progress) -> Preview:
    carried, now = carrying.carry(review, beat, marks, progress), review.analysis.marks
    rows = [(now[lead, b, mark] if at is None else at, lead, at is None) for lead, b, mark, at in carried.places]
    places = np.array(rows, dtype=np.float64)
    counts = Counter(review.analysis.epoch_of(b) for _, b, _, _ in carried.places)
    moved = {(lead, mark) for lead, _, mark, _ in carried.places}
    return Preview(carried, places[places[:, 0].argsort()], moved, [index for index, _ in counts.most_common()])
