"""A case read against the formulary: its medicines named, its facts worked out, and its needs found."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ecgstation.prescribing.case import Case
from ecgstation.prescribing.facts import Facts
from ecgstation.prescribing.model import Condition, Drug, Formulary, Need, Option
from ecgstation.prescribing.names import Reading, names_of
from ecgstation.prescribing.ranges import all_of
from ecgstation.prescribing.safety import Screen


@dataclass(frozen=True, eq=False)
class PatientNeed:
    need: Need
    condition: Condition
    evidence: tuple[str, ...]
    missing: frozenset[str]
    """If any, whether the patient has this need is undecided."""
    options: tuple[Option, ...]


class Patient:
    def __init__(
        self,
        case: Case,
        formulary: Formulary,
        set_aside: frozenset[str] = frozenset(),
        banned: frozenset[str] = frozenset(),
    ) -> None:
        self.case, self.formulary = case, formulary
        names = names_of(formulary)
        self.medicines = tuple(map(names.resolve, dict.fromkeys(case.medicines)))
        self.allergies = tuple(map(names.resolve, dict.fromkeys(case.allergies)))
        self.current, allergens = _drugs_in(self.medicines), _drugs_in(self.allergies)
        self.facts = Facts(case, formulary.terms, groups_of(self.current), groups_of(allergens))
        self.screen = Screen(formulary, self.facts, self.current, allergens)
        # A medicine that has to stop is no treatment that a further one should be added to.
        going_on = [drug for drug in self.current if drug.key not in banned and not self.is_forbidden(drug)]
        found = list(self._needs(self.facts.taking(groups_of(going_on))))
        self.set_aside = tuple(item for item in found if item.need.key in set_aside)
        found = [item for item in found if item not in self.set_aside]
        self.needs = tuple(need for need in found if not need.missing)
        self.undecided = tuple(need for need in found if need.missing)

    def is_forbidden(self, drug: Drug) -> bool:
        return any(concern.forbids for concern in self.screen.of_drug(drug))

    def _needs(self, facts: Facts) -> Iterator[PatientNeed]:
        for condition in sorted(self.formulary.conditions.values(), key=lambda condition: -condition.gravity):
            present = condition.when.evaluate(facts)
            for need in condition.needs if present.maybe else ():
                truth = all_of([present, need.when.evaluate(facts)])
                if truth.maybe:
                    evidence = dict.fromkeys(facts.evidence(condition.when) + facts.evidence(need.when))
                    yield PatientNeed(
                        need, condition, tuple(evidence), truth.missing, tuple(self._options(need, facts))
                    )

    def _options(self, need: Need, facts: Facts) -> Iterator[Option]:
        for option in need.options:
            if option.when.evaluate(facts).maybe:
                taken = tuple(drug for drug in self.current if drug in option.drugs)
                yield replace(option, drugs=taken) if option.if_taken else option


def groups_of(drugs: tuple[Drug, ...] | list[Drug]) -> set[str]:
    return {key for drug in drugs for key in drug.groups}


def _drugs_in(readings: tuple[Reading, ...]) -> tuple[Drug, ...]:
    return tuple(dict.fromkeys(drug for reading in readings for drug in reading.drugs))
