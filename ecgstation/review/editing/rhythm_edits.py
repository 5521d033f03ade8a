"""Corrections of rhythm and of whole families. Each gives an `Edit` for `Review.apply`, or raises `EditError`."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ecgstation.engine.rhythm.episodes import Episode
from ecgstation.engine.rhythm.model import BEAT_CLASSES, UNGROUPED, Rhythm
from ecgstation.review.corrections import AUTOMATIC, NOT_BEATS, Key, Kind
from ecgstation.review.editing.edits import label_beats
from ecgstation.review.families import label_of
from ecgstation.review.review import Edit, EditError, Review
from ecgstation.review.reworking.premises import merged, rhythms_in

RHYTHM_NAMES = {
    Rhythm.ORDINARY: "ordinary rhythm",
    Rhythm.AF: "atrial fibrillation",
    Rhythm.AFL: "atrial flutter",
    Rhythm.NOISE: "noise",
}
_UNREAD = "Add the beats that were missed (Ins), or select the stretch and mark it as artefact (Z)."
_INSTEAD = {
    "PAUSE": f"A pause is the time between two beats. {_UNREAD}",
    "BRADY": f"The rate is that of the beats. {_UNREAD}",
    "TACHY": "The rate is that of the beats. Delete those that are none (Ctrl+Del), or mark them as artefact (Z).",
    "NO_SIGNAL": "Every lead is flat, missing or ruled out here. If it is marked as artefact, clear that (Shift+Z).",
    "NOISE": "No beat was found in this noise. Add those that you can see (Ins).",
}


def set_rhythm(review: Review, start: float, stop: float, rhythm: Rhythm) -> Edit:
    """Of the beats from `start` to before `stop`. What was stated of them before gives way."""
    first, last = max(round(min(start, stop)), 0), min(round(max(start, stop)), review.analysis.n_samples)
    if first >= last:
        raise EditError("Select a stretch first.")
    if not np.diff(review.analysis.beats.searchsorted([first, last])).any():
        raise EditError("There is no beat in that stretch. To rule it out, mark it as artefact (Z).")
    changes = _making_room(review, first, last) | {Key(Kind.RHYTHM, first): [last, rhythm.name]}
    return Edit(f"mark stretch as {RHYTHM_NAMES[rhythm]}", changes)


def restore_rhythm(review: Review, start: float, stop: float) -> Edit:
    """Over the stretch, or if that is a single sample over the whole of the stated stretch that holds it."""
    first, last = round(min(start, stop)), round(max(start, stop))
    if first == last:
        first, last = next(((a, b) for a, b, _ in rhythms_in(review.corrections) if a <= first < b), (0, 0))
    if not (changes := _making_room(review, first, last)):
        raise EditError("No rhythm is stated here.")
    return Edit("restore automatic rhythm", changes)


def dismiss_episode(review: Review, episode: Episode) -> Edit:
    """Says that it is not what it was called: its rhythm becomes ordinary, or its ectopic beats normal."""
    analysis, beats = review.analysis, np.array(episode.beats, dtype=np.intp)
    if episode not in analysis.episodes:
        raise EditError("That event has changed. Select it again.")
    if episode.code in Rhythm.__members__ and len(beats):
        first, last = analysis.beats[beats[[0, -1]]].tolist()
        edit = set_rhythm(review, min(episode.start, first), max(episode.end, last + 1), Rhythm.ORDINARY)
    elif episode.code in _INSTEAD:
        raise EditError(_INSTEAD[episode.code])
    else:
        # The code of an ectopic event begins with the class of its beats.
        edit = label_beats(review, beats[analysis.classes[beats] == episode.code[0]].tolist(), "N")
    return Edit(f"dismiss {episode.name.lower()}", edit.changes)


def label_families(review: Review, families: Iterable[int], label: str) -> Edit:
    """With a class, or as `NOT_BEATS`. A beat that was labelled singly keeps its label."""
    if label != NOT_BEATS and label not in BEAT_CLASSES:
        raise EditError(f"A family's class is one of {', '.join(BEAT_CLASSES)}.")
    chosen = list(families)
    changes = {Key(Kind.FAMILY, family): label for family in _within(review, chosen)}
    return Edit(f"label {_named(chosen)} {BEAT_CLASSES.get(label, 'as not beats')}", changes)


def merge_families(review: Review, families: Iterable[int], into: int) -> Edit:
    """Their beats join that family and take its class."""
    chosen = [family for family in families if family != into]
    if not chosen:
        raise EditError("Select two families or more to merge.")
    _within(review, [into])
    changes: dict[Key, Any] = {}
    for family in _within(review, chosen):
        changes |= {Key(Kind.MERGE, family): into, Key(Kind.FAMILY, family): label_of(review, into)}
    return Edit(f"merge {_named(chosen)} into family {into}", changes)


def restore_families(review: Review, families: Iterable[int]) -> Edit:
    """Takes their labels back, and parts those that were merged into them."""
    chosen = list(families)
    keys = [Key(kind, family) for family in _within(review, chosen) for kind in (Kind.FAMILY, Kind.MERGE)]
    if not (stated := [key for key in keys if review.corrections.get(key) is not AUTOMATIC]):
        raise EditError("Nothing is corrected here.")
    return Edit(f"restore automatic {_named(chosen)}", dict.fromkeys(stated, AUTOMATIC))


def _within(review: Review, families: list[int]) -> list[int]:
    """The automatic families that these are made of."""
    if not families:
        raise EditError("Select a family first.")
    if UNGROUPED in families:
        raise EditError("The ungrouped beats are not alike. Step through them, and label them singly.")
    found = np.flatnonzero(np.bincount(review.original.families))
    now = merged(found, review.corrections)
    if missing := set(families).difference(now.tolist()):
        raise EditError(f"There is no family {min(missing)}.")
    return [int(family) for family in found[np.isin(now, families)]]


def _named(families: list[int]) -> str:
    return f"family {families[0]}" if len(families) == 1 else f"{len(families)} families"


def _making_room(review: Review, first: int, last: int) -> dict[Key, Any]:
    """The changes that cut this stretch out of those whose rhythm is stated."""
    changes: dict[Key, Any] = {}
    for start, stop, rhythm in rhythms_in(review.corrections):
        if start < last and stop > first:
            changes[Key(Kind.RHYTHM, start)] = [first, rhythm.name] if start < first else AUTOMATIC
            if stop > last:
                changes[Key(Kind.RHYTHM, last)] = [stop, rhythm.name]
    return changes
