"""Where the selected marker stands, and the edits that put it elsewhere."""

from typing import TYPE_CHECKING

from ecgstation.gui.background.late_imports import edits, reviewing
from ecgstation.gui.models.document import Document, Selection
from ecgstation.gui.models.editing.editor import Editor

if TYPE_CHECKING:
    from ecgstation.review.review import Edit, Review


class Mover:
    def __init__(self, document: Document, editor: Editor) -> None:
        self._document, self._editor = document, editor

    def position_ms(self) -> float | None:
        """From the start of the recording, or for a global marker from its beat."""
        document, chosen = self._document, self._document.selection
        if chosen.global_mark is not None and document.epoch and document.epoch.average:
            return float(document.epoch.average.global_marks_ms[chosen.global_mark])
        if chosen.mark is not None and document.analysis and document.selected_marks is not None:
            return float(document.selected_marks[chosen.mark]) * 1000 / document.analysis.fs
        return None

    def move_to(self, time_ms: float) -> None:
        """Moves up to the next `Editor.end_move` or change of selection are undone as one."""
        chosen, now_ms = self._document.selection, self.position_ms()
        if now_ms is None:
            return

        def moving(review: "Review") -> "Edit | None":
            fs = review.analysis.fs
            to_ms = time_ms if chosen.global_mark is not None else round(time_ms * fs / 1000) * 1000 / fs
            edit = _placing(chosen, to_ms, review)
            return None if edit == _placing(chosen, now_ms, review) else edit

        self._editor.move(moving)

    def nudge(self, way: int, step_ms: float = 0.0) -> None:
        """Later if `way` is 1 and earlier if it is -1, by a whole number of samples and by one at least."""
        now_ms, document = self.position_ms(), self._document
        if now_ms is None or document.analysis is None or document.epoch is None:
            return
        is_global = document.selection.global_mark is not None
        sample_ms = 1000 / (document.epoch.window.fs if is_global else document.analysis.fs)
        from_ms = now_ms if is_global else round(now_ms / sample_ms) * sample_ms
        self.move_to(from_ms + way * max(round(step_ms / sample_ms), 1) * sample_ms)
        self._editor.pause_move()
        if not is_global:
            document.sought.emit()

    def accept(self) -> None:
        """Vouches for the selected marker where it stands, which ends the doubt about it."""
        if (now_ms := self.position_ms()) is not None:

            def accepting(review: "Review") -> "Edit":
                edit = _placing(self._document.selection, now_ms, review)
                return reviewing.Edit(edit.description.replace("move", "accept", 1), edit.changes)

            self._editor.make(accepting)


def _placing(chosen: Selection, time_ms: float, review: "Review") -> "Edit":
    if chosen.beat is not None and chosen.global_mark is not None:
        return edits.place_global_mark(review, review.analysis.epoch_of(chosen.beat), chosen.global_mark, time_ms)
    if chosen.beat is None or chosen.mark is None:
        raise reviewing.EditError("Select a marker first.")
    sample = round(time_ms * review.analysis.fs / 1000, 6)
    return edits.place_mark(review, chosen.lead, chosen.beat, chosen.mark, sample)
