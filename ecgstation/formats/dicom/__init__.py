"""DICOM waveforms (PS3.3, C.10.9 and C.10.10): 12-lead, general and ambulatory ECG."""

import struct
from pathlib import Path

from ecgstation.formats.limits import whole_file
from ecgstation.formats.options import ReadOptions
from ecgstation.recording import Recording

NAME = "DICOM"

_FIRST_GROUPS = (0x0002, 0x0008)
_LAST_FIRST_ELEMENT = 0x0060
_LONGEST_FIRST_VALUE = 128
_UID_ROOT = b"1.2.840.10008."


def recognises(beginning: bytes, size: int) -> bool:
    if beginning[128:132] == b"DICM" or beginning.startswith(b"DICM\2\0"):
        return True
    # Without a preamble, a file begins at its first element, and soon names its class.
    if len(beginning) < 8 or not (_UID_ROOT in beginning or b"ECG" in beginning):
        return False
    for order in "<>":
        group, element, length = struct.unpack_from(f"{order}HHI", beginning)
        has_length = beginning[4:6].isupper() or length <= _LONGEST_FIRST_VALUE
        if group in _FIRST_GROUPS and element <= _LAST_FIRST_ELEMENT and has_length:
            return True
    return False


def read(path: Path, options: ReadOptions) -> Recording:
    from ecgstation.formats.dicom.reader import recording_in  # pydicom is slow to import

    return recording_in(whole_file(path), options)
