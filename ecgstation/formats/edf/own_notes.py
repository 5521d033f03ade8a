"""What our own export says in annotations because EDF has no field for it: gaps, padding, age and provenance."""

import re
from dataclasses import dataclass, field

from ecgstation.formats.edf.header import Header
from ecgstation.formats.ranges import BytesAt

EQUIPMENT = "ecgstation"

_NOTE = re.compile(
    rb"\0\+(?P<onset>\d{1,9}(?:\.\d+)?)(?:\x15(?P<duration>\d{1,9}(?:\.\d+)?))?\x14"
    rb"(?:Signal missing: (?P<leads>[^\x14\0]*)|(?P<padding>Padding after)|(?P<simulated>(?i:simulated))"
    rb"|(?P<uncalibrated>Uncalibrated: )|Age: (?P<age>\d{1,3}(?:\.\d+)?) years)"
)
_MOST_NOTE_BYTES = 1 << 20  # in one record
_LABEL_WIDTH = 16


@dataclass
class OwnNotes:
    gaps_s: dict[str, list[tuple[float, float]]] = field(default_factory=dict)
    """By the signal's label."""
    end_s: float | None = None
    age_years: float | None = None
    simulated: bool = False
    uncalibrated: bool = False


def own_notes(header: Header, bytes_at: BytesAt) -> OwnNotes:
    """A gap is noted only in the record where it starts, so the annotations of every record are read."""
    notes, labels = OwnNotes(), {signal.label for signal in header.signals}
    signal = next((signal for signal in header.signals if signal.holds_annotations), None)
    if signal is None:
        return notes
    n_bytes = min(signal.per_record * header.sample_bytes, _MOST_NOTE_BYTES)
    for position in range(header.position(0, signal), header.position(header.n_records, signal), header.record_bytes):
        for note in _NOTE.finditer(bytes_at(position, n_bytes).rstrip(b"\0")):
            onset_s = float(note["onset"])
            if note["leads"] is not None:
                for label in _labels_meant(note["leads"].decode(errors="replace"), labels):
                    notes.gaps_s.setdefault(label, []).append((onset_s, onset_s + float(note["duration"] or 0)))
            elif note["padding"]:
                notes.end_s = onset_s
            elif note["age"]:
                notes.age_years = float(note["age"])
            elif note["uncalibrated"]:
                notes.uncalibrated = True
            else:
                notes.simulated = True
    return notes


def signal_label(lead: str) -> str:
    """As the export writes it."""
    return (lead if lead.upper().startswith("ECG") else f"ECG {lead}")[:_LABEL_WIDTH].strip()


def lead_name(label: str) -> str:
    """Without the `ECG` that the export puts before it."""
    return re.sub(r"^ECG (?=-?[A-Za-z])", "", label)


def _labels_meant(names: str, labels: set[str]) -> set[str]:
    """All, if a name cannot be matched: a false gap loses a little, but a filled one would be measured."""
    meant = set(map(signal_label, names.split(", ")))
    return meant if meant <= labels else labels
