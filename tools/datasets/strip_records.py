"""The sets of short strips, each with one row of labels: `chapman`, `cinc2017`, `ptbxl` and `ptbxl500`."""

import csv
from collections.abc import Iterator
from pathlib import Path

from tools.datasets.splits import is_held_out


def strip_rows(shared: Path, name: str, *, held_out: bool) -> Iterator[tuple[Path, dict[str, str]]]:
    """Each header, with its row of labels."""
    folder = shared / "data" / name
    with (folder / "labels.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            if is_held_out(patient_of(row)) == held_out:
                yield folder / f"{row['record']}.hea", row


def patient_of(row: dict[str, str]) -> str:
    """Only PTB-XL names its patients. In the other sets, each record is taken for one."""
    return row.get("patient", row["record"])


def codes_of(row: dict[str, str]) -> frozenset[str]:
    """With CinC 2017's class: N, A, O or ~."""
    return frozenset(" ".join(row.get(column, "") for column in ("findings", "statements", "class")).split())
