"""The slow work that the window hands to the worker. No Qt here.

The readers and the engine are imported on first use, on the worker, so the window shows before SciPy and wfdb load.
"""

import re
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ecgstation.arrays import Floats, Ints
from ecgstation.engine.conditioning.filters import Filters
from ecgstation.engine.progress import Progress, no_progress
from ecgstation.engine.scalespace.picture import ScaleSpacePicture
from ecgstation.recording import Recording, RecordingError
from ecgstation.review.answers import Answers, answers_given, answers_in_force, keep_answers
from ecgstation.review.storage.places import status_of

if TYPE_CHECKING:
    from ecgstation.review.review import Review
    from ecgstation.review.storage.store import ReviewFile

# Two threads that import SciPy at once can each be handed the other's half-made module.
IMPORTING = threading.Lock()
RESTING_LEVEL_S = 10.0


@dataclass(frozen=True)
class Source:
    """An open recording, with what its traces need. The simulated start-up recording has no path."""

    path: Path | None
    recording: Recording
    mains_hz: float | None
    resting_mv: Floats
    """Each lead's level at the start: it keeps a trace with an electrode offset on the page when unfiltered."""
    answers: tuple[Answers, ...] = ()
    """Those that it was read with come last."""

    @property
    def title(self) -> str:
        return self.path.stem if self.path else "Simulated recording"


class Question(NamedTuple):
    """What the import dialog is to ask of a recording's main file."""

    path: Path
    missing: tuple[str, ...]
    given: tuple[Answers, ...]


class UnansweredError(RecordingError):
    def __init__(self, message: str, question: Question) -> None:
        super().__init__(message)
        self.question = question


def source_of(recording: Recording, path: Path | None, answers: tuple[Answers, ...] = ()) -> Source:
    with IMPORTING:
        from ecgstation.engine.conditioning.reading import find_mains
    drawn = recording.at_ecg_size()
    opening = drawn.samples(0, round(RESTING_LEVEL_S * recording.fs))
    present = [lead[np.isfinite(lead)] for lead in opening]
    resting_mv = np.array([np.median(lead) if len(lead) else 0.0 for lead in present], dtype=np.float32)
    return Source(path, recording, find_mains(drawn), resting_mv, answers)


def open_simulated() -> Source:
    with IMPORTING:
        from ecgstation.simulation import startup_recording
    return source_of(startup_recording(), None)


def _load(path: Path, answers: Answers | None) -> Source:
    """With the answers that were last given, unless there are new ones. Those are kept if the file opens."""
    with IMPORTING:
        from ecgstation.formats import read
        from ecgstation.formats.options import UnsettledError
    given = answers_given(path)
    given = given if answers is None else [*(each for each in given if each != answers), answers]
    try:
        recording = read(path, **(given[-1]._asdict() if given else {}))
    except UnsettledError as error:
        if not error.missing:
            raise
        raise UnansweredError(str(error), Question(path, error.missing, tuple(given))) from error
    source = source_of(recording, path, tuple(given))
    if answers is not None:
        keep_answers(path, answers)
    return source


def open_path(path: Path, listed: Sequence[Path], answers: Answers | None = None) -> tuple[Source, Sequence[Path]]:
    """The recording at `path`, or that folder's first unsigned one that opens, and the recordings beside it."""
    with IMPORTING:
        from ecgstation.formats import main_file, recordings_in
    if path in listed:
        return _load(path, answers), listed
    if path.is_dir():
        listed = recordings_in(path.resolve())
        errors = []
        for file in _unsigned_first(listed):
            try:
                return _load(file, None), listed
            except RecordingError as error:
                errors.append(error)
        errors.sort(key=lambda error: not isinstance(error, UnansweredError))
        raise errors[0] if errors else RecordingError(f"{path.name}: this folder holds no recordings")
    # A record of several files is known by its main one, whichever of them was opened.
    path = main_file(path)
    path = path.parent.resolve() / path.name
    source = _load(path, answers)
    try:
        listed = recordings_in(path.parent)
    except (RecordingError, OSError):
        listed = []
    return source, listed if path in listed else [path, *listed]


def _unsigned_first(listed: Sequence[Path]) -> Iterator[Path]:
    signed = []
    for file in listed:
        if status_of(file) == "signed":
            signed.append(file)
        else:
            yield file
    yield from signed


def review_of(
    recording: Recording,
    method: str,
    earlier: "Review | None",
    progress: Progress,
    beats_found: Callable[[Ints], object] = lambda beats: None,
) -> "Review":
    """A new analysis, with the corrections of an `earlier` one."""
    with IMPORTING:
        from ecgstation.review.review import Review
        from ecgstation.review.storage.analysis_cache import analyze_once
    automatic = analyze_once(recording, method, progress, beats_found=beats_found)
    return _worked_out(earlier.analysed_again(automatic, defer=True) if earlier else Review(recording, automatic))


def _worked_out(review: "Review") -> "Review":
    """These are worked out on first use and kept. For a day that takes seconds, which must not be the window's."""
    review.analysis.measurements.rows()
    _ = review.analysis.interpretation
    return review


class Stored(NamedTuple):
    review: "Review"
    file: "ReviewFile | None"
    refusal: Exception | None
    """Why the file could not be loaded. The review is then a new one."""


def stored_review(
    recording: Recording, method: str, progress: Progress, beats_found: Callable[[Ints], object] = lambda beats: None
) -> Stored:
    """The saved review, or else a new analysis."""
    with IMPORTING:
        from ecgstation.review import prescribed  # noqa: F401 (for the window's thread)
        from ecgstation.review.editing import carrying, edits, snapping  # noqa: F401 (for the window's thread)
        from ecgstation.review.storage.store import ReviewError, ReviewFile
    file, review, refusal = ReviewFile(recording) if recording.path else None, None, None
    try:
        review = file.load(progress, defer=True) if file else None
    except ReviewError as error:
        refusal = error
    review = _worked_out(review) if review else review_of(recording, method, None, progress, beats_found)
    if file:
        # Now, so that the first save is quick, and is tied to the samples that were analysed.
        _ = file.signal
    return Stored(review, file, refusal)


def earlier_review(path: Path, method: str, progress: Progress) -> "Review":
    """With its saved corrections. It is only read."""
    with IMPORTING:
        from ecgstation.formats import main_file, read
    path = main_file(path)
    stored = stored_review(read(path, **answers_in_force(path)._asdict()), method, progress)
    if stored.refusal:
        raise stored.refusal
    stored.review.settle(stored.review.settled(stored.review.pending, progress))
    return stored.review


class Snapshot:
    """A review as it stands, for a worker to read while the window's own goes on changing."""

    def __init__(self, review: "Review") -> None:
        self._recording, self._copy = review.recording, review.copier()
        self._review: Review | None = None

    def review(self, progress: Progress = no_progress) -> "Review":
        self._review = self._review or self._copy(progress)
        return self._review

    def suggested(self, ending: str, *, anonymous: bool) -> Path:
        """A name for what is made of it. The recording's own name may be the patient's."""
        path = self._recording.path
        stem = re.sub(r"[^\w-]", "_", path.stem) if path and not anonymous else "ecg"
        return (path.parent if path else Path.home()) / f"{stem}{ending}"


def scale_space(review: "Review", lead: int, beat: int) -> ScaleSpacePicture | None:
    with IMPORTING:
        from ecgstation.review import views
    return views.scale_space(review, lead, beat)


def cycles(review: "Review", epoch_index: int) -> Floats:
    with IMPORTING:
        from ecgstation.review import views
    return views.cycles(review, epoch_index)


def read_trace(source: Source, start: int, stop: int, filters: Filters) -> Floats:
    from ecgstation.engine.conditioning.reading import read_filtered  # already loaded by `source_of`

    trace_mv = read_filtered(source.recording.at_ecg_size(), start, stop, filters, source.mains_hz)
    return trace_mv if filters.baseline else trace_mv - source.resting_mv[:, None]
