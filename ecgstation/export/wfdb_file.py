"""A WFDB record: the signal, the beats in `.atr`, and the waves in one annotation file for each lead, as in LUDB."""

import textwrap
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ecgstation.arrays import Floats, Ints
from ecgstation.engine.marks import Mark
from ecgstation.engine.progress import Progress, part_of
from ecgstation.engine.rhythm.episodes import UNREADABLE
from ecgstation.engine.rhythm.model import UNCLASSED
from ecgstation.export.content import OWN_COMMENT, Content
from ecgstation.export.placing import ExportError, all_or_none, files_of, require_free
from ecgstation.export.rhythms import changes, paced_beats, wfdb_rhythms
from ecgstation.formats.provenance import SIMULATED_COMMENT
from ecgstation.formats.wfdb_annotations import NOISE, RHYTHM, encode_annotations, lead_annotators
from ecgstation.formats.wfdb_header import read_header
from ecgstation.formats.wfdb_writer import header_comments, write_signals
from ecgstation.recording import RecordingError

_FILES_COMMENT = f"{OWN_COMMENT}exported as "
_COMMENT_WIDTH = 200  # the C library reads lines of up to 255 characters
_UNREADABLE, _CLEAN = -1, 0  # subtypes of a noise mark
_NOT_CLASSED = 1  # our subtype of Q
_SIGNAL_SHARE = 0.9
# The R column stands for the peak of the QRS, whichever deflection that is.
_WAVE_MARKS = [mark for mark in Mark if mark not in (Mark.Q, Mark.S)]
_WAVE_SYMBOLS = list("(p)(N)(t)")
_WAVE_NUMBERS = [0, 0, 0, 1, 0, 1, 2, 0, 2]  # which wave a bracket belongs to


def write(content: Content, header: Path, progress: Progress) -> list[Path]:
    recording, analysis = content.recording, content.analysis
    extensions = ["hea", "dat", "atr", *lead_annotators(recording.leads)]
    paths = [header.with_suffix(f".{extension}") for extension in extensions]
    stale = [path for path in _earlier_files(header) if path not in paths]

    def check() -> None:
        require_free([*paths, *stale], _earlier_files(header), content.source)
        if header.exists():
            _require_unshared(header)

    with all_or_none(paths, check, stale) as (header_file, signal_file, beat_file, *wave_files):
        lines = write_signals(recording, signal_file, header.stem, part_of(progress, 0, _SIGNAL_SHARE))
        lines += [f"# {comment}" for comment in _comments(content, header.stem, extensions)]
        header_file.write("".join(f"{line}\n" for line in lines).encode())
        beat_file.write(_beats(content))
        for lead, file in enumerate(wave_files):
            file.write(_waves(analysis.marks[lead], analysis.beats, recording.n_samples))
            part_of(progress, _SIGNAL_SHARE, 1)((lead + 1) / len(wave_files))
    return paths


def _earlier_files(header: Path) -> list[Path]:
    """Those that the header lists, if an export of this name wrote it."""
    files: list[Path] = []
    with suppress(RecordingError):
        for comment in read_header(header).comments:
            if comment.startswith(f"{_FILES_COMMENT}{header.stem}: "):
                extensions = comment.rpartition(": ")[2].split()
                files += [
                    header.with_suffix(f".{name}") for name in extensions if name.isidentifier() or name.isalnum()
                ]
    return files


def _require_unshared(header: Path) -> None:
    """Another record may have taken the earlier export as a segment, or be reading its signal file."""
    ours = {header, header.with_suffix(".dat")}
    for other in header.parent.iterdir():
        is_another = other.suffix.lower() == ".hea" and other.name.casefold() != header.name.casefold()
        if is_another and not ours.isdisjoint(files_of(other)):
            raise ExportError(f"{header}: is part of the record {other.name}, so it is not written over")


def _comments(content: Content, name: str, extensions: list[str]) -> list[str]:
    comments = list(header_comments(content.recording))
    comments += [f"{_FILES_COMMENT}{name}: {line}" for line in textwrap.wrap(" ".join(extensions), _COMMENT_WIDTH // 2)]
    remarks = (remark for remark in content.remarks() if remark != SIMULATED_COMMENT)
    wrapped = (textwrap.wrap(remark, _COMMENT_WIDTH, subsequent_indent="... ") for remark in remarks)
    return comments + [OWN_COMMENT + line for lines in wrapped for line in lines]


def _beats(content: Content) -> bytes:
    analysis = content.analysis
    unclassed = analysis.classes == UNCLASSED
    lone_p = (analysis.lone_p.onset + analysis.lone_p.end) / 2
    unread = [*content.artefacts, *((e.start, e.end) for e in analysis.episodes if e.code in UNREADABLE)]
    # Noise that lasts to the end is never declared over.
    edges, is_noise = changes([unread], analysis.n_samples)
    noise = slice(0 if is_noise[0] else 1, None)
    rhythms = wfdb_rhythms(analysis)
    kinds: list[tuple[ArrayLike, ArrayLike, ArrayLike]] = [
        (np.array([sample for sample, _ in rhythms]), RHYTHM, 0),
        (edges[noise], NOISE, np.where(is_noise[noise], _UNREADABLE, _CLEAN)),
        (
            analysis.beats,
            np.select([unclassed, paced_beats(analysis)], ["Q", "/"], analysis.classes),
            unclassed * _NOT_CLASSED,
        ),
        (lone_p, "x", 0),
    ]
    samples, symbols, subtypes = map(np.concatenate, zip(*(np.broadcast_arrays(*kind) for kind in kinds), strict=True))
    notes = [note for _, note in rhythms]
    return encode_annotations(_whole(samples, analysis.n_samples), symbols, subtypes=subtypes, notes=notes)


def _waves(marks: Floats, beats: Ints, n_samples: int) -> bytes:
    onset, end = marks[:, Mark.QRS_ON], marks[:, Mark.QRS_OFF]
    peak = np.where(np.isnan(onset) & np.isnan(end), np.nan, np.fmin(np.fmax(beats, onset), end))
    for deflection in (Mark.S, Mark.Q, Mark.R):
        peak = np.where(np.isnan(marks[:, deflection]), peak, marks[:, deflection])
    table = marks[:, _WAVE_MARKS].astype(np.float64)
    table[:, _WAVE_MARKS.index(Mark.R)] = peak
    _, column = present = np.nonzero(~np.isnan(table))
    symbols, numbers = np.array(_WAVE_SYMBOLS)[column], np.array(_WAVE_NUMBERS)[column]
    return encode_annotations(_whole(table[present], n_samples), symbols, numbers=numbers)


def _whole(samples: Floats, n_samples: int) -> Ints:
    return np.clip(np.rint(samples), 0, n_samples - 1).astype(np.int64)
