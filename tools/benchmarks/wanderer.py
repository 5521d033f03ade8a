"""A user who presses, types, clicks and drops at random, and seldom waits. A seed fixes the choices, not the races."""

import random
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QContextMenuEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QInputDialog, QMenu, QWidget
from shiboken6 import isValid

from ecgstation.formats.wfdb_writer import write_wfdb
from ecgstation.gui.window import MainWindow
from ecgstation.recording import LEAST_HOLTER_S, Recording
from ecgstation.simulation import Settings, simulate
from tools.benchmarks.oracles import Ledger, check_shown, require

SIZE = (1000, 600)
PATIENCE_S = 60
LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
# Quitting is an action of its own, drug selection has its own tests, and the others lead out of the folder.
LEFT_ALONE = ("Quit", "Prescribe…", "Open…", "Open folder…")
EDITS = ("M Right", "M Shift+Left", "A Right", "M Del", "X", "V", "N", "E", "Ctrl+Del", "Shift+T", "K Ins", "K O")
STRETCH = "K K Shift+Right Shift+Right"
RHYTHMS = ("Ctrl+Shift+F", "Ctrl+Shift+U", "Ctrl+Shift+Y", "Z")
FAMILIES = ("Shift+V", "Shift+N", "Shift+S", "Ctrl+Shift+B", "Ctrl+Shift+G")
VERDICTS = ("Alt+Y", "Alt+N", "Alt+Z", "Alt+Shift+Y")


def write_recordings(folder: Path, *, with_holter: bool = False) -> list[Path]:
    """Each has its own rate, so that one's result cannot pass for another's."""
    plans = {"a": (72, 8, range(12)), "b": (95, 10, (1, 6)), "c": (55, 12, (1,)), "d": (64, 100, (1, 6))}
    if with_holter:
        plans["e"] = (48, round(LEAST_HOLTER_S) + 10, (1, 6))
    paths = []
    for name, (hr_bpm, duration_s, leads) in plans.items():
        made = simulate(Settings(duration_s=duration_s, fs=250, hr_bpm=hr_bpm, extrasystoles={5: "ventricular"}))
        names = [made.recording.leads[lead] for lead in leads]
        paths.append(write_wfdb(Recording.from_array(made.recording.samples()[list(leads)], 250, names), folder / name))
    return paths


def run_events() -> None:
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def wait_until(is_done: Callable[[], object]) -> None:
    deadline_s = time.monotonic() + PATIENCE_S
    while True:
        run_events()
        if is_done():
            return
        require(time.monotonic() < deadline_s, "the window never came to rest")
        # Unlike `QTest.qWait`, this lets the worker have the interpreter.
        time.sleep(0.004)


def settle(window: MainWindow) -> None:
    for _ in range(2):  # a result may set a timer that asks for more
        wait_until(lambda: window.desk.worker.idle)


def new_window() -> MainWindow:
    window = MainWindow()
    window.resize(*SIZE)
    window.show()
    window.activateWindow()
    run_events()
    return window


def press(window: QWidget, keys: str) -> None:
    for each in keys.split():
        combination = QKeySequence(each)[0]  # type: ignore[index]
        QTest.keyClick(window.windowHandle(), combination.key(), combination.keyboardModifiers())


def drop(window: QWidget, path: Path) -> None:
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(path)])
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(window, kind(QPointF(9, 9), Qt.DropAction.CopyAction, dropped, LEFT, NO_KEY))


def close(window: MainWindow) -> None:
    press(window, "Ctrl+Q")
    wait_until(lambda: not isValid(window))


class Wanderer:
    def __init__(self, paths: list[Path], seed: int) -> None:
        self._paths, self._rng = paths, random.Random(seed)
        self.ledger = Ledger()
        self.counts: Counter[str] = Counter()
        self.trail: list[str] = []
        """What was done, to find the way to a fault again."""
        self._start()

    def wander(self, n_actions: int) -> None:
        """And then quits. Raises `BreachError` if the window is found at fault."""
        for _ in range(n_actions):
            self._act()
        self.check()
        self._close()
        require(self.ledger.counts["files checked after leaving"], "nothing was edited, so nothing was shown to hold")

    def _act(self) -> None:
        choice = self._rng.choice
        actions: dict[str, tuple[float, Callable[[], object]]] = {
            "any command": (24, self._command),
            "edit": (14, lambda: self._press(choice(EDITS))),
            "drag a marker": (4, self._drag_marker),
            "click": (12, self._click),
            "context menu": (2, self._use_context_menu),
            "undo or redo": (11, lambda: self._press(choice(("Ctrl+Z", "Ctrl+Z", "Ctrl+Y")))),
            "cancel": (6, lambda: self._press("Esc")),
            "tab": (5, lambda: self._press(choice(self.window.panels.keys))),
            "family": (2, self._label_family),
            "rhythm": (2, lambda: self._press(f"{STRETCH} {choice(RHYTHMS)}")),
            "verdict": (4, lambda: self._press(f"] {choice(VERDICTS)}")),
            "conclusion": (1, self._write_conclusion),
            "sign": (1, lambda: self._press("F12")),
            "reopen": (4, lambda: self._press("Shift+F12")),
            "switch": (2.5, self._switch),
            "close": (0.2, self._close_mid_analysis),
            "resize": (0.3, lambda: self.window.resize(self._rng.randint(600, 1200), self._rng.randint(400, 700))),
            "wait and check": (5, self.check),
        }
        (name,) = self._rng.choices(list(actions), [weight for weight, _ in actions.values()])
        self.trail.append(f"{name}:")
        self.counts[name] += 1
        self.counts["while the worker was busy"] += not self.window.desk.worker.idle
        actions[name][1]()
        self._clear_the_way()
        # Or else most keys would fall on a recording that is not yet analysed.
        if self.window.desk.library.busy and self._rng.random() < 0.3:
            settle(self.window)
        self.ledger.check_left()

    def check(self) -> None:
        self._focus_paper()
        settle(self.window)
        self._clear_the_way()
        settle(self.window)
        self.counts["reviews compared with their files"] += check_shown(self.window)

    def _start(self) -> None:
        self.window = new_window()
        self.ledger.watch(self.window)
        drop(self.window, self._rng.choice(self._paths))

    def _close(self) -> None:
        self._focus_paper()
        close(self.window)
        self.ledger.leave()
        self.ledger.check_left()
        require(not QApplication.topLevelWidgets(), "a window outlived the main one")

    def _close_mid_analysis(self) -> None:
        self._press(self._rng.choice(("F5", "Ctrl+Down", "Ctrl+Up", "E")))
        run_events()
        self.counts["closed while the worker was busy"] += not self.window.desk.worker.idle
        self._close()
        self._start()

    def _focus_paper(self) -> None:
        """Takes the keys back from any field that a click or a command gave them to."""
        window = self.window
        (window.paper if window.paper.isVisible() else window.disclosure).setFocus()

    def _press(self, keys: str) -> None:
        self.trail[-1] += f" {keys}"
        if self._rng.random() < 0.9:
            self._focus_paper()
        press(self.window, keys)

    def _command(self) -> None:
        commands = [each for menu in self.window.commands.table for each in menu.commands()]
        command = self._rng.choice([each for each in commands if each.keys and each.text not in LEFT_ALONE])
        self._press(command.keys.split()[0])

    def _label_family(self) -> None:
        self._press(f"Ctrl+] {self._rng.choice(FAMILIES)}")

    def _switch(self) -> None:
        if self._rng.random() < 0.5:
            self._press(self._rng.choice(("Ctrl+Down", "Ctrl+Up")))
        else:
            drop(self.window, self._rng.choice(self._paths))

    def _write_conclusion(self) -> None:
        """And leaves at once, before the pause in typing that would have saved it."""
        window, words = self.window, f"w{len(self.trail)}x"
        settle(window)
        self._clear_the_way()
        self._focus_paper()
        press(window, "Ctrl+M")
        if window.opinion.conclusion.hasFocus():
            for letter in words:
                QTest.keyClick(window.windowHandle(), letter)  # type: ignore[call-overload]  # the stubs lack it
            self.ledger.expect_words(words)
            drop(window, self._rng.choice(self._paths))
            settle(window)

    def _somewhere_in(self, widget: QWidget) -> QPoint:
        return QPoint(int(self._rng.random() * widget.width()), int(self._rng.random() * widget.height()))

    def _click(self) -> None:
        window = self.window
        whole = window.centralWidget() or window
        part = self._rng.choice([window.paper, window.panels, window.summary, whole])
        part = part if part.isVisible() else whole
        at = part.mapTo(window, self._somewhere_in(part))
        self.trail[-1] += f" {at.x()} {at.y()} {type(window.childAt(at)).__name__}"
        # A button's menu runs an event loop of its own, and the click returns only once that is closed.
        rescue = QTimer(interval=20)
        rescue.timeout.connect(lambda: (menu := QApplication.activePopupWidget()) and menu.close())
        rescue.start()
        self._rng.choice([QTest.mouseClick] * 5 + [QTest.mouseDClick])(window.windowHandle(), LEFT, NO_KEY, at)
        rescue.stop()

    def _drag_marker(self) -> None:
        """Now and then a key comes before the button is let go."""
        paper, handle = self.window.paper, self.window.windowHandle()
        if not (paper.isVisible() and (handles := paper.handles())):
            return
        at = paper.mapTo(self.window, self._rng.choice(handles).grip.toPoint())
        QTest.mousePress(handle, LEFT, NO_KEY, at)
        for _ in range(2):
            at += QPoint(self._rng.randint(-15, 15), 0)
            QTest.mouseMove(handle, at)
            if self._rng.random() < 0.15:
                self._press(self._rng.choice(("Esc", "Ctrl+Z", "Ctrl+Down", "X", "E")))
                run_events()
        QTest.mouseRelease(handle, LEFT, NO_KEY, at)

    def _use_context_menu(self) -> None:
        paper, at = self.window.paper, self._somewhere_in(self.window.paper)
        if paper.isVisible():
            QApplication.sendEvent(paper, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, paper.mapToGlobal(at)))

    def _clear_the_way(self) -> None:
        """Chooses from any menu that has opened, gives a name if asked, and cancels any other dialog."""
        run_events()
        while front := QApplication.activePopupWidget() or QApplication.activeModalWidget():
            if isinstance(front, QMenu) and self._rng.random() < 0.8 and front.actions():
                action = self._rng.choice(front.actions())
                self.trail[-1] += f" > {action.text()}"
                if action.text() not in LEFT_ALONE:
                    QTest.mouseClick(front, LEFT, NO_KEY, front.actionGeometry(action).center())
            elif isinstance(front, QInputDialog):
                front.setTextValue("Dr Random")
                QTest.keyClick(front, Qt.Key.Key_Return)
            else:
                front.close()
            run_events()
        if not self.window.isActiveWindow():
            self.window.activateWindow()
            run_events()
