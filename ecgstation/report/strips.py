"""The leads on ECG paper, with a rhythm strip and calibration pulses."""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ecgstation.arrays import Floats, runs_of
from ecgstation.clock import duration
from ecgstation.engine.conditioning.quality import Fault
from ecgstation.engine.conditioning.reading import read_filtered
from ecgstation.engine.rhythm.model import UNCLASSED
from ecgstation.report.arrangement import baselines_mm, strip_rows
from ecgstation.report.drawing import PULSE_MM, SHADE, TRACES_MM, Block
from ecgstation.report.lettering import BLACK, BLUE, NOTE, STRONG, Lettering, Style
from ecgstation.report.options import Options, ReportError
from ecgstation.report.wording import clock_of, gain_in_words
from ecgstation.review.review import Review

RHYTHM_LEADS = ("II", "MLII", "V1", "V5", "I")
# Of a page. A shorter strip would leave its last column nearly empty, so all columns then show the same time.
LEAST_SEQUENTIAL_SHARE = 0.95
# Two rows that run further into each other cannot be told apart.
MOST_OVERLAP_MM, SAMPLE_OVERLAP_MM = 10, 2
CLEARANCE_MM = 1.5
LOWER_GAINS = (2, 4, 8)
LEAST_NAMED_GAP_MM = 12
LABEL_ABOVE_MM, MOST_LABEL_SHIFT_MM = 8.5, 14
FLAT_MV = 0.02
EXCLUDED_INK = "#8c8c8c"
BEAT_LABEL = Style(3.0, bold=True, colour=BLUE)


class Sheet(NamedTuple):
    block: Block
    caption: str
    crowded: list[str]
    """The leads that leave the paper or run far into another row."""


class _Cell(NamedTuple):
    lead: int
    left_mm: float
    width_mm: float
    first: int
    """Its first sample in the recording."""
    mv: Floats


class Strips:
    """The stretch of the recording that one page holds."""

    def __init__(self, review: Review, options: Options, lettering: Lettering) -> None:
        self._review, self._options, self._lettering = review, options, lettering
        recording, start_s = review.recording, options.start_s or 0.0
        if start_s >= recording.duration_s:
            raise ReportError(f"the start, {start_s:g} s, is beyond the recording's {recording.duration_s:g} s")
        self._mm_per_sample = options.speed_mm_s / recording.fs
        length = round(TRACES_MM / self._mm_per_sample)
        self._start = max(0, min(round(start_s * recording.fs), recording.n_samples - length))
        self._mv = read_filtered(
            recording.at_ecg_size(), self._start, self._start + length, options.filters, review.analysis.mains_hz
        )
        self._is_sequential = self._mv.shape[1] >= LEAST_SEQUENTIAL_SHARE * length

    @property
    def samples(self) -> range:
        return range(self._start, self._start + self._mv.shape[1])

    def x_mm(self, sample: float) -> float:
        return PULSE_MM + (sample - self._start) * self._mm_per_sample

    def sheet(self, leads: Sequence[int], gain_mm_mv: float, height_mm: float, *, as_sample: bool = False) -> Sheet:
        """A sample's beats are lettered above it, and it can be made taller, so its rows must keep further apart."""
        arranged = strip_rows(leads, self._options.layout)
        columns = len(arranged[0])
        rows = [[self._cell(lead, place, columns) for place, lead in enumerate(row)] for row in arranged]
        if columns > 1:
            rows.append([self._cell(self._rhythm_lead(leads), 0, 1)])
        needed_mm = self._room_needed(rows, gain_mm_mv)
        levels_mm = baselines_mm(needed_mm.max(axis=1) + CLEARANCE_MM, height_mm)
        excess_mm = needed_mm - np.diff([0, *levels_mm, height_mm])[:, None]
        excess_mm[1:-1] -= SAMPLE_OVERLAP_MM if as_sample else MOST_OVERLAP_MM

        block, crowded = Block(height_mm), set()
        self._shade_artefacts(block, rows, levels_mm)
        block.grid()
        for index, (row, level_mm) in enumerate(zip(rows, levels_mm.tolist(), strict=True)):
            if not self._review.recording.voltage_doubt:
                block.pulse(level_mm, self._options.speed_mm_s, gain_mm_mv)
            for cell in row:
                self._draw(block, cell, level_mm, gain_mm_mv)
                own = slice(int(cell.left_mm), int(cell.left_mm + cell.width_mm) + 1)
                is_tall = (np.abs(cell.mv) * gain_mm_mv > MOST_OVERLAP_MM).any()
                is_cut = (np.abs(level_mm - cell.mv * gain_mm_mv - height_mm / 2) > height_mm / 2).any()
                if is_cut or (is_tall and excess_mm[index : index + 2, own].max() > 0):
                    crowded.add(cell.lead)
        if not as_sample:
            self._label_beats(block, float(levels_mm[-1] + needed_mm[-1].max()))
        crowded -= set(self._review.excluded_leads)
        names = [self._review.recording.leads[lead] for lead in leads if lead in crowded]
        return Sheet(block, self._caption(gain_mm_mv, columns), names)

    def fitted(
        self, leads: Sequence[int], gain_mm_mv: float, heights_mm: Sequence[float], *, as_sample: bool = False
    ) -> tuple[Sheet, float]:
        """The first that holds the complexes, or else the last, with its gain. More paper is tried before less gain."""
        for divisor, height_mm in product((1, *LOWER_GAINS), heights_mm):
            if not (sheet := self.sheet(leads, gain_mm_mv / divisor, height_mm, as_sample=as_sample)).crowded:
                break
        return sheet, gain_mm_mv / divisor

    def _cell(self, lead: int, place: int, columns: int) -> _Cell:
        width_mm = TRACES_MM / columns
        length = width_mm / self._mm_per_sample
        begins = place * length if self._is_sequential else 0
        first = math.ceil(begins)
        mv = self._mv[lead, first : math.ceil(begins + length)].astype(np.float64)
        if not self._options.filters.baseline and np.isfinite(mv).any():
            mv -= np.nanmedian(mv)
        left_mm = PULSE_MM + place * width_mm + (first - begins) * self._mm_per_sample
        return _Cell(lead, left_mm, width_mm, self._start + first, mv)

    def _x_mm(self, cell: _Cell) -> Floats:
        return cell.left_mm + np.arange(len(cell.mv), dtype=np.float64) * self._mm_per_sample

    def _rhythm_lead(self, leads: Sequence[int]) -> int:
        def rank(lead: int) -> tuple[bool, bool, float, int]:
            name, known = self._review.recording.leads[lead], self._mv[lead][np.isfinite(self._mv[lead])]
            is_flat = not len(known) or bool(np.ptp(known) < FLAT_MV)
            preference = _preference(name)
            return lead in self._review.excluded_leads, is_flat, -round(len(known) / self._mv.shape[1], 1), preference

        return min(leads, key=rank)

    def _room_needed(self, rows: list[list[_Cell]], gain_mm_mv: float) -> Floats:
        """(rows + 1, millimetres across): above the first row, between each two and below the last."""
        needed_mm = np.zeros((len(rows) + 1, PULSE_MM + TRACES_MM + 1))
        for index, row in enumerate(rows):
            above, below = np.zeros((2, needed_mm.shape[1]))
            above[:PULSE_MM] = gain_mm_mv
            for cell in row:
                if cell.lead not in self._review.excluded_leads:
                    # A complex is a few millimetres wide, and its R meets the S of the row above.
                    for shift in (-1, 0, 1):
                        across = self._x_mm(cell).astype(int) + shift
                        np.fmax.at(above, across, cell.mv * gain_mm_mv)
                        np.fmax.at(below, across, -cell.mv * gain_mm_mv)
            needed_mm[index] += above
            needed_mm[index + 1] += below
        return needed_mm

    def _draw(self, block: Block, cell: _Cell, level_mm: float, gain_mm_mv: float) -> None:
        is_excluded, x_mm = cell.lead in self._review.excluded_leads, self._x_mm(cell)
        if cell.left_mm > PULSE_MM:
            ticks = [(cell.left_mm, level_mm + side, cell.left_mm, level_mm + 3 * side) for side in (-1, 1)]
            block.rules(ticks, BLACK, 0.25)
        block.trace(x_mm, level_mm - cell.mv * gain_mm_mv, EXCLUDED_INK if is_excluded else BLACK)
        name = self._review.recording.leads[cell.lead] + " (excluded)" * is_excluded
        label = self._lettering.line(name, STRONG, cell.width_mm - 2)
        shift_mm = _clear_place_mm(x_mm - cell.left_mm, cell.mv * gain_mm_mv, label.width_mm, cell.width_mm)
        block.write(label, cell.left_mm + shift_mm, max(level_mm - LABEL_ABOVE_MM, 0))
        for start, stop in runs_of(np.isnan(cell.mv)).tolist():
            if x_mm[stop - 1] - x_mm[start] >= LEAST_NAMED_GAP_MM:
                middle_mm = float(x_mm[start] + x_mm[stop - 1]) / 2
                block.write(self._lettering.line("no signal", NOTE), middle_mm, level_mm - 1.7, anchor=0.5)

    def _shade_artefacts(self, block: Block, rows: list[list[_Cell]], levels_mm: Floats) -> None:
        borders_mm = [0, *((levels_mm[1:] + levels_mm[:-1]) / 2).tolist(), block.height_mm]
        for row, top_mm, bottom_mm in zip(rows, borders_mm, borders_mm[1:], strict=False):
            for cell in row:
                for span in self._review.artefacts:
                    start, stop = (min(max(at - cell.first, 0), len(cell.mv)) * self._mm_per_sample for at in span)
                    if stop > start:
                        block.fill(cell.left_mm + start, top_mm, stop - start, bottom_mm - top_mm, SHADE)

    def _labelled_beats(self) -> list[tuple[int, str]]:
        analysis = self._review.analysis
        shown = slice(*np.searchsorted(analysis.beats, [self._start, self._start + self._mv.shape[1]]))
        letters = np.where(analysis.sequence.readable[shown], analysis.classes[shown], UNCLASSED)
        pairs = zip(analysis.beats[shown].tolist(), letters.tolist(), strict=True)
        return [(sample, letter) for sample, letter in pairs if letter not in (UNCLASSED, "N")]

    def _label_beats(self, block: Block, lowest_trace_mm: float) -> None:
        top_mm = min(lowest_trace_mm + CLEARANCE_MM, block.height_mm - 4.2)
        for sample, letter in self._labelled_beats():
            block.write(self._lettering.line(letter, BEAT_LABEL), self.x_mm(sample), top_mm, anchor=0.5)

    def _caption(self, gain_mm_mv: float, columns: int) -> str:
        recording, stop = self._review.recording, self._start + self._mv.shape[1]
        ends_s = round(self._start / recording.fs, 1), round(stop / recording.fs, 1)
        span = clock_of(self._review, self._options.anonymous).span(*ends_s, int(any(end % 1 for end in ends_s)))
        derived = recording.leads[len(recording.stored_leads) :]
        parts = [
            f"{self._options.speed_mm_s:g} mm/s",
            gain_in_words(gain_mm_mv, is_calibrated=not recording.voltage_doubt),
            f"Filters: {self._options.filters.description(self._review.analysis.mains_hz)}",
            f"Sampled at {recording.fs:g} Hz",
            f"{span} of {duration(recording.duration_s)}",
            columns > 1 and f"Columns {'sequential' if self._is_sequential else 'simultaneous'}",
            derived and f"{', '.join(derived)} from I and II",
            any(a < stop and b > self._start for a, b in self._review.artefacts) and "Shaded: artefact",
        ]
        return "  ·  ".join(part for part in parts if isinstance(part, str))


def _clear_place_mm(x_mm: Floats, y_mm: Floats, label_mm: float, cell_mm: float) -> int:
    """How far into its cell a lead's name stands: as little as keeps it off the complexes."""
    is_tall = np.abs(y_mm) > LABEL_ABOVE_MM - STRONG.size_mm - 1
    for shift_mm in range(1, min(MOST_LABEL_SHIFT_MM, int(cell_mm - label_mm))):
        if not is_tall[(x_mm > shift_mm - 0.7) & (x_mm < shift_mm + label_mm + 0.7)].any():
            return shift_mm
    return 1


def clearest_leads(review: Review, start: int, stop: int) -> list[int]:
    """The stored leads that are not excluded: first those with signal over most of the range, then the usual ones."""
    names, quality = review.recording.stored_leads, review.analysis.quality
    faults = quality.faults[:, start // quality.stretch_samples : -(-stop // quality.stretch_samples)]
    blind = (faults >= Fault.FLAT).mean(axis=1).round(1)
    kept = [lead for lead in range(len(names)) if lead not in review.excluded_leads] or range(len(names))
    return sorted(kept, key=lambda lead: (blind[lead], _preference(names[lead])))


def _preference(name: str) -> int:
    return RHYTHM_LEADS.index(name) if name in RHYTHM_LEADS else len(RHYTHM_LEADS)
