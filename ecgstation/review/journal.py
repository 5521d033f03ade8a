"""The log of a review: who did what and when. It only grows; the corrections and the undo history follow from it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from typing import Any, NamedTuple

from ecgstation.engine.analysis import Analysis
from ecgstation.review.corrections import AUTOMATIC, Changes, Key


class Act(StrEnum):
    ANALYSE = "analyse"
    EDIT = "edit"
    AMEND = "amend"
    """Joins the latest edit, as the steps of one drag do."""
    UNDO = "undo"
    REDO = "redo"
    RETRACT = "retract"
    """An undo that cannot be redone."""
    NOTE = "note"
    """A change that is not one of the steps to undo."""
    SIGN = "sign"
    REOPEN = "reopen"


@dataclass(frozen=True)
class Entry:
    act: Act
    who: str
    when: datetime
    description: str = ""
    changes: Changes = field(default_factory=dict)
    result: Analysis | None = field(default=None, compare=False)
    """The automatic result that was made, or the corrected one that was signed."""


class Step(NamedTuple):
    """One step to undo."""

    description: str
    changes: Changes
    before: Changes


class Journal:
    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self.entries: list[Entry] = []
        self.done: list[Step] = []
        self.undone: list[Step] = []
        self.values: dict[Key, Any] = {}
        self.signature: Entry | None = None
        self._sealed = 0
        for entry in entries:
            self.add(entry)
            self._sealed = len(self.entries)

    def seal(self) -> tuple[Entry, ...]:
        """The entries, for saving. None of them will change."""
        self._sealed = len(self.entries)
        return tuple(self.entries)

    def attribute_first(self, who: str) -> None:
        """The first analysis is made before it is known for whom. Once it may have been saved, it stays as it is."""
        if not self._sealed:
            self.entries[0] = replace(self.entries[0], who=who)

    def add(self, entry: Entry) -> None:
        match entry.act:
            case Act.EDIT:
                self.done.append(Step(entry.description, entry.changes, self._values_of(entry.changes)))
                self.undone.clear()
            case Act.AMEND:
                last, before = self.done[-1], self._values_of(entry.changes)
                self.done[-1] = Step(entry.description, {**last.changes, **entry.changes}, {**before, **last.before})
            case Act.UNDO:
                self.undone.append(self.done.pop())
            case Act.REDO:
                self.done.append(self.undone.pop())
            case Act.RETRACT:
                self.done.pop()
            case Act.ANALYSE if entry.changes:
                # The beats have moved, and the earlier steps name them as they were.
                self.done, self.undone = [], []
            case Act.SIGN | Act.REOPEN:
                self.signature = entry if entry.act is Act.SIGN else None
        self.values.update(entry.changes)
        for key in [key for key, value in entry.changes.items() if value is AUTOMATIC]:
            del self.values[key]
        self._append(entry)

    def _values_of(self, changes: Changes) -> Changes:
        # An edit may move 100,000 marks on the window's thread, and sets and `fromkeys` need not hash them again.
        stated = self.values.keys() & changes.keys()
        return dict.fromkeys(changes, AUTOMATIC) | {key: self.values[key] for key in stated}

    def _append(self, entry: Entry) -> None:
        """A drag is logged once, where it ends, unless it was saved on the way."""
        last = self.entries[-1] if len(self.entries) > self._sealed else None
        if last and entry.act is Act.AMEND and last.act in (Act.EDIT, Act.AMEND):
            changes = {**last.changes, **entry.changes}
            self.entries[-1] = Entry(last.act, entry.who, entry.when, entry.description, changes)
        else:
            self.entries.append(entry)
