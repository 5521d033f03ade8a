"""EDF, EDF+ and their 24-bit form, BDF, read by range.

edfio is not used: it reads a discontinuous file as continuous, and a BDF file whole.
"""

from pathlib import Path

from ecgstation.formats.edf.header import recognises
from ecgstation.formats.options import ReadOptions
from ecgstation.recording import Recording

__all__ = ["NAME", "read", "recognises"]

NAME = "EDF"


def read(path: Path, options: ReadOptions) -> Recording:
    from ecgstation.formats.edf.reader import recording_at

    return recording_at(path, options)
