"""A signed interpretation and high-frequency score as JSON and arrays, and back."""

from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

from ecgstation.arrays import Floats, Ints
from ecgstation.engine.high_frequency.model import Classifier, HighFrequency
from ecgstation.engine.interpretation.model import Interpretation, Performance, Screen, Statement, Withheld
from ecgstation.engine.marks import Mark
from ecgstation.review.findings import all_withheld

_BEATS = "finding_beats_{}"
_CLASSIFIER = "high_frequency_{}"


def interpretation_to_dict(interpretation: Interpretation) -> tuple[dict[str, Any], dict[str, Ints]]:
    screen, statements = interpretation.screen, interpretation.statements
    about = {
        "statements": [
            each.to_dict() | {"part": each.part and [mark.name for mark in each.part]} for each in statements
        ],
        "withheld": interpretation.withheld,
        "notes": interpretation.notes,
        "screen": screen if isinstance(screen, str) else asdict(screen),
    }
    return about, {_BEATS.format(index): each.beats for index, each in enumerate(statements)}


def interpretation_from(about: Mapping[str, Any] | None, arrays: Mapping[str, Ints]) -> Interpretation:
    if about is None:
        return all_withheld("this review was signed without automatic findings")
    statements = (_statement(each, arrays[_BEATS.format(index)]) for index, each in enumerate(about["statements"]))
    withheld = (Withheld(tuple(codes), reason) for codes, reason in about["withheld"])
    return Interpretation(tuple(statements), tuple(withheld), tuple(about["notes"]), _screen(about["screen"]))


def high_frequency_to_dict(result: HighFrequency | str) -> tuple[dict[str, Any] | str, dict[str, Floats]]:
    """With its classifier, as the score is shown against that one's distributions."""
    if isinstance(result, str):
        return result, {}
    about = {"per_lead": dict(result.per_lead), "start": result.start, "stop": result.stop, "caution": result.caution}
    return about, {_CLASSIFIER.format(name): values for name, values in vars(result.classifier).items()}


def high_frequency_from(about: Mapping[str, Any] | str | None, arrays: Mapping[str, Floats]) -> HighFrequency | str:
    if about is None or isinstance(about, str):
        return about or "this review was signed without it"
    classifier = Classifier(*(arrays[_CLASSIFIER.format(each.name)] for each in fields(Classifier)))
    return HighFrequency(**about, classifier=classifier)


def _statement(stored: Mapping[str, Any], beats: Ints) -> Statement:
    part = stored["part"] and (Mark[stored["part"][0]], Mark[stored["part"][1]])
    leads = tuple(stored["leads"])
    return Statement(stored["code"], stored["evidence"], beats, leads, part, stored["text"], stored["urgent"])


def _screen(stored: Mapping[str, Any] | str) -> Screen | str:
    if isinstance(stored, str):
        return stored
    return Screen(
        **{name: stored[name] for name in ("score", "threshold", "shares", "territory")},
        leads=tuple(stored["leads"]),
        cautions=tuple(stored["cautions"]),
        performance=Performance(*stored["performance"]),
    )
