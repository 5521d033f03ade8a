"""Statements on ST, T and QT.

ST and T follow the Fourth Universal Definition of Myocardial Infarction (Thygesen et al. 2018), which asks for two
contiguous leads. QT follows the AHA/ACCF/HRS recommendations (Rautaharju et al. 2009).
"""

from collections.abc import Callable, Collection
from itertools import pairwise

from ecgstation.engine.interpretation.exam import Exam
from ecgstation.engine.interpretation.features import TERRITORIES
from ecgstation.engine.interpretation.model import QT_PART, ST_PART, T_PART, Statement
from ecgstation.engine.interpretation.qrs import if_not_conducted
from ecgstation.engine.interpretation.rhythms import if_ventricular, is_ventricle_paced
from ecgstation.engine.measurements import DEFAULT_QTC
from ecgstation.leads import CHEST_LEADS, TWELVE_LEADS
from ecgstation.wording import listed, signed

CONTIGUOUS = (
    ("II", "aVF"),
    ("III", "aVF"),
    ("II", "III"),
    ("I", "aVL"),
    *pairwise(CHEST_LEADS),
)
JUDGED = tuple(lead for lead in TWELVE_LEADS if lead != "aVR")
ELEVATION_MV, YOUNG_BELOW_YEARS = 0.1, 40
V2_V3_MV = {"women": 0.15, "men from 40": 0.2, "men under 40": 0.25}
DISCORDANT_SHARE = 0.25
"""A deep S wave raises its own ST segment. In block and hypertrophy this share of its depth is needed (Smith)."""
PACED_ELEVATION_MV, BENIGN_SHARE = 0.5, 0.25
DEPRESSION_MV, UPSLOPE_MV, INVERSION_MV = -0.05, 0.02, -0.1
LONG_QTC_MS, URGENT_QTC_MS, BORDERLINE_MS = {"male": 450, "female": 460}, 500, 20
WIDEST_PLAIN_QRS_MS, FASTEST_BPM = 130, 150


def st_elevation(exam: Exam) -> None:
    if not (leads := _leads_to_judge(exam, "ST_ELEVATION", if_ventricular(exam))):
        return
    group = _group_of(exam)
    secondary, paced = exam.has("LBBB", "LVH", "WPW", "WIDE_QRS"), is_ventricle_paced(exam)

    def is_raised(lead: str) -> bool:
        limit_mv = V2_V3_MV[group] if lead in ("V2", "V3") else ELEVATION_MV
        if paced and exam.depth_mv(lead) > ELEVATION_MV:
            limit_mv = PACED_ELEVATION_MV
        elif secondary and exam.depth_mv(lead) > exam.of_lead(lead, "r_mv"):
            limit_mv = max(limit_mv, DISCORDANT_SHARE * exam.depth_mv(lead))
        # A J point that is placed early on a slurred R wave stands high, and the segment after it does not.
        return round(exam.of_lead(lead, "st_j_mv"), 2) >= limit_mv and exam.of_lead(lead, "st_j60_mv") >= ELEVATION_MV

    if raised := _contiguous(leads, is_raised):
        limits = f"limit {ELEVATION_MV} mV" + f", {V2_V3_MV[group]} in V2 and V3 for {group}" * bool(
            {"V2", "V3"} & {*raised}
        )
        evidence = f"At J: {_levels(exam, raised, 'st_j_mv')}; {limits}" + ", and a quarter of the S wave" * secondary
        evidence += f", and {PACED_ELEVATION_MV} mV against a paced QRS" * paced
        if all(exam.of_lead(lead, "st_j_mv") < BENIGN_SHARE * exam.of_lead(lead, "t_mv") for lead in raised):
            evidence += ". Small beside its T waves, as in early repolarisation"
        wording = f"ST elevation, {territory_of(raised)}"
        exam.say(Statement("ST_ELEVATION", evidence, exam.averaged, raised, ST_PART, wording, urgent=True))
    elif exam.has("LBBB", "WPW") or paced:
        exam.withholds("ST_ELEVATION", "this conduction can hide it")
    else:
        exam.withholds("ST_ELEVATION", exam.if_reversed, exam.if_lacking(JUDGED))


def st_depression_and_t_waves(exam: Exam) -> None:
    codes = ("ST_DEPRESSION", "T_INVERSION")
    altered = "this conduction alters ST and T by itself" if exam.has("LBBB", "WPW") else None
    if not (leads := _leads_to_judge(exam, codes, if_not_conducted(exam), altered)):
        return
    if exam.has("RBBB"):
        leads = [lead for lead in leads if lead not in ("V1", "V2", "V3")]
    cause = "; may be secondary to hypertrophy" * exam.has("LVH")

    def is_depressed(lead: str) -> bool:
        at_j, later = exam.of_lead(lead, "st_j_mv"), exam.of_lead(lead, "st_j60_mv")
        return max(at_j, later) <= DEPRESSION_MV and later <= at_j + UPSLOPE_MV

    def is_inverted(lead: str) -> bool:
        return exam.of_lead(lead, "t_mv") < INVERSION_MV and exam.of_lead(lead, "r_mv") > exam.depth_mv(lead)

    if low := _contiguous(leads, is_depressed):
        evidence = (
            f"At J, flat or falling: {_levels(exam, low, 'st_j_mv')}; limit {signed(DEPRESSION_MV, '.2f')} mV{cause}"
        )
        exam.say(Statement(codes[0], evidence, exam.averaged, low, ST_PART, f"ST depression, {territory_of(low)}"))
    if low := _contiguous(leads, is_inverted):
        evidence = f"T: {_levels(exam, low, 't_mv')}; limit {signed(INVERSION_MV, '.1f')} mV{cause}"
        exam.say(Statement(codes[1], evidence, exam.averaged, low, T_PART, f"T inversion, {territory_of(low)}"))
    if unfound := tuple(code for code in codes if not exam.has(code)):
        exam.withholds(unfound, exam.if_reversed, exam.if_lacking(JUDGED))


def long_qt(exam: Exam) -> None:
    qtc_ms, qrs_ms = exam.value(DEFAULT_QTC), exam.value("qrs_ms") or 0
    too_fast = "no correction of QT holds at so fast a rate" if (exam.value("hr_bpm") or 0) > FASTEST_BPM else None
    reasons = exam.why_not_measured(DEFAULT_QTC), if_ventricular(exam), _if_flutter(exam), too_fast
    if exam.withholds("LONG_QT", *reasons) or not qtc_ms:
        return
    limit_ms = LONG_QTC_MS.get(exam.known.sex or "", max(LONG_QTC_MS.values()))
    # A wide QRS lengthens QT without slowing repolarisation.
    own_ms = qtc_ms - max(qrs_ms - WIDEST_PLAIN_QRS_MS, 0)
    if own_ms < limit_ms:
        return
    evidence = f"QTc {qtc_ms} ms (Fridericia)"
    if own_ms < qtc_ms:
        evidence += f", or {own_ms} ms allowing for a QRS of {qrs_ms} ms"
    elif exam.has("RBBB", "LBBB"):
        evidence += ", which the bundle branch block lengthens"
    evidence += f"; limit {limit_ms} ms" + "; its marks are doubtful" * (DEFAULT_QTC in exam.measurements.doubtful)
    urgent = own_ms > URGENT_QTC_MS
    wording = (
        f"Long QT, over {URGENT_QTC_MS} ms" if urgent else "Borderline long QT" * (own_ms < limit_ms + BORDERLINE_MS)
    )
    exam.say(Statement("LONG_QT", evidence, exam.averaged, (), QT_PART, wording, urgent))


def territory_of(leads: Collection[str]) -> str:
    return listed([name for name, own in TERRITORIES.items() if any(lead in own for lead in leads)])


def _if_flutter(exam: Exam) -> str | None:
    is_averaged = bool(exam.sequence.rhythms[exam.averaged].any()) or "AFL" in exam.known.stated
    return "flutter waves lie over ST and T" if exam.has("AFL") and is_averaged else None


def _leads_to_judge(exam: Exam, codes: str | tuple[str, ...], *reasons: str | None) -> list[str]:
    leads = [lead for lead in JUDGED if not exam.fault_of(lead) and not (exam.if_reversed and lead in ("I", "aVL"))]
    unpaired = None if _contiguous(leads, bool) else "needs two neighbouring leads of the standard twelve"
    return (
        []
        if exam.withholds(codes, *reasons, exam.if_child, _if_flutter(exam), exam.if_lacking(()), unpaired)
        else leads
    )


def _group_of(exam: Exam) -> str:
    """Where sex or age is not known, the limit in the middle."""
    known = exam.known
    if known.sex == "female":
        return "women"
    young = known.sex == "male" and known.age_years is not None and known.age_years < YOUNG_BELOW_YEARS
    return "men under 40" if young else "men from 40"


def _contiguous(leads: Collection[str], shows: Callable[[str], bool]) -> tuple[str, ...]:
    showing = set(filter(shows, leads))
    paired = {lead for pair in CONTIGUOUS if showing.issuperset(pair) for lead in pair}
    return tuple(lead for lead in TWELVE_LEADS if lead in paired)


def _levels(exam: Exam, leads: Collection[str], quantity: str) -> str:
    return ", ".join(f"{lead} {signed(exam.of_lead(lead, quantity), '+.2f')}" for lead in leads) + " mV"
