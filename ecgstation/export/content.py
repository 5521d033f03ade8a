"""What an export may say. Writers take every word from here, so that anonymity is decided in one place."""

import re
from dataclasses import dataclass
from pathlib import Path

from ecgstation.engine.analysis import Analysis
from ecgstation.engine.measurements import Row
from ecgstation.export.plain_text import plain
from ecgstation.formats.provenance import SIMULATED_COMMENT, UNCALIBRATED_COMMENT
from ecgstation.leads import TWELVE_LEADS, unique_names
from ecgstation.recording import Patient, Recording
from ecgstation.review.corrections import Corrections
from ecgstation.review.exclusions import exclusion_warning
from ecgstation.review.finding_text import grounds, headline, remark, screen_limits, screen_verdict
from ecgstation.review.findings import Findings, Listed
from ecgstation.review.notes import Signature
from ecgstation.review.review import Review
from ecgstation.text import one_line

OWN_COMMENT = "ecgstation: "
"""Begins what an export adds to a header, so that exporting that record in turn does not repeat it."""
OLDEST_AGE_YEARS = 90.0  # older people are few enough to be known by their age

_USUAL_LEAD = re.compile(r"(?:ML|MCL|MV|CM|CC|CS|ECG|V|D) ?(?:I{1,3}|\d{1,2}R?)?|V?[XYZ]", re.IGNORECASE)
_FINDING_CODE = re.compile(r"[A-Za-z0-9_]{1,24}")


@dataclass(frozen=True)
class Content:
    recording: Recording
    """The samples, with the name, leads, patient, start and warnings that may be given."""
    analysis: Analysis
    """For its numbers. Its `leads` and `warnings` hold text from the file."""
    corrections: Corrections
    artefacts: tuple[tuple[int, int], ...]
    excluded_leads: tuple[int, ...]
    status: str
    source: Path | None
    """To be kept safe, and never named."""
    findings: tuple[str, ...] = ()
    screen: str = ""
    """The infarction screen, if it was done."""
    conclusion: str = ""
    signature: Signature | None = None

    @property
    def standing(self) -> str:
        if self.signature:
            return f"Signed by {self.signature.who} on {self.signature.when.isoformat()}"
        how = {"new": "not confirmed by a clinician", "edited": "edited by hand, not signed", "signed": "signed"}
        return f"Measured by the {self.analysis.method} method; {how[self.status]}"

    def cautions(self) -> list[str]:
        """What whoever reads the file must know before relying on it."""
        recording = self.recording
        origin = [SIMULATED_COMMENT] * recording.simulated + [UNCALIBRATED_COMMENT] * bool(recording.voltage_doubt)
        return [*origin, self.standing, *(f"Warning: {warning}" for warning in recording.warnings)]

    def remarks(self) -> list[str]:
        """For formats that have no field of their own for these."""
        patient, started = self.recording.patient, self.recording.started
        labelled = [
            ("Source", self.recording.name),
            ("Name", patient.name),
            ("Identifier", patient.identifier),
            ("Recorded", started and started.isoformat()),
            *((row.label, _stated(row)) for row in self.analysis.measurements.rows()),
            *(("Finding", finding) for finding in self.findings),
            ("Infarction screen", self.screen),
            ("Conclusion", self.conclusion),
        ]
        return [*self.cautions(), *(f"{label}: {text}" for label, text in labelled if text)]


def content_of(review: Review, *, anonymous: bool) -> Content:
    source, notes, analysis = review.recording, review.notes, review.analysis
    patient, age, signed = notes.patient, notes.patient.age_years, notes.signature
    screen = (findings := review.findings).screen
    if anonymous:
        patient = Patient(age_years=None if age is None else _rough_age_years(age), sex=patient.sex)
        leads = [lead if lead in TWELVE_LEADS or _USUAL_LEAD.fullmatch(lead) else "" for lead in source.stored_leads]
    else:
        own = tuple(
            plain(note) for note in patient.notes if note != SIMULATED_COMMENT and not note.startswith(OWN_COMMENT)
        )
        name, identifier = (plain(text or "") or None for text in (patient.name, patient.identifier))
        patient = Patient(name, identifier, age, patient.sex, own)
        # Spelled out, since dropping a control could turn a label into another lead's.
        leads = [one_line(lead) for lead in source.stored_leads]
    recording = Recording(
        source.stored_samples,
        source.fs,
        unique_names(leads),
        source.n_samples,
        name="" if anonymous else plain(source.name),
        patient=patient,
        warnings=[plain(warning) for warning in analysis.warnings],
        simulated=source.simulated,
        started=None if anonymous else source.started,
    )
    recording.voltage_doubt = source.voltage_doubt
    if anonymous:
        recording.warnings = _without_names(recording, review.excluded_leads)
    return Content(
        recording,
        analysis,
        review.corrections,
        review.artefacts,
        review.excluded_leads,
        review.status,
        source.path,
        findings=_codes(findings) if anonymous else tuple(map(_in_words, findings.standing)),
        screen=""
        if isinstance(screen, str)
        else plain(" ".join([f"{screen_verdict(screen)}.", *screen_limits(screen)])),
        conclusion="" if anonymous else plain(notes.conclusion),
        signature=None if anonymous or not signed else Signature(plain(signed.who), signed.when),
    )


def _rough_age_years(age_years: float) -> float:
    """An exact age is a date of birth to whoever knows the day of the recording."""
    return min(age_years // 1, OLDEST_AGE_YEARS) if age_years >= 1 else round(age_years, 1)


def _without_names(recording: Recording, excluded_leads: tuple[int, ...]) -> tuple[str, ...]:
    """Warnings may quote a file's name or its labels, so those that can be are made afresh and the rest counted."""
    fresh = [doubt.warning] if (doubt := recording.voltage_doubt) else []
    if excluded_leads:
        fresh.append(exclusion_warning(recording, excluded_leads))
    n_left_out = len(recording.warnings) - len(fresh)
    return (*fresh, *[f"{n_left_out} about the file or its signal left out for anonymity"] * (n_left_out > 0))


def _codes(findings: Findings) -> tuple[str, ...]:
    standing = findings.standing
    return tuple(each.code + remark(each) for each in standing if each.code and _FINDING_CODE.fullmatch(each.code))


def _in_words(finding: Listed) -> str:
    has_evidence = finding.statement or finding.caveat
    return plain(f"{headline(finding)}: {grounds(finding)}" if has_evidence else headline(finding))


def _stated(row: Row) -> str:
    if row.value is None:
        return f"not measured ({row.reason})"
    return f"{row.value} {row.unit.replace('°', 'degrees')}{', doubtful' * row.doubtful}"
