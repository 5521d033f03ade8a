"""The traces around single beats, read on the worker for what is in view."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from ecgstation.arrays import Floats
from ecgstation.engine.conditioning.filters import Filters
from ecgstation.gui.background import jobs
from ecgstation.gui.background.worker import Lane
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.wording import explain

BEFORE_S, AFTER_S = 1.1, 0.6
"""Enough to show the beat before, and so whether this one is early."""
MOST_KEPT = 2000
Samples = tuple[int, ...]


class Sketches(QObject):
    arrived = Signal()

    def __init__(self, desk: Desk, parent: QObject) -> None:
        super().__init__(parent)
        self._desk = desk
        self._traces: dict[int, Floats] = {}
        self._jobs: dict[Samples, int] = {}
        self._filters = desk.display.look.filters
        self._has_failed = False
        desk.document.opened.connect(self.forget)

    def get(self, samples: Samples) -> Floats | None:
        """(beats, leads, time), or None until all have been read."""
        if self._filters != self._desk.display.look.filters:
            self.forget()
        there = [self._traces[sample] for sample in samples if sample in self._traces]
        return np.array(there) if len(there) == len(samples) else None

    def want(self, groups: Iterable[Samples]) -> None:
        """Each group arrives whole. Those that were wanted before and are not now are no longer read."""
        if len(self._traces) > MOST_KEPT:
            self.forget()
        lacking, source = [group for group in groups if self.get(group) is None], self._desk.document.source
        for group in self._jobs.keys() - lacking:
            self._desk.worker.cancel(self._jobs.pop(group))
        for group in lacking:
            if source and group not in self._jobs and not self._has_failed:
                work, take = partial(_read, source, self._filters, group), partial(self._take, group)
                self._jobs[group] = self._desk.worker.submit(Lane.VIEWS, work, take, self._fail)

    def forget(self) -> None:
        for job in self._jobs.values():
            self._desk.worker.cancel(job)
        self._traces, self._jobs, self._has_failed = {}, {}, False
        self._filters = self._desk.display.look.filters

    def _take(self, group: Samples, traces: list[Floats]) -> None:
        del self._jobs[group]
        self._traces.update(zip(group, traces, strict=True))
        self.arrived.emit()

    def _fail(self, error: Exception) -> None:
        self.want([])
        self._has_failed = True
        self._desk.document.failed.emit(f"The beats could not be read: {explain(error)}")


def _read(source: jobs.Source, filters: Filters, samples: Samples, _: object) -> list[Floats]:
    recording = source.recording
    traces: list[Floats] = []
    before, after = (round(time_s * recording.fs) for time_s in (BEFORE_S, AFTER_S))
    for sample in samples:
        start, stop = max(sample - before, 0), min(sample + after, recording.n_samples)
        trace_mv = jobs.read_trace(source, start, stop, filters)
        level_mv = np.median(np.nan_to_num(trace_mv), axis=1, keepdims=True)
        edges = (start - sample + before, sample + after - stop)
        traces.append(np.pad(trace_mv - level_mv, ((0, 0), edges), constant_values=np.nan))
    return traces
