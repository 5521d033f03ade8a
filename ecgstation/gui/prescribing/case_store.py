"""Keeps the case, the wishes and the choice in their recording's review, and brings them back."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from ecgstation.gui.background.jobs import Source
from ecgstation.gui.background.late_imports import edits, prescribed
from ecgstation.gui.desk import Desk
from ecgstation.gui.prescribing.consultation import Consultation
from ecgstation.gui.prescribing.ecg_link import EcgLink
from ecgstation.gui.prescribing.files import Files
from ecgstation.gui.prescribing.form import Form
from ecgstation.prescribing.case import CaseError, parse_case
from ecgstation.prescribing.wishes import Wishes

PAUSE_MS = 800


class CaseStore(QObject):
    failed = Signal(str)

    def __init__(self, desk: Desk, consultation: Consultation, form: Form, link: EcgLink, files: Files) -> None:
        super().__init__(form)
        self._document, self._editor = desk.document, desk.editor
        self._consultation, self._form, self._link, self._files = consultation, form, link, files
        self._owner: Source | None = None
        """The recording whose stored case the form has taken over."""
        self._awaited: tuple[dict[str, Any], Wishes] | None = None
        """The case and wishes as they came back with a choice, until there is advice to find it in."""
        self._basis: object = None
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._pause.timeout.connect(self.store)
        consultation.why_choice_is_fixed = self._why_choice_is_fixed
        consultation.changed.connect(self._find_choice)
        for changed in (consultation.changed, form.changed):
            changed.connect(self._pause.start)
        for met in (desk.document.staged, files.begun):
            met.connect(self.meet)
        link.changed.connect(self._withdraw_outdated)
        link.disowned.connect(self._clear)
        desk.editor.finishing.connect(self.store)

    @property
    def _stored(self) -> Mapping[str, Any]:
        return (self._document.review and self._document.review.notes.prescribing) or {}

    def meet(self) -> None:
        """The open recording's own case comes back, unless that would push out one that is kept nowhere."""
        if not self._link.is_of_open_recording:
            self._owner = None
        is_free = not self._files.is_unsaved and (self._link.source or not self._form.has_entries)
        if self._stored and self._owner is not self._document.source and is_free:
            self._restore(self._stored)

    def store(self) -> None:
        self._pause.stop()
        if not (self._link.is_of_open_recording and self._document.can_edit()):
            return
        if self._stored and self._owner is not self._document.source and not self._form.has_entries:
            return
        self._owner, content = self._document.source, self._content()
        if content != (self._stored or None):
            self._editor.note(edits.set_prescribing(content))
        if content and self._owner and self._owner.path:
            self._files.in_review = content["case"]

    def _content(self) -> dict[str, Any] | None:
        consultation, review, stored = self._consultation, self._document.review, self._stored
        if review is None or not (self._form.has_entries or consultation.regimen):
            return None
        try:
            parse_case(given := self._form.given())
        except CaseError:
            # The last sound case stays while a value is being put right.
            return prescribed.withdrawn(stored) if stored else None
        content = {
            "case": given,
            "typed": [name for name, field in self._form.fields.items() if field.is_typed],
            "wishes": _plain(consultation.wishes),
            "basis": prescribed.basis_of(review),
            "chosen": None,
        }
        if self._awaited:
            return dict(stored)
        if consultation.advice and consultation.chosen is not None:
            content |= prescribed.choice(consultation.advice.to_dict(), consultation.chosen)
            if consultation.kit and consultation.case:
                name_of = consultation.kit.search.diagnosis_text
                content["named_diagnoses"] = [name_of(code) for code in consultation.case.diagnoses]
        return content

    def _why_choice_is_fixed(self) -> str:
        why = self._document.why_locked if self._link.is_of_open_recording else ""
        return why and f"The choice of regimen cannot be changed. {why}"

    def _restore(self, stored: Mapping[str, Any]) -> None:
        try:
            case, wishes = parse_case(stored["case"]), _wishes(stored.get("wishes") or {})
        except (LookupError, TypeError, ValueError) as error:
            self.failed.emit(f"The case in this review cannot be read: {error}")
            return
        self._owner, self._awaited = self._document.source, None
        self._form.fill(case)
        self._link.resume(stored.get("typed", self._form.fields), stored.get("basis", {}).get("findings", ()))
        self._consultation.wish(**vars(wishes))
        self._files.in_review = self._form.given()
        self._awaited = (self._form.given(), wishes) if stored.get("chosen") else None

    def _find_choice(self) -> None:
        consultation, chosen = self._consultation, self._stored.get("chosen")
        if self._awaited != (self._form.given(), consultation.wishes) or not chosen:
            self._awaited = None
        elif consultation.advice:
            self._awaited, regimens = None, consultation.advice.to_dict()["regimens"]
            if chosen in regimens:
                consultation.take_choice(regimens.index(chosen))
            else:
                fate = "It is withdrawn; choose again" if self._document.can_edit() else "The report still prints it"
                self.failed.emit(f"The regimen that was chosen is not in the present formulary's advice. {fate}.")

    def _withdraw_outdated(self) -> None:
        """Even where the clinician has typed over the value that changed, as the review itself does."""
        review = self._document.review
        if review and self._link.is_of_open_recording:
            before, self._basis = self._basis, prescribed.basis_of(review)
            if before != self._basis and self._consultation.chosen is not None:
                self._consultation.take_choice(None)

    def _clear(self) -> None:
        self._files.in_review = None
        if self._stored and self._owner is self._document.source and self._document.can_edit():
            self._editor.note(edits.set_prescribing(None))


def _plain(wishes: Wishes) -> dict[str, Any]:
    return asdict(wishes) | {
        "pinned": list(wishes.pinned),
        "banned": sorted(wishes.banned),
        "set_aside": sorted(wishes.set_aside),
        "judgements": [[*pair, times] for pair, times in wishes.judgements.items()],
    }


def _wishes(plain: Mapping[str, Any]) -> Wishes:
    return Wishes(
        **{name: plain.get(name, 1.0) for name in ("efficacy", "safety", "few_pills")},
        pinned=tuple(plain.get("pinned", ())),
        banned=frozenset(plain.get("banned", ())),
        set_aside=frozenset(plain.get("set_aside", ())),
        judgements={(graver, other): times for graver, other, times in plain.get("judgements", ())},
    )
