"""Patients, times and numbers as the report gives them, with or without what identifies the patient."""

import re

from ecgstation.clock import Clock
from ecgstation.engine.measurements import Row
from ecgstation.recording import Patient, Recording
from ecgstation.report.lettering import isolated
from ecgstation.review.review import Review
from ecgstation.wording import NOT_MEASURED, signed

WITHHELD = "[withheld]"
# So few people are older that the age itself tells who it is.
OLDEST_TOLD_YEARS = 89


def patient_name(patient: Patient, anonymous: bool) -> str:
    return "Anonymous" if anonymous else patient.name or "Name not given"


def patient_details(patient: Patient, anonymous: bool) -> str:
    identifier = None if anonymous else f"ID {isolated(patient.identifier or 'not given')}"
    age = "Age not given" if patient.age_years is None else f"{round(patient.age_years, 1):g} years"
    if anonymous and (patient.age_years or 0) > OLDEST_TOLD_YEARS:
        age = f"over {OLDEST_TOLD_YEARS} years"
    is_unknown = patient.sex is None and patient.age_years is None
    details = ["Sex and age not given"] if is_unknown else [(patient.sex or "sex not given").capitalize(), age]
    return "  ·  ".join(filter(None, (identifier, *details)))


def recorded(recording: Recording, anonymous: bool) -> str:
    if anonymous:
        return "Time of recording withheld"
    return f"Recorded {recording.started:%Y-%m-%d %H:%M:%S}" if recording.started else "Time of recording not given"


def standing(review: Review, anonymous: bool) -> tuple[str, str]:
    """A word, and what it means."""
    if signature := review.notes.signature:
        told = f"by {isolated(signature.who)} on {signature.when:%Y-%m-%d %H:%M %z}"
        return "SIGNED", "Signer and time withheld" if anonymous else told
    return "UNCONFIRMED", "Edited, but not signed" if review.status == "edited" else "Automatic, not reviewed"


def scrubbed(text: str, review: Review, anonymous: bool) -> str:
    """Free text without the patient's known names and identifiers, and the names of the recording's files."""
    if not anonymous:
        return text
    known = [
        (patient.name or "", patient.identifier or "") for patient in (review.notes.patient, review.recording.patient)
    ]
    words = {word for name, identifier in known for word in (*re.split(r"[\s,.^]+", name), identifier) if len(word) > 1}
    # Chinese, Japanese and Thai put no space around a name, so only Latin letters and digits continue a word.
    patterns = [re.escape(word) for word in sorted(words, key=len, reverse=True)]
    if review.recording.name:
        patterns.insert(0, rf"{re.escape(review.recording.name)}\.[a-z]+")
    anything = rf"(?<![a-z0-9])(?:{'|'.join(patterns)})(?![a-z0-9])"
    return re.sub(anything, WITHHELD, text, flags=re.IGNORECASE) if patterns else text


def figure(row: Row) -> str:
    return NOT_MEASURED if row.value is None else f"{'? ' * row.doubtful}{signed(row.value)}"


def gain_in_words(gain_mm_mv: float, *, is_calibrated: bool) -> str:
    return f"{gain_mm_mv:g} mm/mV" if is_calibrated else "UNCALIBRATED: heights are not voltages"


def clock_of(review: Review, anonymous: bool) -> Clock:
    """Times of day, unless they are withheld or the recording is too short for them to tell its parts apart."""
    return Clock(None if anonymous or len(review.analysis.epochs) == 1 else review.recording.started)
