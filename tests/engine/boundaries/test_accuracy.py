"""Floors on real recordings of patients whom neither method was trained or tuned on.

They stand just beyond what docs/accuracy.md reports, to catch a change for the worse.
"""

import numpy as np
import pytest

from ecgstation import Recording, analyze, read
from ecgstation.engine.boundaries.learned.network import LIGHT_MODEL, MODEL
from ecgstation.engine.epoch_signal import EpochSignal
from ecgstation.resources import resource_path
from tools.benchmarks import p_waves
from tools.benchmarks.boundaries import LIGHT, outcomes
from tools.benchmarks.robustness import conditions, errors_by_confidence, score_condition
from tools.datasets.splits import boundary_records


@pytest.fixture(scope="module")
def ludb(shared):
    return boundary_records(shared, "ludb", held_out=True)


@pytest.fixture(scope="module")
def figures(shared):
    return outcomes(["learned", LIGHT, "classic"], shared)


@pytest.mark.parametrize(
    ("method", "f1", "error_ms"), [("learned", 99.2, 8.7), (LIGHT, 99.2, 9.0), ("classic", 97.3, 14.5)]
)
def test_boundaries_on_ludb(figures, method, f1, error_ms):
    assert figures[method].ludb["all"]["f1"] >= f1
    assert figures[method].ludb["all"]["mae"] <= error_ms


@pytest.mark.parametrize("method", ["learned", LIGHT])
def test_boundaries_on_qtdb(figures, method):
    assert figures[method].qtdb["all"]["se"] >= 95.5
    assert figures[method].qtdb["all"]["mae"] <= 12.2


def test_the_light_network_marks_the_beats_and_leaves_the_intervals_to_the_full_one(figures):
    assert figures[LIGHT].ludb != figures["learned"].ludb
    assert figures[LIGHT].intervals == figures["learned"].intervals


@pytest.mark.parametrize(("minutes", "light"), [(60, False), (61, True)])
def test_the_light_network_is_for_recordings_of_over_an_hour(minutes, light):
    flat = Recording(lambda start, stop: np.zeros((1, stop - start)), 100, ["II"], minutes * 6000)
    assert EpochSignal.read(flat, 0, 6000, np.arange(0), None).light is light


@pytest.mark.parametrize(
    ("interval", "sd_ms", "error_ms"), [("p", 18, 8.5), ("pr", 22, 7.5), ("qrs", 9, 7.5), ("qt", 14, 8)]
)
def test_global_intervals_on_ludb(figures, interval, sd_ms, error_ms):
    found = figures["learned"].intervals[interval]
    assert abs(found["mean"]) <= 6
    assert found["sd"] <= sd_ms
    # One record makes most of the SD of P and PR, so the mean error watches the others.
    assert found["mae"] <= error_ms
    assert found["missed"] == 0


@pytest.mark.parametrize(("condition", "error_ms"), [("Sampled at 100 Hz", 9.5), ("Muscle noise, 0.1 mV", 13)])
def test_hard_conditions(shared, ludb, condition, error_ms):
    found = score_condition(conditions(shared)[condition], ludb, shared)
    assert found["f1"] >= 98.5
    assert found["mae"] <= error_ms


def test_the_least_confident_tenth_holds_far_more_than_its_share_of_the_errors(ludb):
    confidence, _, wrong = errors_by_confidence([(header, analyze(read(header))) for header in ludb])
    assert wrong[confidence <= np.quantile(confidence, 0.1)].sum() / wrong.sum() > 0.35


def test_p_waves_are_found_in_sinus_rhythm_and_not_in_fibrillation(shared):
    beats, records, lone = p_waves.in_rhythm(shared, "ptbxl", "sinus", most=40)
    assert min(beats.percent, records.percent) > 92
    assert lone.hits <= 1
    beats, records, lone = p_waves.in_rhythm(shared, "ptbxl", "AF", most=40)
    assert max(beats.percent, records.percent, lone.percent) <= 5


def test_ventricular_beats_have_no_p_wave(shared):
    ventricular, normal = p_waves.before_beats([shared / "data" / "mitdb" / "119.hea"], minutes=5)
    assert ventricular.percent < 3
    assert normal.percent > 97


def test_the_p_wave_of_a_dropped_beat_is_kept(ludb):
    assert p_waves.dropped_beats(ludb).percent > 90


def test_the_models_are_under_a_megabyte():
    assert sum(resource_path(model).stat().st_size for model in (MODEL, LIGHT_MODEL)) < 1_000_000
