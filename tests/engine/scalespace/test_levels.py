import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgstation.engine.scalespace.arcs import Arcs
from ecgstation.engine.scalespace.flanks import find_flanks
from ecgstation.engine.scalespace.levels import (
    FLAT_MV_S,
    build_levels,
    scale_ladder,
    sectoral_curvature,
    tangent_angles,
)
from ecgstation.simulation import Settings, simulate
from tools.benchmarks.plain_methods import plain_levels

FS = 500
TIMES_MS = np.arange(600) * 1000 / FS
SCALES_MS = scale_ladder(2, 128, per_octave=4)


def bump(centre_ms, width_ms, height_mv):
    return (height_mv * np.exp(-0.5 * ((TIMES_MS - centre_ms) / width_ms) ** 2))[None].astype(np.float32)


def test_thirty_degrees_on_standard_paper_is_the_flat_limit():
    assert pytest.approx(1.443, abs=0.001) == FLAT_MV_S
    assert np.degrees(tangent_angles(np.array([2.5, -FLAT_MV_S]))) == pytest.approx([45, -30])


@given(seed=st.integers(0, 1000))
def test_the_fast_way_gives_the_angles_of_the_plain_way(seed):
    signal = simulate(Settings(duration_s=3, seed=seed)).recording.samples()[[1, 7]].astype(np.float32)
    for fast, plain in zip(build_levels(signal, FS, SCALES_MS), plain_levels(signal, FS, SCALES_MS), strict=True):
        inner = slice(250 // fast.step, -250 // fast.step)
        error = tangent_angles(fast.slopes) - tangent_angles(plain.slopes[:, :: fast.step])
        assert np.degrees(np.abs(error[:, inner]).mean()) < 1


def test_the_points_are_halved_as_the_curve_smooths():
    levels = build_levels(bump(600, 20, 1), FS, SCALES_MS)
    assert [levels[index].step for index in (0, 12, -1)] == [1, 4, 32]


def test_a_gaussian_is_steepest_one_width_from_its_centre():
    (level,) = build_levels(bump(601, 30, 1), FS, [4.0])
    flanks = find_flanks(level)
    assert flanks.sign.tolist() == [1, -1]
    assert flanks.steepest * 1000 / FS == pytest.approx([601 - 30.3, 601 + 30.3], abs=0.3)
    assert flanks.slope == pytest.approx(1000 * np.exp(-0.5) * 30 / 30.3**2, rel=0.01)


@pytest.mark.parametrize("height_mv", [0.3, 1.0, -1.0])
def test_an_arc_closes_at_the_width_where_its_slope_falls_to_flat(height_mv):
    arcs = Arcs(build_levels(bump(600, 15, height_mv), FS, SCALES_MS))
    # Smoothing by s makes a Gaussian of width w one of width sqrt(w² + s²), with the same area.
    closing_width_ms = np.sqrt(abs(height_mv) * 15 * 1000 * np.exp(-0.5) / FLAT_MV_S)
    order = np.argsort(arcs.top_position)
    assert (arcs.sign[order] * np.sign(height_mv)).tolist() == [1, -1]
    assert arcs.top_scale_ms == pytest.approx(np.sqrt(closing_width_ms**2 - 15**2), rel=0.07)
    assert arcs.top_position[order] * 1000 / FS == pytest.approx(
        [600 - closing_width_ms, 600 + closing_width_ms], abs=12
    )


def test_a_wave_too_gentle_for_thirty_degrees_has_no_arc():
    assert len(Arcs(build_levels(bump(600, 60, 0.1), FS, SCALES_MS)).row) == 0


def test_sectoral_curvature_is_the_turn_at_a_corner():
    corner = np.maximum(TIMES_MS - 600, 0)[None] / 1000 * 2.5
    turn = np.degrees(sectoral_curvature(corner, FS, reach=5))[0]
    assert turn[300] == pytest.approx(45)
    assert turn[[280, 320]] == pytest.approx(0, abs=1e-6)
