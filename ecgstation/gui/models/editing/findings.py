"""The findings of the review on show, the one whose evidence is highlighted, and the verdicts on them."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, Signal

from ecgstation.gui.background.late_imports import verdicts
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.editing.editor import Editor
from ecgstation.review.corrections import Key
from ecgstation.review.findings import Findings, Listed, Status

if TYPE_CHECKING:
    from ecgstation.review.review import Edit, Review


class Reading(QObject):
    changed = Signal()

    def __init__(self, document: Document, editor: Editor) -> None:
        super().__init__(document)
        self._document, self._editor = document, editor
        self.findings: Findings | None = None
        self._key: Key | None = None
        self._is_behind = False
        document.staged.connect(self._start_over)
        document.edited.connect(self._follow)
        editor.completed.connect(self._catch_up)

    @property
    def listed(self) -> tuple[Listed, ...]:
        return self.findings.listed if self.findings else ()

    @property
    def chosen(self) -> Listed | None:
        return self.findings.of(self._key) if self.findings else None

    @property
    def is_pending(self) -> bool:
        """Whether the machine's findings wait for minutes that are being averaged again."""
        review = self._document.review
        return review is not None and bool(review.pending) and not review.is_signed

    def can_judge(self) -> bool:
        return self.chosen is not None and self._document.can_edit()

    def can_accept_all(self) -> bool:
        return self._document.can_edit() and any(each.awaits_verdict for each in self.listed)

    def has_beats(self) -> bool:
        chosen = self.chosen
        return bool(chosen and chosen.statement and len(chosen.statement.beats))

    def choose(self, key: Key | None) -> None:
        """Goes to the nearest of its beats. Chosen again, it goes on to the next place."""
        again = key == self._key
        self.show(key)
        self._go(onward=again)

    def show(self, key: Key | None) -> None:
        """Chooses it, and leaves the paper where it is."""
        self._key = key
        self.changed.emit()

    def step(self, step: int) -> None:
        keys = [each.key for each in self.listed][::step]
        if keys:
            self.choose(keys[(keys.index(self._key) + 1) % len(keys)] if self._key in keys else keys[0])

    def go_on(self) -> None:
        self._go(onward=True)

    def accept(self) -> None:
        self._judge_chosen(verdicts.accept)

    def reject(self) -> None:
        self._judge_chosen(verdicts.reject)

    def restore(self) -> None:
        if key := self._key:
            self._editor.make(lambda review: verdicts.restore(review, key))

    def toggle(self, finding: Listed, verdict: Status) -> None:
        """To give the verdict that it has takes that back."""
        edit_of = verdicts.accept if verdict is Status.ACCEPTED else verdicts.reject
        if finding.status is verdict and not finding.awaits_verdict:
            edit_of = verdicts.restore
        self._editor.make(lambda review: edit_of(review, finding.key))

    def accept_all(self) -> None:
        self._editor.make(verdicts.accept_all)

    def restore_all(self) -> None:
        self._editor.make(verdicts.restore_all)

    def _judge_chosen(self, edit_of: "Callable[[Review, Key], Edit]") -> None:
        if key := self._key:
            self._editor.make(lambda review: edit_of(review, key), self._choose_next_waiting)

    def _choose_next_waiting(self) -> None:
        keys = [each.key for each in self.listed]
        after = keys.index(self._key) + 1 if self._key in keys else 0
        if waiting := [each for each in (*self.listed[after:], *self.listed[:after]) if each.awaits_verdict]:
            self.choose(waiting[0].key)

    def _go(self, *, onward: bool) -> None:
        document, chosen = self._document, self.chosen
        if not (chosen and chosen.statement and document.analysis and len(beats := chosen.statement.beats)):
            return
        here, leads = document.selection.beat or 0, document.analysis.leads
        if onward:
            # From one stretch of them to the next, since an hour of fibrillation is one place.
            starts = beats[np.append(True, np.diff(beats) > 1)]
            places = starts if len(starts) > 1 else beats
            beat = places[np.searchsorted(places, here, "right") % len(places)]
        else:
            beat = beats[np.abs(beats - here).argmin()]
        own = [leads.index(lead) for lead in chosen.statement.leads if lead in leads]
        lead = document.selection.lead
        document.select(own[0] if own and lead not in own else lead, int(beat), seek=True)

    def _start_over(self) -> None:
        self._key = None
        self._follow()

    def _catch_up(self) -> None:
        if self._is_behind:
            self._read()

    def _follow(self) -> None:
        """A drag is followed when it ends: a strip that came or went would move the paper under the hand."""
        self._is_behind = self._editor.is_mid_move and self._document.is_moving
        if not self._is_behind:
            self._read()

    def _read(self) -> None:
        review, self._is_behind = self._document.review, False
        self.findings = review.findings if review else None
        self.changed.emit()
