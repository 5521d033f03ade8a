"""The filtered signal near the view, read ahead on the worker so that painting never touches the file."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from ecgstation.arrays import Floats
from ecgstation.engine.conditioning.filters import Filters
from ecgstation.gui.background import jobs
from ecgstation.gui.background.worker import Lane, Worker
from ecgstation.gui.kit.wording import explain
from ecgstation.gui.models.display import Display
from ecgstation.gui.models.document import Document

CHUNK_S = 16.0
CHUNKS_AHEAD = 2
TILE_S = 3.0  # about how far a tile of the trace reaches beyond the view
# Ten minutes: several times the widest view, and 140 MB at 15 leads and 4,000 Hz.
MOST_CHUNKS = 38
READ_AHEAD_AFTER_MS = 40
"""After a jump, so that the painting need not share the interpreter with reads that can wait."""
KEPT_WHOLE_S = 64.0
"""A recording up to this long is read whole, for the overview."""


class Traces(QObject):
    arrived = Signal()
    cleared = Signal()
    failed = Signal(str)

    def __init__(self, document: Document, display: Display, worker: Worker) -> None:
        super().__init__(document)
        self._document, self._display, self._worker = document, display, worker
        self._source: jobs.Source | None = None
        self._filters = Filters()
        self._chunks: dict[int, Floats] = {}
        self._jobs: dict[int, int] = {}
        self._chunk_samples = 1
        self._in_view_s, self._awaited = (0.0, 0.0), set[int]()
        self._read_ahead = QTimer(self, singleShot=True, interval=READ_AHEAD_AFTER_MS)
        self._read_ahead.timeout.connect(lambda: self.want(*self._in_view_s))
        document.opened.connect(self._follow)
        display.changed.connect(self._follow)

    @property
    def is_catching_up(self) -> bool:
        """After a jump, until the page has been read."""
        return bool(self._awaited)

    def want(self, start_s: float, stop_s: float) -> None:
        """Reads this range first and its neighbours next, and gives up reads that the view has left behind."""
        source, filters, size = self._source, self._filters, self._chunk_samples
        if source is None:
            return
        first, last = (int(time_s * source.recording.fs) // size for time_s in (start_s - TILE_S, stop_s + TILE_S))
        near = [index for step in range(1, CHUNKS_AHEAD + 1) for index in (last + step, first - step)]
        if source.recording.duration_s <= KEPT_WHOLE_S:
            near += range(round(KEPT_WHOLE_S / CHUNK_S))
        chunks = range(-(-source.recording.n_samples // size))
        in_view = [index for index in range(first, last + 1) if index in chunks]
        has_jumped = source.recording.duration_s > KEPT_WHOLE_S and self._chunks.keys().isdisjoint(in_view)
        self._in_view_s, self._awaited = (start_s, stop_s), set(in_view if has_jumped else ())
        wanted = in_view + [index for index in near if index in chunks and not has_jumped]
        for index in self._jobs.keys() - wanted:
            self._worker.cancel(self._jobs.pop(index))
        for index in wanted:
            if index not in self._chunks and index not in self._jobs:
                read = partial(
                    _read, source, index * size, min((index + 1) * size, source.recording.n_samples), filters
                )
                self._jobs[index] = self._worker.submit(
                    Lane.VIEWS, read, partial(self._store, index), partial(self._give_up, index, source)
                )
        for index in sorted(self._chunks.keys() - wanted, key=lambda index: abs(index - first))[MOST_CHUNKS:]:
            del self._chunks[index]

    def get(self, lead: int, start: int, stop: int) -> Floats | None:
        """One lead in mV, NaN in gaps and outside the recording; None until it has been read."""
        if self._source is None:
            return None
        size, trace_mv = self._chunk_samples, np.full(stop - start, np.nan, dtype=np.float32)
        at, end = max(start, 0), min(stop, self._source.recording.n_samples)
        while at < end:
            index, skipped = divmod(at, size)
            if index not in self._chunks:
                return None
            count = min(size - skipped, end - at)
            trace_mv[at - start : at - start + count] = self._chunks[index][lead, skipped : skipped + count]
            at += count
        return trace_mv

    def at(self, lead: int, sample: float) -> float:
        index, within = divmod(round(sample), self._chunk_samples)
        chunk = self._chunks.get(index)
        return float(chunk[lead, within]) if chunk is not None and within < chunk.shape[1] else np.nan

    def _follow(self) -> None:
        source, filters = self._document.source, self._display.look.filters
        if source is None or (source is self._source and filters == self._filters):
            return
        for job in self._jobs.values():
            self._worker.cancel(job)
        self._source, self._filters, self._chunks, self._jobs = source, filters, {}, {}
        self._chunk_samples = round(CHUNK_S * source.recording.fs)
        self.cleared.emit()

    def _store(self, index: int, chunk: Floats) -> None:
        del self._jobs[index]
        self._chunks[index] = chunk
        if index in self._awaited:
            # The new page is painted once, when all of it is there.
            self._awaited.remove(index)
            if self._awaited:
                return
            self._read_ahead.start()
        self.arrived.emit()

    def _give_up(self, index: int, source: jobs.Source, error: Exception) -> None:
        self._store(index, np.full((len(source.recording.leads), self._chunk_samples), np.nan, dtype=np.float32))
        self.failed.emit(f"Part of the recording could not be read and is left blank: {explain(error)}")


def _read(source: jobs.Source, start: int, stop: int, filters: Filters, _: object) -> Floats:
    return jobs.read_trace(source, start, stop, filters)
