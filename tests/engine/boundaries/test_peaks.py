import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgstation.engine.boundaries.peaks import locate_peaks
from ecgstation.engine.marks import BOUNDARIES, QRS_COMPLEX, T_WAVE, WAVES, Mark, no_marks
from ecgstation.simulation import Settings, simulate
from tools.benchmarks.peaks import argmax_peaks, ludb_waves, peak_errors_ms
from tools.datasets.splits import boundary_records

FS = 500
SAMPLES = np.arange(300)
ONSET, END = 100, 180
NONE = np.nan
EXTRASYSTOLES = {2: "atrial", 4: "junctional", 7: "ventricular"}


def bump(centre, height_mv, width=3.0):
    return height_mv * np.exp(-0.5 * ((SAMPLES - centre) / width) ** 2)


def peaks_of(trace, wave=QRS_COMPLEX):
    marks = no_marks(1, 1)
    marks[0, 0, [wave.onset, wave.end]] = ONSET, END
    return locate_peaks(trace[None], FS, marks)[0, 0, wave.onset + 1 : wave.end]


def near(*samples, within=0.3):
    return pytest.approx(samples, abs=within, nan_ok=True)


def simulated(**settings):
    simulation = simulate(Settings(**{"noise_mv": 0, "drift_mv": 0, "hr_bpm": 72} | settings))
    return simulation.recording.samples().astype(np.float32), simulation.marks


@pytest.mark.parametrize("level_mv", [0, -0.7])
@pytest.mark.parametrize(
    ("heights_mv", "expected"),
    [
        pytest.param((-0.1, 1.0, -0.3), (115.4, 135.7, 156.2), id="qRs"),
        pytest.param((0, 1.0, 0), (NONE, 135.7, NONE), id="R"),
        pytest.param((0, -1.0, 0), (135.7, NONE, NONE), id="QS"),
        pytest.param((0.05, -1.0, 0), (NONE, 115.4, 135.7), id="rS"),
        pytest.param((0, -1.0, 0.2), (135.7, 156.2, NONE), id="Qr"),
        pytest.param((0.2, -0.3, 1.0), (NONE, 156.2, NONE), id="rsR'"),
        pytest.param((0.1, -1.0, 0.2), (NONE, 115.4, 135.7), id="rSr'"),
        pytest.param((0.012, -1.0, 0), (135.7, NONE, NONE), id="r too low"),
        pytest.param((-0.012, 1.0, -0.012), (NONE, 135.7, NONE), id="q and s too low"),
        pytest.param((0, 0, 0), (NONE, NONE, NONE), id="flat"),
    ],
)
def test_deflections_are_named_as_a_clinician_would_and_placed_between_samples(heights_mv, expected, level_mv):
    trace = level_mv + sum(map(bump, (115.4, 135.7, 156.2), heights_mv))
    assert peaks_of(trace) == near(*expected)


def test_a_notch_that_stays_below_the_line_is_no_r():
    assert peaks_of(bump(125, -0.5, 4) + bump(145, -0.8, 4)) == near(145, NONE, NONE)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_shifted_st_is_no_deflection(sign):
    trace = sign * (bump(125, 1.0) - 0.3 / (1 + np.exp((150 - SAMPLES) / 3)))
    assert peaks_of(trace) == (near(NONE, 125, NONE) if sign > 0 else near(125, NONE, NONE))


@pytest.mark.parametrize("at", [ONSET - 6, ONSET - 1, ONSET + 3])
def test_a_pacing_spike_is_no_r_and_does_not_hide_the_complex(at):
    trace = bump(140, -0.6, 10)
    trace[at : at + 2] += 4.0, 3.0
    assert peaks_of(trace) == near(140, NONE, NONE)


def test_noise_is_not_named_q_or_s():
    signal, marks = simulated(noise_mv=0.03, duration_s=30)
    located = locate_peaks(signal, FS, marks)
    absent = np.isnan(marks[..., [Mark.Q, Mark.S]])
    assert absent.sum() > 100
    assert np.mean(~np.isnan(located[..., [Mark.Q, Mark.S]][absent])) < 0.03


@pytest.mark.parametrize("wave", [wave for wave in WAVES if wave is not QRS_COMPLEX])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_biphasic_slow_wave_peaks_in_its_larger_part(wave, sign):
    assert peaks_of(sign * (bump(122, 0.06, 6) + bump(157.5, -0.1, 6)), wave) == near(157.5, within=0.5)


def test_an_inverted_t_is_found_under_a_raised_st():
    st_mv = np.interp(SAMPLES, [ONSET, END], [0.4, 0])
    assert peaks_of(st_mv + bump(150, -0.12, 8), T_WAVE) == near(150, within=0.5)


def test_a_t_on_a_slope_peaks_at_its_apex_as_drawn():
    trace = np.interp(SAMPLES, [0, 300], [0.9, 0]) + bump(140, 0.4, 14)
    assert peaks_of(trace, T_WAVE) == near(ONSET + trace[ONSET:END].argmax(), within=0.7)


def test_a_straight_line_has_no_t_peak():
    assert peaks_of(SAMPLES / 1000, T_WAVE) == near(NONE)


@pytest.mark.parametrize("fs", [480, 500, 1000])
def test_every_true_peak_of_a_simulation_is_found_and_no_other(fs):
    signal, marks = simulated(fs=fs, extrasystoles=EXTRASYSTOLES)
    boundaries = no_marks(*marks.shape[:2])
    boundaries[..., BOUNDARIES] = marks[..., BOUNDARIES]
    given_marks = boundaries.copy()
    np.testing.assert_allclose(locate_peaks(signal, fs, boundaries) / fs, marks / fs, rtol=0, atol=0.002)
    np.testing.assert_array_equal(boundaries, given_marks)


def test_the_end_of_a_long_block_is_as_exact_as_its_start():
    signal, marks = simulated(duration_s=66, hr_bpm=60, rr_sd_ms=0)
    errors = locate_peaks(signal, FS, marks) - marks
    np.testing.assert_allclose(errors[:, -1], errors[:, 0], atol=0.01)


@pytest.mark.parametrize("mark", [Mark.P_PEAK, Mark.T_PEAK])
def test_in_noise_slow_peaks_are_nearer_the_truth_than_the_highest_sample(mark):
    signal, marks = simulated(noise_mv=0.02)
    ours, plain = (
        np.nanmean(np.abs(find(signal, FS, marks) - marks)[..., mark]) for find in (locate_peaks, argmax_peaks)
    )
    assert ours < 0.6 * plain


@pytest.mark.parametrize("beats", [0, 3])
def test_no_waves_give_no_peaks(beats):
    np.testing.assert_array_equal(locate_peaks(np.ones((2, 50)), FS, no_marks(2, beats)), no_marks(2, beats))


@given(st.integers(0, 2**32 - 1), st.integers(2, 600), st.sampled_from([0.0, 0.02, 5.0]))
def test_on_any_signal_peaks_are_in_order_and_inside_their_wave(seed, length, size_mv):
    rng = np.random.default_rng(seed)
    signal = size_mv * rng.standard_normal((3, length)).cumsum(axis=1)
    marks = no_marks(3, 4)
    marks[..., BOUNDARIES] = np.sort(rng.uniform(0, length - 1, (3, 4, len(BOUNDARIES))))
    absent = rng.random((len(WAVES), 3, 4)) < 0.2
    for wave, gone in zip(WAVES, absent, strict=True):
        marks[gone, wave.marks] = np.nan
    located = locate_peaks(signal, FS, marks)
    np.testing.assert_array_equal(located[..., BOUNDARIES], marks[..., BOUNDARIES])
    assert not (located < np.fmax.accumulate(located, axis=-1)).any()
    for wave, gone in zip(WAVES, absent, strict=True):
        assert np.isnan(located[gone, wave.marks]).all()


def test_peaks_agree_with_ludbs_cardiologists(shared):
    records = [ludb_waves(header) for header in boundary_records(shared, "ludb", held_out=True)]
    for errors_ms in peak_errors_ms(locate_peaks, records, noise_mv=0):
        assert np.mean(errors_ms <= 10) > 0.88
