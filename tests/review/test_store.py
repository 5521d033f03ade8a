import json
import os
import random
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from ecgstation import analyze, read
from ecgstation.engine import measurements
from ecgstation.engine.high_frequency import model as high_frequency
from ecgstation.engine.marks import Mark
from ecgstation.formats.wfdb_writer import write_wfdb
from ecgstation.review.editing import edits, verdicts
from ecgstation.review.notes import Finding
from ecgstation.review.review import Review
from ecgstation.review.reviewed import result_of
from ecgstation.review.storage import store
from ecgstation.review.storage.places import Claim, status_of
from ecgstation.review.storage.store import ReviewError, ReviewFile, Trouble
from ecgstation.simulation import Settings, simulate

KEPT = Path(__file__).with_name("format_1")


@pytest.fixture
def recording(tmp_path):
    write_wfdb(simulate(Settings(duration_s=6)).recording, tmp_path / "a.hea")
    return read(tmp_path / "a.hea")


def save(file, review):
    file.save(review.journal.seal(), review.status)


@pytest.fixture
def saved(recording):
    review, file = Review(recording, analyze(recording)), ReviewFile(recording)
    review.apply(edits.place_mark(review, 1, 2, Mark.T_OFF, review.analysis.marks[1, 2, Mark.T_OFF] + 12))
    review.apply(edits.set_patient(review, name="Мария 山田", age_years=70))
    save(file, review)
    return review, file


def trouble_of(work):
    with pytest.raises(ReviewError) as raised:
        work()
    return raised.value.trouble


def test_looking_leaves_no_file(recording):
    save(ReviewFile(recording), Review(recording, analyze(recording)))
    assert (status_of(recording.path), list(recording.path.parent.glob("*.ecgreview"))) == ("new", [])


def test_all_comes_back_with_who_and_when_and_the_undo_history(recording, saved):
    review, file = saved
    review.who = "Dr B"
    review.apply(edits.delete_beats(review, [4]))
    review.apply(verdicts.add(review, Finding("LVH", "Left ventricular hypertrophy")))
    review.undo()
    save(file, review)
    again = ReviewFile(recording).load()
    assert (result_of(again), again.notes) == (result_of(review), review.notes)
    assert again.journal.entries == review.journal.entries
    assert again.journal.entries[-1].who == "Dr B"
    assert (again.next_redo.description, again.next_undo.description) == ("add finding", "delete beat")
    assert status_of(recording.path) == "edited"


def test_what_was_signed_is_shown_whatever_a_later_release_would_measure(recording, saved, monkeypatch):
    review, file = saved
    review.apply(edits.include_cycle(review, 3, False))
    review.sign("Dr A")
    save(file, review)
    signed = result_of(review)
    monkeypatch.setitem(measurements.QT_CORRECTIONS, "qtc_fridericia_ms", lambda qt_ms, rr_s: 999.0)
    again = ReviewFile(recording).load()
    assert (result_of(again), status_of(recording.path)) == (signed, "signed")
    again.reopen()
    assert again.analysis.measurements.value("qtc_fridericia_ms") == 999


def test_a_review_of_format_1_opens_whole(tmp_path):
    shutil.copytree(KEPT, tmp_path, dirs_exist_ok=True)
    review = ReviewFile(read(tmp_path / "kept.hea")).load()
    result, expected = result_of(review), json.loads((KEPT / "expected.json").read_text("utf-8"))
    assert set(result["beats"].pop("family")) == {0}
    result["findings"] = [{key: each[key] for key in ("code", "text", "evidence")} for each in result["findings"]]
    assert (result["review"].pop("rejected_findings"), result["mi_screen"]) == ([], None)
    assert {key: result[key] for key in expected} == expected
    assert review.notes.prescribing["case"]["diagnoses"] == ["I10"]
    review.reopen()
    while review.undo():
        pass
    assert len(review.analysis.beats) == len(review.original.beats)


def test_the_commands_apply_it_unless_told_not_to(recording, saved, command):
    _, file = saved
    corrected, automatic = (
        json.loads(command("analyze", recording.path, "--json", *more).out) for more in ([], ["--automatic"])
    )
    assert corrected["waves"]["II"]["t_off"][2] == automatic["waves"]["II"]["t_off"][2] + 12
    assert (corrected["review"]["status"], "review" in automatic) == ("edited", False)
    classic = json.loads(command("analyze", recording.path, "--json", "--method", "classic").out)
    assert (classic["method"], classic["waves"]["II"]["t_off"][2]) == ("classic", corrected["waves"]["II"]["t_off"][2])
    file.path.write_bytes(b"not a review" * 100)
    status, _, (error,) = command("analyze", recording.path)
    assert status == 1
    assert "a.hea.ecgreview: the review is damaged; --automatic" in error


def test_damage_anywhere_is_reported_or_harmless_and_the_file_is_left_alone(recording, saved):
    review, file = saved
    whole, expected, rng, troubles = file.path.read_bytes(), result_of(review), random.Random(1), set()
    spots = [whole.index(b"t_off") + 8, 20, *(rng.randrange(len(whole)) for _ in range(40))]
    spoiled = [whole[:spot] + bytes([whole[spot] ^ 1]) + whole[spot + 1 :] for spot in spots]
    for content in (*spoiled, whole[:5000], whole[: len(whole) // 2]):
        file.path.write_bytes(content)
        try:
            assert result_of(ReviewFile(recording).load()) == expected
        except ReviewError as error:
            troubles.add(error.trouble)
        assert file.path.read_bytes() == content
    assert Trouble.DAMAGED in troubles
    fresh = ReviewFile(recording)
    (kept,) = fresh.set_aside()
    assert (kept.read_bytes(), fresh.load()) == (content, None)


def test_a_newer_review_is_neither_read_nor_written(recording, saved):
    review, file = saved
    with closing(sqlite3.connect(file.path)) as database:
        database.execute("PRAGMA user_version = 3")
    before = file.path.read_bytes()
    review.apply(edits.set_conclusion("x"))
    assert trouble_of(ReviewFile(recording).load) is trouble_of(lambda: save(file, review)) is Trouble.NEWER
    assert (file.path.read_bytes(), status_of(recording.path)) == (before, "unreadable")


def test_one_changed_sample_is_another_recording_but_a_new_place_is_not(recording, saved, tmp_path_factory):
    moved = shutil.copytree(recording.path.parent, tmp_path_factory.mktemp("moved"), dirs_exist_ok=True)
    assert ReviewFile(read(moved / "a.hea")).load().status == "edited"
    data = bytearray((moved / "a.dat").read_bytes())
    data[3000] ^= 1
    (moved / "a.dat").write_bytes(data)
    assert trouble_of(ReviewFile(read(moved / "a.hea")).load) is Trouble.OTHER_SIGNAL


def test_two_writers_never_write_over_each_other(recording, saved, tmp_path):
    first, first_file = saved
    second_file = ReviewFile(recording)
    second = second_file.load()
    first.apply(edits.set_conclusion("first"))
    second.apply(edits.set_conclusion("second"))
    save(first_file, first)
    assert trouble_of(lambda: save(second_file, second)) is Trouble.CHANGED_ELSEWHERE
    assert ReviewFile(recording).load().notes.conclusion == "first"
    second_file.save_copy(tmp_path / "copy", second.journal.seal(), second.status)
    (tmp_path / "copy").replace(first_file.path)
    assert ReviewFile(recording).load().notes.conclusion == "second"


def test_one_window_at_a_time_holds_the_claim(recording):
    first, second = Claim(recording.path), Claim(recording.path)
    assert (first.is_held, second.is_held) == (True, False)
    first.release()
    third = Claim(recording.path)
    assert third.is_held
    third.release()


def test_a_full_disk_keeps_the_file_and_the_edit_is_saved_later(recording, saved, monkeypatch):
    review, file = saved

    def with_no_room(path, mode):
        database = sqlite3.connect(path, isolation_level=None)
        database.execute("PRAGMA max_page_count = 1")
        return database

    review.apply(edits.set_conclusion("long " * 5000))
    with monkeypatch.context() as patch:
        patch.setattr(store, "connect", with_no_room)
        assert trouble_of(lambda: save(file, review)) is Trouble.FULL
    assert ReviewFile(recording).load().notes.conclusion == ""
    save(file, review)
    assert ReviewFile(recording).load().notes == review.notes


def test_a_read_only_folder_sends_it_to_the_users_own(recording, saved, monkeypatch, data_folder):
    review, file = saved
    beside, real = file.path, store.connect
    os.utime(beside, (1e9, 1e9))
    # Permissions would not stop a test that runs as root.
    monkeypatch.setattr(store, "connect", lambda path, mode: real(path, "ro" if path == beside else mode))
    review.apply(edits.set_conclusion("kept"))
    save(file, review)
    assert file.path.is_relative_to(data_folder)
    assert ReviewFile(recording).load().notes == review.notes


@pytest.mark.skipif(not hasattr(os, "fork") or sys.platform == "darwin", reason="needs a safe fork")
def test_killed_200_times_at_most_the_edit_under_way_is_lost(recording):
    script = Path(__file__).with_name("killing.py")
    finished = subprocess.run([sys.executable, script, recording.path, "200"], capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    rounds = [json.loads(line) for line in finished.stdout.splitlines()]
    assert len(rounds) == 200
    for ended_by, confirmed, found, _ in rounds:
        assert ended_by == signal.SIGKILL
        assert found in (confirmed, confirmed + 1)
    assert any(in_mid_write for *_, in_mid_write in rounds)
    assert any(found for _, _, found, _ in rounds)


def test_a_signed_high_frequency_score_outlasts_another_classifier(tmp_path, monkeypatch):
    recording = read(write_wfdb(simulate(Settings(duration_s=10)).recording, tmp_path / "b.hea"))
    review = Review(recording, analyze(recording))
    review.sign("Dr A")
    signed, shipped = review.analysis.high_frequency, high_frequency.shipped_classifier()
    save(ReviewFile(recording), review)
    other = replace(shipped, weights=-shipped.weights, aucs=shipped.aucs / 2)
    monkeypatch.setattr(high_frequency, "shipped_classifier", lambda: other)
    loaded = ReviewFile(recording).load()
    assert loaded.analysis.high_frequency == signed
    assert loaded.analysis.high_frequency.classifier.aucs.tolist() == shipped.aucs.tolist()
    loaded.reopen()
    assert loaded.analysis.high_frequency.score == pytest.approx(-signed.score)
