"""Reads the formulary's files, and a clinic's own over them, and checks every entry."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from ecgstation.findings import FINDING_NAMES
from ecgstation.prescribing.case import did_you_mean
from ecgstation.prescribing.citations import Citations
from ecgstation.prescribing.entries import Entry, FormularyError, Tree
from ecgstation.prescribing.expressions import Expression
from ecgstation.prescribing.facts import VARIABLES
from ecgstation.prescribing.icd import standard_code
from ecgstation.prescribing.model import (
    KINDS,
    STRENGTHS,
    Condition,
    Diagnosis,
    Dose,
    Drug,
    DrugClass,
    Formulary,
    Interaction,
    Need,
    Notice,
    Option,
    Rule,
    Severity,
    Source,
    Term,
)
from ecgstation.prescribing.spelling import plain
from ecgstation.resources import resource_path

_RULE = ("severity", "when", "reason", "source", "manageable")
_DOSE = ("for", "when", "text", "source")
_FIELDS = {
    "sources": (),
    "words": ("beside_names", "for_nothing"),
    "general": ("source",),
    "terms": ("name", "is", "score"),
    "classes": ("name", "also", "parents", "one_at_a_time", "shares_allergy", "gives_way", "rules", "on_stopping"),
    "drugs": (
        *("name", "also", "brands", "kind", "classes", "contains", "label"),
        *("per_day", "preference", "rules", "doses", "notes", "on_stopping", "lingers"),
    ),
    "products": ("contains",),
    "interactions": ("a", "b", "except", *_RULE),
    "conditions": ("name", "when", "gravity", "needs"),
    "notices": ("when", "text", "urgent", "source"),
    "diagnoses": ("name", "also", "finding"),
}
_NEED = ("name", "when", "weight", "team", "otherwise", "options", "options_as")
_OPTION = ("drugs", "except", "strength", "rank", "reserve", "if_taken", "when", "only_with", "note", "source")
_SEVERITIES = {severity.word: severity for severity in Severity}


def load_formulary(clinic_file: Path | None = None) -> Formulary:
    """Raises `FormularyError`. The result is kept until the clinic's file changes."""
    try:
        return _load(clinic_file, clinic_file.read_bytes() if clinic_file else b"")
    except OSError as error:
        raise FormularyError([f"{clinic_file}: {(error.strerror or 'cannot be read').lower()}"]) from error


@lru_cache(maxsize=4)
def _load(clinic_file: Path | None, _clinic_content: bytes) -> Formulary:
    tree, folder = Tree(), resource_path("formulary")
    for path in sorted(folder.rglob("*.toml")):
        tree.add_file(path, path.relative_to(folder).as_posix(), by_clinic=False)
    if clinic_file:
        tree.add_file(clinic_file, str(clinic_file), by_clinic=True)
    formulary = _Reader(Entry(tree, (), tree.root, _FIELDS)).formulary(str(clinic_file) if clinic_file else None)
    if tree.problems:
        raise FormularyError(list(dict.fromkeys(tree.problems)))
    return formulary


class _Reader:
    def __init__(self, root: Entry) -> None:
        self._entries = {
            section: {entry.key: entry for entry in root.children(section, fields)}
            for section, fields in _FIELDS.items()
            if fields
        }
        self._groups = self._entries["classes"] | self._entries["drugs"]
        self._citations = Citations(root, self._entries["drugs"])
        self._rules = {key: self._own_rules(entry) for key, entry in self._groups.items()}

    def formulary(self, clinic_file: str | None) -> Formulary:
        entries = self._entries
        terms = {key: self._term(entry) for key, entry in entries["terms"].items()}
        drugs = {key: self._drug(entry) for key, entry in entries["drugs"].items()}
        self._check_names(drugs)
        for key in terms:
            if key in _reachable(key, {name: term.when.names for name, term in terms.items()}):
                entries["terms"][key].fail("is", "depends on itself")
        return Formulary(
            drugs=drugs,
            classes={key: self._class(entry) for key, entry in entries["classes"].items()},
            products={
                name: tuple(drugs[key] for key in entry.keys_among("contains", drugs, "drug", required=True))
                for name, entry in entries["products"].items()
            },
            interactions=tuple(map(self._interaction, entries["interactions"].values())),
            conditions={key: self._condition(entry, drugs) for key, entry in entries["conditions"].items()},
            notices=tuple(map(self._notice, entries["notices"].values())),
            terms=terms,
            diagnoses=tuple(map(_diagnosis, entries["diagnoses"].values())),
            words_beside_names=self._words("beside_names"),
            words_for_nothing=self._words("for_nothing"),
            duplication=self._general("duplication"),
            allergy=self._general("allergy"),
            clinic_file=clinic_file,
        )

    def _words(self, key: str) -> frozenset[str]:
        return frozenset(plain(word) for entry in self._entries["words"].values() for word in entry.texts(key))

    def _general(self, key: str) -> Source:
        entry = self._entries["general"].get(key)
        return self._citations.of(entry) if entry else Source("Unverified: no source is given", verified=False)

    def _when(self, entry: Entry, key: str = "when", *, required: bool = False) -> Expression:
        return entry.expression(key, self._faults_of, required=required)

    def _faults_of(self, expression: Expression) -> Iterator[str]:
        for name in expression.names:
            if name not in VARIABLES and name not in self._entries["terms"]:
                yield f"there is no value or term {name!r}{did_you_mean(name, [*VARIABLES, *self._entries['terms']])}"
        for function, argument in expression.lookups:
            if function == "dx" and standard_code(argument) != argument:
                yield f"{argument!r} is not an ICD-10 code written as I48 or I48.0 is"
            elif function == "ecg" and argument not in FINDING_NAMES:
                yield f"there is no finding {argument!r}{did_you_mean(argument, FINDING_NAMES)}"
            elif function == "reacted" and not plain(argument):
                yield "reacted(...) needs a word"
            elif function in ("takes", "allergic") and argument not in self._groups:
                yield f"there is no drug or class {argument!r}{did_you_mean(argument, self._groups)}"

    def _named_groups(self, entry: Entry, key: str, *, required: bool = False) -> frozenset[str]:
        return frozenset(entry.keys_among(key, self._groups, "drug or class", required=required))

    def _term(self, entry: Entry) -> Term:
        if entry.key in VARIABLES:
            entry.fail("", "is the name of a value of the case")
        name = entry.text("name", entry.key.replace("_", " "))
        return Term(name, self._when(entry, "is", required=True), entry.flag("score"))

    def _rule(self, entry: Entry, drug: str = "", *, of_a_pair: bool = False) -> Rule:
        severity = _SEVERITIES.get(entry.text("severity", among=_SEVERITIES), Severity.CONTRAINDICATED)
        when = self._when(entry, required=not of_a_pair)
        return Rule(severity, when, entry.text("reason"), self._citations.of(entry, drug), entry.flag("manageable"))

    def _own_rules(self, owner: Entry) -> tuple[Rule, ...]:
        return tuple(self._rule(entry, owner.key) for entry in owner.children("rules", _RULE))

    def _class(self, entry: Entry) -> DrugClass:
        if entry.key in self._entries["drugs"]:
            entry.fail("", "is the key of a drug too")
        flags = entry.flag("one_at_a_time"), entry.flag("shares_allergy"), entry.flag("gives_way")
        names = entry.text("name"), entry.texts("also")
        return DrugClass(entry.key, *names, self._ancestry(entry), *flags, self._rules[entry.key])

    def _ancestry(self, entry: Entry) -> tuple[str, ...]:
        found = [entry.key]
        for key in found:
            above = self._groups[key]
            for field, section in (("classes", "classes"), ("parents", "classes"), ("contains", "drugs")):
                known = above.keys_among(field, self._entries[section], "class" if section == "classes" else "drug")
                found += [name for name in known if name not in found]
        return tuple(found)

    def _drug(self, entry: Entry) -> Drug:
        groups = self._ancestry(entry)
        return Drug(
            key=entry.key,
            name=entry.text("name", entry.key.replace("_", " ")).lower(),
            other_names=entry.texts("also"),
            brands=entry.texts("brands"),
            kind=entry.text("kind", among=KINDS),
            groups=groups,
            family=next(iter(entry.texts("classes")), entry.key),
            per_day=entry.number("per_day", 1, 0, 12),
            preference=entry.number("preference", 0, -1, 1),
            lingers=entry.flag("lingers"),
            rules=tuple(rule for key in groups for rule in self._rules[key]),
            doses=tuple(self._dose(dose, entry.key) for dose in entry.children("doses", _DOSE)),
            notes=tuple(self._dose(note, entry.key) for note in entry.children("notes", _DOSE)),
            on_stopping=tuple(
                self._dose(warning, key)
                for key in groups
                for warning in self._groups[key].children("on_stopping", ("text", "source"))
            ),
        )

    def _dose(self, entry: Entry, drug: str) -> Dose:
        conditions = frozenset(entry.keys_among("for", self._entries["conditions"], "condition"))
        return Dose(conditions, self._when(entry), entry.text("text"), self._citations.of(entry, drug))

    def _check_names(self, drugs: dict[str, Drug]) -> None:
        """A name that meant two things would have to be guessed at."""
        owners: dict[str, Entry] = {}
        named = [(entry, [key]) for key, entry in self._entries["products"].items()]
        named += [(entry, [entry.text("name"), *entry.texts("also")]) for entry in self._entries["classes"].values()]
        named += [(self._groups[key], [drug.name, *drug.other_names, *drug.brands]) for key, drug in drugs.items()]
        for entry, names in sorted(named, key=lambda pair: pair[0].place in pair[0].tree.by_clinic):
            for name in names:
                if (owner := owners.setdefault(plain(name), entry)) is not entry:
                    entry.fail("", f"the name {name!r} already belongs to {'.'.join(owner.place)}")

    def _interaction(self, entry: Entry) -> Interaction:
        a, b = (self._named_groups(entry, side, required=True) for side in "ab")
        return Interaction(a, b, self._named_groups(entry, "except"), self._rule(entry, of_a_pair=True))

    def _condition(self, entry: Entry, drugs: dict[str, Drug]) -> Condition:
        entries = {need.key: need for need in entry.children("needs", _NEED)}
        needs = tuple(self._need(need, entries, drugs) for need in entries.values())
        gravity = entry.number("gravity", 3, 1, 9)
        return Condition(entry.key, entry.text("name"), self._when(entry, required=True), gravity, needs)

    def _need(self, entry: Entry, siblings: dict[str, Entry], drugs: dict[str, Drug]) -> Need:
        condition, model = entry.place[1], siblings.get(entry.text("options_as", "", among=siblings))
        options = [option for need in filter(None, (entry, model)) for option in need.children("options", _OPTION)]
        if not options:
            entry.fail("options", "is required")
        return Need(
            key=f"{condition}.{entry.key}",
            condition=condition,
            name=entry.text("name"),
            when=self._when(entry),
            weight=entry.number("weight", 1, 0.1, 3),
            team=entry.text("team", ""),
            options=tuple(self._option(option, drugs) for option in options),
            otherwise=entry.text("otherwise", ""),
        )

    def _option(self, entry: Entry, drugs: dict[str, Drug]) -> Option:
        named, if_taken = self._named_groups(entry, "drugs", required=True), entry.flag("if_taken")
        left_out = self._named_groups(entry, "except")
        # A class offers those of its drugs that have doses; the others are there only to be recognised. A combination
        # is offered only by name.
        offered = [
            drug
            for drug in drugs.values()
            if drug.key in named
            or (drug.is_one_of(named) and (if_taken or (drug.doses and "contains" not in self._groups[drug.key])))
        ]
        return Option(
            drugs=tuple(drug for drug in offered if not drug.is_one_of(left_out)),
            strength=entry.text("strength", among=STRENGTHS),
            rank=entry.number("rank", 0, 0, 1),
            reserve=entry.flag("reserve"),
            if_taken=if_taken,
            when=self._when(entry),
            only_with=self._named_groups(entry, "only_with"),
            note=entry.text("note", ""),
            source=self._citations.of(entry),
        )

    def _notice(self, entry: Entry) -> Notice:
        when = self._when(entry, required=True)
        return Notice(when, entry.text("text"), entry.flag("urgent"), self._citations.of(entry))


def _diagnosis(entry: Entry) -> Diagnosis:
    if standard_code(entry.key) != entry.key:
        entry.fail("", 'is not an ICD-10 code written in quotes, as "I48.0" is')
    return Diagnosis(entry.key, entry.text("name"), entry.texts("also"), entry.text("finding", "", among=FINDING_NAMES))


def _reachable(start: str, edges: dict[str, tuple[str, ...]]) -> list[str]:
    found = list(edges[start])
    for name in found:
        found += [other for other in edges.get(name, ()) if other not in found]
    return found
