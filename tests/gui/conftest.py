"""A window for each test, and a user who works it with mouse and keys."""

import shutil
import threading
import time
from functools import partial

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QImage, QKeySequence, QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from ecgstation.formats.wfdb_writer import write_wfdb
from ecgstation.gui.app import application, responsive_interpreter
from ecgstation.gui.background import jobs
from ecgstation.gui.window import MainWindow
from ecgstation.recording import Recording
from ecgstation.simulation import Settings, simulate

PATIENCE_MS = 60_000
LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
SINUS = Settings(hr_bpm=72, extrasystoles={7: "ventricular"}, noise_mv=0.005, drift_mv=0.03)


class User:
    def __init__(self, qtbot, window):
        self.window, self.desk = window, window.desk
        self.document, self.view, self.paper = window.desk.document, window.desk.viewport, window.paper
        self.wait_until = partial(qtbot.waitUntil, timeout=PATIENCE_MS)

    def settle(self):
        while True:
            QApplication.processEvents()
            if self.desk.worker.idle and not self.paper.painting.tiles.unfinished:
                QApplication.processEvents()
                if self.desk.worker.idle:
                    return
            # Unlike `QTest.qWait`, this lets the worker have the interpreter.
            time.sleep(0.002)

    def open(self, path):
        self.desk.library.open(path)
        self.settle()
        return self

    def press(self, *keys):
        for each in keys:
            combination = QKeySequence(each)[0]
            QTest.keyClick(self.window.windowHandle(), combination.key(), combination.keyboardModifiers())
            QApplication.processEvents()

    def click(self, widget, at=None):
        QTest.mouseClick(widget, LEFT, NO_KEY, QPointF(widget.rect().center() if at is None else at).toPoint())
        self.settle()

    def drag(self, widget, start, across_px, *, let_go=True, held=NO_KEY):
        start = QPointF(start).toPoint()
        QTest.mousePress(widget, LEFT, held, start)
        for share in (0.5, 0.75, 1):
            at = QPointF(start + QPoint(round(share * across_px), 0))
            move = QMouseEvent(QEvent.Type.MouseMove, at, widget.mapToGlobal(at), Qt.MouseButton.NoButton, LEFT, held)
            self.settle()
            QApplication.sendEvent(widget, move)
            QApplication.processEvents()
        if let_go:
            QTest.mouseRelease(widget, LEFT, NO_KEY, start + QPoint(across_px, 0))

    def right_click(self, widget, at):
        """Gives the menu that opens."""
        at = QPointF(at).toPoint()
        QApplication.sendEvent(widget, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, widget.mapToGlobal(at)))
        return QApplication.activePopupWidget()

    def choose(self, *texts):
        """In the menu that is open, and then in its submenus."""
        menu = QApplication.activePopupWidget()
        for text in texts:
            action = next(action for action in menu.actions() if action.text() == text)
            QTest.mouseClick(menu, LEFT, NO_KEY, menu.actionGeometry(action).center())
            menu = QApplication.activePopupWidget()
        self.settle()
        self.window.activateWindow()
        self.settle()

    def do(self, *keys):
        self.press(*keys)
        self.settle()

    def type(self, text):
        """Through the window, where a key may be taken for a command."""
        for letter in text:
            QTest.keyClick(self.window.windowHandle(), letter)
        self.settle()

    def dialog(self, kind):
        return next(each for each in self.window.findChildren(kind) if each.isVisible())

    def come_back(self):
        self.settle()
        if not QApplication.activeModalWidget():
            self.window.activateWindow()
            self.settle()

    def pick_file(self, path):
        line = self.dialog(QFileDialog).findChild(QLineEdit, "fileNameEdit")
        line.setText(str(path))
        QTest.keyClick(line, Qt.Key.Key_Return)
        self.come_back()

    def answer(self, text):
        self.click(next(button for button in self.dialog(QMessageBox).buttons() if text in button.text()))
        self.come_back()

    def wheel(self, notches, at, modifier=NO_KEY):
        turn, phase = QPoint(0, 120 * notches), Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(at, at, QPoint(), turn, Qt.MouseButton.NoButton, modifier, phase, False)
        QApplication.sendEvent(self.paper, event)
        self.settle()

    def cell(self, lead):
        """The widest of the lead's cells."""
        index = self.document.source.recording.leads.index(lead)
        return [cell for cell in self.view.page.cells if cell.lead == index][-1]

    def point(self, lead, time_s, level_mv=0.0):
        cell = self.cell(lead)
        return QPointF(
            self.view.x_of(cell, time_s), self.view.top + cell.baseline - level_mv * self.view.page.px_per_mv
        )

    def grip(self, mark):
        return [handle.grip for handle in self.paper.handles() if handle.mark is mark][-1]

    def pixels(self, widget):
        """(rows, columns, RGB) of what the widget draws."""
        self.settle()
        return rgb(widget.grab().toImage())

    def on_screen(self):
        """What has been painted so far, without painting anything again."""
        self.settle()
        return rgb(self.window.screen().grabWindow(self.window.winId()).toImage())

    def drawn_in(self, widget, colour, tolerance=60):
        return np.abs(self.pixels(widget) - QColor(colour).getRgb()[:3]).max(axis=2) <= tolerance

    def ink(self):
        return self.drawn_in(self.paper, self.desk.display.theme.trace, 90)

    def measured(self, column, key):
        return getattr(self.window.summary.measurements, column)[key].text()

    def number(self, column, key):
        """Whether or not it is in doubt."""
        return int(self.measured(column, key).removeprefix("? "))


def rgb(image):
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    return (
        np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4)[..., :3].astype(np.int16)
    )


@pytest.fixture(scope="session")
def app(qapp):
    return application()


@pytest.fixture
def blank(app, qtbot):
    """A window with nothing open. Whatever the test does, no window or thread may outlive it."""
    with responsive_interpreter():
        window = MainWindow()
        gone = []
        window.destroyed.connect(lambda: gone.append(True))
        window.resize(1366, 740)
        with qtbot.waitActive(window):
            window.show()
        yield User(qtbot, window)
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if not gone:
            window.desk.worker.stop()
            window.desk.autosave.begin(None)
            window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert QApplication.topLevelWidgets() == []
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("ecgstation")]


@pytest.fixture(scope="session")
def truth():
    return simulate(SINUS)


@pytest.fixture(scope="session")
def originals(tmp_path_factory, truth):
    """`a` is `truth`, `b` is at 90 a minute, `c` is cut short, and `d` has two leads and lasts 100 s."""
    folder = tmp_path_factory.mktemp("recordings")
    write_wfdb(Recording.from_array(truth.recording.samples(), 500, truth.recording.leads), folder / "a")
    write_wfdb(simulate(Settings(hr_bpm=90, rr_sd_ms=0, noise_mv=0.005)).recording, folder / "b")
    (folder / "c.hea").write_text("c 1 500 5000\nc.dat 16 200/mV 16 0 0 0 0 II\n")
    long = simulate(Settings(duration_s=100, fs=250, noise_mv=0.005)).recording
    write_wfdb(Recording.from_array(long.samples()[[1, 6]], 250, ["II", "V1"]), folder / "d")
    return folder


@pytest.fixture
def folder(originals, tmp_path_factory):
    """A copy for each test, as the window leaves reviews in it."""
    return shutil.copytree(originals, tmp_path_factory.mktemp("copy") / "recordings")


@pytest.fixture
def public(shared, tmp_path_factory):
    """Copies a public record and gives its header, as the window would leave a review beside the original."""

    def copy(database, record):
        folder = tmp_path_factory.mktemp(database)
        for file in (shared / "data" / database).glob(f"{record}.*"):
            shutil.copyfile(file, folder / file.name)
        return folder / f"{record}.hea"

    return copy


@pytest.fixture
def user(blank, folder):
    return blank.open(folder / "a.hea")


@pytest.fixture
def write(tmp_path):
    return lambda mv, leads, fs=500: write_wfdb(Recording.from_array(mv, fs, leads), tmp_path / "made")


class Gate:
    """Holds every analysis at 30 % until it is opened."""

    def __init__(self, analyse):
        self._analyse, self.opened, self.reached = analyse, threading.Event(), threading.Event()

    def __call__(self, recording, method, earlier, progress, *rest):
        self.reached.set()
        while not self.opened.wait(0.005):
            progress(0.3)
        return self._analyse(recording, method, earlier, progress, *rest)


@pytest.fixture
def gate(monkeypatch):
    gate = Gate(jobs.review_of)
    monkeypatch.setattr(jobs, "review_of", gate)
    return gate
