"""Goes through the rules in the order in which a cardiologist reads: each may rest on those before it."""

from ecgstation.engine.interpretation import av_block, qrs, repolarisation, rhythms
from ecgstation.engine.interpretation.exam import Exam
from ecgstation.engine.interpretation.model import Interpretation, Withheld
from ecgstation.engine.interpretation.screen import infarction_screen
from ecgstation.findings import FINDING_NAMES

RULES = (
    rhythms.pacing,
    rhythms.ventricular_tachycardia,
    qrs.lead_reversal,
    rhythms.atrial_arrhythmia,
    rhythms.supraventricular_tachycardia,
    av_block.higher_degrees,
    rhythms.sinus_rhythm,
    rhythms.extrasystoles,
    rhythms.pauses,
    qrs.pre_excitation,
    av_block.first_degree,
    qrs.bundle_branches,
    qrs.axis,
    qrs.hypertrophy,
    qrs.low_voltage,
    repolarisation.st_elevation,
    repolarisation.st_depression_and_t_waves,
    repolarisation.long_qt,
)
NOT_CLASSED = "this review was saved before beats were classed; analyse it again"
LONG_S = 90.0


def interpret(exam: Exam) -> Interpretation:
    if rhythms.is_unclassed(exam):
        return Interpretation((), (Withheld(tuple(FINDING_NAMES), NOT_CLASSED),), (), NOT_CLASSED)
    rhythms.ventricular_fibrillation(exam)
    rhythms.readability(exam)
    if exam.has("UNREADABLE") or not exam.sequence.readable.any():
        reason, others = "the recording is unreadable", tuple(code for code in FINDING_NAMES if not exam.has(code))
        return Interpretation(tuple(exam.statements), (Withheld(others, reason),), (), reason)
    for rule in RULES:
        rule(exam)
    order = list(FINDING_NAMES)
    statements = sorted(exam.statements, key=lambda statement: (not statement.urgent, order.index(statement.code)))
    return Interpretation(tuple(statements), _by_reason(exam), _notes(exam), infarction_screen(exam))


def _by_reason(exam: Exam) -> tuple[Withheld, ...]:
    codes: dict[str, list[str]] = {}
    for withheld in exam.withheld:
        codes.setdefault(withheld.reason, []).extend(code for code in withheld.codes if not exam.has(code))
    return tuple(Withheld(tuple(own), reason) for reason, own in codes.items() if own)


def _notes(exam: Exam) -> tuple[str, ...]:
    known, sequence, notes = exam.known, exam.sequence, []
    if exam.if_child:
        notes.append("A child: what needs age-specific limits is withheld, and the rest was tested on adults only")
    elif known.age_years is None:
        notes.append("Age is not known: adult criteria were applied")
    if sequence.n_samples > LONG_S * sequence.fs and exam.cycle is not None:
        notes.append("Statements on QRS shape, ST and T are from one clean minute at the usual rate")
    return tuple(notes)
