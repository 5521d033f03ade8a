"""Numbers and lists, written the same way in every layer."""

import re
from collections.abc import Sequence

NOT_MEASURED = "—"
_UNITS = "ms|s|min|h|mV|µV|mm|Hz|%|beats?|years?|hours?|days?|weeks?|g|mg|mcg|µg|micrograms|kg|mL|mmol|µmol|mmHg"
_BEFORE_UNIT = re.compile(rf"(?<=\d) (?=(?:{_UNITS})(?!\w))")
_AFTER_SLASH = re.compile(rf"(?<=/)(?=(?:{_UNITS})(?!\w))")


def with_units(text: str) -> str:
    """No line can end within `500 ms`. It has no invisible character, and so suits text that is copied or searched."""
    return _BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", text)


def unbroken(text: str) -> str:
    """It looks the same, but no line can end within `500 ms` or `72/min`."""
    return _AFTER_SLASH.sub("\N{WORD JOINER}", with_units(text))


def signed(value: float, form: str = ".0f") -> str:
    """With a true minus sign, and none before a zero."""
    return format(value, f"+z{form[1:]}" if form.startswith("+") else f"z{form}").replace("-", "−")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str]) -> str:
    """As `I, II and III`."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def percent(share: float) -> str:
    """A little is never rounded to none, nor most to all."""
    if 0 < share < 0.001 or 0.999 < share < 1:
        return "<0.1 %" if share < 0.5 else ">99.9 %"
    return f"{share:.0%}".replace("%", " %") if share in (0, 1) else f"{100 * share:.1f} %"
