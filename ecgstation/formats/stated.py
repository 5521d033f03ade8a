"""What files state beside their samples, read the same way in every format. What makes no sense gives None."""

import math
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime

from ecgstation.recording import OLDEST_YEARS
from ecgstation.text import decode_text

YEARS_PER = {"year": 1, "month": 1 / 12, "week": 7 / 365.25, "day": 1 / 365.25, "hour": 1 / (24 * 365.25)}
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_SEXES = {"f": "female", "female": "female", "m": "male", "male": "male"}
_PLACEHOLDER_BIRTH = date(1900, 1, 1)
# Devices write 0, -1, 9999, 29999 or 32767 for what they could not measure.
_MOST_MS, _MOST_BPM, _MOST_DEG = 2000, 600, 360


def padded_text(field: bytes) -> str:
    """Of a field of fixed width, which ends in zeros or spaces."""
    return decode_text(field.partition(b"\0")[0]).strip()


def number(written: str) -> float | None:
    """A comma is a decimal one: some programs write in their own locale, and none groups thousands."""
    with suppress(ValueError):
        if math.isfinite(value := float(written.replace(",", "."))):
            return value
    return None


def moment(written: str, *layouts: str) -> datetime | None:
    for layout in layouts:
        with suppress(ValueError):
            return datetime.strptime(written.strip(), layout)
    return None


def sex(written: str) -> str | None:
    return _SEXES.get(written.lower())


def full_name(*parts: str) -> str | None:
    return " ".join(filter(None, parts)) or None


def age_years(count: float | None, unit: str, born: datetime | None, recorded: datetime | None) -> float | None:
    """The stated age stands first, as a date of birth is the first thing that anonymisers falsify."""
    years = (count or 0) * YEARS_PER.get(unit.lower().removesuffix("s"), 0)
    if not years:
        return years_between(born, recorded)
    return round(float(years), 3) if 0 < years <= OLDEST_YEARS else None


def years_between(born: datetime | None, recorded: datetime | None) -> float | None:
    """In whole years, but for an infant. Anonymisers write the day of the recording, or 1900, for a birth."""
    if not born or not recorded or born.date() >= recorded.date() or born.date() <= _PLACEHOLDER_BIRTH:
        return None
    years = recorded.year - born.year - ((recorded.month, recorded.day) < (born.month, born.day))
    return None if years > OLDEST_YEARS else float(years) or round((recorded.date() - born.date()).days / 365.25, 2)


def measured(values: Mapping[str, float | None]) -> dict[str, float]:
    """A device's measurements without those that stand for "not measured", and with axes from -180 to 180 degrees."""
    kept = {}
    for key, value in values.items():
        if value is None:
            continue
        if key.endswith("_deg"):
            if abs(value) <= _MOST_DEG:
                kept[key] = value if abs(value) <= 180 else value - math.copysign(360, value)
        elif 0 < value <= (_MOST_BPM if key == "hr_bpm" else _MOST_MS):
            kept[key] = value
    return kept
