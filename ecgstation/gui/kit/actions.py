"""Turns a table of commands into menus and keys, and keeps them true to the state of the window."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from ecgstation.gui.kit.icons import icon
from ecgstation.gui.kit.theme import Theme

HELD_WITHIN_MS = 2
"""X11 repeats a held key as a release and a press at one instant, which Qt often takes for a new press."""


def _always() -> bool:
    return True


@dataclass(frozen=True)
class Command:
    text: str
    keys: str
    """As Qt writes them, with spaces between alternatives."""
    run: Callable[[], object]
    enabled: Callable[[], object] = _always
    checked: Callable[[], bool] | None = None
    icon: str = ""
    repeats: bool = True
    """While its key is held down."""

    def native_keys(self) -> list[str]:
        """As this system writes them."""
        return [QKeySequence(keys).toString(QKeySequence.SequenceFormat.NativeText) for keys in self.keys.split()]


@dataclass(frozen=True)
class Menu:
    title: str
    entries: Sequence["Command | Menu | None"]
    """None is a separator."""

    def commands(self) -> Iterator[Command]:
        for entry in self.entries:
            if isinstance(entry, Menu):
                yield from entry.commands()
            elif entry:
                yield entry


class Actions(QObject):
    """Actions and menus are found by their text."""

    def __init__(self, window: QMainWindow, table: Sequence[Menu]) -> None:
        super().__init__(window)
        self.table = table
        self.menus: dict[str, QMenu] = {}
        self._actions: dict[str, tuple[Command, QAction]] = {}
        self._released = (0, 0)
        self._due = QTimer(self, singleShot=True, interval=0)
        self._due.timeout.connect(self.refresh)
        for menu in table:
            window.menuBar().addMenu(self._build(menu, window))
        window.installEventFilter(self)
        self.refresh()

    def __getitem__(self, text: str) -> QAction:
        self._catch_up()
        return self._actions[text][1]

    def refresh_soon(self) -> None:
        """At the latest before any key is looked up. One event can ask for this many times."""
        self._due.start()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            if event.type() == QEvent.Type.KeyRelease:
                self._released = (event.key(), event.timestamp())
            elif event.type() == QEvent.Type.ShortcutOverride:
                self._catch_up()
                if self._is_unwanted_repeat(event):
                    event.accept()
                    return True
        return False

    def _is_unwanted_repeat(self, press: QKeyEvent) -> bool:
        (key, released_ms), keys = self._released, QKeySequence(press.keyCombination())
        is_held = press.key() == key and 0 <= press.timestamp() - released_ms < HELD_WITHIN_MS
        return is_held and any(
            keys in each.shortcuts() for command, each in self._actions.values() if not command.repeats
        )

    def _catch_up(self) -> None:
        if self._due.isActive():
            self.refresh()

    def refresh(self) -> None:
        self._due.stop()
        for command, action in self._actions.values():
            action.setEnabled(bool(command.enabled()))
            if command.checked:
                action.setChecked(command.checked())

    def colour_icons(self, theme: Theme) -> None:
        for command, action in self._actions.values():
            if command.icon:
                action.setIcon(icon(command.icon, theme.text))

    def _build(self, menu: Menu, window: QMainWindow) -> QMenu:
        built = self.menus[menu.title] = QMenu(menu.title, window)
        for entry in menu.entries:
            if isinstance(entry, Menu):
                built.addMenu(self._build(entry, window))
            elif entry:
                built.addAction(self._action(entry))
            else:
                built.addSeparator()
        return built

    def _action(self, command: Command) -> QAction:
        def run() -> None:
            try:
                command.run()
            finally:
                # Qt has flipped the tick, even where the command changed nothing.
                self.refresh()

        action = QAction(command.text, self, checkable=command.checked is not None, iconVisibleInMenu=False)
        action.setShortcuts([QKeySequence(keys) for keys in command.keys.split()])
        action.setToolTip(f"{command.text.rstrip('…')} ({command.native_keys()[0]})" if command.keys else command.text)
        action.setAutoRepeat(command.repeats)
        action.triggered.connect(run)
        self._actions[command.text] = (command, action)
        return action
