"""The boundary network's training data. A label that slips from its wave would go unnoticed in training."""

import numpy as np
import pytest

from ecgstation.engine.boundaries.learned.outputs import Output
from tools.datasets.retiming import retimed, take_apart
from tools.datasets.wave_labels import labelled_example, read_waves


@pytest.fixture(scope="module")
def header(shared):
    return shared / "data" / "ludb" / "62.hea"


def test_targets_cross_one_half_at_the_cardiologists_marks_and_are_unknown_before_them(header):
    targets = labelled_example(header).targets[1]
    for output, spans in enumerate(read_waves(header, "ii")):
        assert targets[output, spans.astype(int)] == pytest.approx(np.tile([0.5, 1, 0.5], (len(spans), 1)))
    assert np.isnan(targets[Output.P, :400]).all()


@pytest.mark.parametrize("seed", range(12))
def test_retimed_labels_stay_on_their_waves(header, seed):
    example = retimed(take_apart(labelled_example(header)), np.array([1, 10]), 5000, np.random.default_rng(seed))
    assert (example.targets[1, Output.QRS, example.beats.astype(int)] == 1).all()
    slope = np.abs(np.gradient(example.signal[1]))
    assert np.nanmin(example.targets[1, Output.QRS, slope > 0.5 * slope.max()]) == 1
    at_rest = (example.targets.max(axis=0) == 0).all(axis=0)
    assert np.abs(np.diff(example.signal[1])[at_rest[1:]]).max(initial=0) < 0.05
