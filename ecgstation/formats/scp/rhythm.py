"""Sections 3, 5 and 6 of SCP-ECG: the leads, the reference beat and the rhythm."""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.formats.assembly import Signal
from ecgstation.formats.lead_codes import LEAD_OF_CODE
from ecgstation.formats.limits import SHORTEST_REMNANT_S
from ecgstation.formats.scp.beats import add_reference, beats_of, expanded, stretches_of
from ecgstation.formats.scp.huffman import Decoder, tables_of
from ecgstation.formats.scp.sections import BEATS, HUFFMAN, LEADS, REFERENCE, RHYTHM, Section, whole_rows
from ecgstation.leads import numbered
from ecgstation.recording import MAX_LEADS, RecordingError, require_rate

_LEAD, _CODING = struct.Struct("<IIB"), struct.Struct("<HHBB")
_SUBTRACTED, _SIMULTANEOUS = 0b001, 0b100
_MOST_DECIMATION = 16
_LONGEST_PAUSE_S = 120
"""In all, between leads that were recorded in turn."""
_ROLES = {HUFFMAN: "Huffman tables", LEADS: "list of leads", BEATS: "list of beats", REFERENCE: "reference beat"}


class _Lead(NamedTuple):
    name: str
    first: int
    last: int


@dataclass(frozen=True)
class _Coded:
    """Section 5 or 6."""

    step_nv: int
    interval_us: int
    differences: int
    bimodal: bool
    streams: list[bytes]

    def nanovolts(self, lead: int, count: int, decoder: Decoder) -> Floats:
        values = decoder.decode(self.streams[lead], count)
        if self.differences == 2 and len(values) > 1:
            # The first two are samples, not differences.
            values[1] -= 2 * values[0]
        for _ in range(self.differences):
            values = values.cumsum()
        # A difference of 16-bit samples can overflow in the writer, and comes right by overflowing again.
        return (values.astype(np.int16) if decoder.is_16_bit else values) * float(self.step_nv)


def signals_of(sections: Mapping[int, Section]) -> tuple[list[Signal], list[str]]:
    """The leads on one time axis, and warnings."""
    leads, flags = _leads(_content(sections, LEADS))
    rhythm = _coded(_content(sections, RHYTHM), len(leads))
    decoder = Decoder(tables_of(_content(sections, HUFFMAN)) if HUFFMAN in sections else [])
    warnings = []
    if flags & _SUBTRACTED or rhythm.bimodal:
        reference = _coded(_content(sections, REFERENCE), len(leads))
        fs = _rate(reference.interval_us)
        decoded = _rebuilt(leads, rhythm, reference, _content(sections, BEATS), decoder, bool(flags & _SUBTRACTED))
        if rhythm.interval_us != reference.interval_us:
            where = " outside the QRS" if rhythm.bimodal else ""
            warnings.append(f"The file is compressed with loss: it keeps {1e6 / rhythm.interval_us:.0f} Hz{where}")
    else:
        fs = _rate(rhythm.interval_us)
        decoded = [rhythm.nanovolts(row, lead.last + 1 - lead.first, decoder) for row, lead in enumerate(leads)]
    # Some writers number the samples from 0, and so claim one too many.
    if short := [lead.name for lead, nv in zip(leads, decoded, strict=True) if len(nv) < lead.last - lead.first]:
        if max(map(len, decoded)) < SHORTEST_REMNANT_S * fs:
            raise RecordingError("the SCP-ECG signal is cut short, and less than a second remains")
        warnings.append(f"The file is cut short or damaged: samples are lacking in {', '.join(short)}")
    if len({lead.first for lead in leads}) > 1 or (not flags & _SIMULTANEOUS and 0 < flags >> 3 < len(leads)):
        warnings.append("The leads were not all recorded at the same time")
    return _aligned([(lead, nv) for lead, nv in zip(leads, decoded, strict=True) if len(nv)], fs), warnings


def _content(sections: Mapping[int, Section], number: int) -> bytes:
    role = f"{_ROLES.get(number, 'rhythm')} (section {number})"
    if number not in sections:
        raise RecordingError(f"the SCP-ECG file has no {role}")
    if sections[number].cut and number != RHYTHM:
        raise RecordingError(f"the SCP-ECG file is cut short, and lacks its {role}")
    return sections[number].content


def _leads(section: bytes) -> tuple[list[_Lead], int]:
    count, flags = section[:2].ljust(2, b"\0")
    rows = whole_rows(_LEAD, section[2:][: count * _LEAD.size])
    if not 1 <= count <= MAX_LEADS or len(rows) < count:
        raise RecordingError(f"the SCP-ECG file claims {count} leads and lists {len(rows)}; 1 to {MAX_LEADS} are read")
    leads = [_Lead(LEAD_OF_CODE.get(code, f"ECG{row}"), *span) for row, (*span, code) in enumerate(rows, 1)]
    if backward := [lead.name for lead in leads if lead.last < lead.first]:
        raise RecordingError(f"the SCP-ECG lead {backward[0]} ends before it begins")
    return leads, flags


def _coded(section: bytes, lead_count: int) -> _Coded:
    data_at = _CODING.size + 2 * lead_count
    if len(section) < data_at:
        raise RecordingError("the SCP-ECG file is cut short before its samples")
    step_nv, interval_us, differences, compression = _CODING.unpack_from(section)
    if not step_nv or not interval_us:
        raise RecordingError("the SCP-ECG file gives a gain or a sampling interval of zero")
    if differences > 2:
        raise RecordingError(f"the SCP-ECG samples are differences of order {differences}; 0 to 2 are defined")
    bounds = accumulate(struct.unpack_from(f"<{lead_count}H", section, _CODING.size), initial=data_at)
    return _Coded(step_nv, interval_us, differences, compression == 1, [section[a:b] for a, b in pairwise(bounds)])


def _rate(interval_us: int) -> float:
    """The interval is in whole microseconds, so 1667 stands for 600 Hz."""
    exact = 1e6 / interval_us
    require_rate(exact)
    round_rates = (round(exact / step) * step for step in (50, 1))
    return float(next((fs for fs in round_rates if abs(1e6 / fs - interval_us) < 1), exact))


def _rebuilt(
    leads: Sequence[_Lead], rhythm: _Coded, reference: _Coded, beat_list: bytes, decoder: Decoder, subtracted: bool
) -> list[Floats]:
    """At the reference beat's rate, in which all sample numbers then count."""
    beats = beats_of(beat_list)
    factor = round(rhythm.interval_us / reference.interval_us)
    if not 1 <= factor <= _MOST_DECIMATION or abs(rhythm.interval_us - factor * reference.interval_us) > factor:
        raise RecordingError("the SCP-ECG reference beat's rate is no small multiple of the rhythm's")
    protected = beats.protected if rhythm.bimodal and factor > 1 else []
    if protected is None:
        raise RecordingError("the SCP-ECG signal has bimodal compression, but its protected areas are not listed")
    reference_length = beats.reference_ms * 1000 // reference.interval_us + 1
    decoded = []
    for row, lead in enumerate(leads):
        stretches = stretches_of(lead.first, lead.last, protected, factor)
        stored = rhythm.nanovolts(row, sum(stretch.means + stretch.singles for stretch in stretches), decoder)
        nv = expanded(stored, stretches, factor)
        if subtracted:
            add_reference(nv, lead.first, reference.nanovolts(row, reference_length, decoder), beats)
        decoded.append(nv)
    return decoded


def _aligned(leads: Sequence[tuple[_Lead, Floats]], fs: float) -> list[Signal]:
    if not leads:
        raise RecordingError("the SCP-ECG file holds no samples")
    origin = min(lead.first for lead, _ in leads)
    if max(lead.first for lead, _ in leads) - origin > sum(len(nv) for _, nv in leads) + _LONGEST_PAUSE_S * fs:
        raise RecordingError("an SCP-ECG lead is said to begin long after the others have ended")
    named = zip(numbered(lead.name for lead, _ in leads), leads, strict=True)
    return [Signal(name, "nV", fs, nv, (lead.first - origin) / fs) for name, (lead, nv) in named]
