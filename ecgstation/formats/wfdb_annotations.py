"""WFDB annotation files, in the MIT format: 16-bit words, each a 6-bit code over a 10-bit value.

The wfdb library's own calls are not used. `rdann` never returns from a leading `## ` note that it does not know and
takes any bytes for annotations; `wrann` refuses a name such as `v1`. The tests compare both directions with it.
"""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgstation.arrays import Ints, Letters
from ecgstation.formats import wfdb_reader
from ecgstation.formats.files import naming, require_content
from ecgstation.formats.wfdb_header import Header, read_header
from ecgstation.formats.wfdb_segments import signal_path, signal_places
from ecgstation.recording import Recording, RecordingError
from ecgstation.text import decode_text, one_line

NOISE, RHYTHM = "~", "+"

# By code, with a space where WFDB defines none. Codes up to 49 are left for a file to define.
_SYMBOLS = ' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r'
_LAST_CODE = 49
_NOTE, _SKIP, _NUMBER, _SUBTYPE, _CHANNEL, _TEXT = 22, 59, 60, 61, 62, 63
_VALUE_BITS = 10
_LARGEST_VALUE = (1 << _VALUE_BITS) - 1
_LARGEST_SKIP = (1 << 31) - 1
_MOST_BYTES = 64_000_000  # a week of beats with a note on each takes under half of this
_RESOLUTION = re.compile(r"## time resolution: (\d{1,9}(?:\.\d*)?)")
_DEFINITION = re.compile(r"(\d\d?) (\S+) .*")
# No dot, so that `100.hea.ecgreview` and its companions are none.
_ANNOTATOR = re.compile(r"\w{1,32}", re.ASCII)
_NEVER_ANNOTATORS = frozenset({"hea", "dat", "mat", "edf", "csv", "xml", "json", "pdf", "png", "txt", "ecgreview"})


@dataclass(frozen=True)
class Annotations:
    """One entry of each array for each annotation, in the order of time."""

    samples: Ints
    """At the recording's rate."""
    symbols: Letters
    leads: Ints
    """An index into the recording's leads, or -1 for an annotation of them all."""
    notes: Letters


class _Entry(NamedTuple):
    time: int
    code: int
    channel: int = 0
    note: str = ""


def annotators_of(path: Path) -> list[str]:
    """The extensions of the annotation files beside a WFDB record's header, with `atr` first. None for other files."""
    found = []
    with suppress(OSError, RecordingError):
        if (header_path := wfdb_reader.locate(Path(path))) is None:
            return []
        header = read_header(header_path)
        signal_files = {signal_path(header, signal.file_name).name for signal in header.signals}
        for name in os.listdir(header_path.parent):  # noqa: PTH208 (a folder may hold many thousands)
            stem, _, annotator = name.rpartition(".")
            if stem == header_path.stem and name not in signal_files and _may_annotate(annotator):
                with suppress(OSError):
                    file = header_path.with_name(name)
                    if file.is_file() and wfdb_reader.ends_as_annotations(file):
                        found.append(annotator)
    return sorted(found, key=lambda annotator: (annotator.lower() != "atr", annotator.lower()))


def lead_annotators(leads: Sequence[str]) -> list[str]:
    """An annotator's name for each lead, as LUDB has them: `ii`, `avr`, `v1`."""
    names = [re.sub(r"[^a-z0-9]", "", lead.lower()) for lead in leads]
    return [
        name if _may_annotate(name) and name != "atr" and names.count(name) == 1 else f"lead_{index}"
        for index, name in enumerate(names)
    ]


def _may_annotate(extension: str) -> bool:
    return bool(_ANNOTATOR.fullmatch(extension)) and extension.lower() not in _NEVER_ANNOTATORS


def read_annotations(path: Path, annotator: str, recording: Recording) -> Annotations:
    """Those of the record at `path` that fall within `recording`. Raises `RecordingError`."""
    with naming(path):
        header_path = wfdb_reader.locate(Path(path))
        if header_path is None or not _may_annotate(annotator):
            raise RecordingError(f"has no WFDB annotations named {annotator}")
        header = read_header(header_path)
    file = header_path.with_suffix(f".{annotator}")
    with naming(file):
        if require_content(file, "the annotation file") > _MOST_BYTES:
            raise RecordingError("is too large to be an annotation file")
        entries = _decode(file.read_bytes())
        preamble = [entry.note for entry in entries if entry.time == 0 and entry.code == _NOTE]
        ticks_per_s = next((float(m[1]) for m in map(_RESOLUTION.match, preamble) if m), header.frames_per_s)
        if not ticks_per_s > 0:
            raise RecordingError("the annotation file is damaged: its time resolution is 0")
    names = {code: symbol for code, symbol in enumerate(_SYMBOLS) if symbol != " "}
    if "## annotation type definitions" in preamble:
        names |= {int(match[1]): match[2] for match in map(_DEFINITION.fullmatch, preamble) if match}
    scale = recording.fs / ticks_per_s
    kept = [
        entry
        for entry in sorted(entries, key=lambda entry: entry.time)
        if entry.code and (entry.time, entry.code) != (0, _NOTE) and 0 <= entry.time * scale <= recording.n_samples
    ]
    samples = np.rint(np.array([entry.time for entry in kept], dtype=np.float64) * scale).astype(np.int64)
    return Annotations(
        # Some databases close the last rhythm just after the last sample.
        samples=np.minimum(samples, recording.n_samples - 1),
        symbols=np.array([names.get(entry.code, f"[{entry.code}]") for entry in kept], dtype=str),
        leads=_leads(kept, annotator, header, recording),
        notes=np.array([entry.note for entry in kept], dtype=str),
    )


def _leads(entries: list[_Entry], annotator: str, header: Header, recording: Recording) -> Ints:
    if annotator.lower() in (named := lead_annotators(recording.leads)):
        return np.full(len(entries), named.index(annotator.lower()))
    # Channel 0 is also what a file says when it says nothing, so only waves marked in several are believed.
    if len({entry.channel for entry in entries if entry.code == _SYMBOLS.index("(")}) < 2:
        return np.full(len(entries), -1)
    places = {
        place: recording.leads.index(lead) for lead, place in signal_places(header).items() if lead in recording.leads
    }
    return np.array([places.get(entry.channel, -1) for entry in entries], dtype=np.int64)


def _decode(content: bytes) -> list[_Entry]:
    words = np.frombuffer(content[: len(content) // 2 * 2], "<u2").tolist()
    entries: list[_Entry] = []
    place = time = channel = 0
    while place < len(words):
        code, value = divmod(words[place], _LARGEST_VALUE + 1)
        place += 1
        if code == value == 0:
            if any(content[2 * place :]):
                raise RecordingError("the annotation file is damaged, or is none: it goes on after its end mark")
            return entries
        if code == _SKIP:
            if place + 2 <= len(words):
                time += (words[place] << 16 | words[place + 1]) - (words[place] >> 15 << 32)
            place += 2
        elif code <= _LAST_CODE:
            time += value
            entries.append(_Entry(time, code, channel))
        elif code < _SKIP or not entries:
            raise RecordingError(f"the annotation file is damaged, or is none: it has the code {code} out of place")
        elif code == _CHANNEL:
            channel = value & 0xFF
            entries[-1] = entries[-1]._replace(channel=channel)
        elif code == _TEXT:
            raw = content[2 * place : 2 * place + (value & 0xFF)].partition(b"\0")[0]
            entries[-1] = entries[-1]._replace(note=one_line(decode_text(raw).strip()))
            place += ((value & 0xFF) + 1) // 2
    raise RecordingError("the annotation file is cut short")


def encode_annotations(
    samples: Ints,
    symbols: Sequence[str] | Letters,
    *,
    subtypes: Ints | int = 0,
    numbers: Ints | int = 0,
    notes: Sequence[str] = (),
) -> bytes:
    """A whole annotation file. Annotations are put in the order of time, and those of one sample keep theirs.

    `notes` are short ASCII texts for the first annotations given.
    """
    distinct, which = np.unique(np.asarray(symbols, dtype=str), return_inverse=True)
    codes = np.array([_SYMBOLS.index(symbol) for symbol in distinct], dtype=np.int64)[which]
    table = np.array(np.broadcast_arrays(samples, codes, subtypes, numbers), dtype=np.int64)
    order = np.argsort(samples, kind="stable")
    times, codes, subtype, number = table[:, order]
    steps = np.diff(times, prepend=0)
    if ((steps < 0) | (steps > _LARGEST_SKIP)).any():
        raise RecordingError("an annotation is before the first sample, or further from the last than WFDB can count")
    far = steps > _LARGEST_VALUE
    # Each word that an annotation may need, and when it does. A number holds until it is changed.
    words = [
        (_SKIP << _VALUE_BITS, far),
        (steps >> 16, far),
        (steps & 0xFFFF, far),
        (codes << _VALUE_BITS | np.where(far, 0, steps), True),
        (_SUBTYPE << _VALUE_BITS | subtype & _LARGEST_VALUE, subtype != 0),
        (_NUMBER << _VALUE_BITS | number & _LARGEST_VALUE, np.diff(number, prepend=0) != 0),
    ]
    lengths = np.pad(np.array(list(map(len, notes)), np.int64), (0, len(order) - len(notes)))[order]
    width = (lengths.max(initial=1) + 1) // 2
    texts = np.zeros(len(order), f"S{2 * width}")
    texts[: len(notes)] = notes
    words.append((_TEXT << _VALUE_BITS | lengths, lengths > 0))
    words += [(pair, lengths > 2 * index) for index, pair in enumerate(texts[order].view("<u2").reshape(-1, width).T)]
    values, needed = np.empty((len(times), len(words)), "<u2"), np.empty((len(times), len(words)), bool)
    for column, word in enumerate(words):
        values[:, column], needed[:, column] = word
    return bytes(values[needed].tobytes()) + b"\0\0"
