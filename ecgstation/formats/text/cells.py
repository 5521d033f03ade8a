"""One cell of a table: a number however it is spelled, a clock time, or a mark for a missing sample."""

import math
import re
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

_PLAIN = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2010": "-", "\u066b": ",", "\u00a0": " ", "\u202f": " ", "\u2009": " "}
    | dict.fromkeys("\u200b\u200e\u200f\u061c\u066c\ufeff", "")
    | {chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)}  # the full-width forms of East Asian keyboards
    | {"\u2160": "I", "\u2161": "II", "\u2162": "III"}  # and their Roman numerals
)
_NUMBER = re.compile(r"[+-]?(?:\d{1,3}(?:[ '’.,]\d{3}){1,6}(?:[.,]\d*)?|\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?![\d{mark}eE])") for mark in ".,"}
_OTHER_MARK = {".": ",", ",": "."}
_LONGEST_CELL = 64
_MISSING = frozenset(
    {"", "-", "--", ".", "?", "na", "n/a", "#n/a", "#nv", "nan", "-nan", "null", "none", "inf", "-inf"}
)
CLOCK = re.compile(r"(?<![\d:])(?:(\d{1,3}):)?(\d{1,4}):(\d\d?)(?:[.,:](\d{1,9}))?(?: ?([AaPp])[Mm])?")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)")
_YEAR_LAST = re.compile(r"(?<!\d)(\d\d?)([-/.])(\d\d?)\2(\d{4})(?!\d)")
_AROUND_A_CLOCK = re.compile(r"\d+ days?,? |[\d\s\[\]/.:+TZ-]*(?:[A-Z]{3,4}|[A-Za-z]{3}[\d\s/.-]+)?")


class Notation(NamedTuple):
    decimal: str
    grouped: bool = False
    """Whether the other mark parts thousands."""
    sure: bool = True


def plain(text: str) -> str:
    """With ASCII for the typographic minus signs and spaces, and without invisible marks."""
    return text if text.isascii() else text.translate(_PLAIN)


def bare(cell: str) -> str:
    """Without quotes, and with a minus sign in front where a spreadsheet wrote (12) or 12-."""
    cell = cell.strip(" \t\"'\x1a\0")
    if cell.endswith((")", "-")) and (negative := re.fullmatch(r"\((\d[\d.,]*)\)|(\d[\d.,]*)-", cell)):
        return f"-{negative[1] or negative[2]}"
    return cell


def is_number(cell: str) -> bool:
    return len(cell) <= _LONGEST_CELL and bool(_NUMBER.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_clock(cell: str) -> bool:
    found = CLOCK.search(cell) if len(cell) <= _LONGEST_CELL else None
    return bool(found and _AROUND_A_CLOCK.fullmatch(cell[: found.start()] + cell[found.end() :]))


def number(cell: str, decimal: str) -> float:
    """NaN unless `cell` is a number with this decimal mark."""
    if not is_number(cell):
        return math.nan
    other = _OTHER_MARK[decimal]
    if other in cell and not _GROUPED[other].match(cell):
        return math.nan
    try:
        return float(re.sub(rf"[ '’{other}]", "", cell).replace(",", "."))
    except ValueError:
        return math.nan


def notation_of(cells: Iterable[str]) -> Notation | None:
    """None if no number has a mark. It is not `sure` where every number reads like 1,234."""
    numbers = [cell for cell in cells if is_number(cell)]
    marked = {mark: [cell for cell in numbers if mark in cell] for mark in ".,"}
    proofs = {mark: sum(not _GROUPED[mark].match(cell) for cell in marked[mark]) for mark in ".,"}
    if any(proofs.values()):
        decimal = max(proofs, key=proofs.__getitem__)
        return Notation(decimal, bool(marked[_OTHER_MARK[decimal]]))
    mark = max(marked, key=lambda mark: len(marked[mark]))
    if not marked[mark]:
        return None
    # A signal that is counted in thousands passes through the hundreds, which have no mark.
    hundreds = sum(len(cell.lstrip("+-")) == 3 for cell in numbers if mark not in cell)
    if hundreds > 2 or any(cell.count(mark) > 1 for cell in marked[mark]):
        return Notation(_OTHER_MARK[mark], grouped=True)
    return Notation(mark, sure=mark == "." or len({cell[0] == "-" for cell in numbers}) > 1)


def moment(text: str) -> datetime | None:
    """The local time in `text`, if its day and month can be told apart."""
    date = _YEAR_FIRST.search(text) or _YEAR_LAST.search(text)
    if not date or not (clock := CLOCK.search(text, date.end())) or not clock[1]:
        return None
    if date.re is _YEAR_FIRST:
        year, month, day = map(int, date.groups())
    else:
        year, month, day = int(date[4]), int(date[3]), int(date[1])
        # With points the day comes first everywhere. With other marks it depends on the country.
        if date[2] != "." and day != month:
            if max(day, month) <= 12:
                return None
            month, day = sorted((month, day))
    hour = int(clock[1]) % 12 + 12 * (clock[5] in "Pp") if clock[5] else int(clock[1])
    try:
        return datetime(year, month, day, hour, int(clock[2]), int(clock[3]))
    except ValueError:
        return None
