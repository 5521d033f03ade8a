"""What the clinician has written beside the measurements."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

from ecgstation.recording import Patient
from ecgstation.review.corrections import Corrections, Key, Kind
from ecgstation.review.findings import stated_in
from ecgstation.review.journal import Entry

PATIENT_FIELDS = ("name", "identifier", "age_years", "sex")
CONCLUSION, PRESCRIBING = Key(Kind.CONCLUSION), Key(Kind.PRESCRIBING)


class Finding(NamedTuple):
    code: str | None
    """None for one in the clinician's own words."""
    text: str


class Signature(NamedTuple):
    who: str
    when: datetime


@dataclass(frozen=True)
class Notes:
    patient: Patient
    """As the file gives it, with the clinician's changes."""
    findings: tuple[Finding, ...] = ()
    """Those added or accepted. `Review.findings` is the whole list."""
    conclusion: str = ""
    prescribing: Mapping[str, Any] | None = None
    """`case`, as `prescribe` takes it; `wishes`; and `chosen`, one of the `regimens` of its JSON, or None."""
    signature: Signature | None = None


def patient_of(from_file: Patient, corrections: Corrections) -> Patient:
    return replace(from_file, **{key.name: value for key, value in corrections.of(Kind.PATIENT).items()})


def notes_of(patient: Patient, corrections: Corrections, signed: Entry | None) -> Notes:
    return Notes(
        patient=patient_of(patient, corrections),
        findings=tuple(Finding(value["code"], value["text"]) for value in stated_in(corrections)),
        conclusion=corrections.of(Kind.CONCLUSION).get(CONCLUSION, ""),
        prescribing=corrections.of(Kind.PRESCRIBING).get(PRESCRIBING),
        signature=Signature(signed.who, signed.when) if signed else None,
    )
