"""The window's part of `tools.benchmarks.holter`."""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QApplication

from ecgstation.gui.app import application, load_network_runtime, responsive_interpreter
from ecgstation.gui.background.worker import Lane
from ecgstation.gui.models.document import Stage
from ecgstation.gui.window import MainWindow
from tools.benchmarks.window import SIZE, pause, settle

JUMPS = 30
BETWEEN_JUMPS_MS = 100


def time_until(done: Callable[[], object], began: float) -> float:
    """With the painting that follows."""
    while not done():
        pause(1)
    QApplication.processEvents()
    return time.perf_counter() - began


def traces_show(window: MainWindow) -> bool:
    desk = window.desk
    if desk.library.is_opening or desk.document.source is None:
        return False
    start, stop = (int(time_s * desk.document.source.recording.fs) for time_s in desk.viewport.in_view_s())
    if desk.traces.get(0, start, stop) is None:
        return False
    QApplication.processEvents()
    return not window.paper.painting.tiles.unfinished


def slowest_jump_s(window: MainWindow) -> float:
    view, times_s = window.desk.viewport, []
    for time_s in np.random.default_rng(0).uniform(0, view.duration_s, JUMPS).tolist():
        pause(BETWEEN_JUMPS_MS)
        began = time.perf_counter()
        view.scroll_to(time_s)
        times_s.append(time_until(lambda: traces_show(window), began))
    return max(times_s)


def cancel_s(window: MainWindow) -> float:
    """Until the analysis's lane is free for another job."""
    if window.desk.document.stage is not Stage.ANALYSING:
        raise SystemExit("the analysis ended before it could be cancelled: choose more --hours")
    began, answers = time.perf_counter(), list[object]()
    window.desk.library.cancel()
    window.desk.worker.submit(Lane.ANALYSIS, lambda _: None, answers.append, answers.append)
    return time_until(lambda: answers, began)


def opening(header: Path, *, is_new: bool) -> dict[str, float]:
    """In a window that has shown its start-up recording. A new recording's analysis is cancelled."""
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    _app, window = application(), MainWindow()
    load_network_runtime()
    window.setFixedSize(*SIZE)
    window.show()
    document = window.desk.document
    with responsive_interpreter():
        window.desk.library.open(None)
        settle(window)
        began = time.perf_counter()
        window.desk.library.open(header)
        figures = {"traces_s": time_until(lambda: traces_show(window), began)}
        figures["marks_s"] = time_until(
            lambda: document.stage is not Stage.ANALYSING or (is_new and document.early_beats is not None), began
        )
        if document.stage is Stage.FAILED:
            raise SystemExit(f"the recording was not analysed: {document.failure}")
        figures["jump_s"] = slowest_jump_s(window)
        if is_new:
            figures["cancel_s"] = cancel_s(window)
        settle(window)
    window.close()
    return figures
