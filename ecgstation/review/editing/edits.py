"""The corrections that a clinician can make. Each gives an `Edit` for `Review.apply`, or raises `EditError`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ecgstation.engine.marks import P_WAVE, QRS_COMPLEX, WAVES, Mark, Wave
from ecgstation.engine.rhythm.model import BEAT_CLASSES
from ecgstation.recording import OLDEST_YEARS
from ecgstation.review.corrections import AUTOMATIC, OF_A_BEAT, OVER_EPOCHS, WITHIN_AN_EPOCH, Key, Kind, mark_key
from ecgstation.review.editing.room import TYPICAL_MS, global_limits, likely_marks, limits
from ecgstation.review.exclusions import with_derived
from ecgstation.review.notes import CONCLUSION, PATIENT_FIELDS, PRESCRIBING
from ecgstation.review.review import Edit, EditError, Review

CLOSEST_BEATS_S = 0.12
LONGEST_PR_S = 0.6


def place_mark(review: Review, lead: int, beat: int, mark: Mark, sample: float | None = None) -> Edit:
    """Moves a mark, or adds it, as near to `sample` as its neighbours allow. With no `sample`, where it likely is."""
    _require_included(review, lead)
    low, high = limits(review, lead, beat, mark)
    if low > high:
        raise EditError(f"There is no room for a {mark.label} between its neighbours.")
    wanted = likely_marks(review, lead, beat)[mark] if sample is None else sample
    verb = "add" if np.isnan(review.analysis.marks[lead, beat, mark]) else "move"
    key = mark_key(review.analysis.beats[beat], lead, mark)
    return Edit(f"{verb} {mark.label}", {key: float(np.clip(wanted, low, high))})


def add_wave(
    review: Review, leads: Iterable[int], beat: int, wave: Wave, span: tuple[float, float] | None = None
) -> Edit:
    """Its boundaries and its peak, over `span` or where it likely is, in those of the leads that have room."""
    changes: dict[Key, Any] = {}
    for lead in (lead for lead in leads if lead not in review.excluded_leads):
        onset, end = span or likely_marks(review, lead, beat)[[wave.onset, wave.end]].tolist()
        changes |= _wave_changes(review, lead, beat, wave, onset, end)
    if not changes:
        raise EditError(f"There is no room for a {wave.name} wave there.")
    return Edit(f"add {wave.name} wave", changes)


def delete_marks(review: Review, leads: Iterable[int], beat: int, marks: Sequence[Mark]) -> Edit:
    analysis = review.analysis
    there = [(lead, mark) for lead in leads for mark in marks if not np.isnan(analysis.marks[lead, beat, mark])]
    if not there:
        raise EditError("There is no mark to delete.")
    what = marks[0].label if len(marks) == 1 else f"{wave_of(marks[0]).name} wave"
    return Edit(f"delete {what}", {mark_key(analysis.beats[beat], lead, mark): None for lead, mark in there})


def place_global_mark(review: Review, epoch_index: int, mark: Mark, time_ms: float | None) -> Edit:
    """On the averaged cycle, over all leads. None deletes it, and the measurements that rest on it."""
    low, high = global_limits(review, epoch_index, mark)
    if time_ms is None:
        return Edit(f"delete global {mark.label}", {_global_key(review, epoch_index, mark): None})
    if low > high:
        raise EditError(f"There is no room for a {mark.label} between its neighbours.")
    stored_ms = review.stored_global_ms(epoch_index, float(np.clip(time_ms, low, high)))
    return Edit(f"move global {mark.label}", {_global_key(review, epoch_index, mark): stored_ms})


def add_global_mark(review: Review, epoch_index: int, mark: Mark) -> Edit:
    """Where the automatic average has it, or else where an ordinary cycle would."""
    average = review.automatic.epochs[epoch_index].average
    time_ms = average.global_marks_ms[mark] if average else np.nan
    placing = place_global_mark(review, epoch_index, mark, float(TYPICAL_MS[mark] if np.isnan(time_ms) else time_ms))
    return Edit(f"add global {mark.label}", placing.changes)


def beat_of_wave(review: Review, wave: Wave, onset: float, end: float) -> int:
    """The beat that such a wave would belong to."""
    beats = review.analysis.beats
    beat = int(np.searchsorted(beats, onset if wave is QRS_COMPLEX else (onset + end) / 2)) - (wave is WAVES[-1])
    latest = {P_WAVE: onset + LONGEST_PR_S * review.analysis.fs, QRS_COMPLEX: end}.get(wave, np.inf)
    if not 0 <= beat < len(beats) or beats[beat] > latest:
        raise EditError(f"No beat could have its {wave.name} wave there.")
    return beat


def include_cycle(review: Review, beat: int, included: bool) -> Edit:
    key = Key(Kind.CYCLE, int(review.analysis.beats[beat]))
    return Edit("include cycle" if included else "exclude cycle", {key: included})


def add_beats(review: Review, samples: Iterable[float]) -> Edit:
    """Those that fall on a beat or in an artefact are passed over. Their waves are found automatically."""
    analysis, changes, last = review.analysis, {}, -np.inf
    closest = CLOSEST_BEATS_S * analysis.fs
    obstacles = []
    for sample in sorted(map(round, samples)):
        low, high = np.searchsorted(analysis.beats, [sample - closest, sample + closest])
        if not 0 <= sample < analysis.n_samples:
            obstacles.append("That is outside the recording.")
        elif any(a <= sample < b for a, b in review.artefacts):
            obstacles.append("That stretch is marked as artefact. Clear it first.")
        elif low != high or sample - last < closest:
            obstacles.append(f"There is a beat there already, within {CLOSEST_BEATS_S * 1000:.0f} ms.")
        else:
            changes[Key(Kind.BEAT, sample)], last = True, sample
    if not changes:
        raise EditError(" ".join(dict.fromkeys(obstacles)) or "Select a place first.")
    return Edit(_counted("add", len(changes), "beat"), changes)


def delete_beats(review: Review, beats: Sequence[int]) -> Edit:
    samples = review.analysis.beats[list(beats)]
    found = np.isin(samples, review.original.beats)
    changes = {Key(Kind.BEAT, int(s)): False if its else AUTOMATIC for s, its in zip(samples, found, strict=True)}
    return Edit(_counted("delete", len(changes), "beat"), changes)


def label_beats(review: Review, beats: Sequence[int], label: str) -> Edit:
    if label not in BEAT_CLASSES:
        raise EditError(f"A beat's class is one of {', '.join(BEAT_CLASSES)}.")
    changes = {Key(Kind.LABEL, sample): label for sample in review.analysis.beats[list(beats)].tolist()}
    return Edit(f"{_counted('label', len(changes), 'beat')} {BEAT_CLASSES[label]}", changes)


def add_lone_p(review: Review, onset: float, end: float) -> Edit:
    if not 0 <= onset < end < review.analysis.n_samples:
        raise EditError("A P wave must lie within the recording.")
    return Edit("add P wave with no QRS", {Key(Kind.LONE_P, round(onset)): float(end)})


def delete_lone_p(review: Review, index: int) -> Edit:
    return Edit("delete P wave with no QRS", {Key(Kind.LONE_P, round(review.analysis.lone_p.onset[index])): None})


def mark_waves(review: Review, lead: int, wave: Wave, spans: Iterable[tuple[float, float]]) -> Edit:
    """Makes each span, such as the matches of a search, that wave of its beat. A P wave with no beat stands alone."""
    _require_included(review, lead)
    count = 0
    changes: dict[Key, Any] = {}
    taken = set()
    # The P wave that is nearest to a QRS is the one that it answers.
    for onset, end in sorted(spans, reverse=wave is P_WAVE):
        try:
            beat = beat_of_wave(review, wave, onset, end)
            fits = beat not in taken
        except EditError:
            fits = False
        its = _wave_changes(review, lead, beat, wave, onset, end) if fits else {}
        if its:
            taken.add(beat)
        elif wave is P_WAVE and not fits:
            its = dict(add_lone_p(review, onset, min(end, review.analysis.n_samples - 1)).changes)
        changes |= its
        count += bool(its)
    if not changes:
        raise EditError(f"None of these stands where a {wave.name} wave could.")
    return Edit(_counted("mark", count, f"{wave.name} wave"), changes)


def mark_artefact(review: Review, start: float, stop: float) -> Edit:
    """Its beats are dropped, and no interval spans it. Stretches that meet become one."""
    first, last = max(round(min(start, stop)), 0), min(round(max(start, stop)), review.analysis.n_samples)
    if first >= last:
        raise EditError("Select a stretch first.")
    met = [span for span in review.artefacts if span[0] <= last and span[1] >= first]
    first, last = min([first, *(a for a, _ in met)]), max([last, *(b for _, b in met)])
    changes = {Key(Kind.ARTEFACT, first): last}
    return Edit("mark artefact", changes | {Key(Kind.ARTEFACT, a): AUTOMATIC for a, _ in met if a != first})


def clear_artefact(review: Review, start: float, stop: float) -> Edit:
    met = [a for a, b in review.artefacts if a <= stop and b > start]
    return _back("clear artefact", [Key(Kind.ARTEFACT, a) for a in met])


def exclude_lead(review: Review, lead: int, excluded: bool) -> Edit:
    if review.excluded_with(lead):
        _require_included(review, lead)
    if excluded and len(with_derived(review.recording, {lead, *review.excluded_leads})) == len(review.analysis.leads):
        raise EditError("At least one lead must stay.")
    description = f"{'exclude' if excluded else 'include'} {review.analysis.leads[lead]}"
    return Edit(description, {Key(Kind.LEAD, lead=lead): True if excluded else AUTOMATIC})


def restore_mark(review: Review, lead: int, beat: int, mark: Mark) -> Edit:
    keys = [mark_key(review.analysis.beats[beat], lead, mark)] * review.is_edited(lead, beat, mark)
    return _back(f"restore automatic {mark.label}", keys)


def restore_global_mark(review: Review, epoch_index: int, mark: Mark) -> Edit:
    keys = [_global_key(review, epoch_index, mark)] * (mark in review.placed_global_marks(epoch_index))
    return _back(f"restore automatic global {mark.label}", keys)


def restore_beat(review: Review, beat: int) -> Edit:
    sample, stated = review.analysis.beats[beat], review.corrections.of(review.analysis.epoch_of(beat))
    return _back("restore automatic beat", [key for key in stated if key.kind in OF_A_BEAT and key.sample == sample])


def restore_all(review: Review) -> Edit:
    """The patient's details, findings, conclusion and prescription stay."""
    keys = [key for key in review.journal.values if key.kind in WITHIN_AN_EPOCH | OVER_EPOCHS]
    return _back("restore the automatic result", keys)


def set_patient(review: Review, **fields: str | float | None) -> Edit:
    """Any of `PATIENT_FIELDS`. None clears one."""
    age, sex, from_file = fields.get("age_years"), fields.get("sex"), review.recording.patient
    if age is not None and not (isinstance(age, int | float) and 0 <= age <= OLDEST_YEARS):
        raise EditError(f"Age runs from 0 to {OLDEST_YEARS} years.")
    if sex not in (None, "female", "male") or not fields.keys() <= set(PATIENT_FIELDS):
        raise EditError("The details are name, identifier, age, and sex, which is female or male.")
    changes = {Key(Kind.PATIENT, name=n): AUTOMATIC if v == getattr(from_file, n) else v for n, v in fields.items()}
    return Edit("change the patient's details", changes)


def set_conclusion(text: str) -> Edit:
    return Edit("change the conclusion", {CONCLUSION: text if text.strip() else AUTOMATIC})


def set_prescribing(prescribing: Mapping[str, Any] | None) -> Edit:
    """See `Notes.prescribing`. Commit it as `Act.NOTE`, so that typing in the form leaves the undo history alone."""
    return Edit("change the prescribing case", {PRESCRIBING: AUTOMATIC if prescribing is None else prescribing})


def wave_of(mark: Mark) -> Wave:
    return next(wave for wave in WAVES if wave.onset <= mark <= wave.end)


def _wave_changes(review: Review, lead: int, beat: int, wave: Wave, onset: float, end: float) -> dict[Key, Any]:
    """Nothing if under half of the span lies between the neighbouring waves."""
    analysis = review.analysis
    low = max(onset, limits(review, lead, beat, wave.onset)[0])
    high = min(end, limits(review, lead, beat, wave.end)[1])
    if high - low < max(2, (end - onset) / 2):
        return {}
    places = {wave.onset: low, wave.end: high}
    if wave is not QRS_COMPLEX:
        trace = np.nan_to_num(review.recording.samples(round(low), round(high) + 1)[lead])
        excursion = np.abs(trace - np.linspace(trace[0], trace[-1], len(trace)))
        places[Mark(wave.onset + 1)] = float(np.clip(round(low) + excursion.argmax(), low, high))
    return {mark_key(analysis.beats[beat], lead, mark): float(sample) for mark, sample in places.items()}


def _global_key(review: Review, epoch_index: int, mark: Mark) -> Key:
    epoch = review.analysis.epochs[epoch_index]
    return Key(Kind.GLOBAL_MARK, (epoch.start + epoch.stop) // 2, name=mark.name.lower())


def _back(description: str, keys: Sequence[Key]) -> Edit:
    if not keys:
        raise EditError("Nothing is corrected here.")
    return Edit(description, dict.fromkeys(keys, AUTOMATIC))


def _require_included(review: Review, lead: int) -> None:
    if why := review.why_excluded(lead):
        raise EditError(f"{why}. Include {review.excluded_with(lead) or 'it'} first.")


def _counted(verb: str, count: int, noun: str) -> str:
    return f"{verb} {noun}" if count == 1 else f"{verb} {count} {noun}s"
