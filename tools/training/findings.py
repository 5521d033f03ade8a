"""Trains the trees behind the findings and the infarction screen. Needs LightGBM: `pip install ".[train]"`.

    python -m tools.training.findings [--shared DIR] [--out FILE] [--measuring FILE]

It is seeded, and has three steps. Cross-validation among the training patients sets each calibration and threshold.
Trees fitted to those patients are then measured on the held-out ones, and the figures printed. Last, the same recipe
is fitted to all patients, and saved with the figures that were measured.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ecgstation.arrays import Bools, Floats, Ints
from ecgstation.engine.interpretation.features import features_of
from ecgstation.engine.interpretation.forest import MODEL, Forest, Forests
from ecgstation.engine.interpretation.qrs import LEADS_OF
from ecgstation.resources import resource_path
from tools.arguments import parser_with_shared
from tools.benchmarks.findings import SETS, measure
from tools.datasets.resting_records import Resting, resting_records
from tools.datasets.splits import fold_of
from tools.training import trees

FOLDS = 5
SENSITIVITY = 0.91
MIMICS = {"LBBB", "RBBB", "LVH", "PACED", "WPW"}
MIMIC_WEIGHT, OTHER_WEIGHT = 0.35, 0.03
"""Of abnormal records without infarction, against 1 for a normal one. With more, true infarcts are lost."""
REVERSAL_ODDS = 2.5
"""Swapped arms are as common as not in training, and rare in life."""


class Recipe(NamedTuple):
    n_trees: int
    learning_rate: float = 0.05
    feature_fraction: float = 0.1


RECIPES = {
    "MI": Recipe(1500, 0.03, 0.05),
    "LVH": Recipe(500, 0.03),
    "LAFB": Recipe(500, 0.03),
    "RBBB": Recipe(250),
    "LBBB": Recipe(250),
    "WPW": Recipe(200),
    "LEAD_REVERSAL": Recipe(400, 0.08),
}


@dataclass(frozen=True)
class Lessons:
    """The rows that one forest learns from."""

    features: Floats
    wanted: Bools
    weights: Floats
    records: Sequence[Resting]

    def where(self, chosen: Bools) -> "Lessons":
        records = [record for record, kept in zip(self.records, chosen, strict=True) if kept]
        return Lessons(self.features[chosen], self.wanted[chosen], self.weights[chosen], records)


def lessons_of(records: Sequence[Resting]) -> tuple[dict[str, Lessons], list[tuple[str, ...]]]:
    """By code; and the leads behind each feature."""
    pairs = [(record, cycle) for record in records if (cycle := record.analysis.exam({}).cycle)]
    kept = [record for record, _ in pairs]
    features = np.array([features_of(cycle)[0] for _, cycle in pairs], dtype=np.float32)
    swapped = np.array([features_of(cycle.with_arms_swapped())[0] for _, cycle in pairs], dtype=np.float32)
    ones, is_ptbxl = np.ones(len(kept)), np.array([record.source.startswith("ptbxl") for record in kept])
    lessons = {code: Lessons(features, np.array([code in each.codes for each in kept]), ones, kept) for code in RECIPES}
    lessons["MI"] = replace(lessons["MI"], weights=np.array([_weight_in_screen(each) for each in kept]))
    # Of these patterns, Chapman labels only one.
    lessons = {code: own if code == "RBBB" else own.where(is_ptbxl) for code, own in lessons.items()}
    both = Lessons(np.vstack([features, swapped]), np.repeat([False, True], len(kept)), np.tile(ones, 2), kept * 2)
    lessons["LEAD_REVERSAL"] = both.where(np.array(["PACED" not in each.codes for each in both.records]))
    return lessons, features_of(pairs[0][1])[1]


def _weight_in_screen(record: Resting) -> float:
    if record.row.get("mi") in ("0", "1"):  # normal, or infarction
        return 1.0
    return MIMIC_WEIGHT if record.codes & MIMICS else OTHER_WEIGHT


def fitted(code: str, lessons: Lessons, columns: Ints) -> Forest:
    return trees.fit(lessons.features, columns, lessons.wanted, lessons.weights, **RECIPES[code]._asdict())


def scale_of(code: str, lessons: Lessons, columns: Ints) -> tuple[float, float, float]:
    """The slope and offset of the calibration, and the log-odds from which the answer is yes."""
    folds = np.array([fold_of(record.patient, FOLDS) for record in lessons.records])
    odds = np.zeros(len(folds))
    for fold in range(FOLDS):
        forest = fitted(code, lessons.where(folds != fold), columns)
        odds[folds == fold] = trees.log_odds(forest, lessons.features[folds == fold])
    # The records at 500 Hz were chosen for infarction, so they are no natural mix.
    natural = np.array([record.source != "ptbxl500" for record in lessons.records])
    odds, wanted = odds[natural], lessons.wanted[natural]
    slope, offset = trees.calibration(odds, wanted)
    if code == "MI":
        return slope, offset, float(np.quantile(odds[wanted], 1 - SENSITIVITY))
    if code == "LEAD_REVERSAL":
        return slope, offset, (REVERSAL_ODDS - offset) / slope
    # With true chances, F1 is greatest at a threshold of half its own value (Lipton et al. 2014).
    hits = np.cumsum(wanted[np.argsort(-odds)])
    chance = float(np.max(hits / (np.arange(1, len(odds) + 1) + wanted.sum())))
    return slope, offset, (np.log(chance / (1 - chance)) - offset) / slope


def train(records: Sequence[Resting]) -> tuple[Forests, Forests]:
    """Without the held-out patients, and with them."""
    lessons, sources = lessons_of(records)
    measuring, final = {}, {}
    for code, own in lessons.items():
        columns = np.flatnonzero([set(leads) <= set(LEADS_OF[code]) for leads in sources])
        training = own.where(np.array([not record.held_out for record in own.records]))
        scale = scale_of(code, training, columns)
        measuring[code], final[code] = (
            trees.calibrated(fitted(code, each, columns), *scale) for each in (training, own)
        )
    return measuring, final


def with_performance(forests: Forests, performance: Sequence[float]) -> Forests:
    screen = forests["MI"]
    return {**forests, "MI": replace(screen, facts=np.array([screen.threshold, *performance]))}


def save(forests: Forests, path: Path) -> None:
    arrays: dict[str, Any] = {
        f"{code}.{name}": each for code in forests for name, each in asdict(forests[code]).items()
    }
    np.savez_compressed(path, **arrays)


def main() -> None:
    parser = parser_with_shared(__doc__)
    parser.add_argument("--out", type=Path, default=resource_path(MODEL))
    parser.add_argument("--measuring", type=Path, help="save the trees that never saw the held-out patients here too")
    arguments = parser.parse_args()
    records = resting_records(arguments.shared, SETS)
    measuring, final = train([record for record in records if record.source != "cinc2017"])
    held_out = [record for record in records if record.held_out]
    performance = measure(held_out, with_performance(measuring, [np.nan] * 4), arguments.shared)
    save(with_performance(final, performance), arguments.out)
    if arguments.measuring:
        save(with_performance(measuring, performance), arguments.measuring)


if __name__ == "__main__":
    main()
