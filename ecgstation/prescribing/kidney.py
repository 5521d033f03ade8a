"""eGFR and creatinine clearance, each from what the case gives. The adult formulas are not used for a child."""

from itertools import product
from typing import NamedTuple

from ecgstation.prescribing.case import QUANTITIES, Case
from ecgstation.prescribing.icd import lies_under
from ecgstation.prescribing.ranges import Range

LIGHT_KG = 50
"""Where no weight is given, it is asked for if one as low as this would matter."""
DISCORDANT_RATIO = 1.5
NORMAL_EGFR = 90
"""Above this, laboratories often give no figure, so two values that differ there do not disagree."""
# KDIGO's stages, as ICD-10 codes them.
_EGFR_BY_STAGE = {
    "N18.1": (90, 200),
    "N18.2": (60, 89),
    "N18.3": (30, 59),
    "N18.4": (15, 29),
    "N18.5": (0, 14),
    "N18.6": (0, 14),
    "Z99.2": (0, 14),
}


class Kidney(NamedTuple):
    egfr: Range
    crcl: Range
    is_by_cockcroft_gault: bool = False
    """Or else the eGFR stands in for the clearance."""
    discord: str = ""
    """Says so, if the eGFR and the creatinine cannot both be right."""


def kidney_of(case: Case) -> Kidney:
    age = case.numbers["age"]
    given, creatinine, weight_kg = (case.numbers.get(name) for name in ("egfr", "creatinine_mg_dl", "weight_kg"))
    if case.is_child or (given is None and creatinine is None):
        egfr = _by_stage(case) if given is None else Range.exactly(given)
        return Kidney(egfr, egfr)
    sexes = [case.sex == "female"] if case.sex else [False, True]
    egfr, discord = Range.exactly(given or 0), ""
    if creatinine:
        estimate = _over_sexes([ckd_epi_2021(creatinine, age, female=female) for female in sexes])
        if given is not None and (_is_far_above(given, estimate.high) or _is_far_above(estimate.low, given)):
            discord = (
                f"The eGFR is given as {given:g}, but a creatinine of {creatinine:g} mg/dL gives about "
                f"{estimate.low:.0f}. The worse was used. Check their dates and units."
            )
        if given is None or (discord and estimate.high < given):
            egfr = estimate
        elif discord:
            creatinine = None
    clearances = [
        cockcroft_gault(creatinine or _creatinine_for(egfr.low, age, female), age, weight_kg or LIGHT_KG, female=female)
        for female in sexes
    ]
    if creatinine and weight_kg:
        return Kidney(egfr, _over_sexes(clearances), True, discord)
    # An eGFR flatters the old and light. Where that matters to a rule, what Cockcroft and Gault need is asked for.
    lacking = [Range.unknown_truth(name) for name in ("creatinine_mg_dl", "weight_kg") if name not in case.numbers]
    lowest = min(egfr.low, *clearances) if lacking else egfr.low
    return Kidney(egfr, Range.of(lowest, egfr.high, [egfr, *lacking]), False, discord)


def ckd_epi_2021(creatinine_mg_dl: float, age: float, *, female: bool) -> float:
    """eGFR in mL/min/1.73 m², by the creatinine equation without race."""
    knee, slope, factor = (0.7, -0.241, 1.012) if female else (0.9, -0.302, 1.0)
    ratio = creatinine_mg_dl / knee
    return float(142 * min(ratio, 1) ** slope * max(ratio, 1) ** -1.2 * 0.9938**age * factor)


def cockcroft_gault(creatinine_mg_dl: float, age: float, weight_kg: float, *, female: bool) -> float:
    """Creatinine clearance in mL/min, which is what most labels set their limits by."""
    return (140 - age) * weight_kg / (72 * creatinine_mg_dl) * (0.85 if female else 1)


def _by_stage(case: Case) -> Range:
    spans = [span for (stage, span), code in product(_EGFR_BY_STAGE.items(), case.diagnoses) if lies_under(code, stage)]
    low, high = min(spans, default=(QUANTITIES["egfr"].low, QUANTITIES["egfr"].high))
    return Range(low, high, frozenset({"egfr"}))


def _over_sexes(values: list[float]) -> Range:
    return Range.of(min(values), max(values), [Range.unknown_truth("sex")])


def _is_far_above(egfr: float, other: float) -> bool:
    return min(egfr, NORMAL_EGFR) > DISCORDANT_RATIO * other


def _creatinine_for(egfr: float, age: float, female: bool) -> float:
    knee = 0.7 if female else 0.9
    return float(knee * max(1, ckd_epi_2021(knee, age, female=female) / max(egfr, 1)) ** (1 / 1.2))
