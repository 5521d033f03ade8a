"""Starts the application and keeps the interpreter from getting in the window's way."""

import gc
import importlib
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QFontDatabase, QFontInfo
from PySide6.QtWidgets import QApplication

from ecgstation.gui.frame.safety_net import faults_shown
from ecgstation.gui.frame.startup_progress import StartupProgress
from ecgstation.gui.kit.icons import program_icon
from ecgstation.gui.window import MainWindow

# Painting gives up the interpreter lock many times a frame, and waits this long for it each time while the
# worker runs Python. Python's own 5 ms would make it stutter.
SWITCH_INTERVAL_S = 0.0001
COLLECT_EVERY_MS = 250
LONGEST_WAIT_FOR_FRAME_MS = 500  # a window that starts minimised paints nothing
INTERRUPTED = 130
# Linux falls back on DejaVu Sans, which is too wide for a small screen.
NARROWER_FONTS = ("Inter", "Noto Sans", "Liberation Sans", "Nimbus Sans")


def run(path: Path | None) -> int:
    """Shows `path`, a file or a folder, or else the simulated recording, until the window is closed."""
    app = application()
    window = MainWindow()
    startup = StartupProgress(window.desk.document, window.paper)
    if os.environ.get("ECGSTATION_MILESTONES"):
        startup.print_each()
    window.show_as_left()

    @cache
    def begin() -> None:
        load_network_runtime()
        window.desk.library.open(path)

    # The first frame goes first, or it would share the interpreter with a worker that is importing the engine.
    startup.shown.connect(begin)
    QTimer.singleShot(LONGEST_WAIT_FOR_FRAME_MS, window, begin)

    def interrupt(*_: object) -> None:
        if not window.desk.autosave.holds_up(interrupt):
            app.exit(INTERRUPTED)

    signal.signal(signal.SIGINT, interrupt)
    app.aboutToQuit.connect(window.desk.worker.stop)
    with responsive_interpreter(), faults_shown(window.desk, window.banner.say):
        return app.exec()


def application() -> QApplication:
    app = QApplication.instance()
    if not isinstance(app, QApplication):
        app = QApplication(["ecgstation"])
    app.setDesktopFileName("ecgstation")
    app.setWindowIcon(program_icon())
    app.setStyle("Fusion")
    font = app.font()
    if QFontInfo(font).family() == "DejaVu Sans":
        font.setFamily(next(filter(QFontDatabase.hasFamily, NARROWER_FONTS), font.family()))
        app.setFont(font)
    return app


def load_network_runtime() -> None:
    """This holds the interpreter lock for 30 ms in one go, so it is done while there is no recording to scroll."""
    # If it is broken, the analysis says so.
    with suppress(ImportError, OSError):
        importlib.import_module("onnxruntime")


@contextmanager
def responsive_interpreter() -> Iterator[None]:
    """Collects garbage on the GUI thread alone, since a Qt object freed on the worker can crash Qt."""
    modules = 0

    def collect() -> None:
        nonlocal modules
        gc.collect()
        # What imports leave behind lives for good, and looking through it would stall the window every time.
        if modules != len(sys.modules):
            modules = len(sys.modules)
            gc.freeze()

    interval_s, timer = sys.getswitchinterval(), QTimer(interval=COLLECT_EVERY_MS)
    timer.timeout.connect(collect)
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    gc.disable()
    gc.freeze()
    timer.start()
    try:
        yield
    finally:
        timer.stop()
        gc.unfreeze()
        gc.enable()
        sys.setswitchinterval(interval_s)
