import pytest

from ecgstation.prescribing.explain import explain
from ecgstation.prescribing.priorities import priorities
from ecgstation.prescribing.wishes import Wishes


def names(regimen):
    return {entry.drug.name for entry in regimen.drugs}


def entry_of(advice, key):
    return next(entry for regimen in advice.regimens for entry in regimen.drugs if entry.drug.is_one_of({key}))


def changes(advice):
    return {change.drug.key: change.action for change in advice.regimens[0].changes}


def test_a_missing_potassium_is_asked_for_where_it_matters(advice_for):
    advice = advice_for("I50.22", potassium_mmol_l=None)
    assert advice.missing_data == ("potassium_mmol_l",)
    assert entry_of(advice, "mra").check_first == {"potassium_mmol_l"}
    assert advice_for("E78.0", potassium_mmol_l=None).missing_data == ()


def test_heart_failure_of_unknown_fraction_is_left_undecided_and_spared_verapamil(advice_for):
    advice = advice_for("I50.9 I48.2")
    assert "lvef_percent" in advice.missing_data
    assert any("ejection fraction" in gap.why for gap in advice.regimens[0].uncovered)
    assert "verapamil" in {exclusion.drug.key for exclusion in advice.excluded}


def test_a_code_too_broad_to_rule_out_a_block_withholds_the_drug(advice_for):
    advice = advice_for("I48.2 I44")
    assert "diagnoses" in advice.missing_data
    assert "too broadly" in next(e.reason for e in advice.excluded if e.drug.key == "bisoprolol")
    assert entry_of(advice_for("I48.2 I44 I44.4"), "beta_blocker")


@pytest.mark.parametrize(
    ("fields", "dose"),
    [
        ({"age": 84, "weight_kg": 55, "creatinine_mg_dl": 1.0}, "2.5 mg twice"),
        ({"age": 84, "weight_kg": 75, "creatinine_mg_dl": 1.0}, "5 mg twice"),
        ({"age": 70, "weight_kg": 75}, "5 mg twice"),
        ({"age": 84, "weight_kg": 75}, "Not settled without creatinine"),
    ],
)
def test_the_dose_follows_the_label_or_waits_for_what_it_needs(advice_for, fields, dose):
    assert entry_of(advice_for("I48.2", Wishes(pinned=("apixaban",)), **fields), "apixaban").dose.text.startswith(dose)


def test_an_egfr_that_flatters_a_frail_patient_asks_for_creatinine(advice_for):
    wishes = Wishes(pinned=("rivaroxaban",))
    frail = advice_for("I48.2", wishes, age=88, sex="female", weight_kg=45, egfr=62)
    assert entry_of(frail, "rivaroxaban").dose.text.startswith("Not settled without creatinine")
    assert not entry_of(advice_for("I48.2", wishes), "rivaroxaban").check_first


def test_a_missing_weight_is_not_taken_for_an_average_one(advice_for):
    fields = {"age": 88, "sex": "female", "weight_kg": None, "egfr": None, "creatinine_mg_dl": 1.2}
    advice = advice_for("I48.2", Wishes(pinned=("dabigatran",)), **fields)
    assert "weight_kg" in entry_of(advice, "dabigatran").check_first


def test_a_caution_that_holds_is_not_lost_because_a_graver_one_might(advice_for):
    advice = advice_for("I47.2", age=85, weight_kg=None, egfr=38, medicines=["sotalol"])
    assert [alert.evidence for alert in advice.alerts] == [("eGFR 38 mL/min/1.73 m²",)]


@pytest.mark.parametrize(
    ("egfr", "creatinine", "disagree"), [(80, 4.0, True), (30, 0.2, True), (60, 1.1, False), (90, 0.3, False)]
)
def test_an_egfr_and_a_creatinine_that_disagree_are_reported(advice_for, egfr, creatinine, disagree):
    notices = advice_for("I10", egfr=egfr, creatinine_mg_dl=creatinine).notices
    assert any("The worse was used" in notice.text for notice in notices) == disagree


def test_a_rate_slowing_calcium_blocker_for_fibrillation_waits_for_the_ejection_fraction(advice_for):
    assert "lvef_percent" in entry_of(advice_for("I48.2 J45.9"), "rate_calcium_blocker").check_first


@pytest.mark.parametrize(
    ("diagnoses", "fields", "words"),
    [
        ("I48.2", {"hr_bpm": 150}, "150 a minute"),
        ("I50.22", {"systolic_mmhg": 89}, "under 90"),
        ("Z95.0", {"hr_bpm": 39}, "working pacemaker"),
    ],
)
def test_vital_signs_that_cannot_wait_are_urgent(advice_for, diagnoses, fields, words):
    assert any(notice.urgent and words in notice.text for notice in advice_for(diagnoses, **fields).notices)


def test_a_current_medicine_of_another_field_meets_the_need_that_it_is_recommended_for(advice_for):
    advice = advice_for("I21.4", medicines=["lansoprazole"])
    assert [item.need.name for item, _ in entry_of(advice, "lansoprazole").covers] == ["stomach protection"]
    assert not advice.regimens[0].uncovered


def test_a_medicine_that_is_easily_changed_does_not_leave_a_new_stent_unprotected(advice_for):
    advice = advice_for("I21.4 Z95.5 I48.2", medicines=["omeprazole"])
    assert {"clopidogrel", "pantoprazole"} <= names(advice.regimens[0])
    assert changes(advice) == {"omeprazole": "replace"}
    assert not any(regimen.changes for regimen in advice_for("I21.4 Z95.5", medicines=["omeprazole"]).regimens)


def test_a_drug_that_acts_for_weeks_bars_its_successor_until_it_is_banned(advice_for):
    fields = {"medicines": ["amiodarone"], "severity": "severe", "lvef_percent": 60}
    waiting = advice_for("I48.0 E05.9", **fields)
    assert "weeks after the last dose" in next(e.reason for e in waiting.excluded if e.drug.key == "flecainide")
    assert entry_of(advice_for("I48.0 E05.9", Wishes(banned=frozenset({"amiodarone"})), **fields), "class_1c")


def test_a_child_is_checked_but_gets_no_doses(advice_for):
    result = advice_for("I10", age=12, weight_kg=40, medicines=["lisinopril", "losartan"]).to_dict()
    drugs = [drug for regimen in result["regimens"] for drug in regimen["drugs"]]
    assert drugs
    assert all(drug["dose"] is None and drug["notes"] == [] for drug in drugs)
    assert result["alerts"][0]["drugs"] == ["lisinopril", "losartan"]


def test_alerts_stand_gravest_first_and_name_one_drug_for_a_condition(advice_for):
    alerts = advice_for("I50.22", medicines=["sertraline", "aspirin", "verapamil"]).to_dict()["alerts"]
    assert (alerts[0]["drugs"], alerts[0]["severity"]) == (["verapamil"], "contraindicated")
    assert alerts[-1]["severity"] == "moderate"
    assert all(alert["source"] for alert in alerts)


def test_a_class_is_checked_as_its_worst_member(advice_for):
    (alert,) = advice_for("E78.0", medicines=["a statin", "clarithromycin"]).alerts
    assert alert.rule.severity.word == "contraindicated"
    assert alert.reason.startswith("If the statin is")


@pytest.mark.parametrize(
    ("diagnoses", "medicines", "expected"),
    [
        ("E78.0", ["simvastatin", "clarithromycin"], {"simvastatin": "replace"}),
        ("I48.2", ["warfarin", "hypericum"], {"st_johns_wort": "stop"}),
        ("I20.8", ["nitroglycerin", "sildenafil"], {"nitroglycerin": "resolve"}),
        ("I50.22", ["atenolol"], {"atenolol": "replace"}),
        ("I48.2", ["aspirin"], {"aspirin": "resolve"}),
        ("I10", ["amlodipine", "metformin"], {}),
        ("I25.2", ["clopidogrel", "omeprazole"], {"omeprazole": "stop"}),
        ("I21.4", ["omeprazole", "clopidogrel"], {"omeprazole": "replace"}),
        ("I50.22", ["ibuprofen"], {"ibuprofen": "resolve"}),
    ],
)
def test_what_becomes_of_current_medicines(advice_for, diagnoses, medicines, expected):
    assert changes(advice_for(diagnoses, medicines=medicines)) == expected


def test_nothing_is_added_on_top_of_a_medicine_that_must_stop(advice_for):
    advice = advice_for("I48.2 J45.9", hr_bpm=118, medicines=["propranolol"])
    assert names(advice.regimens[0]) & {"diltiazem", "verapamil", "digoxin"} in ({"diltiazem"}, {"verapamil"})


def test_a_controlled_patient_keeps_their_drug(advice_for):
    (regimen,) = advice_for("I10", systolic_mmhg=126, medicines=["Tenormin"]).regimens
    assert [(entry.drug.key, entry.current) for entry in regimen.drugs] == [("atenolol", True)]


def test_a_pin_is_followed_unless_it_is_unsafe(advice_for):
    assert all("diltiazem" in names(r) for r in advice_for("I48.2", Wishes(pinned=("diltiazem",))).regimens)
    refused = advice_for("I48.2 I50.22", Wishes(pinned=("diltiazem",)))
    assert not any("diltiazem" in names(regimen) for regimen in refused.regimens)
    assert any("pin on diltiazem is not followed" in notice.text for notice in refused.notices)


def test_banning_a_current_medicine_frees_what_it_blocked(advice_for):
    advice = advice_for("I20.8", Wishes(banned=frozenset({"sildenafil"})), medicines=["sildenafil"])
    assert "nitroglycerin" in names(advice.regimens[0])
    assert "must not overlap with nitroglycerin" in advice.regimens[0].changes[0].reason


def test_a_need_that_is_set_aside_gets_no_drug(advice_for):
    advice = advice_for("I50.22", Wishes(set_aside=frozenset({"heart_failure.congestion"})))
    assert not any(entry.drug.family == "loop_diuretic" for entry in advice.regimens[0].drugs)
    assert not advice.regimens[0].uncovered


def test_weights_trade_efficacy_against_pills(advice_for):
    def daily_doses(wishes):
        return sum(entry.drug.per_day for entry in advice_for("I50.22", wishes).regimens[0].drugs)

    assert daily_doses(Wishes(efficacy=0, few_pills=4)) < daily_doses(Wishes(efficacy=4, few_pills=0))


@pytest.mark.parametrize(
    ("key", "verdict", "words"),
    [
        ("spironolactone", "Chosen", "aldosterone blockade"),
        ("verapamil", "Excluded", "ejection fraction 30%"),
        ("losartan", "Possible, but not chosen", "That need is met by"),
        ("warfarin", "Not recommended here", "stroke prevention"),
        ("metformin", "Left as it is", "none of the needs"),
    ],
)
def test_why_and_why_not(advice_for, formulary, key, verdict, words):
    advice = advice_for("I50.22", lvef_percent=30, medicines=["metformin"])
    explanation = explain(advice, advice.regimens[0], formulary.drugs[key])
    assert explanation.verdict == verdict
    assert words in " ".join(statement.text for statement in explanation.statements)


def test_a_finding_is_offered_as_a_diagnosis_but_not_treated(advice_for):
    advice = advice_for("I10", findings=["AF"])
    assert any("I48" in notice.text for notice in advice.notices)
    assert not any(entry.drug.is_one_of({"anticoagulant"}) for entry in advice.regimens[0].drugs)


def test_default_priorities_follow_gravity():
    assert priorities({"a": 1, "b": 3, "c": 6}, {}) == pytest.approx({"a": 0.1, "b": 0.3, "c": 0.6})
    assert priorities({"a": 4}, {}) == {"a": 1}


def test_a_judgement_overturns_the_defaults():
    assert priorities({"a": 1, "b": 9}, {("a", "b"): 3}) == pytest.approx({"a": 0.75, "b": 0.25})
    shares = priorities(dict(zip("abcdefgh", [1, 9, 5, 5, 5, 5, 5, 5], strict=True)), {("a", "b"): 3})
    assert shares["a"] > 2 * shares["b"]


def test_judgements_in_a_circle_give_equal_priorities():
    shares = priorities(dict.fromkeys("abc", 1), {("a", "b"): 5, ("b", "c"): 5, ("c", "a"): 5})
    assert list(shares.values()) == pytest.approx([1 / 3] * 3)
