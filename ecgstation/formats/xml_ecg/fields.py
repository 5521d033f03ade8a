"""Text, numbers and samples out of XML."""

import binascii
import re
from xml.etree.ElementTree import Element

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.formats.stated import number
from ecgstation.recording import RecordingError

_SPLIT_CHARACTERS = 1 << 20
_SPACE = re.compile(r"\s")


def text(parent: Element | None, *paths: str) -> str:
    """Of the first of `paths` that has any, on one line."""
    found = (parent.findtext(path, "") for path in paths) if parent is not None else ()
    return next((" ".join(words.split()) for words in found if words.strip()), "")


def attribute(parent: Element | None, path: str, name: str) -> str:
    element = None if parent is None else parent.find(path)
    return "" if element is None else element.get(name, "").strip()


def required(written: str, what: str) -> float:
    if (value := number(written)) is None:
        raise RecordingError(f"{what} is {f'{written:.40}, not a number' if written else 'not stated'}")
    return value


def numbers(written: str, what: str) -> Floats:
    """Apart by white space. A long list is split a part at a time, as words take eight times the room."""
    parts, at = [np.empty(0)], 0
    while at < len(written):
        space = _SPACE.search(written, at + _SPLIT_CHARACTERS)
        stop = space.end() if space else len(written)
        try:
            parts.append(np.fromiter(map(float, written[at:stop].split()), np.float64))
        except ValueError as error:
            raise RecordingError(f"{what} hold something that is not a number") from error
        at = stop
    return np.concatenate(parts)


def from_base64(written: str, what: str, *, cut: bool = False) -> bytes:
    letters = "".join(written.split()).rstrip("=")
    letters = letters[:-1] if cut and len(letters) % 4 == 1 else letters
    try:
        return binascii.a2b_base64(letters + "=" * (-len(letters) % 4), strict_mode=True)
    except ValueError as error:
        raise RecordingError(f"{what} are damaged: they are not Base64") from error


def scaled(counts: Floats, scale: float, origin: float = 0.0) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):
        return counts * scale + origin
