"""ECGs in XML. One loader serves them all, and the name of the main element says whose layout it is."""

import re
from pathlib import Path

from ecgstation.formats.options import ReadOptions
from ecgstation.formats.xml_ecg.loading import body_start, decoded, first_name, load
from ecgstation.recording import Recording, RecordingError

NAME = "HL7 aECG, GE MUSE or Philips XML"

_MAIN_ELEMENTS = ("annotatedecg", "restingecg", "restingecgdata")
# In any encoding, only byte-order marks, blanks and zeros go before the first bracket.
_MARKUP = re.compile(rb"[\0-\x20\xbb\xbf\xef\xfe\xff]*<")
_MAIN_ELEMENT = re.compile(rf"<(?:[\w.-]{{1,64}}:)?(?:{'|'.join(_MAIN_ELEMENTS)})[\s/>]", re.IGNORECASE)


def recognises(beginning: bytes, size: int) -> bool:
    """The ECG may lie inside a message, or behind more comment than `beginning` holds."""
    if not _MARKUP.match(beginning):
        return False
    text = decoded(beginning)
    return bool(_MAIN_ELEMENT.search(text)) or (size > len(beginning) and body_start(text) == len(text))


def refuse_other_xml(beginning: bytes) -> None:
    """Raises if this begins an XML file, which is of a kind that `recognises` has turned down."""
    text = decoded(beginning) if _MARKUP.match(beginning) else ""
    start = body_start(text)
    if (name := first_name(text, start)) and (text[:start].strip() or "</" in text or "/>" in text):
        raise _not_an_ecg(name)


def read(path: Path, options: ReadOptions) -> Recording:
    from ecgstation.formats.xml_ecg import aecg, muse, philips

    readers = dict(zip(_MAIN_ELEMENTS, (aecg.read, muse.read, philips.read), strict=True))
    document = load(path, aecg.is_wave_mark)
    for element in document.root.iter():
        if element.tag in readers:
            return readers[element.tag](element, document, options)
    raise _not_an_ecg(document.root.tag)


def _not_an_ecg(name: str) -> RecordingError:
    return RecordingError(f"not an ECG that ecgstation reads: this XML holds <{name:.40}>, and is not {NAME}")
