"""Correct once, apply to all: carries one beat's corrections to the same wave in every similar beat."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgstation.arrays import Bools, Floats, Ints
from ecgstation.engine.conditioning.block import Block
from ecgstation.engine.conditioning.quality import Fault
from ecgstation.engine.cutting import cut
from ecgstation.engine.marks import P_WAVE, Mark
from ecgstation.engine.progress import Progress, no_progress
from ecgstation.engine.rhythm.model import UNCLASSED, lacks_p
from ecgstation.review.corrections import Key, mark_key
from ecgstation.review.editing.edits import wave_of
from ecgstation.review.review import Edit, EditError, Review

QRS_HALF_MS = 90.0
LEAST_LIKENESS = 0.9
MOST_SIZE_RATIO = 1.6
HALF_WIDTH_MS = {"P": 90.0, "QRS": 40.0, "T": 140.0}
"""Of the stretch around the mark that is looked for in the other beats."""
REACH_MS = {"P": 60.0, "QRS": 16.0, "T": 60.0}
STAY_PUT = 0.5
"""A match at the end of the reach must be this much better than one in place, so that noise moves nothing."""
LEAST_MISFIT_MV = 0.02
CARRIED = "apply to "
"""How the log describes a carry, and so tells its marks from those placed singly."""


@dataclass(frozen=True)
class Carried:
    edit: Edit
    places: tuple[tuple[int, int, Mark, float | None], ...]
    """For a preview: each lead, beat and mark, with its new sample, or None if it is to be deleted."""
    n_beats: int
    n_passed_over: int
    """Beats that are unlike this one in the QRS or around the mark, or that were corrected by hand."""


def carry(review: Review, beat: int, marks: Iterable[tuple[int, Mark]], progress: Progress = no_progress) -> Carried:
    """Each of `marks`, a lead and a kind, as it now stands in `beat`. One that is absent there is deleted in the rest.

    A mark goes where the trace around it is found again, so it follows a PR or QT that changes from beat to beat.
    """
    analysis, wanted = review.analysis, list(marks)
    source = review.signal_of(analysis.epoch_of(beat)).block
    origin = float(source.inward(analysis.anchors[beat, None])[0])
    places: list[tuple[int, int, Mark, float | None]] = []
    carried = _carried_before(review)
    source_lacks_p = lacks_p(analysis.classes[beat, None], analysis.rhythms[beat, None])
    for index, epoch in enumerate(analysis.epochs):
        progress(index / len(analysis.epochs))
        if not epoch.beats:
            continue
        block, numbers = review.signal_of(index).block, np.array(epoch.beats)
        alike = _alike(source, origin, block, block.inward(analysis.anchors[numbers]))
        of_its_class = np.isin(analysis.classes[numbers], [UNCLASSED, analysis.classes[beat] or "N"])
        numbers = numbers[alike & of_its_class & (numbers != beat)]
        # Fibrillation has the QRS of sinus rhythm, and its waves are no P waves.
        without_p = lacks_p(analysis.classes[numbers], analysis.rhythms[numbers]) & ~source_lacks_p
        for lead, mark in wanted:
            if not len(targets := numbers[~without_p] if mark <= P_WAVE.end else numbers):
                continue
            found = _found_again(review, source, origin, beat, block, targets, lead, mark)
            places += (
                (lead, b, mark, at)
                for b, at in found
                if not review.is_edited(lead, b, mark) or mark_key(analysis.beats[b], lead, mark) in carried
            )
    reached = {place[1] for place in places}
    if not reached:
        raise EditError("No other beat is like this one there.")
    changes: dict[Key, float | None] = {mark_key(analysis.beats[b], lead, mark): at for lead, b, mark, at in places}
    edit = Edit(f"{CARRIED}{len(reached)} similar beat{'s' * (len(reached) > 1)}", changes)
    return Carried(edit, tuple(places), len(reached), len(analysis.beats) - 1 - len(reached))


def _carried_before(review: Review) -> set[Key]:
    """The marks that stand where an earlier carry put them."""
    keys: set[Key] = set()
    for step in review.edits:
        (keys.update if step.description.startswith(CARRIED) else keys.difference_update)(step.changes)
    return keys


def _stretches(signal: Floats, centres: Floats, half: int) -> Floats:
    """(leads, centres, 2 * half + 1)"""
    return cut(signal, np.rint(centres).astype(np.intp) - half, 2 * half + 1)


def _levelled(stretches: Floats) -> Floats:
    levelled: Floats = stretches - stretches.mean(axis=-1, keepdims=True)
    return levelled


def _alike(source: Block, origin: float, block: Block, anchors: Floats) -> Bools:
    half, at = round(QRS_HALF_MS * block.fs / 1000), np.array([origin])
    usable = ~(source.touches(at, at, Fault.FLAT) | block.touches(anchors, anchors, Fault.FLAT))[..., None]
    model = _levelled(_stretches(source.signal, at, half)) * usable
    others = _levelled(_stretches(block.signal, anchors, half)) * usable
    size, sizes = (np.sqrt((cycles**2).sum(axis=(0, 2))) + 1e-9 for cycles in (model, others))
    likeness = (model * others).sum(axis=(0, 2)) / (size * sizes)
    alike: Bools = (likeness >= LEAST_LIKENESS) & (np.abs(np.log(sizes / size)) <= np.log(MOST_SIZE_RATIO))
    return alike


def _found_again(
    review: Review, source: Block, origin: float, beat: int, block: Block, numbers: Ints, lead: int, mark: Mark
) -> Iterator[tuple[int, float | None]]:
    analysis, wave = review.analysis, wave_of(mark)
    if np.isnan(analysis.marks[lead, beat, mark]):
        yield from ((int(b), None) for b in numbers if not np.isnan(analysis.marks[lead, b, mark]))
        return
    position = source.inward(analysis.marks[lead, beat, mark, None])
    half, reach = (round(table[wave.name] * block.fs / 1000) for table in (HALF_WIDTH_MS, REACH_MS))
    # The stretch leans into the wave, so that it holds the flank and not the next wave, which moves on its own.
    lean = half / 2 * ((mark == wave.onset) - (mark == wave.end))
    centre = np.rint(position + lean)
    expected = np.rint(block.inward(analysis.anchors[numbers]) + centre - origin)
    model = _levelled(_stretches(source.signal[lead, None], centre, half))[0, 0]
    around = _stretches(block.signal[lead, None], expected, half + reach)[0]
    misfit = np.sqrt(((_levelled(sliding_window_view(around, len(model), axis=1)) - model) ** 2).mean(axis=2))
    lags = np.arange(-reach, reach + 1)
    best = (misfit * (1 + STAY_PUT * np.abs(lags) / reach)).argmin(axis=1)
    found = expected + lags[best] + position - centre
    # Where a flat line would fit better, the wave is not there.
    fits = misfit[np.arange(len(best)), best] <= max(float(model.std()), LEAST_MISFIT_MV)
    fits &= ~block.touches(found, found, Fault.FLAT)[lead] & (found >= 0) & (found <= block.signal.shape[1] - 1)
    for b, sample in zip(numbers[fits].tolist(), block.outward(found[fits]).tolist(), strict=True):
        if _between_other_waves(review, lead, b, mark, sample):
            yield b, sample


def _between_other_waves(review: Review, lead: int, beat: int, mark: Mark, sample: float) -> bool:
    """The wave's own automatic marks make way for it, but another wave is not pushed."""
    analysis, wave, first = review.analysis, wave_of(mark), max(beat - 1, 0)
    around, own = analysis.marks[lead, first : beat + 2].ravel(), (beat - first) * len(Mark)
    low = np.fmax.reduce(around[: own + wave.onset], initial=-np.inf)
    high = np.fmin.reduce(around[own + wave.end + 1 :], initial=np.inf)
    # The end of a QRS and the onset of its T wave often coincide, and nothing is measured from the latter.
    if mark is Mark.QRS_OFF:
        high = np.fmin.reduce(around[own + Mark.T_PEAK :], initial=np.inf)
    return bool(low <= sample <= high)
