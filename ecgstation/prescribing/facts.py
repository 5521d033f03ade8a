"""What is known of the patient, as the formulary's conditions ask for it."""

from collections.abc import Iterable, Mapping

from ecgstation.findings import FINDING_NAMES
from ecgstation.prescribing.case import CHOICES, QUANTITIES, Case
from ecgstation.prescribing.expressions import Expression
from ecgstation.prescribing.icd import lies_under
from ecgstation.prescribing.kidney import kidney_of
from ecgstation.prescribing.model import Term
from ecgstation.prescribing.ranges import FALSE, TRUE, Range
from ecgstation.prescribing.spelling import squeezed

VARIABLES = (
    *QUANTITIES,
    "crcl",
    "female",
    "male",
    "stated_pregnant",
    "severity",
    "liver",
    "severity_not_stated",
    "liver_not_stated",
)
CHILDBEARING_AGE = (12, 55)
VAGUE_CODE = "diagnoses"
"""What is missing when a diagnosis is coded too broadly to say whether a rule applies."""


class Facts:
    """`taken` and `allergies` are the keys of drugs and classes."""

    def __init__(self, case: Case, terms: Mapping[str, Term], taken: Iterable[str], allergies: Iterable[str]) -> None:
        self.case, self._terms = case, terms
        self.taken, self._allergies = frozenset(taken), frozenset(allergies)
        self.kidney = kidney_of(case)
        self._values = _values_of(case) | {"egfr": self.kidney.egfr, "crcl": self.kidney.crcl}

    def taking(self, taken: Iterable[str]) -> "Facts":
        return Facts(self.case, self._terms, taken, self._allergies)

    def value(self, name: str) -> Range:
        if name not in self._values:
            self._values[name] = self._terms[name].when.evaluate(self)
        return self._values[name]

    def look_up(self, function: str, argument: str) -> Range:
        if function == "reacted":
            return Range.exactly(bool(self._allergies_with(argument)))
        if function != "dx":
            present = {"ecg": self.case.findings, "takes": self.taken, "allergic": self._allergies}[function]
            return TRUE if argument in present else FALSE
        if any(lies_under(code, argument) for code in self.case.diagnoses):
            return TRUE
        broader = [code for code in self.case.diagnoses if lies_under(argument, code)]
        # A broad code beside one of its own finer codes adds no doubt.
        refined = any(code != broad and lies_under(code, broad) for broad in broader for code in self.case.diagnoses)
        return Range.unknown_truth(VAGUE_CODE) if broader and not refined else FALSE

    def evidence(self, expression: Expression) -> list[str]:
        """The patient's own values and diagnoses behind a condition that holds, as the prescriber would cite them."""
        found = [each for lookup in expression.lookups for each in self._behind(*lookup)]
        for name in expression.names:
            value, term = self.value(name), self._terms.get(name)
            if term and term.is_score:
                found.append(f"{term.name} {value.low:g}" + ("" if value.low == value.high else " or more"))
            elif term and value.surely:
                found += self.evidence(term.when)
            elif name == "crcl" and self.kidney.is_by_cockcroft_gault:
                found += _if_exact("creatinine clearance", value, "mL/min")
            elif (name := "egfr" if name == "crcl" else name) in QUANTITIES:
                found += _if_exact(QUANTITIES[name].label, self.value(name), QUANTITIES[name].unit)
        return list(dict.fromkeys(found))

    def _behind(self, function: str, argument: str) -> list[str]:
        if function == "dx":
            return [code for code in self.case.diagnoses if lies_under(code, argument)]
        if function == "ecg" and argument in self.case.findings:
            return [f"{FINDING_NAMES[argument]} on the ECG"]
        return [f"the allergy “{text}”" for text in self._allergies_with(argument)] if function == "reacted" else []

    def _allergies_with(self, reaction: str) -> list[str]:
        return [text for text in self.case.allergies if squeezed(reaction) in squeezed(text)]


def _if_exact(label: str, value: Range, unit: str) -> list[str]:
    return [f"{label} {round(value.low, 1):g} {unit}".replace(" %", "%")] if value.low == value.high else []


def _values_of(case: Case) -> dict[str, Range]:
    values = {
        name: Range.exactly(case.numbers[name]) if name in case.numbers else Range(low, high, frozenset({name}))
        for name, (_, _, _, low, high) in QUANTITIES.items()
    }
    sex, age = case.sex, case.numbers["age"]
    for name in CHOICES["sex"]:
        values[name] = Range.exactly(sex == name) if sex else Range.unknown_truth("sex")
    if case.pregnant is None and sex != "male" and CHILDBEARING_AGE[0] <= age <= CHILDBEARING_AGE[1]:
        values["stated_pregnant"] = Range.unknown_truth("pregnant")
    else:
        values["stated_pregnant"] = Range.exactly(bool(case.pregnant))
    values["severity"] = Range.exactly(1 + CHOICES["severity"].index(case.choices.get("severity", "moderate")))
    values["liver"] = Range.exactly(CHOICES["liver"].index(case.choices.get("liver", "normal")))
    return values | {f"{name}_not_stated": Range.exactly(name not in case.choices) for name in ("severity", "liver")}
