"""The quick forms of filters and functions give what SciPy's and NumPy's own do."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, signal

from ecgstation.engine.boundaries.learned.decoding import _largest_sum
from ecgstation.engine.boundaries.learned.features import _arcsinh, _turn_to_angles
from ecgstation.engine.convolution import gaussian, resampler
from ecgstation.engine.scalespace.levels import MV_S_AT_45_DEG
from ecgstation.engine.statistics import mean_around, plain_median, quantile, without_line


def noise(*shape):
    return np.random.default_rng(shape).normal(size=shape).astype(np.float32)


@given(st.integers(1, 300), st.floats(0.5, 20), st.sampled_from([1, 2, 4]))
def test_smoothing_is_scipys(length, width, step):
    rows, radius = noise(3, length), round(3 * width)
    expected = ndimage.gaussian_filter1d(rows, width, radius=radius, mode="nearest")[:, ::step]
    assert gaussian(width, radius, step)(rows) == pytest.approx(expected, abs=1e-5)


@given(st.integers(2, 300), st.sampled_from([(25, 18), (125, 32), (5, 1), (1, 2), (1, 8), (31, 64)]))
def test_resampling_is_scipys_up_to_the_last_sample(length, ratio):
    rows, (up, down) = noise(2, length), ratio
    expected = signal.resample_poly(rows, up, down, axis=1, padtype="edge")[:, : (length - 1) * up // down + 1]
    assert resampler(up, down)(rows) == pytest.approx(expected, abs=1e-5)


def test_the_networks_inputs_are_those_it_was_trained_on():
    values = np.float32(np.outer([-1, 1], [0, *np.geomspace(1e-6, 1e12, 2000)]))
    slopes = values * MV_S_AT_45_DEG
    _turn_to_angles(slopes)
    assert slopes == pytest.approx(np.arctan(values), abs=2e-5)
    assert _arcsinh(values) == pytest.approx(np.arcsinh(values), abs=2e-5)


@given(st.integers(1, 9), st.integers(0, 2))
def test_medians_and_quantiles_are_numpys(length, axis):
    values = noise(length, length + 1, 3)
    assert plain_median(values, axis) == pytest.approx(np.median(values, axis), abs=1e-6)
    assert quantile(values, 0.35, axis) == pytest.approx(np.quantile(values, 0.35, axis), abs=1e-6)


@given(st.lists(st.sampled_from([-3.0, -1.0, 0.0, 2.0, 5.0]), min_size=1, max_size=12))
def test_the_span_of_a_wave_has_the_largest_sum(values):
    row = np.array([-1, *values, 2, -1])
    (before,), (last,) = _largest_sum(row[None], np.array([True]))
    assert row[before + 1 : last + 1].sum() == max(row[a:b].sum() for b in range(len(row)) for a in range(b))


@given(st.integers(1, 9), st.floats(0, 1))
def test_the_quantile_of_a_list_passes_over_nan(length, share):
    values = noise(length)
    assert quantile(np.append(np.nan, values), share) == pytest.approx(np.quantile(values, share), abs=1e-6)
    assert np.isnan(quantile(np.full(length, np.nan), share))


@given(st.integers(0, 9), st.integers(0, 6))
def test_a_running_mean_takes_the_neighbours_that_there_are(length, reach):
    values = noise(length)
    expected = [values[max(index - reach, 0) : index + reach + 1].mean() for index in range(length)]
    assert mean_around(values, reach) == pytest.approx(expected, abs=1e-6)


def test_a_straight_line_is_taken_out_at_uneven_times():
    times, rows = np.array([-9.0, -8, -1, 4, 30]), noise(3, 5)
    expected = [row - np.polyval(np.polyfit(times, row, 1), times) for row in rows]
    assert without_line(rows + 2 - 0.3 * times, times) == pytest.approx(np.array(expected), abs=1e-5)
