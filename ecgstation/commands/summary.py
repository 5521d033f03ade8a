"""An analysis as a clinician reads it."""

from collections import Counter

from ecgstation.clock import duration
from ecgstation.engine.analysis import Analysis
from ecgstation.engine.cycles.model import Rejection
from ecgstation.engine.measurements import Row
from ecgstation.engine.rhythm.model import BEAT_CLASSES
from ecgstation.engine.rhythm.summary import tally
from ecgstation.export.device import Pair, pairs
from ecgstation.export.rhythm_text import MAIN_VARIABILITY, episodes_in_brief, why_not_counted
from ecgstation.recording import Device, Patient, Recording
from ecgstation.review.finding_text import (
    NONE_STATED,
    grounds,
    headline,
    remark,
    screen_limits,
    screen_verdict,
    withheld_lines,
)
from ecgstation.review.findings import Findings
from ecgstation.review.review import Review
from ecgstation.text import one_line
from ecgstation.wording import percent


def summary(review: Review) -> str:
    recording, analysis, notes = review.recording, review.analysis, review.notes
    device, beside = analysis.device or Device(), {pair.key: pair for pair in pairs(analysis)}
    rows = [
        *(
            ("URGENT", f"{each.text}{remark(each)}: {grounds(each)}")
            for each in review.findings.standing
            if each.urgent
        ),
        ("Patient", _patient(notes.patient)),
        ("Recording", f"{duration(recording.duration_s, exact=True)} at {recording.fs:g} Hz"),
        ("Recorded", f"{recording.started:%Y-%m-%d %H:%M:%S}" if recording.started else ""),
        ("Device", device.name or ""),
        ("Leads", _leads(recording)),
        ("Left out", ", ".join(channel.label for channel in recording.channels if not channel.taken)),
        ("Beats", _beats(analysis)),
        ("Classes", _classes(analysis)),
        *(("" if index else "Episodes", phrase) for index, phrase in enumerate(episodes_in_brief(analysis))),
    ]
    rows += [
        (row.label, _measurement(row) + _of_device(beside.pop(row.key, None))) for row in analysis.measurements.rows()
    ]
    rows += [("Variability", _variability(analysis))]
    rows += [("Device's QTc", f"{pair.theirs:>4} ms, formula not stated") for pair in beside.values()]
    rows += [("Device states", "; ".join(device.statements))]
    if doubt := recording.voltage_doubt:
        rows.append(("Uncalibrated", doubt.warning))
    rows += [*_findings(review.findings), ("Conclusion", notes.conclusion)]
    if count := len(analysis.warnings):
        rows.append(("Warnings", f"{count}; read {'it' if count == 1 else 'them'} before relying on these figures"))
    width = max(len(label) for label, _ in rows) + 2
    lines = [
        f"{recording.name} (simulated)" if recording.simulated else recording.name,
        *(f"  {label:<{width}}{text}" for label, text in rows if text),
        f"  {_standing(review)}",
    ]
    return "\n".join(map(one_line, lines))


def _findings(findings: Findings) -> list[tuple[str, str]]:
    sections = {
        "Findings": [f"{headline(each)}: {grounds(each)}" for each in findings.standing] or [NONE_STATED],
        "Withheld": withheld_lines(findings),
        "Note": list(findings.notes),
        "Infarct screen": [screen_verdict(findings.screen), *screen_limits(findings.screen)],
    }
    return [("" if index else label, line) for label, lines in sections.items() for index, line in enumerate(lines)]


def _measurement(row: Row) -> str:
    if row.value is None:
        return f"not measured: {row.reason}"
    text = f"{row.value:>4}{'' if row.unit == '°' else ' '}{row.unit}"
    return f"{text}, doubtful: check its marks" if row.doubtful else text


def _of_device(pair: Pair | None) -> str:
    if pair is None:
        return ""
    apart = f", {abs((pair.ours or 0) - pair.theirs)} ms apart: CHECK" if pair.disagreement else ""
    return f"  (device {pair.theirs}{apart})"


def _standing(review: Review) -> str:
    if signature := review.notes.signature:
        return f"Signed by {signature.who} on {signature.when:%Y-%m-%d %H:%M}."
    how = "and edited by hand, but not signed" if review.status == "edited" else "and not confirmed by a clinician"
    return f"Measured automatically by the {review.analysis.method} method, {how}."


def _patient(patient: Patient) -> str:
    age = None if patient.age_years is None else f"{patient.age_years:g} years"
    return ", ".join(filter(None, (patient.name, patient.identifier, age, patient.sex)))


def _leads(recording: Recording) -> str:
    stored, derived = ", ".join(recording.stored_leads), ", ".join(recording.leads[len(recording.stored_leads) :])
    return f"{stored}; {derived} derived from I and II" if derived else stored


def _classes(analysis: Analysis) -> str:
    if reason := why_not_counted(analysis):
        return f"not counted: {reason}" if len(analysis.beats) else ""
    whole = tally(analysis.sequence, analysis.episodes)
    parts = [
        f"{count} {BEAT_CLASSES[letter]}" + f" ({percent(count / whole.n_beats)})" * (letter != "N")
        for letter, count in whole.counts.items()
        if count
    ]
    in_noise = len(analysis.beats) - whole.n_beats
    return ", ".join(parts) + f"; {in_noise} in noise not counted" * (in_noise > 0)


def _variability(analysis: Analysis) -> str:
    measured = [row for row in analysis.hrv.rows() if row.key in MAIN_VARIABILITY and row.value is not None]
    return ", ".join(f"{row.label} {row.text} {row.unit}".strip() for row in measured)


def _beats(analysis: Analysis) -> str:
    if not len(analysis.beats):
        return "none found"
    counts = Counter(map(Rejection, analysis.rejections.tolist()))
    text = f"{len(analysis.beats)}, of which {counts.pop(Rejection.NONE, 0)} averaged"
    reasons = ", ".join(f"{reason.name.lower()} {count}" for reason, count in counts.most_common())
    return f"{text}; left out: {reasons}" if reasons else text
