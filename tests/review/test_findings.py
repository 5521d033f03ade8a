import json
from dataclasses import replace

import pytest

from ecgstation import analyze, read
from ecgstation.engine.marks import Mark
from ecgstation.export.content import content_of
from ecgstation.export.summary_table import summary_row
from ecgstation.formats.wfdb_writer import write_wfdb
from ecgstation.review.comparison import compare
from ecgstation.review.editing import edits, verdicts
from ecgstation.review.findings import finding_key
from ecgstation.review.journal import Act
from ecgstation.review.notes import Finding
from ecgstation.review.prescribed import basis_of
from ecgstation.review.review import EditError, Review
from ecgstation.review.reviewed import result_of
from ecgstation.review.storage.store import ReviewFile
from ecgstation.simulation import Settings, simulate

AVB1, LONG_QT = finding_key("AVB1", ""), finding_key("LONG_QT", "")


@pytest.fixture(scope="module")
def analysed():
    recording = simulate(Settings(hr_bpm=66, rr_sd_ms=0, noise_mv=0.005)).recording
    return recording, analyze(recording)


@pytest.fixture
def review(analysed, tmp_path):
    """With first-degree block."""
    review = Review(read(write_wfdb(analysed[0], tmp_path / "a")), analysed[1])
    set_interval(review, Mark.P_ON, -250)
    return review


def set_interval(review, mark, from_qrs_onset_ms):
    onset_ms = review.analysis.epochs[0].average.global_marks_ms[Mark.QRS_ON]
    review.apply(edits.place_global_mark(review, 0, mark, onset_ms + from_qrs_onset_ms))


def statuses(review):
    return {each.code: each.status for each in review.findings.listed}


def saved_and_loaded(review):
    ReviewFile(review.recording).save(review.journal.seal(), review.status)
    return ReviewFile(review.recording).load()


def test_they_follow_markers_and_age(review):
    assert statuses(review) == {"SR": "unconfirmed", "AVB1": "unconfirmed"}
    assert "PR 250 ms" in review.findings.of(AVB1).evidence
    review.undo()
    assert review.findings.of(AVB1) is None
    assert not isinstance(review.analysis.high_frequency, str)
    review.apply(edits.set_patient(review, age_years=6))
    for each in (review, saved_and_loaded(review)):
        assert "child" in each.findings.screen
        assert "child" in each.analysis.high_frequency
        assert "child" in each.findings.why_withheld("LVH")
    review.undo()
    assert review.findings.why_withheld("LVH") is None


def test_verdicts_are_undone_saved_and_taken_back(review):
    review.apply(verdicts.reject(review, AVB1))
    review.apply(verdicts.accept_all(review))
    with pytest.raises(EditError, match="No finding is waiting"):
        verdicts.accept_all(review)
    loaded = saved_and_loaded(review)
    assert statuses(loaded) == {"SR": "accepted", "AVB1": "rejected"}
    result = result_of(loaded)
    assert ([each["code"] for each in result["findings"]], result["review"]["rejected_findings"]) == (["SR"], ["AVB1"])
    loaded.undo()
    assert statuses(loaded) == {"SR": "unconfirmed", "AVB1": "rejected"}
    loaded.apply(verdicts.add(loaded, Finding(None, "Own")))
    loaded.apply(verdicts.restore_all(loaded))
    assert statuses(loaded) == {"SR": "unconfirmed", "AVB1": "unconfirmed", None: "added"}


def test_an_accepted_one_outlives_its_evidence_and_says_so(review):
    review.apply(verdicts.accept(review, AVB1))
    set_interval(review, Mark.P_ON, -150)
    found = review.findings.of(AVB1)
    assert (found.status, found.caveat) == ("accepted", "No longer supported by the measurements")
    assert "When accepted: PR 250 ms" in found.evidence
    review.apply(verdicts.reject(review, AVB1))
    assert review.findings.of(AVB1) is None


@pytest.mark.parametrize("verdict", [verdicts.accept, verdicts.reject])
def test_a_verdict_does_not_cover_a_finding_that_has_become_urgent(review, verdict):
    set_interval(review, Mark.T_OFF, 475)
    review.apply(verdict(review, LONG_QT))
    assert not review.findings.of(LONG_QT).awaits_verdict
    set_interval(review, Mark.T_OFF, 540)
    first = review.findings.standing[0]
    assert (first.code, first.urgent, first.awaits_verdict) == ("LONG_QT", True, True)


@pytest.mark.parametrize("is_accepted", [False, True])
def test_what_an_added_finding_contradicts_gives_way_in_the_same_step(review, is_accepted):
    if is_accepted:
        review.apply(verdicts.accept(review, AVB1))
    before = review.findings
    review.apply(verdicts.add(review, Finding("AVB3", "Complete AV block")))
    first = review.findings.listed[0]
    assert (first.code, first.urgent, "AVB1" in statuses(review)) == ("AVB3", True, False)
    assert "in place of: First-degree AV block" in first.evidence
    review.undo()
    assert review.findings == before


def test_a_signed_list_is_kept_whatever_the_rules_later_say(review, monkeypatch):
    review.apply(verdicts.reject(review, finding_key("SR", "")))
    review.sign("Signer")
    signed, beats = result_of(review), review.findings.of(AVB1).statement.beats
    ReviewFile(review.recording).save(review.journal.seal(), review.status)
    later = replace(review.analysis.interpretation, statements=(), screen="another model")
    monkeypatch.setattr("ecgstation.engine.analysis.interpret", lambda exam: later)
    loaded = ReviewFile(review.recording).load()
    assert statuses(loaded) == {"SR": "rejected", "AVB1": "accepted"}
    assert (result_of(loaded), loaded.findings.screen) == (signed, review.findings.screen)
    assert loaded.findings.of(AVB1).statement.part == (Mark.P_ON, Mark.QRS_ON)
    assert loaded.findings.of(AVB1).statement.beats.tolist() == beats.tolist() != []
    loaded.reopen()
    assert (loaded.findings.listed, loaded.findings.screen) == ((), "another model")


def test_they_are_withheld_while_minutes_are_pending(holter):
    review = Review(*holter)
    review.apply(verdicts.accept(review, finding_key("PVC", "")))
    review.commit(review.prepare(Act.EDIT, edits.exclude_lead(review, 1, True), defer=True))
    (only,) = review.findings.listed
    assert (only.code, only.caveat) == ("PVC", "Cannot be checked now: being worked out again")
    review.settle(review.settled(review.pending))
    assert statuses(review)["SR"] == "unconfirmed"


def test_they_reach_the_commands_exports_prescribing_and_a_comparison(review, analysed, command):
    set_interval(review, Mark.T_OFF, 540)
    assert basis_of(review)["findings"] == ["AVB1", "LONG_QT"]
    review.apply(verdicts.reject(review, AVB1))
    assert basis_of(review)["findings"] == ["LONG_QT"]
    saved_and_loaded(review)
    text = command("analyze", review.recording.path).out
    assert text.splitlines()[1].split()[0] == "URGENT"
    assert "does not rule infarction out" in text
    assert "First-degree" not in text
    first = json.loads(command("analyze", review.recording.path, "--json").out)["findings"][0]
    assert (first["code"], first["status"]) == ("LONG_QT", "unconfirmed")
    row = summary_row(review)
    assert (row["urgent"], row["finding_codes"]) == ("LONG_QT", "LONG_QT SR")
    assert content_of(review, anonymous=True).findings == ("LONG_QT (unconfirmed)", "SR (unconfirmed)")
    (change,) = compare(review, Review(*analysed)).findings
    assert change.startswith("Only now: URGENT: ")
