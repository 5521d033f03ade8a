"""EDF+, continuous, with beats and events as annotations.

It is written here, record by record, because edfio needs the whole signal in memory.
"""

import math
import textwrap
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgstation.engine.progress import Progress, part_of
from ecgstation.engine.rhythm.model import BEAT_CLASSES
from ecgstation.export.content import Content
from ecgstation.export.placing import ExportError, one_file
from ecgstation.export.rhythms import paced_beats
from ecgstation.export.survey import Survey, survey
from ecgstation.formats.edf.own_notes import EQUIPMENT, signal_label
from ecgstation.formats.stated import MONTHS
from ecgstation.recording import Recording, stored_blocks

_PERSON_FIELD = 80
_NUMBER_FIELD = 8
_LOWEST_COUNT, _HIGHEST_COUNT = -(1 << 15), (1 << 15) - 1
_FINE_LIMIT_MV = 900.0  # beyond it, eight characters cannot hold three decimals
_MOST_SIGNAL_BYTES = 56_000  # in a record; EDF advises 61,440 with the annotations
_SHORTEST_RECORD_S, _LONGEST_RECORD_S = 0.1, 10.0
_REMARK_WIDTH = 120  # characters; EDFlib keeps 512 bytes of an annotation
_DATED_YEARS = range(1985, 2085)
_SURVEY_SHARE = 0.4


class _Records(NamedTuple):
    n_samples: int
    duration_s: Decimal
    n_records: int


def write(content: Content, path: Path, progress: Progress) -> list[Path]:
    recording = content.recording
    with one_file(path, _is_ours, content.source) as file:
        found = survey(recording, part_of(progress, 0, _SURVEY_SHARE))
        records = _records_for(recording)
        limits = [_limits_mv(low, high) for low, high in zip(found.lowest_mv, found.highest_mv, strict=True)]
        if any(len(text) > _NUMBER_FIELD for pair in limits for text in pair):
            raise ExportError(f"{path}: the signal is too large for EDF; check the recording's gain")
        annotations = _annotations(content, found, records)
        # No record's time is longer than the last one's, since all have the same decimals.
        n_bytes = len(_time_keeping(records, records.n_records)) + max(map(len, annotations.values()))
        n_bytes += n_bytes % 2
        file.write(_header(recording, records, limits, n_bytes // 2))
        low, high = np.array(limits, dtype=np.float64).T[:, :, None]
        index = 0
        for block in stored_blocks(recording, part_of(progress, _SURVEY_SHARE, 1), records.n_samples):
            mv = np.pad(np.nan_to_num(block), ((0, 0), (0, -block.shape[1] % records.n_samples)), mode="edge")
            counts = np.rint((mv - low) / (high - low) * (_HIGHEST_COUNT - _LOWEST_COUNT)) + _LOWEST_COUNT
            counts = np.clip(counts, _LOWEST_COUNT, _HIGHEST_COUNT).astype("<i2")
            for record in counts.reshape(len(counts), -1, records.n_samples).swapaxes(0, 1):
                lists = _time_keeping(records, index) + annotations.get(index, b"")
                file.write(record.tobytes() + lists.ljust(n_bytes, b"\0"))
                index += 1
        progress(1)
    return [path]


def _is_ours(beginning: bytes) -> bool:
    return beginning.startswith(b"0       ") and beginning[88:168].split()[4:] == [EQUIPMENT.encode()]


def _records_for(recording: Recording) -> _Records:
    """A record's length has eight characters. The truest rate is chosen first, then no padding, then about 1 s."""
    fs, total = recording.fs, recording.n_samples
    shortest = math.ceil(_SHORTEST_RECORD_S * fs)
    longest = min(int(_LONGEST_RECORD_S * fs), _MOST_SIGNAL_BYTES // 2 // len(recording.stored_leads))
    durations = {n: f"{n / fs:.6f}".rstrip("0").rstrip(".") for n in range(shortest, longest + 1)}
    best = min(durations, key=lambda n: (abs(n / float(durations[n]) - fs), total % n > 0, abs(math.log(n / fs))))
    return _Records(best, Decimal(durations[best]), -(-total // best))


def _limits_mv(lowest_mv: float, highest_mv: float) -> tuple[str, str]:
    """Steps of exactly 1 µV if the lead spans 65 mV or less, and otherwise as fine as 16 bits allow."""
    lowest, highest = round(lowest_mv * 1000), round(highest_mv * 1000)
    if highest - lowest > _HIGHEST_COUNT - _LOWEST_COUNT or max(-lowest_mv, highest_mv) > _FINE_LIMIT_MV:
        return str(math.floor(lowest_mv)), str(math.floor(highest_mv) + 1)
    offset = min(max(0, highest - _HIGHEST_COUNT), lowest - _LOWEST_COUNT)
    return f"{(offset + _LOWEST_COUNT) / 1000:.3f}", f"{(offset + _HIGHEST_COUNT) / 1000:.3f}"


def _header(recording: Recording, records: _Records, limits: list[tuple[str, str]], n_annotation_words: int) -> bytes:
    patient, started = recording.patient, recording.started
    if started and started.year not in _DATED_YEARS:
        started = None
    date = f"{started.day:02}-{MONTHS[started.month - 1]}-{started.year}" if started else "X"
    sex = {"female": "F", "male": "M"}.get(patient.sex or "", "X")
    person = f"{_subfield(patient.identifier, _PERSON_FIELD // 2)} {sex} X"
    signals = [
        (label, "", "mV", low, high, _LOWEST_COUNT, _HIGHEST_COUNT, "", records.n_samples, "")
        for label, (low, high) in zip(_labels(recording), limits, strict=True)
    ]
    signals.append(("EDF Annotations", "", "", "-1", "1", _LOWEST_COUNT, _HIGHEST_COUNT, "", n_annotation_words, ""))
    fields = [
        ("0", 8),
        (f"{person} {_subfield(patient.name, _PERSON_FIELD - len(person) - 1)}", _PERSON_FIELD),
        (f"Startdate {date} X X {EQUIPMENT}", _PERSON_FIELD),
        (f"{started:%d.%m.%y%H.%M.%S}" if started else "01.01.8500.00.00", 16),
        (256 * (len(signals) + 1), 8),
        ("EDF+C", 44),
        (records.n_records, 8),
        (records.duration_s, 8),
        (len(signals), 4),
    ]
    for column, width in zip(zip(*signals, strict=True), (16, 80, 8, 8, 8, 8, 8, 80, 8, 32), strict=True):
        fields += [(value, width) for value in column]
    return "".join(str(value).ljust(width) for value, width in fields).encode("ascii")


def _labels(recording: Recording) -> list[str]:
    labels: list[str] = []
    for number, lead in enumerate(recording.stored_leads, start=1):
        label = signal_label(_ascii(lead) or str(number))
        labels.append(f"{label[:12]} #{number}" if label in labels else label)
    return labels


def _subfield(text: str | None, width: int) -> str:
    """`X`, for unknown, unless the header can hold it all: part of a name or number could be someone else's."""
    written = _ascii(text or "").replace(" ", "_")
    return written if 0 < len(written) <= width else "X"


def _ascii(text: str) -> str:
    """Without its accents, or nothing if it has other letters outside ASCII."""
    bare = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return bare if bare.isascii() else ""


def _time_keeping(records: _Records, index: int) -> bytes:
    return f"+{records.duration_s * index:f}\x14\x14\0".encode()


def _annotations(content: Content, found: Survey, records: _Records) -> dict[int, bytes]:
    """By record. Remarks are spread over the first ones, since every record is as large as the fullest."""
    lists: dict[int, bytes] = defaultdict(bytes)
    fs = records.n_samples / float(records.duration_s)
    for index, remark in enumerate(_remarks(content)):
        lists[index % records.n_records] += f"+0\x14{remark}\x14\0".encode()
    for start, stop, text in _events(content, found, records):
        duration = f"\x15{(stop - start) / fs:.6f}" if stop > start else ""
        index = min(int(start) // records.n_samples, records.n_records - 1)
        lists[index] += f"+{start / fs:.6f}{duration}\x14{text}\x14\0".encode()
    return lists


def _remarks(content: Content) -> Iterator[str]:
    patient = content.recording.patient
    age = [] if patient.age_years is None else [f"Age: {patient.age_years:g} years"]
    for remark in (*content.remarks(), *age, *(f"Note: {note}" for note in patient.notes)):
        parts = textwrap.wrap(remark, _REMARK_WIDTH)
        label = remark.partition(":")[0][:20]
        # Readers sort annotations of one time by their text.
        yield from (f"{label} ({n}/{len(parts)}) {part}" if len(parts) > 1 else part for n, part in enumerate(parts, 1))


def _events(content: Content, found: Survey, records: _Records) -> Iterator[tuple[float, float, str]]:
    analysis, leads = content.analysis, content.recording.stored_leads
    for sample, letter, paced in zip(analysis.beats.tolist(), analysis.classes, paced_beats(analysis), strict=True):
        yield sample, sample, f"QRS {letter}{' paced' if paced else ''}" if letter in BEAT_CLASSES else "QRS"
    for episode in analysis.episodes:
        yield episode.start, episode.end, episode.name
    for onset, end in zip(analysis.lone_p.onset.tolist(), analysis.lone_p.end.tolist(), strict=True):
        yield max(onset, 0), end, "P wave with no QRS"
    for start, stop in content.artefacts:
        yield start, stop, "Artefact"
    for (start, stop), missing in found.gaps.items():
        names = "all leads" if len(missing) == len(leads) else ", ".join(leads[lead] for lead in missing)
        yield start, stop, f"Signal missing: {names}"
    if (padded := records.n_records * records.n_samples) > analysis.n_samples:
        yield analysis.n_samples, padded, "Padding after the end of the recording"
