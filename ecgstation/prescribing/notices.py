"""What the prescriber must know of the case as a whole, apart from any one drug."""

from collections.abc import Iterator
from dataclasses import dataclass

from ecgstation.findings import FINDING_NAMES
from ecgstation.prescribing.candidates import Candidates
from ecgstation.prescribing.case import ADULT_AGE
from ecgstation.prescribing.icd import lies_under
from ecgstation.prescribing.model import Diagnosis, Source
from ecgstation.prescribing.patient import Patient
from ecgstation.prescribing.spelling import plain
from ecgstation.prescribing.wishes import Wishes


@dataclass(frozen=True)
class PatientNotice:
    text: str
    urgent: bool = False
    source: Source | None = None


def notices_for(candidates: Candidates, wishes: Wishes) -> list[PatientNotice]:
    patient = candidates.patient
    found = [
        PatientNotice(notice.text, notice.urgent, notice.source)
        for notice in patient.formulary.notices
        if notice.when.evaluate(patient.facts).surely
    ]
    found += map(PatientNotice, (*_on_the_case(patient), *_on_the_medicines(patient), *_on_pins(candidates, wishes)))
    return sorted(found, key=lambda notice: not notice.urgent)


def unconfirmed_findings(patient: Patient) -> list[Diagnosis]:
    """For each ECG finding that no diagnosis records, the diagnosis to offer. It counts for safety meanwhile."""
    offered: dict[str, Diagnosis] = {}
    recorded = set()
    for diagnosis in patient.formulary.diagnoses:
        if diagnosis.finding in patient.case.findings:
            offered.setdefault(diagnosis.finding, diagnosis)
            if any(lies_under(code, diagnosis.code) for code in patient.case.diagnoses):
                recorded.add(diagnosis.finding)
    return [diagnosis for finding, diagnosis in offered.items() if finding not in recorded]


def _on_the_case(patient: Patient) -> Iterator[str]:
    if patient.case.is_child:
        yield (
            f"Under {ADULT_AGE}: safety is checked, but no doses are given. The recommendations and the limits for "
            "rate and pressure are those for adults, so ask a paediatric cardiologist."
        )
    if patient.facts.kidney.discord:
        yield patient.facts.kidney.discord
    if patient.set_aside:
        yield f"Set aside by the clinician: {', '.join(item.need.name for item in patient.set_aside)}."
    if not (patient.needs or patient.undecided or patient.set_aside):
        if patient.case.diagnoses:
            yield "The formulary recommends no drug for these diagnoses. They were used to check safety."
        else:
            yield "No diagnosis is entered, so no drug is recommended. Only safety was checked."
    for diagnosis in unconfirmed_findings(patient):
        yield (
            f"On the ECG: {FINDING_NAMES[diagnosis.finding]}. It counts for safety, but is treated only once it is "
            f"confirmed as a diagnosis ({diagnosis.code})."
        )


def _on_the_medicines(patient: Patient) -> Iterator[str]:
    for drug in patient.current:
        if drug.members:
            yield f"“{drug.name}” is a class, and was checked as any of its drugs. Name the drug for exact advice."
        entries = {plain(reading.text): reading.text for reading in patient.medicines if drug in reading.drugs}
        if len(entries) > 1:
            yield f"{' and '.join(entries.values())} both hold {drug.name}. Check that it is not taken twice."


def _on_pins(candidates: Candidates, wishes: Wishes) -> Iterator[str]:
    for drug in (candidates.patient.formulary.drugs[key] for key in wishes.pinned):
        if drug not in candidates.pinned and drug not in candidates.background:
            exclusion = candidates.excluded.get(drug)
            reason = exclusion.reason if exclusion else "It conflicts with another pinned drug."
            yield f"The pin on {drug.name} is not followed. {reason}"
