"""Scores the findings and the infarction screen. `python -m tools.training.findings` runs it, before it fits to all."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from ecgstation.arrays import Bools
from ecgstation.engine.interpretation.forest import Forests
from ecgstation.engine.interpretation.interpreter import interpret
from ecgstation.engine.interpretation.model import Interpretation, Performance, Screen
from ecgstation.findings import FINDING_NAMES
from tools.datasets.resting_records import Resting
from tools.roc import auc
from tools.scoring import score
from tools.tables import print_table

SETS = ("ptbxl", "ptbxl500", "chapman", "cinc2017")
# Our code, and PTB-XL's statements that stand for it more or less.
LOOSELY = {
    "SBRAD": {"SBRAD"},
    "AFL": {"AFLT"},
    "SVT": {"SVTAC", "PSVT"},
    "WPW": {"WPW"},
    "LOW_VOLTAGE": {"LVOLT"},
    "LONG_QT": {"LNGQT"},
    "ST_ELEVATION": {"STE"},
    "ST_DEPRESSION": {"STD"},
    "T_INVERSION": {"INVT"},
}
CHANCES = (0, 0.02, 0.1, 0.3, 0.6, 0.9, 1.001)
Read = tuple[Resting, Interpretation]


def measure(records: Sequence[Resting], forests: Forests, shared: Path) -> Performance:
    """Prints every table, and gives the screen's figures on `ptbxl`."""
    read = [(record, interpret(record.analysis.exam(forests))) for record in records]
    sets = {name: [each for each in read if each[0].source == name] for name in SETS}

    def scored(task: str, name: str) -> dict[str, dict[str, float]]:
        results = {record.header.stem: said.to_dict() for record, said in sets[name]}
        return score(task, [record.header for record, _ in sets[name]], results, shared)

    _print_findings({name: scored("findings", name) for name in ("ptbxl", "chapman", "cinc2017")})
    _print_others(sets["ptbxl"], forests)
    screens = {name: scored("mi", name)["mi"] for name in ("ptbxl", "ptbxl500")}
    print_table(
        ["Against normal", "Records", "AUC", "Se", "Sp"], [[name, *row.values()] for name, row in screens.items()]
    )
    screened = [(record, said.screen) for record, said in sets["ptbxl"] if isinstance(said.screen, Screen)]
    print(f"The tables below leave out records with no verdict: {len(sets['ptbxl']) - len(screened)}.\n")
    against_all = _print_screen(screened)
    return Performance(screens["ptbxl"]["auc"], screens["ptbxl"]["se"], screens["ptbxl"]["sp"], against_all)


def _print_findings(tables: dict[str, dict[str, dict[str, float]]]) -> None:
    def cell(row: dict[str, float] | None) -> str:
        if not row:
            return ""
        return ("{f1:.0f} ({se:.0f}, {ppv:.0f}; {n})" if "n" in row else "{f1:.1f}").format_map(row)

    codes = [code for code in (*FINDING_NAMES, "all") if any(code in table for table in tables.values())]
    rows = [[FINDING_NAMES.get(code, "Mean"), *(cell(table.get(code)) for table in tables.values())] for code in codes]
    print_table(["F1 (Se, PPV; records)", *tables], rows)


def _print_others(read: Sequence[Read], forests: Forests) -> None:
    said = [{statement.code for statement in interpretation.statements} for _, interpretation in read]
    normal, rows = np.array([record.row["mi"] == "0" for record, _ in read]), []
    for code, name in FINDING_NAMES.items():
        ours = np.array([code in codes for codes in said])
        theirs = np.array([bool(record.codes & LOOSELY.get(code, set())) for record, _ in read])
        rows.append(
            [name, ours.sum(), _share(ours[normal]), f"{ours[theirs].sum()} of {theirs.sum()}" * int(theirs.any())]
        )
    print_table(["In ptbxl", "Said", "In normal records, %", "Where the label is like it"], rows)
    exams = [record.analysis.exam(forests) for record, _ in read if "PACED" not in record.codes]
    swapped = [replace(exam) for exam in exams if exam.cycle]
    for exam in swapped:
        vars(exam)["cycle"] = exam.cycle and exam.cycle.with_arms_swapped()
    found = np.array([exam.verdict("LEAD_REVERSAL").is_yes for exam in swapped])
    print(f"With the arms swapped by arithmetic, that is found in {_share(found)} % of {len(found)} records.\n")


def _print_screen(read: Sequence[tuple[Resting, Screen]]) -> float:
    """Gives the specificity among all records without infarction."""
    ill = np.array([record.row["mi"] == "1" for record, _ in read])
    scores, positive = np.array([screen.score for _, screen in read]), np.array([screen.positive for _, screen in read])
    groups = {"All without infarction": ~ill, "Abnormal ones": np.array([not record.row["mi"] for record, _ in read])}
    for code in ("LVH", "LBBB", "RBBB", "LAFB"):
        groups[FINDING_NAMES[code]] = ~ill & np.array([code in record.codes for record, _ in read])
    rows = [
        [name, own.sum(), f"{auc(scores[ill | own], ill[ill | own]):.3f}", _share(~positive[own])]
        for name, own in groups.items()
    ]
    print_table(["Against", "Records", "AUC", "Sp"], rows)
    bins = {f"{low:g} to {min(high, 1):g}": (scores >= low) & (scores < high) for low, high in pairwise(CHANCES)}
    rows = [[name, own.sum(), f"{100 * scores[own].mean():.1f}", _share(ill[own])] for name, own in bins.items()]
    print_table(["Score", "Records", "Mean score, %", "With infarction, %"], rows)
    for label, other, names in (("IMI", "AMI", ("inferior",)), ("AMI", "IMI", ("anterior", "septal"))):
        own = [s.territory for record, s in read if s.territory and label in record.codes and other not in record.codes]
        right = sum(each.startswith(names) for each in own)
        print(f"{label} alone: named first in {right} of {len(own)} positive screens.")
    return float(100 * np.mean(~positive[~ill]))


def _share(chosen: Bools) -> str:
    return f"{100 * chosen.mean():.1f}"
