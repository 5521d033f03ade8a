"""Trains the high-frequency classifier on `ptbxl500`, and measures it on the held-out patients.

    python -m tools.training.high_frequency [--shared DIR] [--out FILE] [--screen FILE]

Nothing in the fit is random. The classifier that is measured is the one that is saved. `--screen` names trees that
never saw the held-out patients, to measure whether the score adds to their infarction screen.
"""

from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from ecgstation.engine.high_frequency.model import MODEL, Classifier
from ecgstation.resources import resource_path
from tools.arguments import parser_with_shared
from tools.benchmarks import high_frequency as benchmark
from tools.benchmarks.high_frequency import CHOSEN, Cases
from tools.datasets.resting_records import resting_records
from tools.roc import auc

EDGES = np.linspace(-4, 4, 33)


def train(training: Cases, held_out: Cases) -> Classifier:
    limits = np.array([training.features.min(axis=0), training.features.max(axis=0)])
    classifier = Classifier(CHOSEN.fit(training), limits, EDGES, np.zeros(0), np.zeros(0))
    values, ill = classifier.values(held_out.features), held_out.ill
    counts = np.array([np.histogram(values[own].clip(EDGES[0], EDGES[-1]), EDGES)[0] for own in (~ill, ill)])
    aucs = np.array([auc(values.mean(axis=1), ill), auc(held_out.ages, ill)])
    return replace(classifier, histograms=counts / counts.sum(axis=1, keepdims=True), aucs=aucs)


def main() -> None:
    parser = parser_with_shared(__doc__)
    parser.add_argument("--out", type=Path, default=resource_path(MODEL))
    parser.add_argument("--screen", type=Path, help="trees of the findings that never saw the held-out patients")
    arguments = parser.parse_args()
    records = resting_records(arguments.shared, ("ptbxl500",))
    training, held_out = (Cases.of([each for each in records if each.held_out == part]) for part in (False, True))
    classifier = train(training, held_out)
    np.savez_compressed(arguments.out, **asdict(classifier))
    scores = classifier.values(held_out.features).mean(axis=1)
    benchmark.print_variants(training, held_out)
    benchmark.print_confounders(training, held_out, scores)
    benchmark.print_ptbdb(arguments.shared, classifier)
    if arguments.screen:
        benchmark.print_with_screen(held_out, scores, benchmark.forests_in(arguments.screen))


if __name__ == "__main__":
    main()
