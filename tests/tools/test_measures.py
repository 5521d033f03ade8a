"""What the benchmarks count with."""

import numpy as np
import pytest

from tools.benchmarks.plain_methods import dtw_distance
from tools.datasets.beat_records import Labelled, missed_and_added
from tools.roc import auc


def test_the_auc_counts_pairs_and_a_tie_as_a_half():
    assert auc(np.array([1.0, 2, 2, 3]), np.array([False, False, True, True])) == 3.5 / 4


def test_a_beat_is_paired_once_and_none_counts_where_the_reference_is_silent():
    record = Labelled(np.zeros((1, 1000)), 100, np.array([100, 200, 300, 900]), np.arange(1000) < 800)
    assert missed_and_added(record, np.array([95, 105, 216, 300, 850])) == (1, 2)


def test_time_warping_forgives_a_shift_and_not_a_change_of_height():
    bump = np.exp(-0.5 * ((np.arange(60) - 25) / 4) ** 2)
    shifted, taller = dtw_distance(bump[None], np.array([[np.roll(bump, 6), 2 * bump]]), band=10)
    assert shifted == pytest.approx(0, abs=1e-5)
    assert taller > 0.05
