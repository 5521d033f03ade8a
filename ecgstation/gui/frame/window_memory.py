"""Brings the window back as it was left. Whatever is stored but cannot be used keeps its default."""

from collections.abc import Mapping
from dataclasses import fields
from itertools import zip_longest
from pathlib import Path

from PySide6.QtCore import QByteArray, QObject, QSize, Qt, QTimer
from PySide6.QtWidgets import QApplication, QMainWindow

from ecgstation.engine.conditioning.filters import Filters
from ecgstation.gui.desk import Desk
from ecgstation.gui.frame.workspace import Workspace
from ecgstation.gui.kit.settings import recall, recall_choice, remember_all
from ecgstation.gui.kit.theme import DARK, PAPER
from ecgstation.gui.models.display import QTC_FORMULAS
from ecgstation.gui.models.files.recent import MOST_RECENT
from ecgstation.gui.models.layout import Layout
from ecgstation.scales import GAINS_MM_MV, SPEEDS_MM_S

FIRST_SIZE = QSize(1920, 1120)
"""On a smaller screen the window starts maximised."""
WRITE_AFTER_MS = 3000
LARGEST_PART_PX = 20_000
_RECENT = [f"recent/{place + 1}" for place in range(MOST_RECENT)]
_SWITCH = {"on": True, "off": False}
LOOKS: dict[str, Mapping[str, object]] = {
    # Full disclosure is a way through one long recording, and no layout to open the next day's first ECG in.
    "layout": {"3x4": Layout.THREE_BY_FOUR, "6x2": Layout.SIX_BY_TWO, "12x1": Layout.STACKED, "1": Layout.ONE_LEAD},
    "speed_mm_s": {f"{each:g}": each for each in SPEEDS_MM_S},
    "gain_mm_mv": {f"{each:g}": each for each in GAINS_MM_MV},
    "theme": {"paper": PAPER, "dark": DARK},
    "qtc": {name.lower(): key for key, name in QTC_FORMULAS.items()},
    "bands": _SWITCH,
    "times_of_day": _SWITCH,
    "true_size": _SWITCH,
}
"""For each field of the look, the word that is stored for each value."""


class WindowMemory(QObject):
    """Only changes are written. So the theme follows the system until one is chosen, and two windows do not fight."""

    def __init__(self, window: QMainWindow, desk: Desk, workspace: Workspace) -> None:
        super().__init__(window)
        self._window, self._desk, self._workspace = window, desk, workspace
        self._written: dict[str, str] | None = None
        self._pause = QTimer(self, singleShot=True, interval=WRITE_AFTER_MS)
        self._pause.timeout.connect(self.write)
        window.resize(FIRST_SIZE.boundedTo(window.screen().availableSize() * 0.95))

    def resume(self) -> None:
        """Nothing is written before this."""
        self._suit_the_system()
        self._recall_look()
        self._recall_layout()
        self._desk.recent.keep(Path(text) for text in map(recall, _RECENT) if text)
        self._written = self._state()
        for changed in (self._desk.display.changed, self._desk.recent.changed, self._workspace.rearranged):
            changed.connect(self._write_soon)

    def write(self) -> None:
        if (before := self._written) is not None:
            state = self._state()
            remember_all({name: value for name, value in state.items() if value != before.get(name)})
            self._written = before | state

    def _write_soon(self) -> None:
        self._pause.start()

    def _state(self) -> dict[str, str]:
        look, workspace, recent = self._desk.display.look, self._workspace, self._desk.recent.paths
        state = {
            f"view/{name}": word
            for name, words in LOOKS.items()
            for word, value in words.items()
            if value == getattr(look, name)
        }
        state |= {f"filters/{each.name}": _word(getattr(look.filters, each.name)) for each in fields(Filters)}
        state |= {name: str(path) for name, path in zip_longest(_RECENT, recent, fillvalue="")}
        state |= {f"window/{name}": " ".join(map(str, sizes)) for name, sizes in workspace.dragged.items()}
        return state | {
            "window/geometry": bytes(self._window.saveGeometry().data()).hex(),
            "window/panel": workspace.panels.habitual,
            "window/list": _word(workspace.recordings.wanted),
        }

    def _suit_the_system(self) -> None:
        if QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark:
            self._desk.display.set(theme=DARK)
        if self._window.screen().availableSize().boundedTo(FIRST_SIZE) != FIRST_SIZE:
            self._window.setWindowState(Qt.WindowState.WindowMaximized)

    def _recall_look(self) -> None:
        look = {name: words[word] for name, words in LOOKS.items() if (word := recall_choice(f"view/{name}", words))}
        filters = Filters()
        for each in fields(Filters):
            if recall_choice(f"filters/{each.name}", _SWITCH) == _word(not getattr(filters, each.name)):
                filters = filters.toggled(each.name)
        self._desk.display.set(**look, filters=filters)

    def _recall_layout(self) -> None:
        workspace = self._workspace
        # Qt checks the bytes, and brings a window back from a screen that is gone.
        self._window.restoreGeometry(QByteArray.fromHex(recall("window/geometry").encode(errors="ignore")))
        workspace.panels.resume(recall("window/panel"))
        if recall_choice("window/list", _SWITCH) == "off":
            workspace.recordings.toggle()
        for name, splitter in workspace.splitters.items():
            words = recall(f"window/{name}").split()
            if len(words) == splitter.count() and all(w.isdecimal() and float(w) < LARGEST_PART_PX for w in words):
                workspace.divide(name, [int(float(word)) for word in words])


def _word(is_on: bool) -> str:
    return "on" if is_on else "off"
