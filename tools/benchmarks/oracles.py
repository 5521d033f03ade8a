"""What must hold whatever a user does: no edit is lost, and the window shows what the files say."""

from collections import Counter
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgstation.engine.analysis import Analysis
from ecgstation.engine.pipeline import analyze
from ecgstation.faults import log_path
from ecgstation.formats import read
from ecgstation.gui.background import jobs
from ecgstation.gui.kit.wording import patient_in_words
from ecgstation.gui.models.document import Stage
from ecgstation.gui.panels.lead_table import lines_of
from ecgstation.gui.window import MainWindow
from ecgstation.review.families import families_of
from ecgstation.review.journal import Act, Entry, Journal
from ecgstation.review.review import Review
from ecgstation.review.storage.store import ReviewFile
from ecgstation.wording import NOT_MEASURED, signed

ARRAYS = ("beats", "classes", "families", "rhythms", "rejections", "marks")
ROUNDING = 1e-3
"""In samples, ms or mV: the file keeps single precision."""


class BreachError(AssertionError):
    pass


def require(holds: object, breach: str) -> None:
    if not holds:
        raise BreachError(breach)


class Ledger:
    """Notes each review that a window shows, and holds its file to it once the window has moved on."""

    def __init__(self) -> None:
        self.counts = Counter[str]()
        self._path: Path | None = None
        self._journal: Journal | None = None
        self._words = ""
        self._left: list[tuple[Path, list[Entry], str]] = []

    def watch(self, window: MainWindow) -> None:
        document = window.desk.document

        def follow() -> None:
            if document.review:
                self._path, self._journal = document.review.recording.path, document.review.journal

        document.opened.connect(self.leave)
        document.staged.connect(follow)
        window.desk.editor.completed.connect(lambda: self.counts.update(["changes to a review"]))

    def expect_words(self, words: str) -> None:
        """They were typed into the conclusion, and the recording is about to be left."""
        self._words = words

    def leave(self) -> None:
        if self._path and self._journal:
            self._left.append((self._path, self._journal.entries, self._words))
        self._path, self._journal, self._words = None, None, ""

    def check_left(self) -> None:
        require(not log_path().exists(), f"an unexpected error: see {log_path()}")
        while self._left:
            path, entries, words = self._left.pop()
            if words or any(entry.act is not Act.ANALYSE for entry in entries):
                stored = ReviewFile(read(path)).load(defer=True)
                found = stored.journal.entries if stored else []
                # The recording may have been opened and edited again since.
                require(_told(found[: len(entries)]) == _told(entries), f"an edit of {path.name} is not in its file")
                require(words in repr([each.changes for each in found]), f"a conclusion of {path.name} is lost")
                self.counts["files checked after leaving"] += 1


def _told(entries: list[Entry]) -> list[object]:
    return [(entry.act, entry.description, entry.when, set(entry.changes)) for entry in entries]


def check_shown(window: MainWindow) -> bool:
    """Of a window at rest, against a review made afresh from the recording's files. False if it shows no review."""
    desk, document = window.desk, window.desk.document
    require(not desk.library.busy and not desk.editor.busy, "the window is busy with nothing")
    require(not desk.autosave.failure and not document.lock, "the review cannot be saved")
    require(document.stage is not Stage.FAILED, f"the analysis failed: {document.failure}")
    source, shown = document.source, document.review
    if source is None or source.path is None or shown is None:
        return False
    require(source.path.stem in window.windowTitle(), "the title is another recording's")
    recording = read(source.path)
    fresh = ReviewFile(recording).load() or Review(recording, _automatic(source.path, shown.original.method))
    require(not shown.pending, "minutes are left pending")
    require(shown.journal.values == fresh.journal.values, "the corrections are not those of the file")
    require(shown.status == fresh.status, "the status is not that of the file")
    for name in ARRAYS:
        require(_same(getattr(shown.analysis, name), getattr(fresh.analysis, name)), f"stale {name}")
    for epoch, other in zip(shown.analysis.epochs, fresh.analysis.epochs, strict=True):
        require(_same(epoch.lead_measurements, other.lead_measurements), "stale amplitudes")
    _check_side_panel(window, fresh)
    _check_views(window, fresh)
    trace_mv = desk.traces.get(0, 0, 200)
    if trace_mv is not None and recording.duration_s < 20:
        filters = desk.display.look.filters
        expected_mv = jobs.read_trace(jobs.source_of(recording, None), 0, recording.n_samples, filters)[0, :200]
        require(np.allclose(trace_mv, expected_mv, atol=0.02), "a stale trace")
    return True


def _check_side_panel(window: MainWindow, fresh: Review) -> None:
    rows = {row.key: row for row in fresh.analysis.measurements.rows()}
    for key, cell in window.summary.measurements.record.items():
        value = rows[key if key in rows else window.desk.display.look.qtc].value
        expected = NOT_MEASURED if value is None else signed(value, ".0f")
        require(cell.text().strip("? °") == expected, f"{key} shows {cell.text()} for {expected}")
    listed = [
        [(each.key, each.status) for each in found] for found in (window.desk.reading.listed, fresh.findings.listed)
    ]
    require(listed[0] == listed[1], f"stale findings: {listed}")
    conclusion = window.opinion.conclusion.toPlainText()
    require(conclusion.strip() == fresh.notes.conclusion.strip(), "a stale conclusion")
    require(
        patient_in_words(fresh.notes.patient) in window.summary.patient.words.text(), "stale details of the patient"
    )


def _check_views(window: MainWindow, fresh: Review) -> None:
    desk, table, beat = window.desk, window.panels.leads.table, window.desk.document.selection.beat
    if desk.gallery.families is not None:
        families = [
            sorted((each.number, each.label, each.samples.tolist()) for each in found)
            for found in (desk.gallery.families, families_of(fresh))
        ]
        require(families[0] == families[1], "stale families")
    if table.isVisible() and beat is not None:
        lines = lines_of(fresh.analysis.epochs[fresh.analysis.epoch_of(beat)])
        for index, line in enumerate(lines[1:]):
            cells = [item.text() for place in range(len(line) - 1) if (item := table.item(index, place))]
            require(cells == [text.replace("-", "−") or NOT_MEASURED for text in line[1:]], "a stale lead table")


@lru_cache(maxsize=16)
def _automatic(path: Path, method: str) -> Analysis:
    return analyze(read(path), method)


def _same(one: NDArray[Any], other: NDArray[Any]) -> bool:
    if one.shape != other.shape or one.dtype.kind != "f":
        return np.array_equal(one, other)
    return np.allclose(one, other, rtol=0, atol=ROUNDING, equal_nan=True)
