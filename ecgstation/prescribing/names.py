"""From a medicine as people write it to the formulary's drugs. Nothing is guessed: a near spelling is only offered."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from string import digits

from ecgstation.prescribing.model import Drug, DrugClass, Formulary
from ecgstation.prescribing.spelling import plain, squeezed

MOST_SUGGESTIONS = 3
_AND = re.compile(r"[/+&,;]|\b(?:and|with|plus)\b", re.IGNORECASE)
_AMOUNT = re.compile(r"[xq]?\d+[a-zµμ]{0,5}")
_LONGEST_NAME_WORDS = 8


@dataclass(frozen=True)
class Reading:
    text: str
    drugs: tuple[Drug, ...]
    unknown: str
    """The words that were not understood. They may stand beside others that were."""
    suggestions: tuple[str, ...]

    @property
    def complaint(self) -> str:
        hint = f" Did you mean {' or '.join(self.suggestions)}?" if self.suggestions else ""
        if not self.drugs:
            return f"“{self.text}” is not in the formulary, and was not checked.{hint}"
        checked = " and ".join(drug.name for drug in self.drugs)
        return f"“{self.text}” was checked as {checked} only: “{self.unknown}” is not known.{hint}"


class Names:
    def __init__(self, formulary: Formulary) -> None:
        self._formulary = formulary
        meanings: dict[str, tuple[Drug, ...]] = {}
        for group in formulary.classes.values():
            meanings |= dict.fromkeys([group.name, *group.other_names], (_any_member(group, formulary),))
        meanings |= formulary.products
        for drug in formulary.drugs.values():
            meanings |= dict.fromkeys([drug.name, *drug.other_names, *drug.brands], (drug,))
        self.spellings = meanings
        """Every name as it is written, with what it means."""
        self._written = {squeezed(name): name for name in meanings}

    def resolve(self, text: str) -> Reading:
        if plain(text) in self._formulary.words_for_nothing:
            return Reading(text, (), "", ())
        found: list[Drug] = []
        unknown: list[str] = []
        for part in [text] if self._meaning(squeezed(text)) else _AND.split(text):
            self._read(self._words_of(part), found, unknown)
        # A combination named beside its own ingredient is one tablet, not two.
        drugs = tuple(a for a in dict.fromkeys(found) if not any(b is not a and a.key in b.groups for b in found))
        strange = " ".join(unknown) if unknown or drugs else text
        return Reading(text, drugs, strange, self._near(strange, unknown) if strange else ())

    def _words_of(self, part: str) -> list[str]:
        """A name is not lost for being joined to an amount, nor for having one in its middle."""
        words = []
        for word in plain(part).split():
            letters = word.lstrip(digits)
            words += [word.removesuffix(letters), letters] if letters != word and self._meaning(letters) else [word]
        others = [word for word in words if not _AMOUNT.fullmatch(word)]
        return (
            others
            if len(others) > 1 and not self._meaning("".join(words)) and self._meaning("".join(others))
            else words
        )

    def _read(self, words: list[str], found: list[Drug], unknown: list[str]) -> None:
        at, named = 0, False
        while at < len(words):
            spans = range(min(len(words), at + _LONGEST_NAME_WORDS), at, -1)
            end = next((end for end in spans if self._meaning("".join(words[at:end]))), None)
            is_filler = words[at] in self._formulary.words_beside_names or _AMOUNT.fullmatch(words[at])
            # After a name, potassium is that drug's salt. After that drug's dose, it is a medicine of its own.
            if end and not (named and is_filler and end == at + 1):
                found += self._meaning("".join(words[at:end]))
                at, named = end, True
                continue
            if not is_filler:
                unknown.append(words[at])
            named = not is_filler or (named and not _AMOUNT.fullmatch(words[at]))
            at += 1

    def _meaning(self, letters: str) -> tuple[Drug, ...]:
        name = self._written.get(letters) or self._written.get(letters.removesuffix("s"))
        return self.spellings[name] if name else ()

    def _near(self, text: str, words: list[str]) -> tuple[str, ...]:
        near: list[str] = []
        for attempt in dict.fromkeys([squeezed(text), *words[:_LONGEST_NAME_WORDS]]):
            near += get_close_matches(attempt, self._written, MOST_SUGGESTIONS, cutoff=0.78)
            near += [name for name in self._written if len(attempt) > 3 and name.startswith(attempt)]
        return tuple(self._written[name] for name in list(dict.fromkeys(near))[:MOST_SUGGESTIONS])


@lru_cache(maxsize=4)
def names_of(formulary: Formulary) -> Names:
    return Names(formulary)


def _any_member(group: DrugClass, formulary: Formulary) -> Drug:
    rules = tuple(rule for key in group.groups for rule in formulary.classes[key].rules)
    members = tuple(formulary.members([group.key]))
    return Drug(group.key, group.name, "other", group.groups, group.key, rules, members=members)
