"""SCP-ECG (EN 1064), versions 1 and 2."""

from pathlib import Path

from ecgstation.formats.limits import whole_file
from ecgstation.formats.options import ReadOptions
from ecgstation.formats.scp.sections import begins_record
from ecgstation.recording import Recording

NAME = "SCP-ECG"


def recognises(beginning: bytes, size: int) -> bool:
    return begins_record(beginning)


def read(path: Path, options: ReadOptions) -> Recording:
    from ecgstation.formats.scp.reader import recording_in

    return recording_in(whole_file(path), options)
