"""What a search box takes and gives. The window needs these at start-up, and the formulary only later."""

import re
from typing import NamedTuple

_NOT_A_DECIMAL_COMMA = re.compile(r"[;\t]|(?<!\d),|,(?!\d)")
_BULLET = re.compile(r"^\s*(?:[-*•]|\d+[.)])\s+")


class Match(NamedTuple):
    value: str
    """What goes into the case."""
    text: str


def entries_in(pasted: str) -> list[str]:
    """One to a line if there are several lines, since a line's commas may only part a drug from its dose."""
    lines = pasted.strip().splitlines()
    parts = lines if len(lines) > 1 else _NOT_A_DECIMAL_COMMA.split(pasted)
    return [entry for part in parts if (entry := " ".join(_BULLET.sub("", part).split()))]
