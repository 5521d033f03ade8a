import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtGui import QColor, QImage, QPainter

from ecgstation.gui.kit.ink import column_extremes, column_px, fill_between, image_between, widen
from ecgstation.polygons import polygon_of


@given(st.integers(0, 9998), st.floats(0.3, 900))
def test_no_spike_is_lost_however_far_the_trace_is_reduced(at, samples_per_column):
    values = np.zeros(10_000)
    values[at : at + 2] = 5, -3
    low, high = column_extremes(values, np.arange(0, 10_000 + samples_per_column, samples_per_column))
    assert (np.nanmin(low), np.nanmax(high)) == (-3, 5)


def test_a_gap_is_not_bridged():
    values = np.array([1, 1, 1, *[np.nan] * 5, 2, 2, 2])
    top, _ = widen(*column_extremes(values, np.arange(11.0)), 1.5)
    assert np.flatnonzero(np.isnan(top)).tolist() == [3, 4, 5, 6]


@pytest.mark.parametrize("width_px", [1.0, 1.8, 3.6])
def test_a_steep_stroke_is_as_heavy_as_a_level_one(width_px):
    low, high = np.zeros(21), np.zeros(21)
    high[10] = 100
    top, bottom = widen(low, high, width_px)
    assert bottom[0] - top[0] == pytest.approx(width_px)
    assert (bottom > 50).sum() * column_px(width_px) == pytest.approx(width_px)


@pytest.mark.parametrize("width_px", [1.0, 1.8, 3.6])
def test_a_tile_has_the_ink_that_qt_would_fill(width_px):
    values = 60 + np.random.default_rng(0).normal(0, 2, 400).cumsum()
    values[100], values[200:240] = 5, np.nan
    x = np.arange(-4, 104, column_px(width_px))
    top, bottom = widen(*column_extremes(values, (x + 4) * 3), width_px)
    image = image_between(x[:-1], top, bottom, 100, "#dcf3e6")
    filled = QImage(image.size(), image.format())
    filled.fill(0)
    with QPainter(filled) as painter:
        fill_between(painter, x[:-1], top, bottom, QColor("#dcf3e6"))
    ours, qts = (np.frombuffer(each.constBits(), np.uint8).reshape(-1, 100, 4).astype(int) for each in (image, filled))
    assert np.abs(ours - qts).max() <= 32
    assert ours.sum() == pytest.approx(qts.sum(), rel=0.02)
    assert not ours[:, 64:75].any()


def test_a_polygon_holds_its_points():
    assert [point.toTuple() for point in polygon_of(np.array([1.0, 2]), np.array([3.0, 4]))] == [(1, 3), (2, 4)]
