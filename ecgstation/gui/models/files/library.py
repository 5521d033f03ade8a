"""Opens recordings, and loads their reviews or has them analysed."""

import threading
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from ecgstation.arrays import Ints
from ecgstation.engine.methods import DEFAULT_METHOD
from ecgstation.engine.progress import Progress
from ecgstation.gui.background import jobs
from ecgstation.gui.background.jobs import Question, Source, Stored, UnansweredError
from ecgstation.gui.background.worker import Lane, Worker
from ecgstation.gui.kit.wording import explain
from ecgstation.gui.models.document import Document, Stage
from ecgstation.gui.models.editing.autosave import Autosave
from ecgstation.gui.models.editing.editor import Editor
from ecgstation.review.answers import Answers

if TYPE_CHECKING:
    from ecgstation.review.review import Review

# A new recording has every view painted afresh. That takes twice as long beside a worker that is importing the engine,
# so the worker lets it go first.
FIRST_PAINT_MS = 15
LONGEST_WAIT_S = 0.2


class _Listing(NamedTuple):
    """Made on the worker, as thousands of paths take a while even to hash."""

    paths: Sequence[Path]
    places: dict[Path | None, int]
    titles: list[str]

    @classmethod
    def of(cls, paths: Sequence[Path]) -> "_Listing":
        stems = Counter(path.stem.casefold() for path in paths)
        # The ending stands first, as the list shortens names in the middle.
        titles = [f"{path.suffix[1:]}: " * (stems[path.stem.casefold()] > 1) + path.stem for path in paths]
        return cls(paths, {path: place for place, path in enumerate(paths)}, titles)


class Library(QObject):
    changed = Signal()
    progressed = Signal(float)
    failed = Signal(str)
    asked = Signal(object)
    """With a `Question` for the import dialog."""
    passed_over = Signal(str)
    """A question is `waiting`. On a walk through the folder it is not `asked` unless the user wishes."""

    def __init__(
        self,
        document: Document,
        editor: Editor,
        autosave: Autosave,
        worker: Worker,
        in_view_s: Callable[[], tuple[float, float]],
    ) -> None:
        super().__init__(document)
        self._document, self._editor, self._worker, self._in_view_s = document, editor, worker, in_view_s
        self._autosave = autosave
        self._listing = _Listing.of(())
        self._method = DEFAULT_METHOD
        self.unreadable: set[Path] = set()
        self.unanswered: set[Path] = set()
        self.waiting: Question | None = None
        self.opening: Path | None = None
        self._open_job: int | None = None
        self._analysis_job: int | None = None

    @property
    def listed(self) -> Sequence[Path]:
        return self._listing.paths

    @property
    def titles(self) -> list[str]:
        return self._listing.titles

    @property
    def is_opening(self) -> bool:
        return self._open_job is not None

    @property
    def method(self) -> str:
        """That of the marks on show, which a corrected recording keeps, or else the one last chosen."""
        return self._document.analysis.method if self._document.analysis else self._method

    @property
    def busy(self) -> bool:
        return self.is_opening or self._document.stage is Stage.ANALYSING

    @property
    def current(self) -> Path | None:
        """The recording that is being opened, or else the one on show."""
        source = self._document.source
        return self.opening if self.is_opening else source.path if source else None

    def open(self, path: Path | None, *, answers: Answers | None = None, may_ask: bool = True) -> None:
        """A file, a folder, or with None the simulated recording. What is on show stays until this has been read."""
        if self._autosave.holds_up(partial(self.open, path, answers=answers, may_ask=may_ask)):
            return
        listing, self.waiting = self._listing, None

        def work(_: object) -> tuple[Source, _Listing]:
            if path is None:
                return jobs.open_simulated(), listing
            source, listed = jobs.open_path(path, listing.paths, answers)
            return source, listing if listed is listing.paths else _Listing.of(listed)

        self._worker.cancel(self._open_job)
        self.opening = path
        self._open_job = self._worker.submit(Lane.FILES, work, self._show, partial(self._refuse, may_ask))
        self._tell_opening()

    def reload(self) -> None:
        if self._document.source:
            self.open(self._document.source.path)

    def ask_waiting(self) -> None:
        if self.waiting:
            self.asked.emit(self.waiting)

    def can_ask_again(self) -> bool:
        source = self._document.source
        return bool(source and source.path and (source.answers or source.recording.channels))

    def ask_again(self) -> None:
        """Of the recording on show."""
        if (source := self._document.source) and source.path:
            self.asked.emit(Question(source.path, (), source.answers))

    def place_of(self, path: Path | None) -> int:
        """Its index in `listed`, or -1."""
        return self._listing.places.get(path, -1)

    def beside(self, step: int) -> Path | None:
        """The next recording in the folder, or the previous, passing over those known not to open."""
        places = range(self.place_of(self.current) + step, len(self.listed) if step > 0 else -1, step)
        paths = (self.listed[place] for place in places)
        return next((path for path in paths if path not in self.unreadable and path not in self.unanswered), None)

    def step(self, step: int) -> None:
        if path := self.beside(step):
            self.open(path, may_ask=False)

    def use_method(self, method: str) -> None:
        changed, self._method = method != self.method, method
        if changed:
            self.analyse(method)

    def analyse(self, method: str | None = None) -> None:
        """By default with the method on show. The first time, a saved review is loaded instead."""
        source, earlier, method = self._document.source, self._autosave.review, method or self.method
        if source is None or (earlier and self._editor.refuses()):
            return
        self._editor.finish()
        if self._editor.busy:
            self._editor.when_idle(partial(self.analyse, method))
            return
        self._worker.cancel(self._analysis_job)
        # First, while the views need not share the interpreter with the worker.
        self._document.set_stage(Stage.ANALYSING)
        self.progressed.emit(0.0)
        if earlier:
            again = partial(jobs.review_of, source.recording, method, earlier)
            self._analysis_job = self._worker.submit(
                Lane.ANALYSIS, again, self._take_analysed_again, self._fail_analysis, self.progressed.emit
            )
        else:
            self._load_or_analyse(source, method)

    def cancel(self) -> None:
        if self._editor.busy:
            self._editor.cancel()
        elif self.is_opening:
            self._worker.cancel(self._open_job)
            self._open_job = None
            self._tell_opening()
        elif self._document.stage is Stage.ANALYSING:
            self._worker.cancel(self._analysis_job)
            self._stop_analysing(Stage.CANCELLED)

    def _load_or_analyse(self, source: Source, method: str) -> None:
        painted = threading.Event()
        early: list[Ints] = []  # the job may hold no Qt object, so its beats come by this list
        QTimer.singleShot(FIRST_PAINT_MS, self, partial(painted.set))

        def work(progress: Progress) -> Stored:
            painted.wait(LONGEST_WAIT_S)
            return jobs.stored_review(source.recording, method, progress, early.append)

        def follow(share: float) -> None:
            if early:
                self._document.show_early_beats(early.pop())
            self.progressed.emit(share)

        self._analysis_job = self._worker.submit(Lane.ANALYSIS, work, self._take_stored, self._fail_analysis, follow)

    def _tell_opening(self) -> None:
        if self._document.source is None:
            self._document.set_stage(Stage.OPENING if self.is_opening else Stage.EMPTY)
        self.changed.emit()

    def _stop_analysing(self, stage: Stage, failure: str = "") -> None:
        """If this was a second analysis, the first one comes back."""
        if self._autosave.review:
            self._document.set_review(self._autosave.review, self._in_view_s())
        else:
            self._document.set_stage(stage, failure)
        if failure:
            self.failed.emit(f"The recording could not be analysed: {failure}")

    def _fail_analysis(self, error: Exception) -> None:
        self._stop_analysing(Stage.FAILED, explain(error))

    def _take_stored(self, stored: Stored) -> None:
        self._autosave.take(stored)
        self._document.set_review(stored.review, self._in_view_s())
        self._editor.withdraw_outdated_choice()

    def _take_analysed_again(self, review: "Review") -> None:
        self._autosave.take_analysed_again(review)
        self._document.set_review(review, self._in_view_s())
        self._editor.withdraw_outdated_choice()
        self._autosave.save()

    def _show(self, result: tuple[Source, _Listing]) -> None:
        # An edit may have been made while the file was read.
        if self._autosave.holds_up(partial(self._show, result)):
            self._open_job = None
            self.changed.emit()
            return
        source, self._listing = result
        self._open_job = None
        self._worker.cancel(self._analysis_job)
        self.unreadable -= {source.path}
        self.unanswered -= {source.path}
        self._autosave.begin(source.path)
        self._document.show(source)
        self.analyse()
        self.changed.emit()

    def _refuse(self, may_ask: bool, error: Exception) -> None:
        self._open_job = None
        if isinstance(error, UnansweredError):
            self.waiting = error.question
            self.unanswered.add(error.question.path)
            self._tell_opening()
            self.passed_over.emit(f"Not yet opened: {error}")
            if may_ask:
                self.ask_waiting()
            return
        cause, name = explain(error), self.opening.name if self.opening else "the simulated recording"
        if self.opening:
            self.unreadable.add(self.opening)
        self._tell_opening()
        self.failed.emit(
            f"Could not open {cause}" if name in cause.partition(": ")[0] else f"Could not open {name}: {cause}"
        )
