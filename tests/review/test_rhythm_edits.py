import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ecgstation import read
from ecgstation.engine import analysis as analysing
from ecgstation.engine.cycles.model import Rejection
from ecgstation.engine.marks import Mark
from ecgstation.engine.rhythm import hrv
from ecgstation.engine.rhythm.model import Rhythm
from ecgstation.review.corrections import NOT_BEATS
from ecgstation.review.editing import edits
from ecgstation.review.editing.carrying import carry
from ecgstation.review.editing.rhythm_edits import (
    dismiss_episode,
    label_families,
    merge_families,
    restore_families,
    restore_rhythm,
    set_rhythm,
)
from ecgstation.review.families import families_of
from ecgstation.review.journal import Act
from ecgstation.review.review import EditError, Review
from ecgstation.review.reviewed import result_of
from ecgstation.review.reworking.interim import PENDING
from ecgstation.review.reworking.reanalysis import Reanalyser
from ecgstation.review.storage.store import ReviewFile

NORMAL, MISCALLED, VENTRICULAR = 1, 2, 3
FS = 250


@pytest.fixture
def review(holter):
    return Review(*holter)


@pytest.fixture
def stored(holter, tmp_path):
    for file in holter[0].path.parent.iterdir():
        shutil.copy(file, tmp_path)
    recording = read(tmp_path / holter[0].path.name)
    return Review(recording, holter[1]), ReviewFile(recording)


def members(review, family):
    return np.flatnonzero(review.analysis.families == family)


def codes(review):
    return [episode.code for episode in review.analysis.episodes]


def deferred(review, edit):
    review.commit(review.prepare(Act.EDIT, edit, defer=True))


def forbid_analysis(monkeypatch):
    monkeypatch.setattr(Reanalyser, "part", lambda *_: pytest.fail("an epoch was analysed again"))


def test_a_family_called_normal_gets_its_p_waves_and_its_place_in_the_average_back(review, monkeypatch):
    automatic, beats = review.analysis.to_dict(), members(review, MISCALLED)
    assert review.why_removed(0, beats[0], Mark.P_ON) == "classed as ventricular"
    deferred(review, label_families(review, [MISCALLED], "N"))
    assert review.pending == (0, 1, 2, 3)
    assert set(review.analysis.classes[beats]) == {"N"}
    assert "V_COUPLET" not in codes(review)
    with pytest.raises(EditError, match="still being worked out"):
        review.sign("Dr A")

    review.settle(review.settled([0, 1, 2]))
    assert review.analysis.epochs[0].measurements.value("qt_ms")
    assert review.analysis.measurements.results["qt_ms"] == PENDING
    review.settle(review.settled(review.pending))
    assert review.analysis.measurements.value("qt_ms")
    assert not np.isnan(review.analysis.marks[0, beats, Mark.P_ON]).any()
    assert (review.analysis.rejections[beats] == Rejection.NONE).all()

    corrected = review.analysis.to_dict()
    forbid_analysis(monkeypatch)
    review.undo()
    assert review.analysis.to_dict() == automatic
    review.redo()
    assert review.analysis.to_dict() == corrected


def test_work_that_an_edit_has_overtaken_is_not_taken(review):
    deferred(review, label_families(review, [MISCALLED], "N"))
    settled = review.settled([0])
    review.commit(review.prepare(Act.UNDO, defer=True))
    review.settle(settled)
    assert review.analysis.to_dict() == review.original.to_dict()


def test_a_beat_keeps_its_own_label_whatever_is_said_of_its_family(review):
    beats = members(review, VENTRICULAR)
    own = review.analysis.beats[beats[0]]
    review.apply(edits.label_beats(review, beats[:1], "V"))
    deferred(review, label_families(review, [VENTRICULAR], "F"))
    assert review.analysis.classes[beats].tolist() == ["V"] + ["F"] * (len(beats) - 1)
    deferred(review, label_families(review, [VENTRICULAR], NOT_BEATS))
    assert review.analysis.beats[members(review, VENTRICULAR)].tolist() == [own]
    assert families_of(review)[-1][:2] == (VENTRICULAR, NOT_BEATS)


def test_intervals_follow_at_once_when_a_family_is_not_beats(review, holter):
    deferred(review, label_families(review, [VENTRICULAR], NOT_BEATS))
    assert review.pending
    assert len(review.analysis.beats) == np.count_nonzero(holter[1].families != VENTRICULAR)
    np.testing.assert_allclose(review.analysis.rr_ms[1:], np.diff(review.analysis.beats) * 1000 / FS)
    review.apply(restore_families(review, [VENTRICULAR]))
    assert review.analysis.to_dict() == holter[1].to_dict()


def test_merged_families_are_one_until_they_are_parted(review):
    sizes = {family.number: len(family.samples) for family in families_of(review)}
    assert list(sizes) == [MISCALLED, VENTRICULAR, NORMAL]
    deferred(review, merge_families(review, [VENTRICULAR], MISCALLED))
    deferred(review, merge_families(review, [MISCALLED], NORMAL))
    ((number, label, samples, share, n_otherwise, is_edited),) = families_of(review)
    assert (number, label, len(samples), share, n_otherwise, is_edited) == (1, "N", sum(sizes.values()), 1, 0, True)
    for wrong, reason in (([MISCALLED], "no family 2"), ([0], "ungrouped"), ([], "Select")):
        with pytest.raises(EditError, match=reason):
            label_families(review, wrong, "V")
    deferred(review, restore_families(review, [NORMAL]))
    assert review.status == "new"


def test_family_corrections_survive_an_analysis_that_groups_otherwise(review, holter):
    deferred(review, label_families(review, [VENTRICULAR], "F"))
    regrouped = np.where(holter[1].families == NORMAL, VENTRICULAR, NORMAL).astype(np.int16)
    again = review.analysed_again(replace(holter[1], families=regrouped), defer=True)
    assert again.analysis.classes.tolist() == review.analysis.classes.tolist()
    assert len(families_of(again)) == 3
    again.undo()
    assert again.analysis.classes.tolist() == holter[1].classes.tolist()


def test_a_stated_rhythm_reaches_episodes_p_waves_and_variability(review):
    before = review.analysis.to_dict()
    review.apply(set_rhythm(review, 5 * FS, 58 * FS, Rhythm.AF))
    assert review.analysis.epochs[0].measurements.value("pr_ms") is None
    assert "atrial fibrillation" in review.analysis.hrv.result("rmssd_ms")
    review.apply(set_rhythm(review, 20 * FS, 30 * FS, Rhythm.ORDINARY))
    spans_s = [(each.start / FS, each.end / FS) for each in review.analysis.episodes if each.code == "AF"]
    np.testing.assert_allclose(spans_s, [(5, 20), (30, 58)], atol=0.6)
    in_af = int(review.analysis.beats.searchsorted(40 * FS))
    assert review.why_removed(0, in_af, Mark.P_ON) == "in atrial fibrillation"
    carried = carry(review, 2, [(0, Mark.P_ON)])
    assert not review.analysis.rhythms[[beat for _, beat, _, _ in carried.places]].any()
    review.apply(restore_rhythm(review, 0, 60 * FS))
    assert review.analysis.to_dict() == before


def test_an_episode_is_dismissed_by_the_correction_that_suits_it(review):
    review.apply(set_rhythm(review, 5 * FS, 15 * FS, Rhythm.NOISE))
    for code in ("NOISE", "V_COUPLET"):
        episode = review.analysis.episodes[codes(review).index(code)]
        review.apply(dismiss_episode(review, episode))
        assert code not in codes(review)
    with pytest.raises(EditError, match="has changed"):
        dismiss_episode(review, episode)
    paused = Review(review.recording, replace(review.original, rr_ms=review.original.rr_ms * 3))
    with pytest.raises(EditError, match="Add the beats that were missed"):
        dismiss_episode(paused, paused.analysis.episodes[codes(paused).index("PAUSE")])


def test_a_drag_keeps_the_episodes_and_a_label_leaves_earlier_ones_true(review):
    first = review.analysis
    episodes, variability = first.episodes, first.hrv
    review.apply(edits.place_mark(review, 0, 3, Mark.T_OFF, first.marks[0, 3, Mark.T_OFF] + 3))
    assert review.analysis.episodes is episodes
    assert review.analysis.hrv is variability
    review.apply(edits.label_beats(review, [3, 4], "S"))
    assert "S_COUPLET" in codes(review)
    assert first.sequence.classes[3] == "N"


def test_a_review_opens_without_its_work_being_done_again_unless_that_is_damaged(stored, monkeypatch):
    review, file = stored
    review.apply(label_families(review, [MISCALLED], "N"))
    file.save(review.journal.seal(), review.status)
    file.keep(review.original, review.work)
    forbid_analysis(monkeypatch)
    assert ReviewFile(review.recording).load().analysis.to_dict() == review.analysis.to_dict()
    with closing(sqlite3.connect(file.path)) as database, database:
        database.execute("UPDATE reworked SET body = x'00'")
    assert ReviewFile(review.recording).load(defer=True).pending == (0, 1, 2, 3)


def test_signed_episodes_and_variability_outlast_a_change_of_rules(stored, monkeypatch):
    review, file = stored
    review.sign("Dr A")
    signed = result_of(review)
    assert signed["episodes"]
    assert signed["hrv"]["rmssd_ms"]
    file.save(review.journal.seal(), review.status)
    monkeypatch.setattr(analysing, "find_episodes", lambda _: ())
    monkeypatch.setattr(hrv, "LEAST_PAIRS", 10**6)
    another = review.analysis.main_index - 1
    monkeypatch.setattr(analysing, "most_typical", lambda _: another)
    loaded = ReviewFile(review.recording).load()
    assert result_of(loaded) == signed
    loaded.reopen()
    assert (loaded.analysis.episodes, loaded.analysis.hrv.value("rmssd_ms")) == ((), None)


def test_beats_in_stated_noise_do_not_count_in_the_rate(review):
    first = review.analysis.epochs[0]
    review.apply(set_rhythm(review, 0, review.analysis.beats[20] + 1, Rhythm.NOISE))
    rr_ms = review.analysis.rr_ms
    assert review.analysis.epochs[0].rr_ms == pytest.approx(rr_ms[22 : first.beats.stop].mean())
    assert review.analysis.measurements.value("hr_bpm") == pytest.approx(60_000 / np.nanmean(rr_ms[22:]))


def test_a_review_of_format_1_becomes_format_2_at_its_next_edit(tmp_path):
    def version():
        with closing(sqlite3.connect(file.path)) as database:
            return database.execute("PRAGMA user_version").fetchone()[0]

    shutil.copytree(Path(__file__).with_name("format_1"), tmp_path, dirs_exist_ok=True)
    file = ReviewFile(recording := read(tmp_path / "kept.hea"))
    review = file.load()
    assert (version(), families_of(review)) == (1, [])
    review.reopen()
    review.apply(set_rhythm(review, 0, 1000, Rhythm.AFL))
    file.save(review.journal.seal(), review.status)
    loaded = ReviewFile(recording).load()
    assert (version(), result_of(loaded), loaded.edits) == (2, result_of(review), review.edits)
    assert "AFL" in codes(loaded)


def test_a_review_of_format_2_opens_whole(tmp_path):
    shutil.copytree(Path(__file__).with_name("format_1"), tmp_path, dirs_exist_ok=True)
    shutil.copytree(Path(__file__).with_name("format_2"), tmp_path, dirs_exist_ok=True)
    review = ReviewFile(read(tmp_path / "kept.hea")).load()
    result, expected = result_of(review), json.loads((tmp_path / "expected.json").read_text("utf-8"))
    assert result["findings"] == result["review"].pop("rejected_findings") == []
    assert result["high_frequency_withheld"] == "this review was signed without it"
    assert {key: result[key] for key in expected} == expected
    review.reopen()
    assert review.analysis.to_dict()["beats"] == expected["beats"]
    while review.undo():
        pass
    assert review.analysis.classes.tolist() == review.original.classes.tolist()
