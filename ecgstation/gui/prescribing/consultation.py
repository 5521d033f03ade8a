"""The case, the clinician's wishes and the advice that follows from them. The dialog's views all read this."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from ecgstation.gui.background.jobs import IMPORTING
from ecgstation.gui.background.worker import Lane, Worker
from ecgstation.gui.kit.settings import recall, remember
from ecgstation.gui.kit.wording import explain
from ecgstation.prescribing.case import Case
from ecgstation.prescribing.entries import FormularyError
from ecgstation.prescribing.loading import load_formulary
from ecgstation.prescribing.model import Formulary
from ecgstation.prescribing.search import Catalogue, Search, read_icd_10_cm
from ecgstation.prescribing.wishes import Wishes

if TYPE_CHECKING:
    from ecgstation.prescribing.advice import Advice
    from ecgstation.prescribing.regimens import Regimen

CLINIC_FILE_SETTING = "prescribing/clinic_formulary"


class Kit(NamedTuple):
    formulary: Formulary
    search: Search
    disclaimer: str


def _load(clinic_file: Path | None) -> Kit:
    with IMPORTING:
        from ecgstation.prescribing.advice import DISCLAIMER
    formulary = load_formulary(clinic_file)
    return Kit(formulary, Search(formulary), DISCLAIMER)


def _advise(case: Case, formulary: Formulary, wishes: Wishes) -> "Advice":
    from ecgstation.prescribing.advice import advise  # already loaded by `_load`

    return advise(case, formulary, wishes)


class Consultation(QObject):
    equipped = Signal()
    """Another formulary is in force, or the classification has been read."""
    changed = Signal()
    failed = Signal(str)

    def __init__(self, worker: Worker, parent: QObject) -> None:
        super().__init__(parent)
        self._worker = worker
        self.kit: Kit | None = None
        self.case: Case | None = None
        self.wishes = Wishes()
        self.advice: Advice | None = None
        """Always that of the present case, wishes and formulary: None from a change until it is worked out."""
        self.failure = ""
        self.chosen: int | None = None
        self.why_choice_is_fixed: Callable[[], str] = str
        self._classification: Catalogue | None = None
        self._advising: int | None = None
        self._loading: int | None = None
        self._is_watched = False

    @property
    def regimen(self) -> "Regimen | None":
        return self.advice.regimens[self.chosen] if self.advice and self.chosen is not None else None

    def start(self) -> None:
        remembered = recall(CLINIC_FILE_SETTING)
        self._load(Path(remembered) if remembered else None, is_chosen=False)

    def watch(self, *, is_watched: bool) -> None:
        """No advice is worked out for a closed dialog, so that markers can be dragged as smoothly as without one."""
        self._is_watched = is_watched
        if is_watched and self.advice is None:
            self._solve()

    def use_formulary(self, clinic_file: Path | None) -> None:
        self._load(clinic_file, is_chosen=True)

    def set_case(self, case: Case | None) -> None:
        if case != self.case:
            self.case = case
            self._solve()

    def wish(self, **changes: Any) -> None:
        self.wishes = replace(self.wishes, **changes)
        self._solve()

    def forget_wishes(self) -> None:
        self.wishes = Wishes()
        self._solve()

    def toggle_pin(self, key: str) -> None:
        pinned = self.wishes.pinned
        now = tuple(other for other in pinned if other != key) if key in pinned else (*pinned, key)
        self.wish(pinned=now, banned=self.wishes.banned - {key})

    def toggle_ban(self, key: str) -> None:
        self.wish(banned=self.wishes.banned ^ {key}, pinned=tuple(each for each in self.wishes.pinned if each != key))

    def toggle_aside(self, need: str) -> None:
        self.wish(set_aside=self.wishes.set_aside ^ {need})

    def judge(self, graver: str, other: str, times: float | None) -> None:
        """None withdraws the judgement of this pair."""
        kept = {pair: value for pair, value in self.wishes.judgements.items() if set(pair) != {graver, other}}
        self.wish(judgements=kept if times is None else kept | {(graver, other): times})

    def choose(self, index: int) -> None:
        """To choose the chosen one again withdraws it."""
        if self.advice and index < len(self.advice.regimens):
            if why := self.why_choice_is_fixed() or self._why_empty(self.advice.regimens[index]):
                self.failed.emit(why)
            else:
                self.chosen = None if index == self.chosen else index
        self.changed.emit()

    def take_choice(self, index: int | None) -> None:
        """As the review has it, which nothing refuses."""
        self.chosen = index
        self.changed.emit()

    def _why_empty(self, regimen: "Regimen") -> str:
        is_empty = not (regimen.drugs or regimen.changes or (self.case and self.case.diagnoses))
        return "There is no regimen to choose. Add a diagnosis first." * is_empty

    def _load(self, clinic_file: Path | None, *, is_chosen: bool) -> None:
        def done(kit: Kit) -> None:
            if is_chosen:
                remember(CLINIC_FILE_SETTING, str(clinic_file or ""))
            self._equip(kit)

        def failed(error: Exception) -> None:
            cause = str(error) if isinstance(error, FormularyError) else explain(error)
            if clinic_file is None:
                self._fail(f"The formulary could not be read: {cause}")
                return
            self.failed.emit(f"The clinic's formulary {clinic_file.name} is NOT in force: {cause}")
            if self.kit is None:
                self._load(None, is_chosen=False)

        self._worker.cancel(self._loading)
        self._loading = self._worker.submit(Lane.ADVICE, lambda _: _load(clinic_file), done, failed)

    def _equip(self, kit: Kit) -> None:
        self.kit, formulary, wishes = kit, kit.formulary, self.wishes
        if self._classification is None:
            self._classification = Catalogue()
            self._worker.submit(Lane.CATALOGUE, lambda _: read_icd_10_cm(), self._classify, self._go_unclassified)
        kit.search.classification = self._classification
        needs = {need.key for condition in formulary.conditions.values() for need in condition.needs}
        self.wish(
            pinned=tuple(key for key in wishes.pinned if key in formulary.drugs),
            banned=wishes.banned.intersection(formulary.drugs),
            set_aside=wishes.set_aside & needs,
            judgements={pair: n for pair, n in wishes.judgements.items() if set(pair) <= formulary.conditions.keys()},
        )
        self.equipped.emit()

    def _classify(self, classification: Catalogue) -> None:
        self._classification = classification
        if self.kit:
            self.kit.search.classification = classification
        self.equipped.emit()

    def _go_unclassified(self, error: Exception) -> None:
        self.failed.emit(f"Only the formulary's diagnoses can be found by name; give others by code: {explain(error)}")

    def _solve(self) -> None:
        self._worker.cancel(self._advising)
        self.advice = self.chosen = None
        if self.kit:
            self.failure = ""
        if self.kit and self.case and self._is_watched:
            asked = self.case, self.kit.formulary, self.wishes
            self._advising = self._worker.submit(
                Lane.ADVICE,
                lambda _: _advise(*asked),
                self._take,
                lambda error: self._fail(f"No advice could be worked out: {explain(error)}"),
            )
        self.changed.emit()

    def _take(self, advice: "Advice") -> None:
        self.advice = advice
        self.changed.emit()

    def _fail(self, failure: str) -> None:
        self.failure = failure
        self.changed.emit()
