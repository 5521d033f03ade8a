"""The drugs that a regimen may hold: those recommended, less those that are unsafe (the paper's equation 7.3)."""

from dataclasses import dataclass
from itertools import combinations

from ecgstation.prescribing.model import Drug, Source
from ecgstation.prescribing.patient import Patient
from ecgstation.prescribing.safety import Concern, exclusive_groups
from ecgstation.prescribing.wishes import Wishes

BY_THE_CLINICIAN = Source("The clinician's choice", verified=True)


@dataclass(frozen=True)
class Exclusion:
    drug: Drug
    reason: str
    source: Source
    because_of: Drug | None = None
    """The other medicine, if it is a pair that is unsafe and either of the two could go."""


class Candidates:
    """How current medicines count.

    - One that is not cardiovascular, and is recommended for no need, is another prescriber's. It is taken to go on,
      and nothing that conflicts with it is started, even if it should stop, since its effect may linger.
    - Any other is left out if it is unsafe, or conflicts with such a medicine. A herb, a food or a medicine that is
      easily spared gives way to it instead.
    - Otherwise it stays, unless it conflicts with another current one, or a drug of its class would serve more needs.
      One that is easily spared also makes way for a new drug, where a need cannot be met otherwise.
    - One that acts for weeks after its last dose bars what it conflicts with, even if it is left out.
    """

    def __init__(self, patient: Patient, wishes: Wishes) -> None:
        self.patient, self._wishes = patient, wishes
        self.served: dict[Drug, set[str]] = {}
        """The recommended drugs, with the keys of their needs."""
        for item in patient.needs:
            for drug in (drug for option in item.options for drug in option.drugs):
                self.served.setdefault(drug, set()).add(item.need.key)
        self.excluded: dict[Drug, Exclusion] = {}
        self.replacers: dict[Drug, list[Drug]] = {}
        self.concerns: dict[Drug, list[Concern]] = {}
        going_on = [drug for drug in patient.current if drug.key not in wishes.banned]
        self.background = [drug for drug in going_on if drug.kind != "cardiovascular" and drug not in self.served]
        self._lingering = [drug for drug in going_on if drug.lingers]
        self.pinned: list[Drug] = []
        self.kept: list[Drug] = []
        for drug in sorted(patient.current, key=patient.formulary.gives_way):
            if drug not in self.background and self._admit(drug):
                self.kept.append(drug)
        self.new: list[Drug] = []
        for drug in dict.fromkeys(patient.formulary.drugs[key] for key in wishes.pinned):
            self._pin(drug)
        judged = {*patient.current, *self.excluded, *self.pinned}
        self.new += [drug for drug in self.served if drug not in judged and self._admit(drug)]
        self.pairs = {
            frozenset((a, b)): found
            for a, b in combinations(self.kept + self.new, 2)
            if (found := patient.screen.of_pair(a, b))
        }

    def obstacle(self, drug: Drug) -> Exclusion | None:
        """What keeps any drug, recommended or not, from every regimen."""
        if drug.key in self._wishes.banned:
            return Exclusion(drug, "Banned for this patient.", BY_THE_CLINICIAN)
        screen, gives_way = self.patient.screen, self.patient.formulary.gives_way
        self.concerns[drug] = own = screen.of_drug(drug)
        if own and own[0].forbids:
            return Exclusion(drug, own[0].reason, own[0].source)
        for other in self._rivals(drug):
            if other is not drug and (found := screen.of_pair(drug, other)) and found[0].forbids:
                which = "is pinned" if other in self.pinned else "the patient takes"
                reason = f"Not with {other.name}, which {which}. {found[0].reason}"
                if gives_way(other):
                    reason += f" Ban {other.name} to see the regimens once it is given up and has worn off."
                elif other in self._lingering:
                    reason += (
                        f" It acts for weeks after the last dose: ban {other.name} to see the regimens after that."
                    )
                return Exclusion(drug, reason, found[0].source, None if gives_way(drug) else other)
        return None

    def _rivals(self, drug: Drug) -> list[Drug]:
        """The medicines that it must make way for, if the two conflict."""
        if drug not in self.patient.current:
            staying = [kept for kept in self.kept if not self._replaces(drug, kept)]
            return [*self.background, *staying, *self._lingering, *self.pinned]
        gives_way = self.patient.formulary.gives_way
        return [other for other in self.background if not gives_way(other)] + (self.kept if gives_way(drug) else [])

    def _admit(self, drug: Drug) -> bool:
        if exclusion := self.obstacle(drug):
            self.excluded[drug] = exclusion
            return False
        if drug not in self.patient.current:
            for kept in self.kept:
                if self._replaces(drug, kept):
                    self.replacers.setdefault(kept, []).append(drug)
        return True

    def _pin(self, drug: Drug) -> None:
        if drug in self.kept:
            pairs = [(other, self.patient.screen.of_pair(drug, other)) for other in self.pinned]
            if not any(found and found[0].forbids for _, found in pairs):
                self.pinned.append(drug)
        elif drug not in self.patient.current and self._admit(drug):
            self.pinned.append(drug)
            self.new.append(drug)

    def _replaces(self, drug: Drug, current: Drug) -> bool:
        if current.key in self._wishes.pinned or current.lingers:
            return False
        if self.patient.formulary.gives_way(current):
            return any(concern.forbids for concern in self.patient.screen.of_pair(drug, current))
        if not drug.is_one_of(frozenset(exclusive_groups(self.patient.formulary, current))):
            return False
        return drug.key in self._wishes.pinned or self.served.get(drug, set()) > self.served.get(current, set())
