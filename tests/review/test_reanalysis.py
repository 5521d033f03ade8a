"""Labels repeat only the steps that they reach, and come to what analysing the whole minute again would."""

import threading
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from ecgstation import Recording, analyze
from ecgstation.engine import parallel
from ecgstation.engine.cycles.model import Rejection
from ecgstation.engine.epoch_signal import EpochSignal
from ecgstation.engine.parts import BY_BEAT, BY_LEAD_AND_BEAT, part_of_epoch
from ecgstation.engine.pipeline import analyze_epoch
from ecgstation.engine.progress import no_progress
from ecgstation.engine.rhythm.model import Rhythm
from ecgstation.review.editing.edits import delete_beats, label_beats
from ecgstation.review.editing.rhythm_edits import label_families, set_rhythm
from ecgstation.review.journal import Act
from ecgstation.review.review import Review
from ecgstation.review.reworking import consequences, reanalysis
from ecgstation.review.reworking.corrected_labels import labels_of
from ecgstation.review.reworking.reanalysis import Reanalyser
from ecgstation.simulation import Settings, simulate

FS = 250
VENTRICULAR, ATRIAL, EVERY_THIRD = [6, 15], [10, 20], list(range(1, 26, 3))
MISCALLED = 2


@pytest.fixture(scope="module")
def strip():
    """Its result is the engine's own for the true classes."""
    early = dict.fromkeys(VENTRICULAR, "ventricular") | dict.fromkeys(ATRIAL, "atrial")
    mv = simulate(Settings(duration_s=24, fs=FS, hr_bpm=70, extrasystoles=early)).recording.samples()[[1, 6]]
    recording = Recording.from_array(mv, FS, ["II", "V1"])
    analysis = analyze(recording)
    assert "".join(analysis.classes[[*VENTRICULAR, *ATRIAL]]) == "VVSS"
    return recording, analysis


@pytest.fixture
def steps(monkeypatch):
    def counting(holder, name):
        step = getattr(holder, name)
        monkeypatch.setattr(holder, name, lambda *arguments: counts.update([name]) or step(*arguments))

    counts = Counter()
    for holder, name in ((reanalysis, "mark_waves"), (reanalysis, "match_cycles"), (EpochSignal, "average")):
        counting(holder, name)
    return counts


def assert_as_if_all_were_redone(review):
    ours, signal = part_of_epoch(review.analysis, 0), review.signal_of(0)
    whole = analyze_epoch(signal, labels_of(ours), review.analysis.method)
    for name in (*BY_BEAT, *BY_LEAD_AND_BEAT):
        np.testing.assert_array_equal(getattr(ours, name), getattr(whole, name), name)
    np.testing.assert_array_equal(ours.lone_p.onset, whole.lone_p.onset)
    np.testing.assert_array_equal(ours.epoch.average.signal_mv, whole.epoch.average.signal_mv)
    np.testing.assert_array_equal(ours.epoch.average.lead_marks_ms, whole.epoch.average.lead_marks_ms)
    assert (ours.epoch.informative, ours.epoch.measurements) == (whole.epoch.informative, whole.epoch.measurements)


@pytest.mark.parametrize(
    ("beats", "label", "redone"),
    [
        (ATRIAL, "V", set()),
        (ATRIAL, "F", set()),
        ("N", "Q", set()),
        (VENTRICULAR, "F", {"mark_waves"}),
        (ATRIAL, "N", {"match_cycles"}),
        (VENTRICULAR, "N", {"mark_waves", "match_cycles"}),
        (EVERY_THIRD, "S", {"match_cycles", "average"}),
        (EVERY_THIRD, "V", {"match_cycles", "average"}),
        ("N", "V", {"match_cycles", "average"}),
    ],
)
def test_a_label_repeats_only_the_steps_that_it_reaches(strip, steps, beats, label, redone):
    review = Review(*strip)
    review.apply(label_beats(review, np.flatnonzero(strip[1].classes == "N") if beats == "N" else beats, label))
    assert set(steps) == redone
    assert_as_if_all_were_redone(review)


def test_stated_fibrillation_takes_the_p_waves_from_the_average_without_marking_again(strip, steps):
    review = Review(*strip)
    review.apply(set_rhythm(review, 0, 24 * FS, Rhythm.AF))
    assert (steps["mark_waves"], review.analysis.measurements.value("pr_ms")) == (0, None)
    assert_as_if_all_were_redone(review)


def test_beats_that_join_the_usual_class_are_matched_again_though_their_shape_had_kept_them_out(strip):
    recording, analysis = strip
    classes, rejections = analysis.classes.copy(), analysis.rejections.copy()
    classes[EVERY_THIRD], rejections[EVERY_THIRD] = "S", Rejection.SHAPE
    review = Review(recording, replace(analysis, classes=classes, rejections=rejections))
    review.apply(label_beats(review, np.flatnonzero(classes != analysis.classes), "N"))
    assert review.analysis.rejections.tolist() == analysis.rejections.tolist()


@pytest.fixture
def pending(holter):
    review = Review(*holter)
    review.commit(review.prepare(Act.EDIT, label_families(review, [MISCALLED], "N"), defer=True))
    assert len(review.pending) == 4
    return review


def test_a_copy_that_is_made_meanwhile_shares_the_work(pending, steps):
    copies = []
    copying = threading.Thread(target=lambda make: copies.append(make(no_progress)), args=[pending.copier()])
    copying.start()
    pending.settle(pending.settled(pending.pending))
    copying.join()
    assert (steps["mark_waves"], copies[0].analysis.to_dict()) == (4, pending.analysis.to_dict())


def test_helper_processes_come_to_the_same_measurements(pending, holter, monkeypatch):
    alone = Review(*holter, pending.journal.seal())
    monkeypatch.setattr(parallel, "LEAST_LEAD_HOURS_FOR_HELPERS", 0)
    monkeypatch.setattr(consequences, "EPOCHS_IN_A_TURN", 2)
    monkeypatch.setattr(consequences, "MOST_EPOCHS_AT_ONCE", 1)
    monkeypatch.setattr(Reanalyser, "signal", lambda *_: pytest.fail("this process read the signal"))
    review, turns = Review(*holter, pending.journal.seal(), defer=True), []
    with parallel.using_cores(2):
        review.work_through(review.pending, turns.append, no_progress)
    for turn in turns:
        review.settle(turn)
    assert [list(turn) for turn in turns] == [[0, 1], [2, 3]]
    assert review.analysis.to_dict() == alone.analysis.to_dict()


def test_deleting_a_false_beat_shows_the_pause_that_it_hid(strip):
    recording, analysis = strip
    mv, (before, false, after) = recording.samples(), analysis.beats[[1, 2, 4]]
    mv[:, false + FS // 2 : after - FS // 3] = np.median(mv, axis=1, keepdims=True)
    hidden = Recording.from_array(mv + np.random.default_rng(0).normal(0, 0.01, mv.shape), FS, recording.leads)
    review = Review(hidden, analyze(hidden))
    assert "PAUSE" not in [episode.code for episode in review.analysis.episodes]
    review.apply(delete_beats(review, [2]))
    (pause,) = (episode for episode in review.analysis.episodes if episode.code == "PAUSE")
    assert (pause.start, pause.end) == (before, after)
