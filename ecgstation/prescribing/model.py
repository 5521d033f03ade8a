"""The formulary, once it is read and checked. docs/formulary.md describes its files."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum

from ecgstation.prescribing.expressions import Expression


class Severity(IntEnum):
    MODERATE = 1
    MAJOR = 2
    CONTRAINDICATED = 3

    @property
    def word(self) -> str:
        return self.name.lower()


STRENGTHS = {"1": "recommended", "2a": "reasonable", "2b": "may be considered"}
"""By the class of recommendation of the ESC and the ACC/AHA."""
KINDS = ("cardiovascular", "other", "herb", "food")


@dataclass(frozen=True)
class Source:
    text: str
    verified: bool
    """Whether every source that it rests on was opened and found to say this."""


@dataclass(frozen=True, eq=False)
class Rule:
    """A contraindication or caution of one drug, or of two together."""

    severity: Severity
    when: Expression
    reason: str
    source: Source
    manageable: bool
    """A major rule forbids the drug, unless it is manageable by a change of dose or by monitoring."""

    @property
    def forbids(self) -> bool:
        return self.severity is Severity.CONTRAINDICATED or (self.severity is Severity.MAJOR and not self.manageable)


@dataclass(frozen=True)
class Interaction:
    a: frozenset[str]
    b: frozenset[str]
    """Drugs and classes."""
    spared: frozenset[str]
    rule: Rule


@dataclass(frozen=True)
class Dose:
    conditions: frozenset[str]
    """Empty if it is the dose for any."""
    when: Expression
    text: str
    source: Source


@dataclass(frozen=True)
class DrugClass:
    key: str
    name: str
    other_names: tuple[str, ...]
    groups: tuple[str, ...]
    """Itself and its parents."""
    one_at_a_time: bool
    shares_allergy: bool
    gives_way: bool
    """Its drugs are easier to give up than a cardiovascular one that they conflict with."""
    rules: tuple[Rule, ...]


@dataclass(frozen=True, eq=False)
class Drug:
    key: str
    name: str
    kind: str
    groups: tuple[str, ...]
    """All that it answers to in rules: itself, its ingredients, and its classes and their parents, nearest first."""
    family: str
    """Its first class. Regimens are told apart by their families."""
    rules: tuple[Rule, ...]
    """With those of its classes and ingredients."""
    other_names: tuple[str, ...] = ()
    brands: tuple[str, ...] = ()
    per_day: float = 1
    preference: float = 0
    doses: tuple[Dose, ...] = ()
    notes: tuple[Dose, ...] = ()
    on_stopping: tuple[Dose, ...] = ()
    lingers: bool = False
    """It acts for weeks after the last dose."""
    members: tuple["Drug", ...] = ()
    """What it may be, where the patient's medicine is known only by its class."""

    def is_one_of(self, groups: frozenset[str]) -> bool:
        return not groups.isdisjoint(self.groups)


@dataclass(frozen=True)
class Option:
    """Drugs that meet a need."""

    drugs: tuple[Drug, ...]
    strength: str
    rank: float
    """From 0 to 1: sets it ahead of others of the same strength."""
    reserve: bool
    """Taken only where the need cannot be met otherwise."""
    if_taken: bool
    """Its drugs count for a patient who already takes them, and are not started."""
    when: Expression
    only_with: frozenset[str]
    note: str
    source: Source


@dataclass(frozen=True, eq=False)
class Need:
    key: str
    condition: str
    name: str
    when: Expression
    weight: float
    team: str
    """Needs of one team must each be met by a drug of its own."""
    options: tuple[Option, ...]
    otherwise: str
    """What to do if no drug is safe."""


@dataclass(frozen=True)
class Condition:
    key: str
    name: str
    when: Expression
    gravity: float
    needs: tuple[Need, ...]


@dataclass(frozen=True)
class Notice:
    """Something that the prescriber must know of this patient, whatever the drugs."""

    when: Expression
    text: str
    urgent: bool
    source: Source


@dataclass(frozen=True)
class Term:
    name: str
    when: Expression
    is_score: bool


@dataclass(frozen=True)
class Diagnosis:
    """One that is offered first in a search, and perhaps on an ECG finding."""

    code: str
    name: str
    other_names: tuple[str, ...]
    finding: str


@dataclass(frozen=True, eq=False)
class Formulary:
    drugs: Mapping[str, Drug]
    classes: Mapping[str, DrugClass]
    products: Mapping[str, tuple[Drug, ...]]
    """Brands that hold several drugs."""
    interactions: tuple[Interaction, ...]
    conditions: Mapping[str, Condition]
    notices: tuple[Notice, ...]
    terms: Mapping[str, Term]
    diagnoses: tuple[Diagnosis, ...]
    words_beside_names: frozenset[str]
    """Salts, forms and directions."""
    words_for_nothing: frozenset[str]
    duplication: Source
    allergy: Source
    """What the two rules rest on that hold for every drug."""
    clinic_file: str | None

    def gives_way(self, drug: Drug) -> bool:
        return drug.kind in ("herb", "food") or any(self.classes[k].gives_way for k in drug.groups if k in self.classes)

    def members(self, groups: Iterable[str]) -> list[Drug]:
        wanted = frozenset(groups)
        return [drug for drug in self.drugs.values() if drug.is_one_of(wanted)]
