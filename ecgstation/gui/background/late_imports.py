"""Modules that load SciPy, each imported on first use, so that the window shows before they do.

They are for use once there is a review. By then the analysis has loaded SciPy, and importing one is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "carrying",
    "comparing",
    "consequences",
    "device",
    "edits",
    "families",
    "journal",
    "lagging",
    "notes",
    "prescribed",
    "report",
    "reviewing",
    "rhythm_edits",
    "snapping",
    "store",
    "verdicts",
]


class _OnFirstUse:
    def __init__(self, module: str) -> None:
        self._module = f"ecgstation.{module}"

    def __getattr__(self, name: str) -> object:
        return getattr(import_module(self._module), name)


if TYPE_CHECKING:
    from ecgstation import report
    from ecgstation.export import device
    from ecgstation.review import comparison as comparing
    from ecgstation.review import families, journal, notes, prescribed
    from ecgstation.review import review as reviewing
    from ecgstation.review.editing import carrying, edits, lagging, rhythm_edits, snapping, verdicts
    from ecgstation.review.reworking import consequences
    from ecgstation.review.storage import store
else:
    report = _OnFirstUse("report")
    device = _OnFirstUse("export.device")
    comparing = _OnFirstUse("review.comparison")
    families = _OnFirstUse("review.families")
    journal = _OnFirstUse("review.journal")
    notes = _OnFirstUse("review.notes")
    prescribed = _OnFirstUse("review.prescribed")
    reviewing = _OnFirstUse("review.review")
    carrying = _OnFirstUse("review.editing.carrying")
    edits = _OnFirstUse("review.editing.edits")
    lagging = _OnFirstUse("review.editing.lagging")
    rhythm_edits = _OnFirstUse("review.editing.rhythm_edits")
    snapping = _OnFirstUse("review.editing.snapping")
    verdicts = _OnFirstUse("review.editing.verdicts")
    consequences = _OnFirstUse("review.reworking.consequences")
    store = _OnFirstUse("review.storage.store")
