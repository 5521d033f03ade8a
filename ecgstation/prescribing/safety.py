"""Which rules bear on a drug, or on two together, in this patient."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from ecgstation.prescribing.expressions import ALWAYS
from ecgstation.prescribing.facts import VAGUE_CODE, Facts
from ecgstation.prescribing.model import Drug, Formulary, Rule, Severity, Source
from ecgstation.prescribing.ranges import Range

MOST_MEMBERS_NAMED = 3


@dataclass(frozen=True)
class Concern:
    """A rule that holds, or that might once the `missing` values are known."""

    drugs: tuple[Drug, ...]
    rule: Rule
    evidence: tuple[str, ...] = ()
    missing: frozenset[str] = frozenset()

    @property
    def holds(self) -> bool:
        return not self.missing

    @property
    def forbids(self) -> bool:
        """A value can be checked before the first dose. A code that may stand for the very contraindication cannot."""
        return self.rule.forbids and (self.holds or VAGUE_CODE in self.missing)

    @property
    def source(self) -> Source:
        return self.rule.source

    @property
    def reason(self) -> str:
        if VAGUE_CODE in self.missing:
            return f"A diagnosis is coded too broadly to rule this out; code it more finely. {self.rule.reason}"
        return self.rule.reason + (f" Here: {', '.join(self.evidence)}." if self.evidence else "")


def gravest_first(concerns: Iterable[Concern]) -> list[Concern]:
    return sorted(concerns, key=lambda c: (not c.forbids, not c.holds, -c.rule.severity))


class Screen:
    """The formulary's rules applied to one patient."""

    def __init__(self, formulary: Formulary, facts: Facts, current: Sequence[Drug], allergens: Sequence[Drug]) -> None:
        self._formulary, self._facts, self._current, self._allergens = formulary, facts, current, allergens
        self._pairs = _pairs_of(formulary)
        self._verdicts: dict[tuple[Rule, frozenset[str]], tuple[Range, tuple[str, ...]]] = {}

    def of_drug(self, drug: Drug) -> list[Concern]:
        rules = _over_members(drug, {one: one.rules for one in drug.members}) if drug.members else drug.rules
        # A limit on starting, `not takes('its class')`, is lifted for the drug that is taken, and not for its kin.
        kin = frozenset() if drug in self._current else self._facts.taken.intersection(drug.groups)
        return self._concerns((drug,), [*self._allergy_rules(drug), *rules], kin)

    def of_pair(self, a: Drug, b: Drug) -> list[Concern]:
        rules = self._pairs.rules(a, b)
        return self._concerns((a, b), rules) if rules else []

    def _verdict(self, rule: Rule, not_taken: frozenset[str]) -> tuple[Range, tuple[str, ...]]:
        """Whether it holds, and if so on what evidence."""
        if not_taken:
            not_taken &= {name for function, name in rule.when.lookups if function == "takes"}
        if (key := (rule, not_taken)) not in self._verdicts:
            facts = self._facts.taking(self._facts.taken - not_taken) if not_taken else self._facts
            truth = rule.when.evaluate(facts)
            self._verdicts[key] = truth, tuple(facts.evidence(rule.when)) if truth.surely else ()
        return self._verdicts[key]

    def _concerns(
        self, drugs: tuple[Drug, ...], rules: Iterable[Rule], not_taken: frozenset[str] = frozenset()
    ) -> list[Concern]:
        concerns = []
        for rule in rules:
            truth, evidence = self._verdict(rule, not_taken)
            if truth.maybe:
                concerns.append(Concern(drugs, rule, evidence, frozenset() if truth.surely else truth.missing))
        if len(concerns) < 2:
            return concerns
        # A drug's own rule and its class's often answer the same finding. The gravest speaks for both.
        distinct: dict[object, Concern] = {}
        for concern in gravest_first(concerns):
            distinct.setdefault(frozenset(concern.evidence) or concern, concern)
        return list(distinct.values())

    def _allergy_rules(self, drug: Drug) -> Iterator[Rule]:
        classes = self._formulary.classes
        for allergen in self._allergens:
            # A class that is named is meant whole, and a drug stands for its ingredients too.
            same = [key for key in allergen.groups if key == allergen.key or key not in classes]
            related = [key for key in allergen.groups if key in classes and classes[key].shares_allergy]
            if drug.is_one_of(frozenset(same)):
                reason = f"The patient is allergic to {allergen.name}{'s' * bool(allergen.members)}."
            elif shared := [key for key in related if key in drug.groups]:
                reason = f"The patient is allergic to {allergen.name}, of the same class ({classes[shared[0]].name})."
            elif any(member.is_one_of(frozenset(same + related)) for member in drug.members):
                reason = f"The patient is allergic to {allergen.name}, which is of this class."
            else:
                continue
            yield Rule(Severity.CONTRAINDICATED, ALWAYS, reason, self._formulary.allergy, manageable=False)


def pair_rules(formulary: Formulary, a: Drug, b: Drug) -> list[Rule]:
    """All that can bear on the pair in any patient, gravest first."""
    return sorted(_pairs_of(formulary).rules(a, b), key=lambda rule: (not rule.forbids, -rule.severity))


def exclusive_groups(formulary: Formulary, drug: Drug) -> list[str]:
    """Those of its groups of which a patient takes one drug only: its ingredients, and some classes."""
    return [key for key in drug.groups if key not in formulary.classes or formulary.classes[key].one_at_a_time]


class _Pairs:
    """A case asks about thousands of pairs, so each drug keeps the interactions that it is in as bits."""

    def __init__(self, formulary: Formulary) -> None:
        self._formulary = formulary
        sizes = Counter(key for drug in formulary.drugs.values() for key in drug.groups)
        # Of two that are equally grave, the one that is written for fewer drugs says more, and stands first.
        self._interactions = sorted(
            formulary.interactions, key=lambda entry: sum(sizes[a] * sizes[b] for a in entry.a for b in entry.b)
        )
        self._sides: dict[Drug, tuple[int, int]] = {}
        self._rules: dict[tuple[Drug, Drug], tuple[Rule, ...]] = {}
        self._duplications: dict[str, Rule] = {}

    def rules(self, a: Drug, b: Drug) -> tuple[Rule, ...]:
        if (a, b) not in self._rules:
            self._rules[a, b] = self._rules[b, a] = tuple(self._find(a, b))
        return self._rules[a, b]

    def _find(self, a: Drug, b: Drug) -> Iterator[Rule]:
        if a.members or b.members:
            named, other = (a, b) if a.members else (b, a)
            yield from _over_members(named, {one: self.rules(one, other) for one in named.members})
            return
        (a_left, a_right), (b_left, b_right) = self._sides_of(a), self._sides_of(b)
        both = (a_left & b_right) | (a_right & b_left)
        while both:
            lowest = both & -both
            yield self._interactions[lowest.bit_length() - 1].rule
            both ^= lowest
        shared = [key for key in exclusive_groups(self._formulary, a) if key in b.groups]
        if shared:
            yield self._duplication(next((key for key in shared if key in self._formulary.classes), shared[0]))

    def _sides_of(self, drug: Drug) -> tuple[int, int]:
        if drug not in self._sides:
            left = right = 0
            for index, interaction in enumerate(self._interactions):
                if not drug.is_one_of(interaction.spared):
                    left |= drug.is_one_of(interaction.a) << index
                    right |= drug.is_one_of(interaction.b) << index
            self._sides[drug] = left, right
        return self._sides[drug]

    def _duplication(self, key: str) -> Rule:
        if key not in self._duplications:
            group = self._formulary.classes.get(key)
            what = f"are of one class ({group.name})" if group else f"hold {self._formulary.drugs[key].name}"
            reason = f"Both {what}, so their harms add up. One is enough."
            self._duplications[key] = Rule(Severity.MAJOR, ALWAYS, reason, self._formulary.duplication, False)
        return self._duplications[key]


@lru_cache(maxsize=4)
def _pairs_of(formulary: Formulary) -> _Pairs:
    return _Pairs(formulary)


def _over_members(named: Drug, rules_of: dict[Drug, tuple[Rule, ...]]) -> list[Rule]:
    """A medicine known only by its class may be any member. A rule that holds for only some of them says which."""
    holders: dict[Rule, list[str]] = {}
    for member, rules in rules_of.items():
        for rule in dict.fromkeys(rules):
            holders.setdefault(rule, []).append(member.name)
    found = []
    for rule, names in holders.items():
        which = " or ".join(names[:MOST_MEMBERS_NAMED]) + " or the like" * (len(names) > MOST_MEMBERS_NAMED)
        for_all = len(names) == len(named.members)
        found.append(rule if for_all else replace(rule, reason=f"If the {named.name} is {which}: {rule.reason}"))
    return found
