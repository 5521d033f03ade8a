"""Patients, dates and errors, as the user reads them."""

import html
from datetime import datetime

from ecgstation.faults import log_fault
from ecgstation.recording import Patient, RecordingError


def patient_in_words(patient: Patient) -> str:
    identifier = patient.identifier and f"ID {patient.identifier}"
    years = None if patient.age_years is None else f"{patient.age_years:.3g}"
    age = years and f"{years} {'year' if years == '1' else 'years'}"
    return " · ".join(filter(None, (patient.name, identifier, patient.sex and patient.sex.capitalize(), age)))


def moment(when: datetime, *, seconds: bool = False) -> str:
    return f"{when:%Y-%m-%d %H:%M}" + f":{when:%S}" * seconds


def plain_tip(text: str) -> str:
    """Qt guesses whether a tool tip is markup, so the user's text is escaped and the guess forced."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def explain(error: BaseException) -> str:
    """One line for the user. A fault of the program is also logged, without its text, which may name a patient."""
    if isinstance(error, RecordingError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "the computer ran out of memory"
    log_fault(error)
    return f"a fault in the program ({type(error).__name__}: {error})"
