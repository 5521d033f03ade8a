"""The chosen regimen, as it was stored with the review: it is not worked out again, so a signed one cannot change."""

from collections.abc import Mapping
from typing import Any

from ecgstation.prescribing.case import in_words
from ecgstation.report.drawing import Column
from ecgstation.report.lettering import ALERT, BODY, NOTE, SMALL, STRONG, isolated
from ecgstation.review.prescribed import standing_choice
from ecgstation.review.review import Review

INDENT_MM = 5
CASE_LISTS = {"diagnoses": "Diagnoses", "medicines": "Taken until now", "allergies": "Allergies"}


def regimen_in_brief(review: Review) -> str | None:
    if (chosen := standing_choice(review)) is None:
        return None
    steps = [f"{change['action'].upper()} {change['name']}" for change in chosen.get("changes", ())]
    steps += [f"{_verb(drug).lower()} {drug['name']}" for drug in chosen["drugs"]]
    grave = {"urgent": "URGENT notices", "alerts": "ALERTS", "unrecognised": "UNCHECKED entries"}
    more = "".join(f", {words}" for key, words in grave.items() if _warnings(review).get(key))
    return f"Regimen: {', '.join(steps) or 'no drug'}. Its doses{more} and cautions are on a later page."


def add_regimen(column: Column, review: Review) -> None:
    if (chosen := standing_choice(review)) is None:
        return
    column.heading("Chosen regimen")
    stored = review.notes.prescribing or {}
    case = dict(stored.get("case") or {})
    if named := stored.get("named_diagnoses"):
        case["diagnoses"] = ["; ".join(named)]
    for key, label in CASE_LISTS.items():
        column.say(
            f"{label}: {', '.join(map(isolated, case.get(key) or ())) or 'none entered'}", SMALL, keeps_next=True
        )
    _add_warnings(column, _warnings(review))
    for change in chosen.get("changes", ()):
        _entry(column, f"{change['action'].upper()} {change['name']}", _reason(change), is_grave=True)
    for drug in chosen["drugs"]:
        with column.together():
            _add_drug(column, drug)
    if not chosen["drugs"]:
        column.say("No drug is started or continued.", STRONG)
    for gap in chosen.get("uncovered", ()):
        _entry(column, f"NOT COVERED: {gap['need']}", gap["why"], is_grave=True)
    if cautions := chosen.get("cautions"):
        column.heading("Cautions")
        for caution in cautions:
            title = f"{caution['severity'].capitalize()}: {' with '.join(caution['drugs'])}"
            _entry(column, title, _reason(caution), is_grave=caution["severity"] != "moderate")
    column.space(1.5)
    column.say("The formulary is model-compiled, and no clinician has reviewed it. This is not a prescription.", NOTE)


def _warnings(review: Review) -> Mapping[str, Any]:
    return (review.notes.prescribing or {}).get("warnings") or {}


def _add_warnings(column: Column, warnings: Mapping[str, Any]) -> None:
    for text in warnings.get("urgent", ()):
        _entry(column, "URGENT", text, is_grave=True)
    for alert in warnings.get("alerts", ()):
        title = f"ALERT on what was taken until now, {alert['severity']}: {' with '.join(alert['drugs'])}"
        _entry(column, title, _reason(alert), is_grave=True)
    if unknown := warnings.get("unrecognised"):
        _entry(column, "NOT CHECKED, as it was not recognised", ", ".join(map(isolated, unknown)), is_grave=True)
    if missing := warnings.get("missing_data"):
        _entry(column, "Missing, and not assumed normal", in_words(missing))


def _add_drug(column: Column, drug: Mapping[str, Any]) -> None:
    dose = drug.get("dose") or "No dose is proposed: the prescriber sets it."
    _entry(column, f"{_verb(drug)} {drug['name']}, for {', '.join(drug['covers']) or 'no listed need'}", dose)
    if drug.get("check_first"):
        column.say(f"Check first: {in_words(drug['check_first'])}.", ALERT, INDENT_MM)
    for note in drug.get("notes", ()):
        column.say(note, SMALL, INDENT_MM)
    if drug.get("dose_source"):
        column.say(f"Dose from: {drug['dose_source']}", NOTE, INDENT_MM)


def _verb(drug: Mapping[str, Any]) -> str:
    return "Continue" if drug["current"] else "Start"


def _reason(entry: Mapping[str, Any]) -> str:
    return f"{entry['reason']}{' (unverified)' * (entry.get('verified') is False)}"


def _entry(column: Column, title: str, text: str, *, is_grave: bool = False) -> None:
    column.space(1.2)
    with column.together():
        column.say(title, ALERT if is_grave else STRONG, keeps_next=True)
        column.say(text, BODY, INDENT_MM)
