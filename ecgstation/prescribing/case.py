"""A patient as the prescriber gives them, checked field by field."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from numbers import Real
from typing import Any, NamedTuple

from ecgstation.findings import FINDING_NAMES
from ecgstation.prescribing.icd import standard_code
from ecgstation.wording import listed


class CaseError(ValueError):
    """The case cannot be used. The message is one line that begins with the field."""

    def __init__(self, field: str, problem: str) -> None:
        super().__init__(f"{field}: {problem}")
        self.field, self.problem = field, problem


class Quantity(NamedTuple):
    group: str
    """The object of the case that holds it, or "" for the case itself."""
    label: str
    unit: str
    low: float
    high: float
    """What a living patient can have. The limits also catch most values given in another unit."""


QUANTITIES = {
    "age": Quantity("", "age", "years", 0, 120),
    "weight_kg": Quantity("", "weight", "kg", 0.4, 400),
    "lvef_percent": Quantity("", "ejection fraction", "%", 5, 90),
    "systolic_mmhg": Quantity("", "systolic pressure", "mmHg", 40, 300),
    "egfr": Quantity("labs", "eGFR", "mL/min/1.73 m²", 0, 200),
    "creatinine_mg_dl": Quantity("labs", "creatinine", "mg/dL", 0.1, 25),
    "potassium_mmol_l": Quantity("labs", "potassium", "mmol/L", 1, 10),
    "hr_bpm": Quantity("ecg", "heart rate", "/min", 10, 350),
    "pr_ms": Quantity("ecg", "PR", "ms", 40, 1000),
    "qrs_ms": Quantity("ecg", "QRS", "ms", 30, 350),
    "qtc_fridericia_ms": Quantity("ecg", "QTc", "ms", 200, 900),
}
CHOICES = {
    "sex": ("female", "male"),
    "severity": ("mild", "moderate", "severe"),
    "liver": ("normal", "mild", "moderate", "severe"),
}
ADULT_AGE = 18
CASE_FORMAT = 1
_OTHER_KEYS = {
    "": ("format", "pregnant", "diagnoses", "allergies", "medicines", "labs", "ecg", *CHOICES),
    "labs": (),
    "ecg": ("findings",),
}
_IN_WORDS = {"sex": "sex", "pregnant": "pregnancy status", "diagnoses": "a finer diagnosis code"}
_QUOTED_NUMBER = re.compile(r"\s*\d+(\.\d+)?\s*", re.ASCII)
"""As forms and spreadsheets export one."""
_SHORT_FORMS = {"f": "female", "m": "male"}


@dataclass(frozen=True)
class Case:
    numbers: Mapping[str, float]
    """Those of `QUANTITIES` that were given."""
    diagnoses: tuple[str, ...]
    choices: Mapping[str, str] = field(default_factory=dict)
    pregnant: bool | None = None
    findings: frozenset[str] = frozenset()
    allergies: tuple[str, ...] = ()
    medicines: tuple[str, ...] = ()

    @property
    def sex(self) -> str | None:
        return self.choices.get("sex") or ("female" if self.pregnant else None)

    @property
    def is_child(self) -> bool:
        return self.numbers["age"] < ADULT_AGE


def parse_case(given: object) -> Case:
    """Raises `CaseError`. A field that is null or blank counts as not given."""
    groups = {"": _object(given, "")}
    groups |= {name: _object(groups[""].get(name, {}), name) for name in ("labs", "ecg")}
    case = groups[""]
    if case.get("format", CASE_FORMAT) not in (CASE_FORMAT, str(CASE_FORMAT)):
        raise CaseError("format", f"this release reads format {CASE_FORMAT}, not {case['format']!r}")
    for required in ("age", "diagnoses"):
        if required not in case:
            raise CaseError(required, "is required")
    parsed = Case(
        numbers={
            name: _number(name, groups[quantity.group][name])
            for name, quantity in QUANTITIES.items()
            if name in groups[quantity.group]
        },
        diagnoses=tuple(dict.fromkeys(map(_code, _texts("diagnoses", case["diagnoses"])))),
        choices={name: _choice(name, case[name]) for name in CHOICES if name in case},
        pregnant=case.get("pregnant"),
        findings=frozenset(map(_finding, _texts("ecg.findings", groups["ecg"].get("findings", [])))),
        allergies=_texts("allergies", case.get("allergies", [])),
        medicines=_texts("medicines", case.get("medicines", [])),
    )
    if not isinstance(parsed.pregnant, bool | None):
        raise CaseError("pregnant", f"must be true or false, not {parsed.pregnant!r}")
    if parsed.pregnant and parsed.choices.get("sex") == "male":
        raise CaseError("pregnant", "is true, but sex is male")
    return parsed


def path_of(name: str) -> str:
    """Where a field stands in the case, such as `labs.egfr`."""
    return f"{QUANTITIES[name].group}.{name}".lstrip(".") if name in QUANTITIES else name


def in_words(fields: Iterable[str]) -> str:
    """Missing fields, as the end of a sentence."""
    words = [QUANTITIES[name].label if name in QUANTITIES else _IN_WORDS[name] for name in sorted(fields)]
    return listed(words)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    names = {name.lower(): name for name in known}
    close = get_close_matches(word.lower(), names, n=1)
    return f"; did you mean {names[close[0]]}?" if close else ""


def _object(given: object, group: str) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise CaseError(group or "case", f"must be an object with named fields, not {_kind_of(given)}")
    known = [*(name for name, quantity in QUANTITIES.items() if quantity.group == group), *_OTHER_KEYS[group]]
    for key in given:
        if key not in known:
            hint = f"; it belongs at {path_of(key)}" if key in QUANTITIES else did_you_mean(str(key), known)
            raise CaseError(f"{group}.{key}".lstrip("."), f"is not a known field{hint}")
    return {key: value for key, value in given.items() if value is not None and not _is_blank(value)}


def _is_blank(value: object) -> bool:
    return isinstance(value, str) and not value.strip()


def _kind_of(value: object) -> str:
    return "a list" if isinstance(value, list | tuple) else "an object" if isinstance(value, Mapping) else repr(value)


def _number(name: str, value: object) -> float:
    quantity = QUANTITIES[name]
    if isinstance(value, str) and _QUOTED_NUMBER.fullmatch(value):
        value = float(value)
    if isinstance(value, bool) or not isinstance(value, Real):
        raise CaseError(path_of(name), f"must be a number, not {_kind_of(value)}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not quantity.low <= number <= quantity.high:
        limits = f"{quantity.low:g} to {quantity.high:g} {quantity.unit}"
        raise CaseError(path_of(name), f"{number:g} is not possible; {quantity.label} runs from {limits}")
    return number


def _texts(name: str, value: object) -> tuple[str, ...]:
    if not isinstance(value, list | tuple):
        raise CaseError(name, f"must be a list, not {_kind_of(value)}")
    for item in value:
        if not isinstance(item, str):
            raise CaseError(name, f"each entry must be text, not {_kind_of(item)}")
    return tuple(item.strip() for item in value if item.strip())


def _code(text: str) -> str:
    if code := standard_code(text):
        return code
    raise CaseError("diagnoses", f"{text!r} is not an ICD-10 code, such as I10 or I48.0")


def _choice(name: str, value: object) -> str:
    word = value.strip().lower() if isinstance(value, str) else ""
    word = _SHORT_FORMS.get(word, word)
    if word not in CHOICES[name]:
        raise CaseError(name, f"must be {' or '.join(CHOICES[name])}, not {_kind_of(value)}")
    return word


def _finding(text: str) -> str:
    if text.upper() not in FINDING_NAMES:
        raise CaseError("ecg.findings", f"{text!r} is not a finding's code{did_you_mean(text, FINDING_NAMES)}")
    return text.upper()
