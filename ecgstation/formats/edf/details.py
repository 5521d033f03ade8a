"""The patient, the time and the device. EDF+ gives them as words in a fixed order, with X for what is unknown."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

from ecgstation.formats.edf.header import Header
from ecgstation.formats.stated import MONTHS, sex, years_between
from ecgstation.recording import Patient

_LONG_DATE = re.compile(r"(\d\d?)-([A-Z]{3})-(\d{4})")
_THREE_NUMBERS = re.compile(r"(\d\d?)\D+(\d\d?)\D+(\d\d?)")
_FIRST_YEAR = 1985  # two digits stand for 1985 to 2084
_PATIENT = re.compile(r"(\S+) +([FMXfmx]) +(X|\d\S*) +(\S+)(.*)")


def started(header: Header, first_record_s: float) -> datetime | None:
    day, time = _day(header), _THREE_NUMBERS.fullmatch(header.time)
    if day and time:
        with suppress(ValueError, OverflowError):
            clock = day.replace(hour=int(time[1]), minute=int(time[2]), second=int(time[3]))
            return clock + timedelta(seconds=first_record_s)
    return None


def patient(header: Header) -> Patient:
    """Plain EDF's field is free text, which is kept as a note rather than guessed at."""
    words = _PATIENT.fullmatch(header.patient)
    if not words:
        return Patient(notes=(header.patient,) if header.patient.strip("X ") else ())
    identifier, letter, born, name, rest = words.groups()
    return Patient(
        name=_known(name),
        identifier=None if identifier == "X" else identifier,
        age_years=years_between(_long_date(born), _day(header)),
        sex=sex(letter),
        notes=(rest.strip(),) if rest.strip("X ") else (),
    )


def equipment(header: Header) -> str | None:
    words = header.recording.split()
    return _known(words[4]) if len(words) > 4 and words[0] == "Startdate" else None


def _known(word: str) -> str | None:
    return None if word == "X" else word.replace("_", " ")


def _day(header: Header) -> datetime | None:
    if stated := re.match(r"Startdate +(\S+)", header.recording):
        if day := _long_date(stated[1]):
            return day
        if stated[1] == "X" and header.date == "01.01.85":
            return None
    if short := _THREE_NUMBERS.fullmatch(header.date):
        with suppress(ValueError):
            return datetime(_FIRST_YEAR + (int(short[3]) - _FIRST_YEAR) % 100, int(short[2]), int(short[1]))
    return None


def _long_date(word: str) -> datetime | None:
    if found := _LONG_DATE.fullmatch(word.upper()):
        with suppress(ValueError):
            return datetime(int(found[3]), MONTHS.index(found[2]) + 1, int(found[1]))
    return None
