from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecgstation
from ecgstation import Recording, find_beats, read
from ecgstation.engine.rhythm.classifier.deciding import classes_from, rhythms_from
from ecgstation.engine.rhythm.classifier.outputs import OUTPUTS, RHYTHMS
from ecgstation.engine.rhythm.labelling import label_again, label_beats
from ecgstation.engine.rhythm.model import BEAT_CLASSES, Rhythm
from ecgstation.engine.rhythm.pacing import find_spikes
from ecgstation.simulation import Settings, simulate
from tools.datasets.beat_records import beat_records, read_signal
from tools.datasets.splits import only_unseen_classifier
from tools.datasets.strip_records import strip_rows
from tools.scoring import score

ECTOPY = {6: "ventricular", 13: "atrial", 20: "ventricular", 27: "junctional"}
EXPECTED = "".join({"ventricular": "V", None: "N"}.get(ECTOPY.get(beat), "S") for beat in range(32))


@pytest.fixture
def unseen():
    with only_unseen_classifier():
        yield


def labelled(recording):
    beats = find_beats(recording)
    return beats, label_beats(recording, beats, find_spikes(recording, beats))


def simulated(leads=slice(None), gain=1, **changes):
    recording = simulate(Settings(**{"duration_s": 30, "hr_bpm": 70, "extrasystoles": ECTOPY} | changes)).recording
    return Recording.from_array(gain * recording.samples()[leads], recording.fs, recording.leads[leads])


@pytest.mark.parametrize(
    "changes", [{}, {"fs": 100}, {"fs": 1000}, {"leads": slice(1, 2)}, {"leads": slice(0, 1), "gain": -0.5}]
)
def test_simulated_extrasystoles_get_their_classes_and_families(changes):
    _, labels = labelled(simulated(**changes))
    assert "".join(labels.classes[:32]) == EXPECTED
    assert not labels.rhythms.any()
    assert labels.families[6] == labels.families[20] != labels.families[0] == 1


def test_ectopic_beats_stay_out_of_the_average_and_ventricular_ones_have_no_p_wave():
    result = ecgstation.analyze(simulated()).to_dict()
    assert not set(ECTOPY) & set(result["cycles"]["averaged"])
    assert [result["waves"]["II"]["p_on"][beat] is None for beat in (5, 6, 20)] == [False, True, True]


def test_labelling_a_part_again_agrees_with_the_whole():
    recording = simulated()
    beats, _ = labelled(recording)
    assert "".join(label_again(recording, beats, beats[:0], slice(4, 22)).classes) == EXPECTED[4:22]


@pytest.mark.parametrize("fibrillation_mv", [0, 0.6])
def test_a_long_interval_is_a_pause_only_if_it_is_quiet(fibrillation_mv):
    recording = simulate(Settings(duration_s=30, drift_mv=0)).recording
    beats, mv = find_beats(recording), recording.samples()[:2]
    gap = np.arange(beats[10] + 280, beats[15] - 130)
    noise = np.random.default_rng(0).normal(0, 0.02, (2, len(gap)))
    mv[:, gap] = fibrillation_mv * np.sin(2 * np.pi * 4 * gap / recording.fs) + noise
    kept = np.delete(beats, slice(11, 15))
    labels = label_beats(Recording.from_array(mv, recording.fs, ["I", "II"]), kept, kept[:0])
    assert np.flatnonzero(labels.obscured).tolist() == [11] * bool(fibrillation_mv)


def odds_of(classes, fibrillating=()):
    odds = np.zeros((len(classes), OUTPUTS)) - 8
    odds[np.arange(len(classes)), [list(BEAT_CLASSES).index(letter) for letter in classes]] = 0
    odds[:, RHYTHMS.start] = 0
    odds[list(fibrillating), RHYTHMS.start + Rhythm.AF] = 8
    return odds


def decided(classes, rr_s, fibrillating=()):
    odds, count = odds_of(classes, fibrillating), len(classes)
    times_s = np.cumsum(np.broadcast_to(rr_s, count))
    return "".join(
        classes_from(
            odds, np.full(count, -1), rhythms_from(odds, np.zeros(count, bool)), np.zeros(count, bool), times_s
        )
    )


def test_a_few_beats_neither_begin_fibrillation_nor_end_it():
    rhythms = rhythms_from(odds_of("N" * 100, [10, 11, 12, *range(40, 60), *range(63, 80)]), np.zeros(100, bool))
    assert np.flatnonzero(rhythms == Rhythm.AF).tolist() == list(range(40, 80))


def test_no_beat_is_supraventricular_in_fibrillation():
    assert decided("NNSNV" * 4, 0.8, range(20)) == "NNNNV" * 4


def test_a_tachycardia_lasts_while_its_pace_does():
    said = "NNNN" + "SSSS" + "NNNNSNNN" + "NNNN"
    assert decided(said, [0.9] * 4 + [0.35] * 12 + [0.9] * 4) == "NNNN" + "S" * 12 + "NNNN"
    assert decided(said, [0.9] * 4 + [0.7] * 12 + [0.9] * 4) == "NNNN" + "SSSS" + "N" * 12


def test_a_supraventricular_beat_comes_early():
    assert decided("NNNSSSNNSN", 0.4) == "N" * 10
    assert decided("SSSSS", 0.4) == "NNNNN"
    assert decided("SNNNSN", [0.8, 0.8, 0.8, 0.8, 0.6, 0.9]) == "NNNNSN"


@settings(max_examples=12)
@given(st.integers(0, 2**32), st.integers(1, 3), st.integers(1, 4000), st.sampled_from([1e-4, 1, 1e3]))
def test_any_signal_and_any_beats_get_labels(seed, n_leads, n_samples, size_mv):
    rng = np.random.default_rng(seed)
    mv = rng.normal(0, size_mv, (n_leads, n_samples))
    mv[0, rng.integers(n_samples) :] = rng.choice([0, np.nan])
    beats = np.unique(rng.integers(n_samples, size=rng.integers(12)))
    labels = label_beats(Recording.from_array(mv, 250, ["a", "b", "c"][:n_leads]), beats, beats[:0])
    assert len(labels.classes) == len(beats)
    assert set(labels.classes) <= set(BEAT_CLASSES)


@pytest.mark.parametrize(("name", "least_v", "least_s"), [("mitdb", 93, 65), ("svdb", 82, 75)])
def test_held_out_patients(shared, unseen, name, least_v, least_s):
    headers, results = beat_records(shared, name, held_out=True), {}
    for header in headers:
        beats, labels = labelled(read(header))
        results[header.stem] = {"beats": {"sample": beats.tolist(), "class": labels.classes.tolist()}}
    figures = score("beats", headers, results, shared)
    assert figures["V"]["f1"] >= least_v
    assert figures["S"]["f1"] >= least_s


def test_fibrillation_in_held_out_hand_held_strips(shared, unseen):
    truth, said = [], []
    for header, row in strip_rows(shared, "cinc2017", held_out=True):
        rhythms = labelled(read(header))[1].rhythms
        truth.append(row["class"] == "A")
        said.append(2 * np.sum(rhythms == Rhythm.AF) > len(rhythms))
    assert 2 * np.sum(np.logical_and(truth, said)) / (sum(truth) + sum(said)) >= 0.8


@pytest.mark.parametrize("kind", ["em", "ma"])
def test_pure_noise_is_noise_and_no_arrhythmia(shared, kind):
    mv, fs = read_signal(shared / "data" / "noise" / f"{kind}.hea")
    # Minutes that training leaves alone.
    analysis = ecgstation.analyze(Recording.from_array(mv[:, int(300 * fs) : int(360 * fs)], fs, ["a", "b"]))
    assert {episode.code for episode in analysis.episodes} == {"NOISE"}
    assert sum(episode.end - episode.start for episode in analysis.episodes) > 0.8 * analysis.n_samples


def test_ventricular_flutter_is_neither_noise_nor_a_pause(shared):
    recording = read(shared / "data" / "mitdb" / "207.hea")
    mv = recording.samples(int(1510 * recording.fs), int(1660 * recording.fs))
    analysis = ecgstation.analyze(Recording.from_array(mv, recording.fs, recording.leads))
    seconds = Counter()
    for episode in analysis.episodes:
        seconds[episode.code] += (episode.end - episode.start) / recording.fs
    # The reference has it from 1,540 s to 1,638 s.
    assert 80 < seconds["VF"] < 105
    assert seconds["NOISE"] < 10
    first = analysis.interpretation.statements[0]
    assert (first.text, first.urgent) == ("Ventricular flutter or fibrillation", True)


def test_a_spell_of_ventricular_flutter_sets_neither_the_rate_nor_the_typical_cycle(shared):
    recording = read(shared / "data" / "mitdb" / "207.hea")
    mv = recording.samples(int(1300 * recording.fs), int(1660 * recording.fs))
    analysis = ecgstation.analyze(Recording.from_array(mv, recording.fs, recording.leads))
    assert analysis.main_epoch.stop <= (1540 - 1300) * recording.fs
    # The reference beats outside the flutter come at 60 a minute, and all its waves would make that 96.
    assert analysis.measurements.value("hr_bpm") == pytest.approx(60, abs=3)
    assert [episode.code for episode in analysis.episodes if episode.code in ("VF", "VT")] == ["VF"]
