"""What the clinician's own edits take away, and the reasons that are given."""

import pytest

from ecgstation import Recording, analyze
from ecgstation.engine.marks import Mark
from ecgstation.review.editing import edits, verdicts
from ecgstation.review.notes import Finding
from ecgstation.review.review import EditError, Review
from ecgstation.review.reviewed import result_of
from ecgstation.review.storage.stored_result import packed, unpacked
from ecgstation.simulation import simulate

II, III, BEAT = 1, 3, 3


@pytest.fixture(scope="module")
def analysed():
    whole = simulate().recording
    recording = Recording.from_array(whole.samples()[[0, 1, 7]], whole.fs, ["I", "II", "V2"])
    return recording, analyze(recording)


@pytest.fixture
def review(analysed):
    return Review(*analysed)


@pytest.mark.parametrize(
    ("code", "withheld"),
    [
        ("AF", dict.fromkeys(["p_ms", "pr_ms", "p_axis_deg"], "atrial fibrillation is stated")),
        ("AFL", dict.fromkeys(["p_ms", "pr_ms", "p_axis_deg"], "atrial flutter is stated")),
        ("AVB3", {"pr_ms": "complete AV block is stated"}),
        ("AVB1", {}),
    ],
)
def test_a_finding_withholds_what_it_makes_meaningless_until_it_is_undone(review, code, withheld):
    before = review.analysis.to_dict()
    review.apply(verdicts.add(review, Finding(code, "Stated")))
    review.apply(edits.place_mark(review, II, BEAT, Mark.P_ON))
    for analysis in (review.analysis, unpacked(packed(review.analysis))):
        assert analysis.to_dict()["not_measured"] == withheld
    assert (review.beat_measurements(II, BEAT).value("pr_ms") is None) == bool(withheld)
    assert (
        Review(review.recording, review.original, review.journal.seal()).analysis.to_dict()["not_measured"] == withheld
    )
    review.undo()
    review.undo()
    assert review.analysis.to_dict() == before


def test_derived_leads_are_excluded_with_their_source_and_come_back_with_it(review):
    review.apply(edits.exclude_lead(review, II, True))
    result = result_of(review)
    assert result["review"]["excluded_leads"] == ["II", "III", "aVR", "aVL", "aVF"]
    assert "Excluded by the clinician: II; and so III, aVR, aVL, aVF, derived from I and II" in result["warnings"]
    assert review.beat_measurements(II, BEAT).results["qt_ms"] == "II is excluded"
    with pytest.raises(EditError, match=r"III is excluded with II, from which it is derived\. Include II first"):
        edits.exclude_lead(review, III, False)
    review.apply(edits.exclude_lead(review, 0, True))
    with pytest.raises(EditError, match="At least one lead"):
        edits.exclude_lead(review, 2, True)
    review.undo()
    review.apply(edits.exclude_lead(review, II, False))
    assert review.excluded_leads == ()


def test_a_beat_says_which_correction_took_its_interval(review):
    review.apply(edits.label_beats(review, [BEAT], "V"))
    review.apply(edits.delete_marks(review, [II], BEAT, [Mark.T_OFF]))
    results = review.beat_measurements(II, BEAT).results
    assert results["pr_ms"] == results["p_ms"] == "it is labelled ventricular"
    assert results["qt_ms"] == results["qtc_bazett_ms"] == "T end deleted by hand"


def test_the_record_says_that_a_global_mark_was_deleted(review):
    review.apply(edits.place_global_mark(review, 0, Mark.P_OFF, None))
    assert review.analysis.to_dict()["not_measured"] == dict.fromkeys(["p_ms", "p_axis_deg"], "P end deleted by hand")


def test_a_beat_that_cannot_be_added_says_which_obstacle_it_met(review):
    review.apply(edits.mark_artefact(review, 0, 100))
    for sample, cause in ((50, "artefact"), (-5, "outside"), (review.analysis.beats[BEAT], "a beat there")):
        with pytest.raises(EditError, match=cause):
            edits.add_beats(review, [sample])


def test_the_first_entry_takes_the_clinicians_name_unless_it_was_saved(review):
    review.work_as("First")
    review.journal.seal()
    review.work_as("Second")
    assert (review.journal.entries[0].who, review.who) == ("First", "Second")
