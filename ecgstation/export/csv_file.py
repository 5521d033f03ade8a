"""A table with one row for each beat and lead."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import compress
from pathlib import Path
from typing import cast

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.engine.boundaries.model import DOUBTFUL_BELOW
from ecgstation.engine.conditioning.block import prepare_block
from ecgstation.engine.cycles.averaging import LEVEL_MS
from ecgstation.engine.cycles.model import Rejection
from ecgstation.engine.epoch import Epoch
from ecgstation.engine.marks import Mark
from ecgstation.engine.measurements import INTERVALS, LONGEST_RR_FOR_QTC_MS, QT_CORRECTIONS
from ecgstation.engine.plain_values import plain_numbers
from ecgstation.engine.progress import Progress
from ecgstation.export.content import Content
from ecgstation.export.placing import one_file
from ecgstation.export.plain_text import csv_lines, text_cell
from ecgstation.review.corrections import Key, Kind
from ecgstation.review.reworking.withholding import withheld_by

_MARKS = [mark.name.lower() for mark in Mark]
# Where each is read, and the mark just before which its level is taken.
_AMPLITUDES = {
    "p_mv": (Mark.P_PEAK, Mark.P_ON),
    "q_mv": (Mark.Q, Mark.QRS_ON),
    "r_mv": (Mark.R, Mark.QRS_ON),
    "s_mv": (Mark.S, Mark.QRS_ON),
    "t_mv": (Mark.T_PEAK, Mark.QRS_ON),
    "st_j_mv": (Mark.QRS_OFF, Mark.QRS_ON),
}
_LEVEL_POINTS = 9
_LEADING_COLUMNS = ("beat", "lead", "sample", "time_s", "class", "cycle", "rr_ms", "hr_bpm")
COLUMNS = (
    *_LEADING_COLUMNS,
    *_MARKS,
    *INTERVALS,
    *QT_CORRECTIONS,
    *_AMPLITUDES,
    *(f"{mark}_confidence" for mark in _MARKS),
    *("doubtful", "edited", "status", "recording", "patient_id", "amplitudes_withheld"),
)


def write(content: Content, path: Path, progress: Progress) -> list[Path]:
    epochs, beginning = content.analysis.epochs, csv_lines([_LEADING_COLUMNS], first=True).rstrip()
    with one_file(path, lambda found: found.startswith(beginning), content.source) as file:
        file.write(csv_lines([COLUMNS], first=True))
        for index, epoch in enumerate(epochs):
            if epoch.beats:
                file.write(csv_lines(_rows(content, index, epoch)))
            progress((index + 1) / len(epochs))
    return [path]


def _rows(content: Content, index: int, epoch: Epoch) -> Iterator[list[object]]:
    analysis, recording = content.analysis, content.recording
    own = slice(epoch.beats.start, epoch.beats.stop)
    marks, rr_ms = analysis.marks[:, own].astype(np.float64), analysis.rr_ms[own]
    confidence = np.where(np.isnan(marks), np.nan, analysis.confidence[:, own])
    intervals = {key: (marks[..., b] - marks[..., a]) * 1000 / analysis.fs for key, (a, b) in INTERVALS.items()}
    withheld = withheld_by(content.corrections)
    intervals |= {key: np.full(marks.shape[:2], np.nan) for key in intervals if key in withheld}
    formulas = cast("dict[str, Callable[[Floats, Floats], Floats]]", QT_CORRECTIONS)
    rr_s = np.where(rr_ms > LONGEST_RR_FOR_QTC_MS, np.nan, rr_ms / 1000)
    corrected = [formula(intervals["qt_ms"], rr_s) for formula in formulas.values()]
    tables = [
        plain_numbers(marks, 0),
        plain_numbers(np.stack([*intervals.values(), *corrected], axis=-1), 0),
        plain_numbers(_amplitudes_mv(content, epoch, marks), 3),
        plain_numbers(confidence, 2),
    ]
    numbers = np.concatenate(tables, axis=-1).tolist()
    rates = np.concatenate(
        [plain_numbers(rr_ms[:, None], 0), plain_numbers(60_000 / rr_ms[:, None], 1)], axis=-1
    ).tolist()
    doubts = np.stack([confidence[..., list(ends)].min(axis=-1) < DOUBTFUL_BELOW for ends in INTERVALS.values()], -1)
    doubtful = (doubts & np.array([key not in withheld for key in INTERVALS])).tolist()
    edited = _edited(content, index)
    leads = [text_cell(lead) for lead in recording.leads]
    origin = [content.status, *map(text_cell, (recording.name, recording.patient.identifier, epoch.voltage_doubt))]
    for place, beat in enumerate(epoch.beats):
        sample, rejection = int(analysis.beats[beat]), Rejection(int(analysis.rejections[beat]))
        cycle = rejection.name.lower() if rejection else "averaged"
        of_beat = [sample, round(sample / analysis.fs, 4), text_cell(analysis.classes[beat]), cycle, *rates[place]]
        by_hand = ["beat"] * (content.corrections.get(Key(Kind.BEAT, sample)) is True)
        by_hand += edited.get((sample, None), [])
        for lead, name in enumerate(leads):
            doubt = " ".join(compress(INTERVALS, doubtful[lead][place]))
            edits = " ".join(by_hand + edited.get((sample, lead), []))
            yield [beat, name, *of_beat, *numbers[lead][place], doubt, edits, *origin]


def _edited(content: Content, index: int) -> dict[tuple[int, int | None], list[str]]:
    """The columns that the clinician has set, by the beat's sample and the lead, or None for all leads."""
    columns: dict[tuple[int, int | None], list[str]] = defaultdict(list)
    for key in content.corrections.of(index):
        if key.kind is Kind.MARK:
            columns[key.sample, key.lead].append(key.mark.name.lower())
        elif key.kind in (Kind.LABEL, Kind.CYCLE):
            columns[key.sample, None].append("class" if key.kind is Kind.LABEL else "cycle")
    return columns


def _amplitudes_mv(content: Content, epoch: Epoch, marks: Floats) -> Floats:
    """From the conditioned signal, against the level before the wave, as in the table of the averaged cycle."""
    if epoch.voltage_doubt:
        return np.full((*marks.shape[:2], len(_AMPLITUDES)), np.nan)
    block = prepare_block(content.recording, epoch.start, epoch.stop, content.analysis.mains_hz)
    places, before = np.arange(block.signal.shape[1]), np.linspace(*LEVEL_MS, _LEVEL_POINTS) * block.fs / 1000
    peaks, onsets = (list(column) for column in zip(*_AMPLITUDES.values(), strict=True))
    table = []
    for trace, positions in zip(block.signal, block.inward(marks), strict=True):
        at_peaks = np.interp(positions[:, peaks], places, trace, left=np.nan, right=np.nan)
        levels = np.interp(positions[:, onsets, None] + before, places, trace, left=np.nan, right=np.nan)
        table.append(at_peaks - levels.mean(axis=-1))
    return np.array(table)
