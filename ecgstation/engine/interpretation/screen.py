"""The infarction screen: trees on the averaged cycle, with the leads that drive their answer."""

import numpy as np

from ecgstation.engine.interpretation.exam import Exam
from ecgstation.engine.interpretation.features import TERRITORIES
from ecgstation.engine.interpretation.model import Performance, Screen
from ecgstation.engine.interpretation.qrs import LEADS_OF, if_not_conducted
from ecgstation.findings import FINDING_NAMES
from ecgstation.leads import TWELVE_LEADS
from ecgstation.wording import listed

DRIVING_SHARE = 0.4
"""Of what the strongest territory adds, or the strongest lead in one."""
MOST_TERRITORIES = 2
MIMICS = ("LBBB", "WPW", "RBBB", "LVH", "LAFB", "WIDE_QRS")
BEYOND_MIMICRY = 0.9
"""Nearly all records over this score have an infarct, so to offer another cause would falsely reassure."""


def infarction_screen(exam: Exam) -> Screen | str:
    if reason := exam.if_child or exam.if_lacking(LEADS_OF["MI"]):
        return reason
    forest = exam.forests["MI"]
    features, sources = exam.features_as_wired
    score, added = forest.ask(features)
    shares = dict.fromkeys(TWELVE_LEADS, 0.0)
    for index in np.flatnonzero(added).tolist():
        for lead in sources[index]:
            shares[lead] += float(added[index]) / len(sources[index])
    positive = score >= forest.threshold
    by_territory = {name: sum(max(shares[lead], 0) for lead in own) for name, own in TERRITORIES.items()}
    territories = _strongest(by_territory)[:MOST_TERRITORIES] if positive else []
    leads = [lead for name in territories for lead in _strongest({lead: shares[lead] for lead in TERRITORIES[name]})]
    return Screen(
        score=score,
        threshold=forest.threshold,
        shares=shares,
        leads=tuple(lead for lead in TWELVE_LEADS if lead in leads),
        territory=listed(territories) or None,
        cautions=_cautions(exam, score, positive=positive),
        performance=Performance(*(round(float(fact), 3) for fact in forest.facts[1:])),
    )


def _strongest(shares: dict[str, float]) -> list[str]:
    least = DRIVING_SHARE * max(shares.values())
    return sorted((name for name, share in shares.items() if share > max(least, 0)), key=lambda name: -shares[name])


def _cautions(exam: Exam, score: float, *, positive: bool) -> tuple[str, ...]:
    cautions = []
    if reason := if_not_conducted(exam):
        cautions.append(f"Unreliable, as {reason}")
    elif exam.has("LBBB", "WPW"):
        cautions.append("Unreliable, as this conduction both hides and mimics infarction")
    elif positive and score < BEYOND_MIMICRY and exam.has(*MIMICS):
        mimics = [FINDING_NAMES[code].lower().replace("qrs", "QRS") for code in MIMICS if exam.has(code)]
        cautions.append(f"The pattern may be due to {listed(mimics)}")
    if exam.if_reversed:
        cautions.append("Scored as if the arm electrodes were swapped back")
    if exam.has("ST_ELEVATION") and not positive:
        cautions.append("There is ST elevation. The screen knows old infarcts best, and does not outweigh it")
    return tuple(cautions)
