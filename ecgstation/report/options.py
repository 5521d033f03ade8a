"""What can be chosen about a report."""

import math
from dataclasses import dataclass, field

from ecgstation.engine.conditioning.filters import Filters
from ecgstation.engine.measurements import DEFAULT_QTC, QT_CORRECTIONS
from ecgstation.recording import LEAST_HOLTER_S, Recording
from ecgstation.review.comparison import Comparison
from ecgstation.scales import GAINS_MM_MV, SPEEDS_MM_S

KINDS = ("resting", "holter")
PAPERS = ("a4", "letter")
LAYOUTS = ("3x4", "6x2")


class ReportError(Exception):
    """The report cannot be made. The message is one line that names the cause."""


@dataclass(frozen=True)
class Options:
    paper: str = "a4"
    start_s: float | None = None
    """Of the strip, if one is chosen. It is moved back if that fills the page."""
    filters: Filters = field(default_factory=Filters)
    qtc: str = DEFAULT_QTC
    layout: str = "3x4"
    speed_mm_s: float = 25.0
    gain_mm_mv: float = 10.0
    anonymous: bool = False
    comparison: Comparison | None = None
    kind: str | None = None
    """One of `KINDS`, or None to let `is_holter` decide."""
    full_disclosure: bool = False

    def __post_init__(self) -> None:
        choices: dict[str, tuple[object, ...]] = {
            "kind": (*KINDS, None),
            "paper": PAPERS,
            "qtc": tuple(QT_CORRECTIONS),
            "layout": LAYOUTS,
            "speed_mm_s": SPEEDS_MM_S,
            "gain_mm_mv": GAINS_MM_MV,
        }
        for name, allowed in choices.items():
            if (value := getattr(self, name)) not in allowed:
                raise ReportError(f"{name} must be one of {', '.join(map(str, allowed))}, not {value!r}")
        if self.start_s is not None and not 0 <= self.start_s < math.inf:
            raise ReportError(f"the start must be a number of seconds from 0 up, not {self.start_s:g}")

    def is_holter(self, recording: Recording) -> bool:
        """Whoever chooses a strip, and no kind, wants that strip."""
        return self.kind == "holter" if self.kind else recording.duration_s >= LEAST_HOLTER_S and self.start_s is None
