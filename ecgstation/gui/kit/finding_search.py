"""Finds the coded ECG findings by what is typed."""

from collections.abc import Container

from ecgstation.findings import FINDING_NAMES
from ecgstation.prescribing.spelling import plain
from ecgstation.prescribing.typed import Match


def findings_like(typed: str, taken: Container[str | None]) -> list[Match]:
    starts = [f" {word}" for word in plain(typed).split()]
    if typed.strip() and not starts:
        return []
    found = [
        Match(code, name)
        for code, name in FINDING_NAMES.items()
        if code not in taken and all(start in f" {plain(name)} {plain(code)}" for start in starts)
    ]
    return sorted(found, key=lambda match: plain(match.value) != plain(typed))


def finding_code(entry: str) -> str | None:
    """A question mark makes it a query, which is not the finding."""
    codes = (code for code, name in FINDING_NAMES.items() if plain(entry) in (plain(code), plain(name)))
    return None if "?" in entry else next(codes, None)
