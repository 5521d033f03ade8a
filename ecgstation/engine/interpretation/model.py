"""What an interpretation says."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ecgstation.arrays import Ints
from ecgstation.engine.marks import Mark
from ecgstation.findings import FINDING_NAMES

Part = tuple[Mark, Mark]
PR_PART, QRS_PART = (Mark.P_ON, Mark.QRS_ON), (Mark.QRS_ON, Mark.QRS_OFF)
ST_PART, QT_PART = (Mark.QRS_OFF, Mark.T_PEAK), (Mark.QRS_ON, Mark.T_OFF)
P_PART, T_PART = (Mark.P_ON, Mark.P_OFF), (Mark.T_ON, Mark.T_OFF)


@dataclass(frozen=True)
class Known:
    """What is known apart from the signal."""

    age_years: float | None = None
    sex: str | None = None
    stated: frozenset[str] = frozenset()
    """Codes that the clinician has added or accepted. The other findings make way for them."""
    rejected: frozenset[str] = frozenset()
    """These are still listed if they are found, but nothing follows from them."""

    def standing(self, statements: Iterable["Statement"]) -> set[str]:
        return {statement.code for statement in statements} - self.rejected | self.stated


@dataclass(frozen=True)
class Statement:
    code: str
    evidence: str
    beats: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.intp), compare=False)
    leads: tuple[str, ...] = ()
    """None if it does not rest on some leads more than on others."""
    part: Part | None = None
    """Of each of those beats, the stretch to look at. None for the whole beat."""
    wording: str = ""
    """Where it can say more than its code's name."""
    urgent: bool = False

    @property
    def text(self) -> str:
        return self.wording or FINDING_NAMES[self.code]

    def to_dict(self) -> dict[str, Any]:
        said = {"code": self.code, "text": self.text, "evidence": self.evidence}
        return said | {"urgent": self.urgent, "leads": list(self.leads)}


class Withheld(NamedTuple):
    """These could be neither found nor ruled out."""

    codes: tuple[str, ...]
    reason: str


class Performance(NamedTuple):
    """Of the screen, on patients that it never saw. Shares are in per cent."""

    auc: float
    sensitivity: float
    specificity: float
    """Among normal records."""
    specificity_among_all: float
    """Among all records without infarction, the abnormal ones too."""


@dataclass(frozen=True)
class Screen:
    score: float
    """The chance of an infarct pattern, among patients of whom a quarter have one."""
    threshold: float
    shares: Mapping[str, float]
    """What each lead adds to the log-odds, or takes from them."""
    leads: tuple[str, ...]
    territory: str | None
    """Both only if it is positive."""
    cautions: tuple[str, ...]
    performance: Performance

    @property
    def positive(self) -> bool:
        return self.score >= self.threshold

    def to_dict(self) -> dict[str, Any]:
        return {
            "score": round(self.score, 5),
            "positive": self.positive,
            "threshold": round(self.threshold, 5),
            "leads": list(self.leads),
            "territory": self.territory,
            "cautions": list(self.cautions),
        }


@dataclass(frozen=True)
class Interpretation:
    statements: tuple[Statement, ...]
    """The urgent ones first."""
    withheld: tuple[Withheld, ...]
    notes: tuple[str, ...]
    screen: Screen | str
    """Or the reason why there is none."""

    def to_dict(self) -> dict[str, Any]:
        screen = self.screen
        return {
            "findings": [statement.to_dict() for statement in self.statements],
            "findings_withheld": {code: each.reason for each in self.withheld for code in each.codes},
            "findings_notes": list(self.notes),
            "mi_screen": None if isinstance(screen, str) else screen.to_dict(),
            "mi_screen_withheld": screen if isinstance(screen, str) else None,
        }
