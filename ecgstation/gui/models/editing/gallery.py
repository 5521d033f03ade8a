"""The families of the review on show, those that are chosen, and the commands that act on them."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from ecgstation.gui.background.late_imports import families, rhythm_edits
from ecgstation.gui.background.worker import Lane, Worker
from ecgstation.gui.kit.wording import explain
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.editing.editor import Editor
from ecgstation.review.corrections import NOT_BEATS

if TYPE_CHECKING:
    from ecgstation.review.families import Family
    from ecgstation.review.review import Edit, Review


class Gallery(QObject):
    """The chosen family is that of the selected beat, unless others were picked. It lists them only while `shown`."""

    listed = Signal()
    changed = Signal()
    """Of the choice, or of the place within the current family."""
    wanted = Signal()
    stepped = Signal()
    """From family to family, by a key."""
    followed = Signal()
    """A single beat has been gone to, by anything but choosing its family."""

    def __init__(self, document: Document, editor: Editor, worker: Worker) -> None:
        super().__init__(document)
        self._document, self._editor, self._worker = document, editor, worker
        self.families: list[Family] | None = None
        self.failure = ""
        self.chosen: list[int] = []
        """Their numbers. The first is the current one, whose beats are stepped through."""
        self.sample = 0
        """Of the member that was last gone to."""
        self._shown = False
        self._job: int | None = None
        self._listed_for: tuple[object, ...] = ()
        self._selected_sample: int | None = None
        self._ranks: dict[int, int] = {}
        document.staged.connect(self._start_over)
        document.edited.connect(self._list)
        document.reworked.connect(self._keep_choice)
        document.selected.connect(self._follow_beat)

    @property
    def current(self) -> "Family | None":
        return next((each for each in self.families or () if [each.number] == self.chosen[:1]), None)

    @property
    def place(self) -> int:
        """Among the beats of the current family."""
        family = self.current
        return min(int(family.samples.searchsorted(self.sample)), len(family.samples) - 1) if family else 0

    def show(self, shown: bool) -> None:
        self._shown = shown
        self._start_over()

    def has_choice(self) -> bool:
        """Of a real family: number 0 holds the ungrouped beats."""
        return any(self.chosen)

    def has_several(self) -> bool:
        return len(self.chosen) > 1

    def choose(self, numbers: list[int]) -> None:
        is_another, self.chosen = numbers[:1] != self.chosen[:1], numbers
        if is_another:
            self.go_to(0)
        self.changed.emit()

    def step_family(self, way: int) -> None:
        if numbers := [each.number for each in self.families or ()]:
            place = numbers.index(self.chosen[0]) + way if self.current else 0
            self.choose([numbers[place % len(numbers)]])
        self.wanted.emit()
        self.stepped.emit()

    def step_member(self, step: int) -> None:
        self.go_to(self.place + step)
        self.followed.emit()
        self.wanted.emit()

    def go_to(self, place: int) -> None:
        family, document = self.current, self._document
        if family is None or document.analysis is None:
            return
        self.sample = int(family.samples[min(max(place, 0), len(family.samples) - 1)])
        time_s = self.sample / document.analysis.fs
        if family.label == NOT_BEATS:
            document.time_sought.emit(time_s)
        else:
            self._selected_sample = self.sample
            document.select(document.selection.lead, document.beat_near(time_s), seek=True)
        self.changed.emit()

    def label(self, label: str) -> None:
        chosen = list(self.chosen)
        self._make(lambda review: rhythm_edits.label_families(review, chosen, label))

    def merge(self, numbers: list[int] | None = None, into: int | None = None) -> None:
        """By default the chosen ones, into the largest of them."""
        chosen, sizes = numbers or self.chosen, {each.number: len(each.samples) for each in self.families or ()}
        target = max(chosen, key=lambda number: sizes.get(number, 0), default=0) if into is None else into
        self._make(lambda review: rhythm_edits.merge_families(review, chosen, target), target)

    def restore(self) -> None:
        chosen = list(self.chosen)
        self._make(lambda review: rhythm_edits.restore_families(review, chosen))

    def _make(self, build: Callable[["Review"], "Edit"], then_chosen: int | None = None) -> None:
        def choose() -> None:
            if then_chosen is not None:
                self.chosen = [then_chosen]
                self.changed.emit()

        # On the worker, so that it is made of the families as the edits before it have left them.
        self._editor.make(build, choose, slow=True)

    def _start_over(self) -> None:
        self._worker.cancel(self._job)
        self.families, self.failure, self._listed_for, self._ranks = None, "", (), {}
        self.chosen, self._selected_sample = [], None
        self._follow_beat()
        self._list()
        self.listed.emit()

    def _list(self) -> None:
        review = self._document.review
        if review is None or self._document.is_moving:
            return
        if not self._shown:
            self._follow_beat()
            return
        # These arrays are replaced when they change. A label that changes no class still changes the corrections.
        basis = (review.analysis.beats, review.analysis.classes, review.analysis.families, review.corrections)
        if list(map(id, basis)) != list(map(id, self._listed_for)):
            self._worker.cancel(self._job)
            self._listed_for = basis
            self._job = self._worker.submit(Lane.VIEWS, lambda _: families.families_of(review), self._take, self._fail)

    def _take(self, found: "list[Family]") -> None:
        # A card stays where it is when it is relabelled, so that the clinician keeps their place in the gallery.
        for family in found:
            self._ranks.setdefault(family.number, len(self._ranks))
        self.families = sorted(found, key=lambda family: self._ranks[family.number])
        self.chosen = [number for number in self.chosen if any(each.number == number for each in found)]
        if not self.chosen:
            self._selected_sample = None
            self._follow_beat()
        self.listed.emit()
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.families, self.failure = None, explain(error)
        self.listed.emit()

    def _keep_choice(self) -> None:
        """Once a family's beats are gone the selection falls on a neighbour, whose family the next key must not hit."""
        analysis, beat = self._document.analysis, self._document.selection.beat
        if self._shown and analysis and beat is not None:
            self._selected_sample = int(analysis.beats[beat])
        else:
            self._selected_sample = None

    def _follow_beat(self) -> None:
        analysis, beat = self._document.analysis, self._document.selection.beat
        if analysis is None or beat is None:
            return
        if not self._shown or analysis.beats[beat] != self._selected_sample:
            self.sample = self._selected_sample = int(analysis.beats[beat])
            if self.chosen != (chosen := [int(analysis.families[beat])]) or self._shown:
                self.chosen = chosen
                self.changed.emit()
                self.followed.emit()
