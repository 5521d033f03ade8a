"""Numbered jobs that run off the GUI thread and report back on it."""

import itertools
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from queue import SimpleQueue
from typing import Any, NamedTuple, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from ecgstation.engine.progress import Cancelled, Progress, no_progress

T = TypeVar("T")

# How long closing waits for jobs to notice. The threads are daemons, so one stuck on a dead disk is left behind.
STOP_WAIT_S = 2.0


class Lane(Enum):
    """Jobs in one lane run in turn. There are several so that a day-long analysis never holds up a file or a trace."""

    FILES = auto()
    ANALYSIS = auto()
    SETTLING = auto()
    VIEWS = auto()
    RHYTHM = auto()
    SEARCH = auto()
    ADVICE = auto()
    CATALOGUE = auto()
    SAVING = auto()
    FOLDER = auto()
    OUTPUT = auto()


@dataclass(frozen=True)
class _Job:
    number: int
    work: Callable[[Progress], Any]
    cancelled: threading.Event = field(default_factory=threading.Event)


class _Listener(NamedTuple):
    job: _Job
    done: Callable[[Any], None]
    failed: Callable[[Exception], None]
    progress: Progress


class Worker(QObject):
    """`work` must hold no Qt object, as it is dropped on another thread. A cancelled job is never heard from again."""

    _reported = Signal(int, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._numbers = itertools.count(1)
        self._listeners: dict[int, _Listener] = {}
        self._queues: dict[Lane, SimpleQueue[_Job | None]] = {lane: SimpleQueue() for lane in Lane}
        self._reporting = threading.Lock()
        self._stopped = False
        self._reported.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._threads = [
            threading.Thread(target=self._serve, args=(queue,), name=f"ecgstation {lane.name.lower()}", daemon=True)
            for lane, queue in self._queues.items()
        ]
        for thread in self._threads:
            thread.start()

    @property
    def idle(self) -> bool:
        return not self._listeners

    def submit(
        self,
        lane: Lane,
        work: Callable[[Progress], T],
        done: Callable[[T], None],
        failed: Callable[[Exception], None],
        progress: Progress = no_progress,
    ) -> int:
        job = _Job(next(self._numbers), work)
        if not self._stopped:
            self._listeners[job.number] = _Listener(job, done, failed, progress)
            self._queues[lane].put(job)
        return job.number

    def cancel(self, number: int | None) -> None:
        if number is not None and (listener := self._listeners.pop(number, None)):
            listener.job.cancelled.set()

    def stop(self) -> None:
        with self._reporting:
            self._stopped = True
        for number in list(self._listeners):
            self.cancel(number)
        for queue in self._queues.values():
            queue.put(None)
        deadline = time.monotonic() + STOP_WAIT_S
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))

    def _serve(self, queue: "SimpleQueue[_Job | None]") -> None:
        while job := queue.get():
            self._run(job)
            del job  # or an idle lane would keep its last recording in memory

    def _run(self, job: _Job) -> None:
        def progress(share: float) -> None:
            if job.cancelled.is_set():
                raise Cancelled
            self._report(job, "progress", share)

        if job.cancelled.is_set():
            return
        try:
            self._report(job, "done", job.work(progress))
        except Exception as error:
            self._report(job, "failed", error)

    def _report(self, job: _Job, kind: str, value: object) -> None:
        with self._reporting:
            if not self._stopped and not job.cancelled.is_set():
                self._reported.emit(job.number, (kind, value))

    def _deliver(self, number: int, report: tuple[str, Any]) -> None:
        kind, value = report
        if number not in self._listeners:
            return
        if kind == "progress":
            self._listeners[number].progress(value)
        else:
            listener = self._listeners.pop(number)
            (listener.done if kind == "done" else listener.failed)(value)
