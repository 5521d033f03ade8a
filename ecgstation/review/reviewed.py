"""A recording with its saved corrections, as the commands give it."""

from typing import Any

from ecgstation.engine.methods import DEFAULT_METHOD
from ecgstation.engine.progress import Progress, no_progress
from ecgstation.recording import Recording
from ecgstation.review.findings import Status
from ecgstation.review.review import Review
from ecgstation.review.storage.analysis_cache import analyze_once
from ecgstation.review.storage.store import ReviewFile


def reviewed(
    recording: Recording, method: str | None = None, *, automatic: bool = False, progress: Progress = no_progress
) -> Review:
    """The saved review if there is one, or else the automatic result. No review is written. Raises `ReviewError`.

    If `method` is not the saved one's, the corrections are laid over a new analysis, which is then not the signed one.
    """
    saved = None if automatic or recording.path is None else ReviewFile(recording).load()
    if saved is None:
        return Review(recording, analyze_once(recording, method or DEFAULT_METHOD, progress))
    if method in (None, saved.original.method):
        return saved
    saved.reopen()
    return saved.analysed_again(analyze_once(recording, str(method), progress))


def result_of(review: Review) -> dict[str, Any]:
    """The JSON of the analysis, with what the clinician has said if anything."""
    result, notes = review.analysis.to_dict(), review.notes
    if review.status != "new":
        findings = review.findings
        result["findings"] = [finding.to_dict() for finding in findings.standing]
        result["findings_withheld"] = {code: reason for codes, reason in findings.withheld for code in codes}
        result["review"] = {
            "status": review.status,
            "signed_by": notes.signature and notes.signature.who,
            "signed_at": notes.signature and notes.signature.when.isoformat(),
            "conclusion": notes.conclusion or None,
            "rejected_findings": [each.code for each in findings.listed if each.status is Status.REJECTED],
            "artefacts": [{"start": start, "end": stop} for start, stop in review.artefacts],
            "excluded_leads": [review.analysis.leads[lead] for lead in review.excluded_leads],
        }
    return result
