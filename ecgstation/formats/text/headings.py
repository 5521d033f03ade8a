"""What the words above a table say: each column's name and unit, and the unit of the whole."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ecgstation.formats.channels import is_ecg, mv_per_unit, names_ecg
from ecgstation.leads import LIMB_LEADS, TWELVE_LEADS, standard_name

COUNTS = "counts"
"""The unit of a converter's output whose gain is not known."""
_SECONDS = {
    1.0: r"s|secs?|seconds?|sek|sekunden?|secondes?|seg|segundos?",
    1e-3: r"ms|msecs?|millis|millise[ck]\w+",
    1e-6: r"[uμ]s|[uμ]secs?|micros|mi[ck]rose[ck]\w+",
    1e-9: r"ns|nsecs?|nanos|nanose[ck]\w+",
    60.0: r"min|minutes?",
}
_VOLTAGES = {
    "µV": r"[uμ]v(?:olts?)?|mi[ck]ro ?volt\w*|мкв|微伏特?|マイクロボルト",
    "mV": r"mv(?:olts?)?|mill?i ?volt\w*|мв|毫伏特?|ミリボルト",
    "nV": r"nv|nanovolts?",
    "V": r"v|volts?",
    COUNTS: r"adu|adc|counts|lsb|raw|a\.u\.",
}
_DURATION = re.compile(r"(-?\d{1,15}(?:[.,]\d{1,20})?(?:[eE][-+]?\d\d?)?) ?([^\W\d]+)")
_BRACKETED = re.compile(r"(.*?)[\s_]*[(\[{<]([^()\[\]]*)[)\]}>](.*)")
_SUFFIXED = re.compile(r"(.*?)(?:\s+in\s+|[\s_/,.-]+)([^\s_/,.-]+)")
_TIME = re.compile(
    r"time|stamp|elapsed|zeit|temps|tiempo|tempo|tijd|czas|время|时间|時間|시간|^(?:t|ts|tid|epoch|clock|date|utc)$",
    re.I,
)
_ABOUT_A_SIGNAL = re.compile(
    r"(?<![a-z])(?:id|rr|rri|ibi|hr|bpm|rate|fs|quality|label|class|flags?|events?|peaks?|status|battery|off|trigger"
    r"|annot\w*|marker|target|age|sex|gyro?|acc\w*|counter|index|idx|n?seq)(?![a-z])",
    re.IGNORECASE,
)
_NAMELESS = re.compile(r"|values?|voltage|amplitude|signal|data|samples?|units?|wert|spannung", re.IGNORECASE)
_LEAD_WORD = re.compile(
    r"[\s_.:-]*(?:ableitung|abl|d[eé]riva(?:tion|ci[oó]n|zione|ção)|afleiding|отведение|отв|导联|導程|第|誘導|リード)[\s_.:-]*",
    re.IGNORECASE,
)
_ECG_WORD = re.compile(r"экг|екг|心电图?|心電[図圖]?|심전도", re.IGNORECASE)
_NUMBERED_LIMB_LEAD = re.compile(r"(?:d|l|lead)?[ _]?([123])", re.IGNORECASE)
RATE_UNIT = "(?:hz|hertz|sps|samples?(?:/| per )s|гц)"
_RATE_IN_BRACKETS = re.compile(rf"\d[\d.,]*[ _]?k?{RATE_UNIT}", re.IGNORECASE)
_MULTIPLE = re.compile(r"\d ?[mµμu]V|[mµμu]V\W{0,2}[x×*/] ?\d")
# In "10 mm/mV", "200 per mV" and "4.88 µV" the voltage is part of a scale, not the unit of the values.
_SCALE = re.compile(
    r"(?:/|\bper |\d ?)[mµμun]?V\b|V ?(?:/|per\b|[x×*] ?\d)|gain|resolution|scale|sensitivity|lsb", re.IGNORECASE
)


class Heading(NamedTuple):
    name: str
    unit: str = ""

    @property
    def is_time(self) -> bool:
        if self.unit and self.unit != COUNTS and mv_per_unit(self.unit):
            return False
        return bool(_TIME.search(self.name) or (not self.name and seconds_per(self.unit)))

    @property
    def is_nameless(self) -> bool:
        return bool(_NAMELESS.fullmatch(self.name))

    @property
    def may_be_ecg(self) -> bool:
        unit = "mV" if self.unit in ("", COUNTS) else self.unit
        return is_ecg(self.name, unit) and not self.is_time and not _ABOUT_A_SIGNAL.search(self.name)

    @property
    def names_ecg(self) -> bool:
        return self.may_be_ecg and not self.name.isdigit() and (names_ecg(self.name) or "lead" in self.name.lower())


def seconds_per(unit: str) -> float | None:
    return next((scale for scale, words in _SECONDS.items() if re.fullmatch(words, unit.casefold())), None)


def duration_s(cell: str) -> float | None:
    """Of a time that carries its unit, as MATLAB writes them: `0.004 sec`."""
    found = _DURATION.fullmatch(cell)
    return float(found[1].replace(",", ".")) * scale if found and (scale := seconds_per(found[2])) else None


def voltage(word: str) -> str | None:
    """The usual spelling of a voltage or of `COUNTS`."""
    return next((unit for unit, words in _VOLTAGES.items() if re.fullmatch(words, word.strip().casefold())), None)


def is_unit(cell: str) -> bool:
    word = cell.strip("()[] ")
    return bool(voltage(word) or seconds_per(word) or word.lower().startswith(("hh:mm", "mm:ss")))


def heading_of(label: str, unit_cell: str = "") -> Heading:
    """From `II (mV)`, `ecg_uV` and the like, and the cell below it in a row of units."""
    name, unit = label.strip()[:200], ""
    if found := _BRACKETED.fullmatch(name):
        inside = _RATE_IN_BRACKETS.sub("", found[2]).strip(" ,;@").removeprefix("in ")
        # "ECG (filtered)" and "ECG (II)" hold no unit, but "X [mg]" does.
        if _MULTIPLE.search(f"{inside}{found[3]}"):
            # Whether "mV x 10" was multiplied or is to be cannot be told.
            name, unit = found[1], COUNTS
        elif is_unit(inside) or not inside or not names_ecg(found[1]):
            name, unit = f"{found[1]}{found[3]}".strip(), inside
    elif is_unit(name) and name.upper() != "V" and name.lower() != "min":
        name, unit = "", name
    elif (found := _SUFFIXED.fullmatch(name)) and is_unit(found[2]) and found[1].lower() != "lead":
        name, unit = found[1], found[2]
    unit = unit_cell.strip("()[] -") or unit
    return Heading(_in_english(name), voltage(unit) or unit)


def _in_english(name: str) -> str:
    if (lead := _LEAD_WORD.sub("", name)) != name and standard_name(lead) in TWELVE_LEADS:
        return standard_name(lead)
    return name.upper() if name.lower() in ("ecg", "ekg") else _ECG_WORD.sub("ECG", name)


def with_limb_leads_named(headings: Sequence[Heading]) -> list[Heading]:
    """Beside aVR, aVL and aVF, and only there, `D1` to `D3` and the like can be nothing but I, II and III."""
    names = {standard_name(heading.name) for heading in headings}
    numbers = [_NUMBERED_LIMB_LEAD.fullmatch(heading.name) for heading in headings]
    if names & set(LIMB_LEADS) != {"aVR", "aVL", "aVF"} or sorted(n[1] for n in numbers if n) != ["1", "2", "3"]:
        return list(headings)
    return [h._replace(name="I" * int(n[1])) if n else h for h, n in zip(headings, numbers, strict=True)]


def unit_in(lines: Sequence[str]) -> str | None:
    units = {
        unit
        for line in lines
        if not _SCALE.search(line)
        for word in re.findall(r"[^\W_]+", line)
        if (unit := voltage(word))
        and (unit in ("mV", "µV") or re.search(rf"(?i)(?:units?\W+|\bin |[(\[]){word}", line))
    }
    return units.pop() if len(units) == 1 else None
