"""The menus that depend on the moment: context menus, the missing markers, recent recordings and annotators."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QPoint, QTimer
from PySide6.QtWidgets import QMenu, QWidget

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.actions import Actions

_WAVE = ("Delete wave in this lead", "Delete wave in all leads")
_BEAT = ("Label beat", "Include or exclude this cycle", "Delete beat", "Beat back to automatic")
_ARTEFACT = ("Mark stretch as artefact", "Clear artefact")
_LONE_P = ("Put a P wave with no QRS here", "Delete P wave with no QRS")
_ADDING = ("Add beat at the cursor", "Add a wave", "Add a missing marker…", *_LONE_P)
_FIND, _CARRY = "Find all like this", "Apply to similar beats…"
CONTEXTS: dict[str, Sequence[Sequence[str]]] = {
    "marker": [
        ("Accept doubtful marker as it is", "Marker back to automatic", _CARRY),
        ("Delete marker", *_WAVE),
        (_FIND,),
    ],
    "global marker": [("Accept doubtful marker as it is", "Marker back to automatic", "Delete marker")],
    "average": [("Add a missing marker…",)],
    "beat": [(*_BEAT, _CARRY), ("Add beat at the cursor",)],
    "stretch": [(*_ARTEFACT, _FIND), ("Add a wave", *_LONE_P), ("Label beat", "Delete beat"), ("Calipers",)],
    "calipers": [("March the calipers", "Calipers"), (_FIND, *_ARTEFACT)],
    "paper": [(*_ADDING, *_WAVE), (*_BEAT, _CARRY), (*_ARTEFACT, "Exclude this lead"), (_FIND, "Calipers")],
}


class Popups(QObject):
    def __init__(self, window: QWidget, desk: Desk) -> None:
        super().__init__(window)
        self._window, self._desk = window, desk
        self._clicked: tuple[QPoint, int | None] | None = None

    def offer(self, actions: Actions) -> None:
        """They are made after this, since one of them opens a menu here."""
        self._actions = actions
        for title, fill in (("Recent", self._list_recent), ("Annotations of the file", self._list_annotators)):
            actions.menus[title].aboutToShow.connect(partial(fill, actions.menus[title]))

    def show_context(self, context: str, at: QPoint, borrowed_cursor: bool = False) -> None:
        """Only what can be done. With `borrowed_cursor`, the cursor shows where the click was and then goes."""
        menu, cursor = QMenu(self._window), self._desk.cursor
        self._actions.refresh()
        for group in CONTEXTS[context]:
            menu.addSeparator()
            for text in group:
                if text in self._actions.menus:
                    if any(action.isEnabled() for action in self._actions.menus[text].actions()):
                        menu.addMenu(self._actions.menus[text])
                elif self._actions[text].isEnabled():
                    menu.addAction(self._actions[text])
        self._clicked = at, cursor.samples[0] if cursor.samples and not cursor.stretch_s else None
        # The chosen command runs only after the menu has hidden.
        menu.aboutToHide.connect(lambda: QTimer.singleShot(0, self, partial(self._closed, borrowed_cursor)))
        self._pop_up(menu, at)

    def offer_missing(self) -> None:
        """A marker goes to the cursor if there is one, or else to where it likely is."""
        fix, samples, menu = self._desk.corrector, self._desk.cursor.samples, QMenu(self._window)
        at, sample = self._clicked or (None, samples[0] if samples and samples[0] == samples[1] else None)
        for mark in fix.missing_marks():
            menu.addAction(mark.label, partial(fix.add_mark, mark, sample))
        for mark in fix.missing_global_marks():
            menu.addAction(f"Global {mark.label}", partial(fix.add_global_mark, mark))
        if menu.isEmpty():
            menu.deleteLater()
            self._desk.document.refused.emit("This beat has every marker in this lead.")
            return
        self._pop_up(menu, at or self._window.mapToGlobal(self._window.rect().center()))
        menu.setActiveAction(menu.actions()[0])

    def _list_recent(self, menu: QMenu) -> None:
        """No file is looked for, as one on a lost network would hold up the window."""
        _clear_below_commands(menu)
        for place, path in enumerate(self._desk.recent.paths, 1):
            name = str(Path(path.parent.name, path.name)).replace("&", "&&")
            menu.addAction(f"&{place % 10}  {name}", partial(self._desk.library.open, path))

    def _list_annotators(self, menu: QMenu) -> None:
        annotators = self._desk.annotators
        _clear_below_commands(menu)
        for name in (None, *annotators.names):
            action = menu.addAction(name.replace("&", "&&") if name else "None", partial(annotators.choose, name))
            action.setCheckable(True)
            action.setChecked(name == annotators.in_force)

    def _closed(self, borrowed_cursor: bool) -> None:
        self._clicked = None
        if borrowed_cursor and not self._desk.cursor.calipers:
            self._desk.cursor.put_away()

    def _pop_up(self, menu: QMenu, at: QPoint) -> None:
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(at)


def _clear_below_commands(menu: QMenu) -> None:
    for action in menu.actions():
        if action.parent() is menu:
            menu.removeAction(action)
            action.deleteLater()
    menu.addSeparator()
