"""Recordings whose rhythm is labelled but whose waves are not.

They show the network other devices, fibrillation and ventricular beats. The people who labelled them say where there
can be no P wave; the rest of their targets is model-labelled, by the network itself on the clean signal.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb

from ecgstation import find_beats, read
from ecgstation.arrays import Bools, Floats, Ints
from ecgstation.engine.boundaries.learned.outputs import Output
from ecgstation.engine.marks import BOUNDARIES
from ecgstation.recording import Recording
from tools.datasets.beat_records import BEAT_SYMBOLS, beat_records
from tools.datasets.splits import boundary_records
from tools.datasets.strip_records import codes_of, strip_rows
from tools.datasets.wave_labels import Example, conditioned

EXCERPT_S = 10
EXCERPTS_PER_RECORD = 12
MOST_PER_KIND = 200
FIBRILLATION = {"AF", "AFL", "AFIB", "AFLT"}
# A whole-record label does not say which beats these touch.
UNPLACED = {"PVC", "PAC", "PACED", "PACE", "BIGU", "TRIGU", "SVTAC", "PSVT", "SVARR", "2AVB", "3AVB", "~", "O"}
RARE = ("STACH", "AVB1", "LBBB", "RBBB")
SURE_P = 0.35


@dataclass
class RhythmExample(Example):
    without_p: Bools
    """For each beat: ventricular, or in fibrillation or flutter."""
    without_lone_p: Bools
    """For each beat: no P wave is blocked before it."""

    def relabel(self, chances: Floats) -> None:
        """Takes the network's own `chances`, shaped as `targets`, as the truth where the rhythm allows them."""
        self.targets = chances.astype(np.float16)
        self.targets[:, Output.LONE_P] = np.nan
        edges = np.concatenate([[0], self.beats]).astype(np.intp)
        for beat, before in enumerate(map(slice, edges[:-1], edges[1:])):
            p_wave = self.targets[:, Output.P, before]
            if self.without_p[beat]:
                p_wave[:] = 0
            elif p_wave.mean(axis=0).max(initial=0) > SURE_P:
                p_wave /= np.maximum(p_wave.max(axis=1, keepdims=True), SURE_P)
            else:
                p_wave[:] = np.nan
            if self.without_lone_p[beat]:
                self.targets[:, Output.LONE_P, before] = 0


def labelled_rhythms(shared: Path, name: str, *, held_out: bool) -> Iterator[tuple[Path, str]]:
    """Headers of `chapman`, `cinc2017` or `ptbxl`, each with "AF", one of `RARE` or "sinus"."""
    for header, row in strip_rows(shared, name, held_out=held_out):
        codes = codes_of(row)
        if codes & FIBRILLATION:
            yield header, "AF"
        elif not codes & UNPLACED:
            yield header, next((code for code in RARE if code in codes), "sinus")


def rhythm_examples(shared: Path, rng: np.random.Generator) -> list[RhythmExample]:
    examples = []
    for name in ("chapman", "cinc2017", "ptbxl"):
        records = list(labelled_rhythms(shared, name, held_out=False))
        for kind in ("AF", "sinus", *RARE):
            most = MOST_PER_KIND // 3 if kind in RARE else MOST_PER_KIND
            for header in [header for header, its_kind in records if its_kind == kind][:most]:
                examples.append(_whole_record(read(header), fibrillating=kind == "AF"))
    # QTDB was cut from the MIT-BIH databases, and keeps their record numbers.
    taken = {header.stem.removeprefix("sel") for header in boundary_records(shared, "qtdb", held_out=True)}
    for name in ("mitdb", "svdb", "cpsc2021"):
        for header in beat_records(shared, name, held_out=False):
            if header.stem not in taken:
                examples += _excerpts(header, rng)
    return [example for example in examples if len(example.beats) > 3]


def _whole_record(recording: Recording, *, fibrillating: bool) -> RhythmExample:
    middle = max(0, round((recording.duration_s - EXCERPT_S) / 2 * recording.fs))
    recording = _excerpt(recording, middle)
    beats = find_beats(recording)
    return _example(recording, beats, np.full(len(beats), fibrillating), np.ones(len(beats), dtype=bool))


def _excerpts(header: Path, rng: np.random.Generator) -> Iterator[RhythmExample]:
    """Around ventricular beats, and in fibrillation."""
    recording, labels = read(header), wfdb.rdann(str(header.with_suffix("")), "atr")
    symbols = np.array(labels.symbol)
    fibrillating = np.zeros(len(symbols), dtype=bool)
    for index, note in enumerate(labels.aux_note):
        if note.startswith("("):
            fibrillating[index:] = note.rstrip("\0") in ("(AFIB", "(AFL")
    is_beat = np.isin(symbols, list(BEAT_SYMBOLS))
    beats, ventricular, fibrillating = labels.sample[is_beat], symbols[is_beat] == "V", fibrillating[is_beat]
    normal = np.isin(symbols[is_beat], list("NLR"))
    without_lone_p = fibrillating | (normal & np.roll(normal, 1) & (np.diff(beats, prepend=0) < 1.2 * recording.fs))
    length = round(EXCERPT_S * recording.fs)
    for wanted, count in ((ventricular, EXCERPTS_PER_RECORD), (fibrillating, EXCERPTS_PER_RECORD // 3)):
        for centre in rng.permutation(beats[wanted])[:count]:
            start = int(np.clip(centre - length // 2, 0, max(0, recording.n_samples - length)))
            inside = (beats >= start) & (beats < start + length)
            without_p = (ventricular | fibrillating)[inside]
            yield _example(_excerpt(recording, start), beats[inside] - start, without_p, without_lone_p[inside])


def _excerpt(recording: Recording, start: int) -> Recording:
    samples = recording.stored_samples(start, start + round(EXCERPT_S * recording.fs))
    return Recording.from_array(samples, recording.fs, recording.stored_leads)


def _example(recording: Recording, beats: Ints, without_p: Bools, without_lone_p: Bools) -> RhythmExample:
    block = conditioned(recording)
    unknown = np.full((1, len(Output), block.signal.shape[1]), np.nan, dtype=np.float16)
    extents = np.full((len(beats), len(BOUNDARIES)), np.nan)
    return RhythmExample(block.signal, block.inward(beats), unknown, extents, without_p, without_lone_p)
