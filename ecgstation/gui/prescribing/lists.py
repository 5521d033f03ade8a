"""The lists of the case: diagnoses, medicines, allergies and ECG findings."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from types import MappingProxyType

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ecgstation.findings import FINDING_NAMES
from ecgstation.gui.kit.finding_search import finding_code, findings_like
from ecgstation.gui.kit.search_box import SearchBox
from ecgstation.gui.kit.widgets import label, say
from ecgstation.gui.prescribing.chips import Chip, Chips
from ecgstation.gui.prescribing.consultation import Consultation
from ecgstation.prescribing.icd import standard_code
from ecgstation.prescribing.names import Reading, names_of
from ecgstation.prescribing.spelling import plain
from ecgstation.prescribing.typed import Match


class EntryList(QWidget):
    changed = Signal()

    def __init__(self, consultation: Consultation, name: str, hint: str) -> None:
        super().__init__()
        self._consultation, self.name = consultation, name
        self.values: list[str] = []
        self.recorded: list[str] = []
        """What the recording's review gives for it."""
        self.refused = ""
        """What was entered and not understood. It waits in the line."""
        self._offers: Sequence[Match] = ()
        self.box, self.chips = SearchBox(name, hint, self._find), Chips()
        self.complaint = label(style="fault", wrap=True)
        self.complaint.hide()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        for part in (self.box, self.complaint, self.chips):
            layout.addWidget(part)
        self.box.picked.connect(self.add)
        self.box.entered.connect(self._enter)
        self.box.textChanged.connect(self._forget_refusal)
        self.box.backed_out.connect(lambda: self.chips.step(-1))
        self.chips.left.connect(self.box.setFocus)
        consultation.equipped.connect(self._follow_kit)

    def set_values(self, values: Iterable[str]) -> None:
        self.values = list(dict.fromkeys(values))
        self._show()
        self.changed.emit()

    def add(self, *values: str) -> None:
        self.set_values([*self.values, *values])

    def record(self, values: list[str]) -> None:
        """The list gains and loses what the review has gained and lost."""
        before, self.recorded = self.recorded, values
        if before != values:
            kept = [value for value in self.values if value in values or value not in before]
            self.set_values([*kept, *(value for value in values if value not in before)])

    def offer(self, offers: Sequence[Match]) -> None:
        self._offers = offers
        self._show()

    def _find(self, typed: str) -> Sequence[Match]:
        raise NotImplementedError

    def _value_of(self, entry: str) -> str | None:
        raise NotImplementedError

    def _chips_of(self, value: str) -> Iterator[Chip]:
        raise NotImplementedError

    def _swap(self, old: str, *new: str) -> None:
        self.set_values(each for value in self.values for each in (new if value == old else (value,)))

    def _enter(self, entries: list[str]) -> None:
        values = {entry: self._value_of(entry) for entry in entries}
        refused = "; ".join(entry for entry, value in values.items() if value is None)
        self.box.setText(refused)
        self.refused = refused
        say(self.complaint, refused and f"“{refused}” was not added. Pick from the matches, give a code, or clear it.")
        self.add(*filter(None, values.values()))

    def _forget_refusal(self) -> None:
        if self.refused:
            self.refused = ""
            say(self.complaint, "")
            self.changed.emit()

    def _follow_kit(self) -> None:
        self._show()
        if self.box.hasFocus() and self.box.text() and self.box.list.currentRow() <= 0:
            self.box.offer()

    def _show(self) -> None:
        offers = [each for each in self._offers if each.value not in self.values]
        self.chips.show_chips(
            [chip for value in self.values for chip in self._chips_of(value)]
            + [Chip(f"+ {each.text}", partial(self.add, each.value), "offer") for each in offers]
        )


class Diagnoses(EntryList):
    def _find(self, typed: str) -> Sequence[Match]:
        kit = self._consultation.kit
        return kit.search.diagnoses(typed) if kit else ()

    def _value_of(self, entry: str) -> str | None:
        kit = self._consultation.kit
        return kit.search.code_of(entry) if kit else standard_code(entry)

    def _chips_of(self, value: str) -> Iterator[Chip]:
        kit = self._consultation.kit
        yield Chip(kit.search.diagnosis_text(value) if kit else value, partial(self._swap, value))


class Medicines(EntryList):
    """Or allergies. Whatever is written is kept, and marked if it cannot be checked."""

    def _find(self, typed: str) -> Sequence[Match]:
        kit = self._consultation.kit
        found = kit.search.medicines(typed) if kit else []
        if not found or any(plain(match.value) == plain(typed) for match in found):
            return found
        return [*found, Match(typed.strip(), f"Add “{typed.strip()}” as it is typed")]

    def _value_of(self, entry: str) -> str:
        return entry

    def _chips_of(self, value: str) -> Iterator[Chip]:
        kit, remove = self._consultation.kit, partial(self._swap, value)
        reading = names_of(kit.formulary).resolve(value) if kit else Reading(value, (), "", ())
        meaning = " + ".join(drug.name for drug in reading.drugs)
        if not reading.unknown:
            is_evident = all(plain(drug.name) in plain(value) for drug in reading.drugs)
            yield Chip(value if is_evident else f"{value} = {meaning}", remove)
            return
        state = f"checked only as {meaning}" if meaning else "not checked"
        yield Chip(f"⚠ {value}: {state}", remove, "unchecked", reading.complaint)
        for name in reading.suggestions:
            # The part that was understood stays.
            swap = partial(self._swap, value, *(drug.name for drug in reading.drugs), name)
            yield Chip(f"{name}?", swap, "offer", f"Read “{reading.unknown}” as {name}")


class Findings(EntryList):
    unconfirmed: Mapping[str, str] = MappingProxyType({})
    """The evidence of each automatic one that has no verdict. It is shown at the next `offer`."""

    def _find(self, typed: str) -> Sequence[Match]:
        return findings_like(typed, self.values)

    def _value_of(self, entry: str) -> str | None:
        return finding_code(entry)

    def _chips_of(self, value: str) -> Iterator[Chip]:
        name, remove = FINDING_NAMES[value], partial(self._swap, value)
        if evidence := self.unconfirmed.get(value):
            yield Chip(f"{name} (unconfirmed)", remove, "unchecked", f"Automatic: {evidence}")
        else:
            yield Chip(name, remove)
