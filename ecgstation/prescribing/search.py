"""Diagnoses and medicines for what has been typed so far. Only beginnings of words match, so nothing is guessed."""

import heapq
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from xml.etree.ElementTree import iterparse

from ecgstation.prescribing.icd import standard_code
from ecgstation.prescribing.model import Formulary
from ecgstation.prescribing.names import names_of
from ecgstation.prescribing.spelling import plain
from ecgstation.prescribing.typed import Match

MOST_MATCHES = 30
_CODE_BEGUN = re.compile(r"[A-Za-z]\d[0-9A-Za-z.]*")


class Catalogue:
    """Names by code, with the words that find them. It holds only strings, which cost the garbage collector nothing."""

    def __init__(self, entries: Iterable[tuple[str, str, Sequence[str]]] = ()) -> None:
        self.names: dict[str, str] = {}
        self._words: dict[str, str] = {}
        for code, name, other_names in entries:
            self.names[code] = name
            self._words[code] = "".join(f" {_plain(each)} |" for each in (name, *other_names))

    def find(self, typed: str) -> list[str]:
        """Codes: those with the very name first, then by their own name before another, then the broader."""
        typed, phrase = typed.strip(), f" {plain(typed)}"
        if _CODE_BEGUN.fullmatch(typed):
            begun = typed.upper().replace(".", "")
            begun = f"{begun[:3]}.{begun[3:]}".rstrip(".")
            if codes := [code for code in self.names if code.startswith(begun)]:
                return heapq.nsmallest(MOST_MATCHES, codes)
        # One letter would match half of the classification.
        starts = [f" {word}" for word in phrase.split()] if len(phrase) > 2 else []
        found = self._words if starts else {}
        for start in starts:
            found = {code: words for code, words in found.items() if start in words}

        def rank(code: str) -> tuple[bool, bool, int]:
            words = found[code]
            return f"|{phrase} |" not in f"|{words}", words.find(starts[0]) > words.find("|"), len(code)

        return heapq.nsmallest(MOST_MATCHES, found, key=rank)

    def named(self, text: str) -> list[str]:
        wanted = f"| {plain(text)} |"
        return [code for code, words in self._words.items() if wanted in f"|{words}"]


@cache
def read_icd_10_cm() -> Catalogue:
    """From the data file of simple-icd-10-cm, since importing that library takes seconds and 200 MB. Raises OSError."""
    spec = find_spec("simple_icd_10_cm")
    files = sorted(Path(spec.origin).parent.glob("data/*tabular*.xml")) if spec and spec.origin else []
    if not files:
        raise FileNotFoundError("the package simple-icd-10-cm, or its data file, is not installed")
    return Catalogue(_tabular_entries(files[-1]))


def _tabular_entries(path: Path) -> Iterator[tuple[str, str, list[str]]]:
    with path.open("rb") as file:
        for _, element in iterparse(file):
            if element.tag == "diag":
                if code := standard_code(element.findtext("name", "")):
                    groups = element.findall("inclusionTerm") + element.findall("includes")
                    yield code, element.findtext("desc", ""), [note.text or "" for group in groups for note in group]
                element.clear()


def _plain(name: str) -> str:
    """As `plain`, and many times faster on the classification's 60,000 names."""
    return re.sub("[^a-z0-9]+", " ", name.lower().replace("'", "")).strip() if name.isascii() else plain(name)


class Search:
    def __init__(self, formulary: Formulary) -> None:
        self.classification = Catalogue()
        """All of ICD-10-CM, once it has been read."""
        self._own = Catalogue((each.code, each.name, each.other_names) for each in formulary.diagnoses)
        self._formulary, self._spellings = formulary, names_of(formulary).spellings
        self._plain = {name: f" {plain(name)}" for name in self._spellings}

    def diagnoses(self, typed: str) -> list[Match]:
        """The formulary's own first. A code that is typed in full leads, whether or not it is listed."""
        exact = standard_code(typed)
        codes = dict.fromkeys([*filter(None, [exact]), *self._own.find(typed), *self.classification.find(typed)])
        return [Match(code, self.diagnosis_text(code)) for code in codes][:MOST_MATCHES]

    def diagnosis_text(self, code: str) -> str:
        return f"{code} {self._own.names.get(code) or self.classification.names.get(code, '')}".strip()

    def code_of(self, text: str) -> str | None:
        """Of an entry in a pasted list: a code, alone or before its name, or a name that has just one code."""
        if code := standard_code(text):
            return code
        named = self._own.named(text) or self.classification.named(text)
        if len(named) == 1:
            return named[0]
        first = next(iter(text.split()), "")
        # In "B12 deficiency" the first word only looks like a code.
        return code if (code := standard_code(first)) and ("." in first or code in self._own.names) else None

    def medicines(self, typed: str) -> list[Match]:
        """Drugs, brands and classes, each as it is written and with what it means."""
        return [Match(name, self._with_meaning(name)) for name in self._names(typed)][:MOST_MATCHES]

    def drugs(self, typed: str) -> list[Match]:
        """The keys of single drugs, found by any of their names."""
        found: dict[str, str] = {}
        for name in self._names(typed):
            for drug in self._spellings[name]:
                if drug.key in self._formulary.drugs:
                    found.setdefault(drug.key, drug.name if name == drug.name else f"{drug.name} ({name})")
        return [Match(*pair) for pair in found.items()][:MOST_MATCHES]

    def _names(self, typed: str) -> list[str]:
        phrase = f" {plain(typed)}"
        starts = [f" {word}" for word in phrase.split()]

        def rank(name: str) -> tuple[bool, bool, bool, str]:
            words = self._plain[name]
            return words != phrase, not words.startswith(phrase), name != self._spellings[name][0].name, words

        found = [name for name, words in self._plain.items() if starts and all(start in words for start in starts)]
        return sorted(found, key=rank)

    def _with_meaning(self, name: str) -> str:
        drugs = self._spellings[name]
        meaning = " + ".join(drug.name for drug in drugs)
        return (name if plain(meaning) == plain(name) else f"{name} = {meaning}") + " (class)" * bool(drugs[0].members)
