"""The Health app's export of a watch's ECG. Its words are in the phone's language, so its fields are found by place.

The rows are: name, birth date, recording date, classification, symptoms, software, device, rate, lead and unit.
"""

import re
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from ecgstation.formats.stated import MONTHS
from ecgstation.formats.text.cells import bare, is_number, moment, notation_of, number
from ecgstation.formats.text.headings import voltage
from ecgstation.formats.text.sheet import Column, Sheet
from ecgstation.recording import Device, Patient, RecordingError

MOST_BYTES = 16 << 20
"""An export of 30 seconds is 120 kB."""
_MOST_FIELDS = 30
_RATE = re.compile(r"\D*?(\d{3}(?:[.,]\d+)?)\D*")
_PARTED_NUMBER = re.compile(r'(-?\d+)"?[,;\t] ?"?(\d+(?: \D+)?)')
_MODEL = re.compile(r"(?i)watch ?\d+[,;]\d+|apple watch")
_RECORDED = re.compile(r"\d\d:\d\d:\d\d [+-]\d{4}")
_OTHER_LEAD = re.compile(r"(?<![A-Za-z])(?:I{2,3}|aV[RLF]|V\d)$")


def _value(line: str) -> str:
    """A spreadsheet that opened the export may have parted a number at its decimal comma."""
    value = bare(line.strip(",;\t "))
    return f"{parted[1]},{parted[2]}" if (parted := _PARTED_NUMBER.fullmatch(value)) else value


def _fields(lines: Sequence[str]) -> tuple[list[str], int] | None:
    """The values of the rows above the samples, and the line at which those begin."""
    first = next((at for at, line in enumerate(lines[: 3 * _MOST_FIELDS]) if is_number(_value(line))), 0)
    rows = [re.split(r"[,;\t]", line[:500], maxsplit=1) for line in lines[:first] if _value(line)]
    values = [_value(row[1]) if len(row) > 1 else "" for row in rows]
    if len(values) < 4 or not _RATE.fullmatch(values[-3]) or re.search(r"\d", values[-1]):
        return None
    return (values, first) if any(_MODEL.search(value) or _RECORDED.search(value) for value in values) else None


def is_export(lines: Sequence[str]) -> bool:
    return _fields(lines) is not None


def sheet_of(lines: Sequence[str]) -> Sheet:
    found = _fields(lines)
    if not found or not (rate := _RATE.fullmatch(found[0][-3])):
        raise RecordingError("its header is not that of an Apple Watch export")
    fields, first = found
    cells = [cell for line in lines[first:] if (cell := _value(line))]
    notation = notation_of(cells)
    values = np.array([number(cell, notation.decimal if notation else ".") for cell in cells])
    values[np.isinf(values)] = np.nan
    values = values[: len(values) - int(np.isfinite(values)[::-1].argmax())]
    lead = _OTHER_LEAD.search(fields[-2])
    # The watch writes microvolts, in whichever script.
    column = Column(lead[0] if lead else "I", voltage(fields[-1]) or "µV", values)
    sheet = Sheet([column], float(rate[1].replace(",", ".")))
    if unreadable := int(np.isnan(values).sum()):
        sheet.warnings.append(f"Cells that are not numbers are taken as missing: {unreadable:,} of them")
    model = next((value for value in fields if _MODEL.search(value)), "")
    statements: tuple[str, ...] = ()
    if dated := [at for at, value in enumerate(fields[:-3]) if moment(value)]:
        at = dated[-1]
        sheet.started = moment(fields[at])
        statements = tuple(value for value in fields[at + 1 : -3][:1] if value and value != model)
        if at >= 2:
            symptoms = fields[at + 2] if len(fields) - at == 8 else ""
            age = _age_years(fields[at - 1], sheet.started)
            sheet.patient = Patient(fields[at - 2] or None, age_years=age, notes=(symptoms,) if symptoms else ())
    sheet.device = Device(f"Apple {model}" if model.lower().startswith("watch") else "Apple Watch", {}, statements)
    return sheet


def _age_years(born: str, recorded: datetime | None) -> float | None:
    """Only where it is the same however day and month are read."""
    figures = [int(figure) for figure in re.findall(r"\d+", born)]
    years, rest = [figure for figure in figures if figure > 1880], [figure for figure in figures if figure <= 31]
    if recorded is None or len(years) != 1 or not 1 <= len(rest) <= 2:
        return None
    if len(rest) == 1:
        named = [month for month, name in enumerate(MONTHS, 1) if name in born.upper()]
        birthdays = [(month, rest[0]) for month in named or range(1, 13)]
    else:
        orders = [rest] if figures[0] == years[0] else [rest, rest[::-1]]
        birthdays = [(month, day) for month, day in orders if month <= 12]
    ages = {recorded.year - years[0] - ((recorded.month, recorded.day) < birthday) for birthday in birthdays}
    return float(min(ages)) if len(ages) == 1 and min(ages) >= 0 else None
