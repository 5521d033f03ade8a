"""Recordings with reference beats, and which of their patients the QRS detector never saw."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb

from ecgstation import Recording, read
from ecgstation.arrays import Bools, Floats, Ints
from tools.datasets.splits import boundary_records, headers_of

BEAT_SYMBOLS = frozenset("NLRBejnAaJSVErF/fQ?")
# Fixed before any tuning. 118 and 119 are here because the noise stress test is made from them.
HELD_OUT_MITDB = ("104", "109", "116", "118", "119", "205", "208", "223")
HELD_OUT_SVDB = ("802", "808", "821", "827", "843", "849", "855", "861", "867", "873", "879", "885", "891")
HELD_OUT_CPSC2021 = ("data_35_", "data_92_")
LUDB_MARGIN_S = 0.2
MATCH_S = 0.15  # ANSI/AAMI EC57, as in the scorer
WAVE_MARGIN_S = 0.024  # a wave may start sooner or end later in another lead


@dataclass(frozen=True)
class Labelled:
    mv: Floats  # (leads, samples)
    fs: float
    beats: Ints
    judged: Bools  # false where the reference is silent: ventricular flutter, and the ends of a LUDB record


def beat_records(shared: Path, name: str, *, held_out: bool) -> list[Path]:
    """Headers of `mitdb`, `svdb`, `cpsc2021` or `ludb`."""
    if name == "ludb":
        return boundary_records(shared, name, held_out=held_out)
    kept_out = {"mitdb": HELD_OUT_MITDB, "svdb": HELD_OUT_SVDB, "cpsc2021": HELD_OUT_CPSC2021}[name]
    return [header for header in headers_of(shared, name) if header.stem.startswith(kept_out) == held_out]


def read_signal(header: Path) -> tuple[Floats, float]:
    record = wfdb.rdrecord(str(header.with_suffix("")))
    return np.ascontiguousarray(record.p_signal.T), float(record.fs)


def in_memory(header: Path, n_leads: int | None = None) -> Recording:
    """The first leads, or all, with no file left to read."""
    recording = read(header)
    return Recording.from_array(recording.stored_samples()[:n_leads], recording.fs, recording.stored_leads[:n_leads])


def read_labelled(header: Path) -> Labelled:
    mv, fs = read_signal(header)
    per_lead = not header.with_suffix(".atr").exists()
    marks = wfdb.rdann(str(header.with_suffix("")), "ii" if per_lead else "atr")
    symbols = np.array(marks.symbol)
    beats = marks.sample[np.isin(symbols, list(BEAT_SYMBOLS))]
    judged = np.ones(mv.shape[1], dtype=bool)
    for sample, symbol in zip(marks.sample, symbols, strict=True):
        if symbol in ("[", "]"):
            judged[sample:] = symbol == "]"
    if per_lead:
        margin = round(LUDB_MARGIN_S * fs)
        judged[: max(beats[0] - margin, 0)] = judged[beats[-1] + margin :] = False
    return Labelled(mv, fs, beats, judged)


def nearest_of(beats: Floats | Ints, places: Floats | Ints) -> Ints:
    """For each place, the index of the nearest of `beats`, which are in order."""
    return np.searchsorted((beats[1:] + beats[:-1]) / 2, places)


def missed_and_added(record: Labelled, found: Ints) -> tuple[int, int]:
    """Counts against the reference, where it speaks. Both lists are in order, and a beat is paired at most once."""
    reference, judged = record.beats[record.judged[record.beats]], found[record.judged[found]]
    paired = at = 0
    for beat in reference:
        at = max(at, int(np.searchsorted(judged, beat - MATCH_S * record.fs)))
        if at < len(judged) and judged[at] <= beat + MATCH_S * record.fs:
            paired, at = paired + 1, at + 1
    return len(reference) - paired, len(judged) - paired


def ventricular_spans(header: Path) -> Ints:
    """(beats, 2): from a little before each QRS of a LUDB record to a little after its T wave, as marked in lead II."""
    marks = wfdb.rdann(str(header.with_suffix("")), "ii")
    symbols, margin = "".join(marks.symbol), round(WAVE_MARGIN_S * marks.fs)
    spans = [marks.sample[[beat.start(), beat.end() - 1]] for beat in re.finditer(r"\(N\)\(t\)", symbols)]
    widened: Ints = np.array(spans, dtype=np.int64).reshape(-1, 2) + np.array([-margin, margin])
    return widened


def with_block(record: Labelled, spans: Ints) -> Labelled:
    """A heart block with real P waves: the record with straight lines across some of its `ventricular_spans`."""
    mv, beats = record.mv.copy(), record.beats
    for start, stop in spans.clip(0, mv.shape[1] - 1):
        mv[:, start:stop] = np.linspace(mv[:, start], mv[:, stop], stop - start, axis=1)
        beats = beats[(beats < start) | (beats > stop)]
    return Labelled(mv, record.fs, beats, record.judged)
