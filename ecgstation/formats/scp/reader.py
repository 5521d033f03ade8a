"""From an SCP-ECG file to a `Recording`."""

from ecgstation.formats.assembly import recording_of
from ecgstation.formats.options import ReadOptions
from ecgstation.formats.scp.details import Header
from ecgstation.formats.scp.rhythm import signals_of
from ecgstation.formats.scp.sections import (
    MEASUREMENTS,
    PATIENT,
    RHYTHM,
    SIGNAL_SECTIONS,
    STATEMENTS,
    Section,
    sections_of,
)
from ecgstation.recording import Recording, RecordingError

_PROTOCOL_VERSION = slice(15, 16)
_VERSION_3 = range(30, 40)
"""It gives other meanings to the bytes that say how the samples are coded."""


def recording_in(data: bytes, options: ReadOptions) -> Recording:
    if int.from_bytes(data[_PROTOCOL_VERSION]) in _VERSION_3:
        raise RecordingError("the file is SCP-ECG version 3; versions 1 and 2 are read")
    sections = sections_of(data)
    signals, warnings = signals_of(sections)
    if any(section.damaged for number, section in sections.items() if number in SIGNAL_SECTIONS):
        warnings.append("A checksum of the signal is wrong, so the file may be damaged")
    if any(section.cut for section in sections.values()) and not sections[RHYTHM].cut:
        warnings.append("The file is cut short; the signal is whole, but the device's findings may not be")
    fields, measurements, statements = (sections.get(n, Section()).content for n in (PATIENT, MEASUREMENTS, STATEMENTS))
    header = Header(fields)
    device = header.device(measurements, statements)
    return recording_of(
        signals, options, patient=header.patient(), started=header.started(), device=device, warnings=warnings
    )
