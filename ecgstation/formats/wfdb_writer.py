"""Writing WFDB records, in blocks: `wfdb.wrsamp` needs the whole signal in memory, several times over."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ecgstation.arrays import Floats, Ints
from ecgstation.formats.files import replacing
from ecgstation.formats.provenance import SIMULATED_COMMENT
from ecgstation.formats.wfdb_annotations import encode_annotations
from ecgstation.formats.wfdb_header import read_header
from ecgstation.recording import Recording, RecordingError, stored_blocks
from ecgstation.text import one_line

_COUNTS_PER_MV = 1000.0


def header_path(path: Path) -> Path:
    """The header of the record that `path` names, with or without `.hea` or `.dat`."""
    name = path.stem if path.suffix.lower() in (".hea", ".dat") else path.name
    if not re.fullmatch(r"[A-Za-z0-9_-]+", name):
        raise RecordingError(one_line(f"{path}: a WFDB record's name may hold only A to Z, digits, _ and -"))
    return path.with_name(f"{name}.hea")


def require_free(header: Path, *companions: Path) -> None:
    """Refuse to write over a record's files, unless it is a simulated one, which can be made again."""
    with suppress(RecordingError):
        if SIMULATED_COMMENT in read_header(header).comments:
            return
    for path in (header, header.with_suffix(".dat"), *companions):
        if os.path.lexists(path):
            raise RecordingError(one_line(f"{path}: is there already, and only a simulated record is written over"))


def write_wfdb(recording: Recording, path: Path) -> Path:
    """Write the stored leads and the patient. Returns the header's path."""
    header = header_path(path)
    require_free(header)
    # The header is put in place last, and neither file is unless both could be written.
    with replacing(header) as header_file, replacing(header.with_suffix(".dat")) as file:
        lines = write_signals(recording, file, header.stem)
        lines += [f"# {comment}" for comment in header_comments(recording)]
        header_file.write("".join(f"{one_line(line)}\n" for line in lines).encode())
        header_file.flush()
    return header


def write_signals(
    recording: Recording, file: BinaryIO, name: str, progress: Callable[[float], None] = lambda share: None
) -> list[str]:
    """Write the stored leads as the record's `.dat`, in steps of 1 µV. Returns the lines of its header.

    The format is 16, or 32 if a lead goes beyond 32 mV.
    """
    blocks = stored_blocks(recording, lambda share: progress(share / 2))
    peaks = np.max([np.nan_to_num(np.abs(block)).max(axis=1) for block in blocks], axis=0) * _COUNTS_PER_MV
    bits = 16 if peaks.max() <= np.iinfo(np.int16).max else 32
    # Only a wrong gain gives kilovolts, but even those are not clipped.
    gains = _COUNTS_PER_MV / np.maximum(np.ceil(peaks / np.iinfo(np.int32).max), 1)
    first_counts = _counts(recording.stored_samples(0, 1), gains, bits)[:, 0]
    sums = np.zeros(len(gains), dtype=np.int64)
    for block in stored_blocks(recording, lambda share: progress((1 + share) / 2)):
        counts = _counts(block, gains, bits)
        sums += counts.sum(axis=1, dtype=np.int64)
        file.write(counts.T.tobytes())
    started = f" {recording.started:%H:%M:%S %d/%m/%Y}" if recording.started else ""
    lines = [f"{name} {len(gains)} {recording.fs:.15g} {recording.n_samples}{started}"]
    for lead, gain, first, total in zip(recording.stored_leads, gains, first_counts, sums.astype("i2"), strict=True):
        lines.append(f"{name}.dat {bits} {gain:.15g}(0)/mV {bits} 0 {first} {total} 0 {lead}")
    return lines


def write_beats(path: Path, samples: Ints, symbols: Sequence[str]) -> None:
    """Write an annotation file, with one of WFDB's beat symbols for each sample."""
    with replacing(path) as file:
        file.write(encode_annotations(np.asarray(samples), symbols))


def _counts(mv: Floats, gains: Floats, bits: int) -> Ints:
    """The lowest count stands for a missing sample."""
    return np.asarray(np.nan_to_num(np.rint(mv * gains[:, None]), nan=-(1 << bits - 1)), dtype=f"<i{bits // 8}")


def header_comments(recording: Recording) -> Iterator[str]:
    """As `wfdb_header.patient_in` reads them."""
    patient = recording.patient
    if recording.simulated:
        yield SIMULATED_COMMENT
    if patient.age_years is not None:
        yield f"Age: {patient.age_years:g}"
    if patient.sex:
        yield f"Sex: {patient.sex}"
    yield from (note for note in patient.notes if note != SIMULATED_COMMENT)
