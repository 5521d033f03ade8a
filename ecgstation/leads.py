"""Lead names, and the limb leads that follow from I and II."""

import re
import unicodedata
from collections.abc import Iterable

LIMB_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF")
CHEST_LEADS = ("V1", "V2", "V3", "V4", "V5", "V6")
TWELVE_LEADS = LIMB_LEADS + CHEST_LEADS
STANDARD_LEADS = (*TWELVE_LEADS, "V7", "V8", "V9", "V3R", "V4R", "V5R", "V6R")

# The weights of I and II in each: Einthoven's law and Goldberger's equations.
DERIVED_LIMB_LEADS = {"III": (-1.0, 1.0), "aVR": (-0.5, -0.5), "aVL": (1.0, -0.5), "aVF": (-0.5, 1.0)}

_STANDARD_NAMES = {name.upper(): name for name in STANDARD_LEADS} | {"DI": "I", "DII": "II", "DIII": "III"}
# In `ECG-II` and `ECG - II` the hyphen joins, but in `Lead -aVR` it is the sign of an inverted lead.
_DECORATION = re.compile(r"^(?:(?:MDC|ECG|EKG|LEAD)-?(?:[\s_:]|-(?![A-Z]))*)+", re.IGNORECASE)


def standard_name(label: str) -> str:
    """The standard name where the label means one (`avr`, `Lead II`, `ECG V1`), else the label."""
    label = label.strip()
    return _STANDARD_NAMES.get(_DECORATION.sub("", unicodedata.normalize("NFKC", label)).upper(), label)


def unique_names(labels: Iterable[str]) -> tuple[str, ...]:
    """Standard names, numbered where they repeat or are blank, since results are keyed by lead."""
    return numbered(standard_name(label) or f"ECG{position}" for position, label in enumerate(labels, start=1))


def numbered(stems: Iterable[str]) -> tuple[str, ...]:
    names: dict[str, None] = {}
    for stem in stems:
        name, repeat = stem, 1
        while name in names:
            repeat += 1
            name = f"{stem} ({repeat})"
        names[name] = None
    return tuple(names)
