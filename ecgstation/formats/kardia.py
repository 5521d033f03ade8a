"""AliveCor's Kardia recordings (.atc), after its ATC File Format Specification 1.7."""

import struct
import zlib
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgstation.formats.assembly import Signal, recording_of
from ecgstation.formats.limits import SHORTEST_REMNANT_S, whole_file
from ecgstation.formats.options import ReadOptions
from ecgstation.formats.stated import padded_text
from ecgstation.leads import TWELVE_LEADS
from ecgstation.recording import Device, Recording, RecordingError, require_rate

NAME = "Kardia"

_SIGNATURE = b"ALIVE\0\0\0"
_FIRST_BLOCK = 12
_MOST_BLOCKS = 1000
_LEADS = {f"ecg{mark}".encode(): lead for mark, lead in zip(" 23456789abc", TWELVE_LEADS, strict=True)}
_SIGNED_16_BITS = 1
_DATE, _HARDWARE = slice(0, 32), slice(180, 212)


class _Block(NamedTuple):
    content: bytes
    cut: bool
    damaged: bool


def recognises(beginning: bytes, size: int) -> bool:
    return beginning.startswith(_SIGNATURE)


def read(path: Path, options: ReadOptions) -> Recording:
    blocks = _blocks(whole_file(path))
    if b"fmt " not in blocks or len(blocks[b"fmt "].content) < 5:
        raise RecordingError("the Kardia file has no format block, which gives the rate and the gain")
    coding, fs, step_nv = struct.unpack_from("<BHH", blocks[b"fmt "].content)
    if coding != _SIGNED_16_BITS:
        raise RecordingError(f"the Kardia file has sample format {coding}; only 1, signed 16 bits, is defined")
    if not step_nv:
        raise RecordingError("the Kardia file gives a gain of zero")
    require_rate(fs)
    signals = [
        Signal(lead, "nV", fs, np.frombuffer(block.content, "<i2", len(block.content) // 2) * float(step_nv))
        for name, lead in _LEADS.items()
        if (block := blocks.get(name)) and len(block.content) >= 2
    ]
    if not signals:
        raise RecordingError("the Kardia file holds no ECG samples")
    needed = [block for name, block in blocks.items() if name in _LEADS or name == b"fmt "]
    warnings = []
    if any(block.cut for block in needed):
        if max(len(signal.values) for signal in signals) < SHORTEST_REMNANT_S * fs:
            raise RecordingError("the Kardia file is cut short, and less than a second remains")
        warnings.append(f"The file is cut short, and is read as far as it goes, into lead {signals[-1].label}")
    if any(block.damaged for block in needed):
        warnings.append("A checksum of the signal is wrong, so the file may be damaged")
    info = blocks[b"info"].content if b"info" in blocks else b""
    hardware = padded_text(info[_HARDWARE])
    device = Device(f"AliveCor Kardia ({hardware})" if hardware else "AliveCor Kardia")
    started = _started(padded_text(info[_DATE]))
    return recording_of(signals, options, started=started, device=device, warnings=warnings)


def _blocks(data: bytes) -> dict[bytes, _Block]:
    blocks: dict[bytes, _Block] = {}
    start = _FIRST_BLOCK
    for _ in range(_MOST_BLOCKS):
        if start + 8 > len(data):
            break
        name, length = struct.unpack_from("<4sI", data, start)
        stop = start + 8 + length
        damaged = stop + 4 <= len(data) and not _sums_to(data[start:stop], *struct.unpack_from("<I", data, stop))
        blocks.setdefault(name, _Block(data[start + 8 : stop], stop > len(data), damaged))
        start = stop + 4
    return blocks


def _sums_to(block: bytes, checksum: int) -> bool:
    """The specification says CRC32, but AliveCor's own files hold the plain sum of the bytes, signed or not."""
    sums = [int(np.frombuffer(block, kind).sum(dtype=np.int64)) % 2**32 for kind in (np.uint8, np.int8)]
    return checksum in (*sums, zlib.crc32(block))


def _started(text: str) -> datetime | None:
    """By the clock where it was recorded."""
    try:
        return datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        return None
