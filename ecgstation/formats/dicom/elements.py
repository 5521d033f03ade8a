"""From a DICOM file's bytes to a data set, and lenient access to its elements."""

import io
import logging
import warnings
import zlib
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from pydicom.dataset import Dataset
from pydicom.filereader import read_dataset
from pydicom.multival import MultiValue
from pydicom.sequence import Sequence
from pydicom.uid import DeflatedExplicitVRLittleEndian

from ecgstation.formats import stated
from ecgstation.formats.limits import MOST_WHOLE_FILE_BYTES
from ecgstation.recording import RecordingError

_META_GROUP = 2
_WAVEFORM_DATA = (0x5400, 0x1010)
_END_OF_ITEM_AND_SEQUENCE = (0xFFFE, 0xE00D, 0, 0, 0xFFFE, 0xE0DD, 0, 0)
_INFLATED_AT_ONCE = 1 << 20

# Its messages quote values from the file, which may name the patient.
logging.getLogger("pydicom").disabled = True


class Code(NamedTuple):
    value: str
    scheme: str
    meaning: str


@dataclass(frozen=True)
class Body:
    """The encoded data set, after the preamble and the file's meta information."""

    data: bytes
    order: Literal["little", "big"]

    @classmethod
    def of(cls, data: bytes) -> "Body":
        # pydicom warns of every odd field. `catch_warnings` would not be safe beside other threads.
        warnings.filterwarnings("ignore", module=r"pydicom\b")
        file = io.BytesIO(data)
        file.seek(132 if data[128:132] == b"DICM" else 4 if data.startswith(b"DICM") else 0)
        meta = read_dataset(file, False, True, stop_when=lambda tag, vr, length: tag.group != _META_GROUP)
        data = file.read()
        if text(meta, "TransferSyntaxUID") == DeflatedExplicitVRLittleEndian:
            data = _inflated(data)
        # The first group's number is small, which shows the order even if the file does not state it.
        return cls(data, "big" if data[:1] < data[1:2] else "little")

    def parsed(self) -> Dataset:
        return read_dataset(io.BytesIO(self.data), self._is_implicit, self.order == "little")

    def closed_after_samples(self) -> "Body | None":
        """For a file cut short: made to end properly after the last samples that it has, if it has any."""
        tag, length_at, stop = self._words(_WAVEFORM_DATA), 0, 0
        before_length = 4 if self._is_implicit else 8
        while (found := self.data.find(tag, stop, -before_length)) >= 0:
            length_at = found + before_length
            stop = length_at + 4 + int.from_bytes(self.data[length_at : length_at + 4], self.order)
        if not stop:
            return None
        samples = self.data[length_at + 4 : stop]
        ending = len(samples).to_bytes(4, self.order), samples, self._words(_END_OF_ITEM_AND_SEQUENCE)
        return Body(b"".join((self.data[:length_at], *ending)), self.order)

    @property
    def _is_implicit(self) -> bool:
        return not (self.data[4:6].isalpha() and self.data[4:6].isupper())

    def _words(self, words: tuple[int, ...]) -> bytes:
        return b"".join(word.to_bytes(2, self.order) for word in words)


def _inflated(data: bytes) -> bytes:
    """Its size is measured first, so that one too large is refused without taking the memory."""
    inflater, size = zlib.decompressobj(-zlib.MAX_WBITS), 0
    for start in range(0, len(data), _INFLATED_AT_ONCE):
        waiting = data[start : start + _INFLATED_AT_ONCE]
        while waiting and not inflater.eof:
            size += len(inflater.decompress(waiting, _INFLATED_AT_ONCE))
            waiting = inflater.unconsumed_tail
            if size > MOST_WHOLE_FILE_BYTES:
                raise RecordingError(f"the DICOM file inflates to more than the {MOST_WHOLE_FILE_BYTES >> 20} MB read")
    return zlib.decompressobj(-zlib.MAX_WBITS).decompress(data)


def value(dataset: Dataset, keyword: str) -> Any:
    """None if it is absent or cannot be decoded."""
    try:
        return dataset.get(keyword)
    except Exception:  # pydicom decodes on access, and has no one class for its failures
        return None


def values(dataset: Dataset, keyword: str) -> list[Any]:
    found = value(dataset, keyword)
    return list(found) if isinstance(found, MultiValue | list) else [] if found is None else [found]


def text(dataset: Dataset, keyword: str) -> str:
    return " ".join(str(part) for part in values(dataset, keyword) if not isinstance(part, bytes)).strip("\0 ")


def number(dataset: Dataset, keyword: str) -> float | None:
    return stated.number(text(dataset, keyword))


def items(dataset: Dataset, keyword: str) -> list[Dataset]:
    found = value(dataset, keyword)
    return list(found) if isinstance(found, Sequence) else []


def code(dataset: Dataset, keyword: str) -> Code:
    item = next(iter(items(dataset, keyword)), Dataset())
    return Code(text(item, "CodeValue"), text(item, "CodingSchemeDesignator"), text(item, "CodeMeaning"))
