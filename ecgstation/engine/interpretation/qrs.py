"""Statements on the QRS: swapped electrodes, pre-excitation, blocks, axis and voltage.

The limits are those of the AHA/ACCF/HRS recommendations of 2009 (Surawicz et al.; Hancock et al.). For the patterns,
trees agree with cardiologists clearly better than the criteria do. A criterion still bounds each, so that no statement
contradicts the measurements and each follows a corrected mark.
"""

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.engine.interpretation.exam import Exam
from ecgstation.engine.interpretation.model import QRS_PART, Part, Statement
from ecgstation.engine.interpretation.rhythms import WIDE_MS, if_ventricular, is_ventricle_paced
from ecgstation.engine.marks import Mark
from ecgstation.findings import FINDING_NAMES
from ecgstation.leads import CHEST_LEADS, LIMB_LEADS, TWELVE_LEADS
from ecgstation.wording import signed

LEADS_OF = {
    "LEAD_REVERSAL": (*LIMB_LEADS, "V5", "V6"),
    "WPW": TWELVE_LEADS,
    "RBBB": ("I", "V1", "V2", "V6"),
    "LBBB": ("I", "aVL", "V1", "V2", "V5", "V6"),
    "LAFB": LIMB_LEADS,
    "LVH": TWELVE_LEADS,
    "MI": TWELVE_LEADS,
}
"""What the trees of each code are trained on."""
BLOCK_MS, LIKE_A_BLOCK = 120, 0.15
PRE_EXCITED_PR_MS, PRE_EXCITED_QRS_MS = 140, 115
NORMAL_AXIS_DEG, FASCICULAR_AXIS_DEG, SURE_FASCICULAR_AXIS_DEG = (-30, 90), -30, (-90, -45)
SOKOLOW_MV, CORNELL_MV, R_AVL_MV = 3.5, {"female": 2.0, "male": 2.8}, 1.1
LOW_LIMB_MV, LOW_CHEST_MV = 0.5, 1.0


def if_not_conducted(exam: Exam) -> str | None:
    return "the QRS is paced" if is_ventricle_paced(exam) else if_ventricular(exam)


def lead_reversal(exam: Exam) -> None:
    if exam.withholds("LEAD_REVERSAL", if_not_conducted(exam), exam.if_lacking(LEADS_OF["LEAD_REVERSAL"])):
        return
    if (verdict := exam.verdict("LEAD_REVERSAL")).is_yes:
        waves = f"P {_mv(exam.of_lead('I', 'p_mv'))}, " * bool(exam.of_lead("I", "p_mv"))
        evidence = (
            f"In I, {waves}QRS {_mv(_net_mv(exam, 'I'))}, against {_mv(_net_mv(exam, 'V6'))} in V6; {verdict.evidence}"
        )
        wording = "Arm electrodes probably swapped, or dextrocardia: record again"
        _say(exam, "LEAD_REVERSAL", evidence, ("I", "aVR", "aVL"), (Mark.P_ON, Mark.QRS_OFF), wording)


def pre_excitation(exam: Exam) -> None:
    if exam.withholds("WPW", if_not_conducted(exam), exam.if_reversed, exam.if_lacking(LEADS_OF["WPW"])):
        return
    pr_ms, qrs_ms = exam.value("pr_ms"), exam.value("qrs_ms") or 0
    if (
        pr_ms
        and pr_ms <= PRE_EXCITED_PR_MS
        and qrs_ms >= PRE_EXCITED_QRS_MS
        and (verdict := exam.verdict("WPW")).is_yes
    ):
        evidence = f"PR {pr_ms} ms, QRS {qrs_ms} ms with a slurred onset; {verdict.evidence}"
        _say(exam, "WPW", evidence, (), (Mark.P_ON, Mark.QRS_OFF))


def bundle_branches(exam: Exam) -> None:
    qrs_ms = exam.value("qrs_ms") or 0
    if exam.withholds(("RBBB", "LBBB"), if_not_conducted(exam), exam.if_child if qrs_ms < BLOCK_MS else None):
        return
    if 0 < qrs_ms < BLOCK_MS:
        return
    judged = [code for code in ("RBBB", "LBBB") if not exam.withholds(code, exam.if_lacking(LEADS_OF[code]))]
    verdicts = {code: exam.verdict(code) for code in judged}
    for code in sorted((code for code in judged if verdicts[code].is_yes), key=lambda code: -verdicts[code].chance):
        if code == "RBBB":
            shape = f"late R {_mv(_late_mv(exam, 'V1'))} in V1, S {exam.depth_mv('V6'):.2f} mV deep in V6"
        else:
            shape = f"S {exam.depth_mv('V1'):.1f} mV deep in V1, R peak after {_r_peak_ms(exam, 'V6'):.0f} ms in V6"
        _say(exam, code, f"QRS {qrs_ms} ms, {shape}; {verdicts[code].evidence}", ("I", "V1", "V6"))
    if qrs_ms >= WIDE_MS:
        likest = max(verdicts, key=lambda code: verdicts[code].chance, default=None)
        like = likest and verdicts[likest].chance >= LIKE_A_BLOCK and FINDING_NAMES[likest].lower()
        _say(exam, "WIDE_QRS", f"QRS {qrs_ms} ms", (), wording=f"Wide QRS, somewhat like {like}" if like else "")


def axis(exam: Exam) -> None:
    reasons = (if_not_conducted(exam), exam.if_child, exam.if_reversed, exam.if_lacking(("I", "II")))
    degrees = exam.value("qrs_axis_deg")
    if exam.withholds(("LAD", "RAD", "LAFB"), *reasons, exam.why_not_measured("qrs_axis_deg")) or degrees is None:
        return
    measured = f"QRS axis {signed(degrees)}°"
    leftward = degrees < FASCICULAR_AXIS_DEG and not exam.withholds("LAFB", exam.if_lacking(LEADS_OF["LAFB"]))
    if leftward and (verdict := exam.verdict("LAFB")).is_yes:
        is_sure = SURE_FASCICULAR_AXIS_DEG[0] <= degrees <= SURE_FASCICULAR_AXIS_DEG[1]
        wording = "" if is_sure else "Possible left anterior fascicular block"
        shape = f"S {exam.depth_mv('III'):.1f} mV deep in III, R {_mv(exam.of_lead('aVL', 'r_mv'))} in aVL"
        _say(exam, "LAFB", f"{measured}, {shape}; {verdict.evidence}", ("II", "III", "aVL", "aVF"), wording=wording)
    low, high = NORMAL_AXIS_DEG
    if -90 <= degrees < low:
        _say(exam, "LAD", f"{measured}, beyond {signed(low)}°", ("I", "II", "aVF"))
    elif not low <= degrees <= high:
        wording = "Extreme axis deviation" * (degrees < 0)
        _say(exam, "RAD", f"{measured}, beyond {signed(high if degrees > 0 else -90)}°", ("I", "aVF"), wording=wording)


def hypertrophy(exam: Exam) -> None:
    altered = "voltage criteria do not hold in this conduction" if exam.has("LBBB", "WPW") else None
    reasons = (if_not_conducted(exam), altered, exam.if_child, exam.if_reversed, exam.if_lacking(LEADS_OF["LVH"]))
    if exam.withholds("LVH", *reasons) or not (verdict := exam.verdict("LVH")).is_yes:
        return
    tallest = max(("V5", "V6"), key=lambda lead: exam.of_lead(lead, "r_mv"))
    r_avl = exam.of_lead("aVL", "r_mv")
    criteria = (
        (f"S in V1 + R in {tallest}", exam.depth_mv("V1") + exam.of_lead(tallest, "r_mv"), SOKOLOW_MV),
        (
            "R in aVL + S in V3",
            r_avl + exam.depth_mv("V3"),
            CORNELL_MV.get(exam.known.sex or "male", CORNELL_MV["male"]),
        ),
        ("R in aVL", r_avl, R_AVL_MV),
    )
    evidence = ", ".join(f"{name} {mv:.1f} mV (limit {limit})" for name, mv, limit in criteria)
    wording = "Possible left ventricular hypertrophy" * all(round(mv, 1) <= limit for _, mv, limit in criteria)
    _say(exam, "LVH", f"{evidence}; {verdict.evidence}", ("aVL", "V1", "V3", tallest), wording=wording)


def low_voltage(exam: Exam) -> None:
    low, reasons = {}, []
    for name, leads, limit_mv in (("limb", LIMB_LEADS, LOW_LIMB_MV), ("chest", CHEST_LEADS, LOW_CHEST_MV)):
        if reason := exam.if_lacking(leads):
            reasons.append(reason)
        elif (largest := max(_size_mv(exam, lead) for lead in leads)) < limit_mv:
            low[f"at most {largest:.2f} mV in the {name} leads, under {limit_mv:g} mV"] = leads
    if low:
        _say(exam, "LOW_VOLTAGE", "QRS " + "; ".join(low), tuple(lead for leads in low.values() for lead in leads))
    else:
        exam.withholds("LOW_VOLTAGE", *reasons)


def _say(
    exam: Exam, code: str, evidence: str, leads: tuple[str, ...], part: Part = QRS_PART, wording: str = ""
) -> None:
    exam.say(Statement(code, evidence, exam.averaged, leads, part, wording))


def _mv(value: float) -> str:
    return f"{signed(value, '.2f')} mV"


def _qrs(exam: Exam, lead: str) -> Floats:
    """A value for each millisecond, as it was recorded."""
    epoch = exam.epoch
    assert epoch.average is not None
    onset_ms, end_ms = epoch.average.global_marks_ms[list(QRS_PART)]
    trace = epoch.average.signal_mv[epoch.leads.index(lead)]
    sampled = np.interp(np.arange(onset_ms, end_ms + 1), epoch.window.times_ms, trace)
    levelled: Floats = sampled - sampled[0]
    return levelled


def _size_mv(exam: Exam, lead: str) -> float:
    return float(np.ptp(_qrs(exam, lead)))


def _net_mv(exam: Exam, lead: str) -> float:
    return float(_qrs(exam, lead).max() + _qrs(exam, lead).min())


def _late_mv(exam: Exam, lead: str) -> float:
    qrs = _qrs(exam, lead)
    return float(qrs[len(qrs) // 3 :].max())


def _r_peak_ms(exam: Exam, lead: str) -> float:
    return float(_qrs(exam, lead).argmax())
