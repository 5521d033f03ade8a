"""The sampling rate in the lines above a table, which also give heart rates, filters and other signals' rates."""

import re
from collections.abc import Sequence

from ecgstation.formats.text.headings import RATE_UNIT, seconds_per
from ecgstation.formats.text.sheet import RATE_TOLERANCE
from ecgstation.recording import MAX_FS_HZ, MIN_FS_HZ

_FIGURE = r"((?:[1-4][ '’]\d{3}(?!\d)|\d{1,7})(?:[.,]\d{1,15})?(?:e[-+]?\d\d?)?)"
_BETWEEN = r"[\s:=,;\"'()\[\]_]*"
_AFTER_A_NAME = rf"{_BETWEEN}(?:in )?(k?hz)?{_BETWEEN}{_FIGURE}\s*(khz|ks/s|ksps)?"
_NAMED = re.compile(
    r"(?:sampl\w*[ _.-]?(?:rate|freq\w*)|sampled (?:at|to)|(?<![a-z])(?:fs|srate|sfreq)|abtast\w+|chantillonnage"
    rf"|muestreo){_AFTER_A_NAME}",
    re.IGNORECASE,
)
# A `Rate` that is not in Hz may be the heart's.
_VAGUELY_NAMED = re.compile(rf"^\W*(?:rate(?=.*hz)|frequency){_AFTER_A_NAME}", re.IGNORECASE)
_PERIOD = re.compile(
    rf"(?:sampl\w*[ _]?(?:interval|period)|^\W*interval){_BETWEEN}([a-zµμ]*){_BETWEEN}{_FIGURE}\s*(\w*)", re.IGNORECASE
)
# After `511;` it is the fraction of a rate that a spreadsheet has parted.
_UNNAMED = re.compile(rf"(?<![\d.-])(?<!\d[,;\t]){_FIGURE}[ _]?(k)?{RATE_UNIT}", re.IGNORECASE)
_OF_ANOTHER_KIND = re.compile(
    r"filt|pass|notch|band|cut|mains|muscle|tremor|\bemg|\bacc|\bbpm|\b[lh]pf?\b|\d ?(?:-|to) ?[\d.]+ ?hz",
    re.IGNORECASE,
)
_OF_THE_ECG = re.compile(r"^\W*e[ck]g[ _]?(?:sampl\w*[ _]?(?:rate|freq|interval)|fs)", re.IGNORECASE)


def rate_in(lines: Sequence[str]) -> float | None:
    """The most plainly named one. None if there are several, unless just one is said to be the ECG's."""
    named = [(line, fs) for line in lines if (fs := _named_rate(line)) is not None]
    others = [line for line in lines if not _OF_ANOTHER_KIND.search(line)]
    vague = (_hertz(found[2], found[1], found[3]) for found in map(_VAGUELY_NAMED.search, others) if found)
    unnamed = (_hertz(found[1], found[2]) for line in others for found in _UNNAMED.finditer(line))
    rates = {fs for _, fs in named} or set(vague) or {fs for fs in unnamed if MIN_FS_HZ <= fs <= MAX_FS_HZ}
    if len(rates) > 1 and named:
        # A rate and a rounded interval, such as 360 Hz and 2.78 ms, are one.
        agree = max(rates) - min(rates) <= RATE_TOLERANCE * max(rates)
        stated = [fs for line, fs in named if _NAMED.search(line)] or [named[0][1]]
        rates = {stated[0]} if agree else {fs for line, fs in named if _OF_THE_ECG.search(line)}
    return rates.pop() if len(rates) == 1 else None


def _named_rate(line: str) -> float | None:
    if found := _NAMED.search(line):
        return _hertz(found[2], found[1], found[3])
    if found := _PERIOD.search(line):
        period_s = _number(found[2]) * (seconds_per(found[3]) or seconds_per(found[1]) or 0)
        return round(1 / period_s, 3) if period_s else None
    return None


def _hertz(figure: str, *units: str | None) -> float:
    is_kilo = any(unit.lower().startswith("k") for unit in units if unit)
    # No ECG is sampled at 1.000 Hz, so that is a thousand.
    return _number(figure) * (1000 if is_kilo or re.fullmatch(r"\d[.,]\d{3}", figure) else 1)


def _number(figure: str) -> float:
    return float(re.sub("[ '’]", "", figure).replace(",", "."))
