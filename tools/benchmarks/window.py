"""How long the window takes over a frame, and how long it ever stands still while a recording is analysed.

python -m tools.benchmarks.window [--minutes 30]

It drives the real window at 1920 x 1080 with mouse events, on the present display or else with none. A frame is one
event and all the painting that follows from it. Exits with 1 if a limit is missed by the clock on the wall.

Beside that clock stands the CPU time that the GUI thread and the workers used in the same spans. The workers can have
held the interpreter lock no longer than theirs, so wall time beyond the sum of the two went to other programs.
"""

import importlib.util
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QWidget

from ecgstation.arrays import Floats
from ecgstation.engine.marks import Mark
from ecgstation.gui.app import application, load_network_runtime, responsive_interpreter
from ecgstation.gui.models import stepping
from ecgstation.gui.models.layout import Layout
from ecgstation.gui.window import MainWindow
from tools.arguments import plain_parser
from tools.tables import print_table

SIZE = (1920, 1080)
FRAMES = 240
FRAME_LIMIT_MS = 16.0
STALL_LIMIT_MS = 50.0
DRAG_PX = 12
LEFT, NO_BUTTON, NO_KEY = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
UNSNAPPED = Qt.KeyboardModifier.ControlModifier
"""So that every frame of a drag moves the marker."""


class Timing(NamedTuple):
    name: str
    spans_ms: Floats
    """A row for each frame or gap, with the columns of `now_ms`."""
    percentile: int
    limit_ms: float

    @property
    def met(self) -> bool:
        return bool(np.percentile(self.spans_ms[:, 0], self.percentile) <= self.limit_ms)

    def row(self) -> list[object]:
        figures = (f"{figure:z.1f}" for figure in np.percentile(self.spans_ms, self.percentile, axis=0))
        return [self.name, *figures, "yes" if self.met else "NO"]


def now_ms() -> Floats:
    """The clock on the wall, the CPU time of the GUI thread, and that of all other threads."""
    own_s = time.thread_time()
    return np.array([1000 * time_s for time_s in (time.perf_counter(), own_s, time.process_time() - own_s)])


def pause(time_ms: float) -> None:
    """Lets the window run."""
    loop = QEventLoop()
    QTimer.singleShot(max(int(time_ms), 0), loop.quit)
    loop.exec()


def settle(window: MainWindow) -> None:
    pause(50)
    while not window.desk.worker.idle or window.paper.painting.tiles.unfinished:
        pause(50)


def frames(name: str, step: Callable[[int], None]) -> Timing:
    spans = []
    for frame in range(FRAMES):
        before = now_ms()
        step(frame)
        # A change of text asks for a new layout, and only that asks for painting.
        for _ in range(2):
            QApplication.processEvents()
        spans.append(now_ms() - before)
        pause(FRAME_LIMIT_MS - spans[-1][0])
    return Timing(name, np.array(spans), 95, FRAME_LIMIT_MS)


def turn_wheel(window: MainWindow) -> None:
    at = QPointF(window.paper.rect().center())
    event = QWheelEvent(at, at, QPoint(), QPoint(0, -120), NO_BUTTON, NO_KEY, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(window.paper, event)


def mouse(widget: QWidget, kind: QEvent.Type, at: QPointF) -> None:
    button = NO_BUTTON if kind == QEvent.Type.MouseMove else LEFT
    held = NO_BUTTON if kind == QEvent.Type.MouseButtonRelease else LEFT
    QApplication.sendEvent(widget, QMouseEvent(kind, at, widget.mapToGlobal(at), button, held, UNSNAPPED))


def stalls(name: str, window: MainWindow, start: Callable[[], None]) -> Timing:
    """The gaps between the ticks of a 1 ms timer until the work is done, with the wheel turned ten times a second."""
    ticks, loop = [now_ms()], QEventLoop()

    def tick() -> None:
        ticks.append(now_ms())
        if window.desk.worker.idle and not window.desk.library.busy:
            loop.quit()

    heart, wheel = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer), QTimer(interval=100)
    heart.timeout.connect(tick)
    wheel.timeout.connect(lambda: turn_wheel(window))
    start()
    heart.start()
    wheel.start()
    loop.exec()
    heart.stop()
    wheel.stop()
    QApplication.processEvents()
    ticks.append(now_ms())
    if window.desk.document.review is None:
        raise SystemExit(f"the recording was not analysed: {window.banner.message.text()}")
    return Timing(name, np.diff(ticks, axis=0), 100, STALL_LIMIT_MS)


def scrolling(name: str, window: MainWindow) -> Timing:
    settle(window)
    start_s = window.desk.viewport.start_s
    timing = frames(name, lambda _: turn_wheel(window))
    if (
        window.desk.viewport.in_view_s()[1] >= window.desk.viewport.duration_s
        or window.desk.viewport.start_s <= start_s
    ):
        raise SystemExit("the paper did not scroll all the way: choose more --minutes")
    return timing


def dragging(name: str, window: MainWindow, panel: QWidget, *, is_global: bool = False) -> Timing:
    """The T end of a beat on the paper, or the global one on the superimposed leads."""
    document, plot = window.desk.document, window.panels.averaged.all_leads
    window.panels.setCurrentWidget(panel)
    document.select(document.selection.lead, document.beat_near(sum(window.desk.viewport.in_view_s()) / 2))
    stepping.go_to_informative(document)
    settle(window)
    grips = plot.grips() if is_global else {handle.mark: handle.grip for handle in window.paper.handles()}
    view, grip, seen = plot if is_global else window.paper, grips[Mark.T_OFF], set()

    def step(frame: int) -> None:
        mouse(view, QEvent.Type.MouseMove, grip - QPointF(abs(frame % (2 * DRAG_PX) - DRAG_PX), 0))
        seen.add(window.summary.measurements.beat["qt_ms"].text())

    mouse(view, QEvent.Type.MouseButtonPress, grip)
    timing = frames(name, step)
    mouse(view, QEvent.Type.MouseButtonRelease, grip)
    if len(seen) < DRAG_PX / 2:
        raise SystemExit("the QT interval did not follow the drag")
    window.desk.editor.undo()
    document.drop_mark()
    return timing


def correcting(window: MainWindow) -> Iterator[Timing]:
    """What comes after this runs with a corrected T end in every lead of every normal beat."""
    desk, document = window.desk, window.desk.document
    stepping.go_to_informative(document)
    for lead in range(len(document.analysis.leads) if document.analysis else 0):
        document.select(lead, document.selection.beat, Mark.T_OFF)
        desk.mover.nudge(1)
    document.select(1, document.selection.beat)
    yield stalls("Looking for similar beats", window, desk.to_similar.go_on)
    if desk.to_similar.preview is None:
        raise SystemExit("no similar beats were found")
    many = f"{len(desk.to_similar.preview.places):,} corrected marks"
    yield stalls(f"Applying {many}", window, desk.to_similar.go_on)
    yield stalls("Deleting a beat", window, desk.corrector.delete_beats)
    desk.viewport.scroll_to(0)
    yield scrolling(f"Scrolling 3 × 4, {many}", window)
    yield dragging(f"Dragging a marker, {many}", window, window.panels.scale_space)


def timings(window: MainWindow, short: Path, long: Path, minutes: float) -> Iterator[Timing]:
    desk, panels = window.desk, window.panels
    yield stalls("Opening and analysing 10 s, libraries loading", window, lambda: desk.library.open(short))
    yield stalls(f"Opening and analysing {minutes:g} min, scrolling", window, lambda: desk.library.open(long))
    desk.viewport.scroll_to(0)
    yield scrolling("Scrolling 3 × 4", window)
    yield dragging("Dragging a marker, scale space on show", window, panels.scale_space)
    yield dragging("Dragging a marker, lead table on show", window, panels.leads)
    yield dragging("Dragging a marker, averaged cycle on show", window, panels.averaged)
    yield dragging("Dragging a global marker", window, panels.averaged, is_global=True)
    yield stalls("Excluding a cycle and averaging again", window, desk.corrector.toggle_cycle)
    desk.editor.undo()
    settle(window)
    yield from correcting(window)
    panels.toggle(panels.currentIndex())
    desk.display.set(layout=Layout.STACKED)
    yield scrolling("Scrolling 12 × 1, panels hidden", window)


def compile_libraries(folder: Path, recording: Path) -> None:
    """pip leaves them compiled. Other installers leave that to the first start, which is not the one measured here."""
    scipy = importlib.util.find_spec("scipy")
    if scipy and scipy.cached and not Path(scipy.cached).exists():
        sys.pycache_prefix = str(folder)
        command = [sys.executable, "-X", f"pycache_prefix={folder}", "-m", "ecgstation", "analyze", str(recording)]
        subprocess.run(
            command, check=True, stdout=subprocess.DEVNULL, env={**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
        )


def simulated(folder: Path, duration_s: float) -> Path:
    """Made by another process, so that this one still has its libraries to load, as a new window does."""
    path = folder / f"s{duration_s:.0f}"
    options = ["--duration", f"{duration_s}", "--hr", "75", "--extrasystole-share", "0.03", "--out", str(path)]
    subprocess.run([sys.executable, "-m", "ecgstation", "simulate", *options], check=True, stdout=subprocess.DEVNULL)
    return path.with_suffix(".hea")


def main() -> int:
    parser = plain_parser(__doc__)
    parser.add_argument("--minutes", type=float, default=30, help="the length of the long recording (30)")
    minutes = parser.parse_args().minutes
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with TemporaryDirectory() as folder:
        os.environ["ECGSTATION_DATA"] = folder
        short, long = simulated(Path(folder), 10), simulated(Path(folder), 60 * minutes)
        compile_libraries(Path(folder), short)
        app, window = application(), MainWindow()
        load_network_runtime()
        window.setFixedSize(*SIZE)
        window.show()
        pause(500)
        with responsive_interpreter():
            results = list(timings(window, short, long, minutes))
        print(f"12 simulated leads at 500 Hz; platform {app.platformName()}, scale {window.devicePixelRatioF():g}.\n")
        settle(window)
        window.close()
    for percentile, title in (
        (95, f"A frame at the 95th percentile, limit {FRAME_LIMIT_MS:g} ms"),
        (100, f"The longest stall, limit {STALL_LIMIT_MS:g} ms"),
    ):
        header = [title, "Wall clock, ms", "GUI thread's CPU, ms", "Workers' CPU, ms", "Met"]
        print_table(header, (timing.row() for timing in results if timing.percentile == percentile))
    return int(not all(timing.met for timing in results))


if __name__ == "__main__":
    sys.exit(main())
