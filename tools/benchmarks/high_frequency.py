"""Compares ways to build the high-frequency classifier, and asks what it has learnt. Its training command runs this."""

import csv
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from scipy.stats import spearmanr

from ecgstation import analyze, read
from ecgstation.arrays import Bools, Floats, Ints, Letters
from ecgstation.engine.high_frequency import discriminant
from ecgstation.engine.high_frequency.bands import SCORED_BANDS
from ecgstation.engine.high_frequency.features import OF_EACH_BAND
from ecgstation.engine.high_frequency.model import Classifier
from ecgstation.engine.high_frequency.scoring import high_frequency, lead_features, why_withheld
from ecgstation.engine.interpretation import forest
from ecgstation.engine.interpretation.interpreter import interpret
from ecgstation.engine.interpretation.model import Screen
from tools.datasets.resting_records import Resting
from tools.datasets.splits import fold_of
from tools.roc import auc
from tools.tables import print_table

FOLDS, RESAMPLINGS, SEED = 5, 1000, 0
OF_THE_FRAGMENT = len(OF_EACH_BAND) * len(SCORED_BANDS) + 1
AGE_BORDERS = (50, 60, 70)
OLDEST_YEARS = 90.0
LEAST_OF_A_CLASS = 10


@dataclass(frozen=True)
class Cases:
    records: Sequence[Resting]
    features: Floats
    """(records, leads, features)"""

    @classmethod
    def of(cls, records: Sequence[Resting]) -> "Cases":
        """Those that the product would score."""
        kept = [each for each in records if not why_withheld(each.analysis.exam({}), each.analysis.interpretation)]
        print(f"{len(kept)} of {len(records)} records can be scored.\n")
        return cls(kept, np.array([lead_features(each.analysis.main_epoch) for each in kept]))

    def where(self, chosen: Bools) -> "Cases":
        return Cases([self.records[index] for index in np.flatnonzero(chosen).tolist()], self.features[chosen])

    @property
    def ill(self) -> Bools:
        return np.array([each.row["mi"] == "1" for each in self.records])

    @property
    def ages(self) -> Floats:
        ages = np.array([float(each.row["age"] or "nan") for each in self.records]).clip(max=OLDEST_YEARS)
        return np.where(np.isnan(ages), np.nanmedian(ages), ages)

    @property
    def devices(self) -> Letters:
        """The versions of the AT-6 count as one."""
        names = [" ".join(each.row["device"].split()) for each in self.records]
        return np.array(["AT-6" if name.startswith("AT-6") else name for name in names])

    @property
    def folds(self) -> Ints:
        return np.array([fold_of(each.patient, FOLDS) for each in self.records])


class Variant(NamedTuple):
    name: str
    taken: Callable[[Floats], Floats]
    for_each_lead: bool

    def fit(self, cases: Cases) -> Floats:
        features, ill = self.taken(cases.features), cases.ill
        if self.for_each_lead:
            return np.array([discriminant.fit(own, ill) for own in features.swapaxes(0, 1)])
        return discriminant.fit(np.vstack(list(features)), ill.repeat(features.shape[1]))[None]

    def scores(self, training: Cases, tested: Cases) -> Floats:
        seen = training.features
        held = tested.features.clip(seen.min(axis=0), seen.max(axis=0))
        scores: Floats = discriminant.values_of(self.taken(held), self.fit(training)).mean(axis=1)
        return scores


CHOSEN = Variant("Both together (shipped)", lambda logs: logs, True)
VARIANTS = (
    Variant("The paper's way: one classifier", lambda logs: np.exp(logs[..., :OF_THE_FRAGMENT]), False),
    Variant("With logarithms", lambda logs: logs[..., :OF_THE_FRAGMENT], False),
    Variant("And a classifier for each lead", lambda logs: logs[..., :OF_THE_FRAGMENT], True),
    Variant("The averaged QRS in place of the fragment", lambda logs: logs[..., OF_THE_FRAGMENT:], True),
    CHOSEN,
)


def print_variants(training: Cases, held_out: Cases) -> None:
    rows, folds = [], training.folds
    for variant in VARIANTS:
        crossed = np.zeros(len(folds))
        for fold in range(FOLDS):
            crossed[folds == fold] = variant.scores(training.where(folds != fold), training.where(folds == fold))
        scores, ill = variant.scores(training, held_out), held_out.ill
        shares = [f"{100 * np.mean(right):.0f}" for right in (scores[ill] > 0, scores[~ill] <= 0)]
        measured = f"{auc(scores, ill):.2f} ({_interval(held_out, scores)})"
        rows.append([variant.name, f"{auc(crossed, training.ill):.2f}", measured, *shares])
    print_table(["Variant", "AUC, cross-validated", "AUC, held out (95 %)", "Se", "Sp"], rows)


def print_confounders(training: Cases, held_out: Cases, scores: Floats) -> None:
    ill, ages, devices = held_out.ill, held_out.ages, held_out.devices
    names, bands = np.unique(training.devices), np.digitize(ages, AGE_BORDERS).astype(str)

    def alone(columns: Callable[[Cases], list[Floats | Bools]]) -> str:
        weights = discriminant.fit(np.array(columns(training), dtype=float).T, training.ill)
        return f"{auc(np.array(columns(held_out), dtype=float).T @ weights[:-1], ill):.2f}"

    rows: list[list[object]] = [
        ["Age alone", f"{auc(ages, ill):.2f}"],
        ["Device alone", alone(lambda cases: [cases.devices == name for name in names])],
        ["Age and device", alone(lambda cases: [cases.ages, *(cases.devices == name for name in names)])],
    ]
    for name, strata in (
        ("device", devices),
        ("age band", bands),
        ("device and age band", np.char.add(devices, bands)),
    ):
        rows.append([f"The score, between records of one {name}", f"{_auc_within(scores, ill, strata):.2f}"])
    for name in names:
        own = devices == name
        if min(ill[own].sum(), (~ill[own]).sum()) >= LEAST_OF_A_CLASS:
            rows.append([f"The score on {name} ({own.sum()} records)", f"{auc(scores[own], ill[own]):.2f}"])
    for name in names:
        rows.append(
            [f"The score as a test for {name}, at one diagnosis", f"{_auc_within(scores, devices == name, ill):.2f}"]
        )
    older = ages >= AGE_BORDERS[1]
    rows.append(
        [f"The score as a test for age {AGE_BORDERS[1]} or over, likewise", f"{_auc_within(scores, older, ill):.2f}"]
    )
    print_table(["Held out", "AUC"], rows)
    print(f"Spearman's rho with age among normal records: {spearmanr(scores[~ill], ages[~ill])[0]:.2f}\n")


def print_ptbdb(shared: Path, classifier: Classifier) -> None:
    folder, rows = shared / "data" / "ptbdb", []
    for row in csv.DictReader((folder / "labels.csv").read_text().splitlines()):
        analysis = analyze(read(folder / f"{row['record']}.hea"))
        result = high_frequency(analysis.exam({}), analysis.interpretation, classifier)
        said = result if isinstance(result, str) else f"{result.score:+.2f} {result.caution or ''}"
        rows.append([row["record"], row["mi"], said])
    print_table(["ptbdb, 1000 Hz", "Infarction", "Score"], rows)


def forests_in(path: Path) -> forest.Forests:
    with patch.object(forest, "resource_path", lambda _: path):
        return forest.shipped_forests.__wrapped__()


def print_with_screen(held_out: Cases, scores: Floats, forests: forest.Forests) -> None:
    """The trees know the training patients, so the two are weighed by cross-validation among the held-out ones."""
    screens = [interpret(each.analysis.exam(forests)).screen for each in held_out.records]
    chances = np.array([each.score for each in screens if isinstance(each, Screen)]).clip(1e-9, 1 - 1e-9)
    has_screen = np.array([isinstance(each, Screen) for each in screens])
    cases, both = held_out.where(has_screen), np.column_stack([np.log(chances / (1 - chances)), scores[has_screen]])
    ill, folds, joined = cases.ill, cases.folds, np.zeros(len(both))
    for fold in range(FOLDS):
        weights = discriminant.fit(both[folds != fold], ill[folds != fold])
        joined[folds == fold] = both[folds == fold] @ weights[:2] / weights[0]
    print(f"The screen alone: AUC {auc(chances, ill):.3f}. With the score: {auc(joined, ill):.3f}.")
    print(f"The gain lies within {_interval(cases, joined, over=chances)}.")


def _auc_within(scores: Floats, wanted: Bools, strata: Letters | Bools) -> float:
    """Over the pairs of records that share a stratum."""
    pairs = (strata[:, None] == strata) & wanted[:, None] & ~wanted
    return float((np.sign(scores[:, None] - scores)[pairs].mean() + 1) / 2)


def _interval(cases: Cases, scores: Floats, over: Floats | None = None) -> str:
    """Of the AUC, or of its gain `over` other scores, from drawing patients with replacement."""
    patients, ill, random = np.array([each.patient for each in cases.records]), cases.ill, np.random.default_rng(SEED)
    groups, figures = [np.flatnonzero(patients == each) for each in np.unique(patients)], []
    for _ in range(RESAMPLINGS):
        drawn = np.concatenate([groups[index] for index in random.integers(len(groups), size=len(groups))])
        figures.append(auc(scores[drawn], ill[drawn]) - (0 if over is None else auc(over[drawn], ill[drawn])))
    return " to ".join(format(end, ".2f" if over is None else "+.3f") for end in np.quantile(figures, [0.025, 0.975]))
