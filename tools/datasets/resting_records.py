"""The resting ECGs that have statements, analysed."""

from dataclasses import dataclass
from pathlib import Path

from ecgstation import analyze, read
from ecgstation.commands.workers import in_parallel
from ecgstation.engine.analysis import Analysis
from tools.datasets.splits import only_unseen_classifier
from tools.datasets.strip_records import codes_of, patient_of, strip_rows


@dataclass(frozen=True)
class Resting:
    header: Path
    row: dict[str, str]
    held_out: bool
    analysis: Analysis

    @property
    def source(self) -> str:
        return self.header.parent.name

    @property
    def codes(self) -> frozenset[str]:
        return codes_of(self.row)

    @property
    def patient(self) -> str:
        return patient_of(self.row)


def resting_records(shared: Path, names: tuple[str, ...], parts: tuple[bool, ...] = (False, True)) -> list[Resting]:
    """`parts` says which patients: False for the training ones, True for the held-out ones."""
    rows = [(*each, part) for name in names for part in parts for each in strip_rows(shared, name, held_out=part)]
    analyses = in_parallel(_analysed, [header for header, _, _ in rows])
    records = [Resting(*row, analysis) for row, analysis in zip(rows, analyses, strict=True) if analysis]
    if len(records) < len(rows):
        raise RuntimeError("an analysis stopped its process")
    return records


def _analysed(header: Path) -> Analysis:
    with only_unseen_classifier():
        return analyze(read(header))
