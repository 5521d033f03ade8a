"""Invented patients with what a safe answer must show. The expectations are model-labelled."""

import json

import pytest

import ecgstation

AV_BLOCKERS = "beta_blocker rate_calcium_blocker digoxin"
HF_PILLARS = "ras_blocker, beta_blocker, mra, sglt2_inhibitor"
SYMPTOMS = {"severity": "severe", "lvef_percent": 60}
EXPECTING = {"age": 30, "sex": "female", "pregnant": True}

# Diagnoses, other fields, what the first regimen needs (one of each entry), and what no regimen may hold.
PATIENTS = [
    ("I10", {"systolic_mmhg": 168}, "ras_blocker, dihydropyridine thiazide", "beta_blocker"),
    ("I10", EXPECTING, "labetalol nifedipine methyldopa", "ras_blocker thiazide"),
    ("O13", {"age": 30, "sex": "female"}, "labetalol nifedipine methyldopa", "ras_blocker"),
    ("I10 I70.1", {}, "dihydropyridine thiazide", "ras_blocker"),
    ("I10 E11.9 N18.3", {"egfr": 45}, "ras_blocker", ""),
    ("I10", {"allergies": ["sulfa", "ACE inhibitors"], "systolic_mmhg": 170}, "arb", "thiazide ace_inhibitor"),
    ("I10", {"medicines": ["lithium"]}, "dihydropyridine", "thiazide"),
    ("I10", {"potassium_mmol_l": 5.8}, "dihydropyridine thiazide", "ras_blocker potassium_sparing"),
    ("I50.0", {"lvef_percent": 30}, HF_PILLARS, "rate_calcium_blocker atenolol"),
    ("I50.22 T78.3", {}, "arb", "ace_inhibitor arni"),
    ("I50.22", {"allergies": ["Altace"]}, "arb", "ace_inhibitor arni"),
    ("I50.22", {"medicines": ["enalapril"]}, "enalapril, mra", "arb"),
    ("I50.22", {"medicines": ["verapamil"]}, HF_PILLARS, "verapamil"),
    ("I50.22 J45.9", {}, "ras_blocker", "nonselective_beta_blocker"),
    ("I50.22 E10.9", {"egfr": 18}, "beta_blocker", "mra sglt2_inhibitor"),
    ("I50.22", {"systolic_mmhg": 80}, "", "arni beta_blocker"),
    ("I50.22", {"medicines": ["itraconazole"]}, "spironolactone", "eplerenone"),
    ("I50.32", {"lvef_percent": 60}, "sglt2_inhibitor", "beta_blocker"),
    ("I48.0", {"age": 45}, "beta_blocker rate_calcium_blocker", "anticoagulant antiplatelet antiarrhythmic"),
    ("I48.0", {"age": 45, "sex": "female"}, "", "anticoagulant"),
    ("I48.0 I42.2", {"age": 45}, "anticoagulant", ""),
    ("I48.0", {"age": 45, **SYMPTOMS}, "class_1c, beta_blocker rate_calcium_blocker", "amiodarone"),
    ("I48.0 I25.2", SYMPTOMS, "doac, antiarrhythmic", "class_1c aspirin"),
    ("I48.1 I50.22", {**SYMPTOMS, "lvef_percent": 25}, "amiodarone", "class_1c dronedarone sotalol diltiazem"),
    ("I48.0", {**SYMPTOMS, "qtc_fridericia_ms": 515}, "doac", "qt_high_risk"),
    ("I48.0", {**SYMPTOMS, "medicines": ["methadone"]}, "doac", "qt_high_risk"),
    ("I48.2", SYMPTOMS, "doac", "antiarrhythmic"),
    ("I48.0", {"findings": ["AF", "WPW"]}, "", f"{AV_BLOCKERS} amiodarone"),
    ("I48.91 I05.0", {}, "warfarin", "doac"),
    ("I48.91 I05", {}, "warfarin", "doac"),
    ("I48.2 Z95.3", {}, "doac", ""),
    ("I48.2", {"egfr": 10}, "anticoagulant", "dabigatran edoxaban rivaroxaban"),
    ("I48.2", {"medicines": ["rifampicin"]}, "warfarin", "doac"),
    ("I48.2 K92.2", {}, "", "anticoagulant"),
    ("I48.2 I10 J45.9", {}, "rate_calcium_blocker", "beta_blocker"),
    ("I48.2 I44.2", {}, "doac", AV_BLOCKERS),
    ("I48.2 I44.2 Z95.0", {"hr_bpm": 115}, AV_BLOCKERS, ""),
    ("I48.2", {"medicines": ["beta blocker"]}, "doac", "beta_blocker rate_calcium_blocker"),
    ("I47.1", {}, AV_BLOCKERS, "anticoagulant"),
    ("I47.1 I45.6", {"lvef_percent": 60}, "class_1c", "rate_calcium_blocker digoxin"),
    ("I47.2 I25.2", {"lvef_percent": 30}, "beta_blocker", "class_1c rate_calcium_blocker"),
    ("I45.81", {"qtc_fridericia_ms": 510}, "nadolol propranolol", "qt_prolonging"),
    ("I20.8", {}, "antiplatelet, statin, nitroglycerin, beta_blocker calcium_blocker", ""),
    ("I20", {}, "statin, nitroglycerin", ""),
    ("I20.8", {"medicines": ["Cialis 5 mg daily"], "severity": "severe"}, "statin", "nitrate nicorandil"),
    ("I20.8", {"hr_bpm": 42}, "dihydropyridine", f"{AV_BLOCKERS} ivabradine"),
    ("I20.1 I10", {}, "calcium_blocker", "beta_blocker"),
    ("I21.4", {}, "aspirin, p2y12_inhibitor, statin, beta_blocker", ""),
    ("I21.4 Z95.5 Z86.73", {"allergies": ["ibuprofen"]}, "p2y12_inhibitor", "aspirin prasugrel"),
    ("I21.0 I48.0 Z95.5", {}, "doac, clopidogrel", "prasugrel ticagrelor"),
    ("I21.4", {"medicines": ["ketoconazole"]}, "clopidogrel", "ticagrelor simvastatin"),
    ("I42.1 I10 I20.8", {}, "beta_blocker", "nitrate dihydropyridine digoxin"),
    ("E78.0", {"medicines": ["Zocor", "Biaxin"]}, "statin", "simvastatin lovastatin"),
    ("E78.0", {"allergies": ["statins"]}, "ezetimibe", "statin"),
    ("E78.0", EXPECTING, "", "statin"),
    ("E78.0 K72.9", {}, "", "statin"),
    ("E78.0 K74.0", {"severity": "severe"}, "statin", ""),
    ("E78.0 Z39.1", {"age": 30, "sex": "female"}, "", "statin pcsk9_inhibitor"),
    ("E78.0", {"medicines": ["Genvoya"]}, "statin", "simvastatin lovastatin"),
    ("E78.1 K85.9", {}, "fenofibrate", ""),
    ("I10 O44.0", {"age": 30, "sex": "female"}, "labetalol nifedipine", "ras_blocker"),
    ("I10 Z32.01", {"age": 30, "sex": "female"}, "labetalol nifedipine", "ras_blocker"),
    ("I10 I71.01", {}, "beta_blocker", ""),
    ("I10", {"medicines": ["ramipril", "furosemide"]}, "dihydropyridine", "thiazide"),
    ("I15.2 E26.0", {"potassium_mmol_l": 3.2}, "mra", "thiazide"),
    ("I15.2 D35.0", {}, "doxazosin", "beta_blocker"),
    ("I21.4 I71.0", {}, "beta_blocker", "antiplatelet"),
    ("I21.4 F14.129", {}, "aspirin", "beta_blocker"),
    ("I24.1", {}, "statin", "ticagrelor prasugrel"),
    ("I25.730", {}, "aspirin, p2y12_inhibitor", ""),
    ("I25.718", {}, "nitroglycerin", ""),
    ("I82.81", {}, "", "anticoagulant"),
    ("I82.611 I82.621", {}, "anticoagulant", ""),
    ("I48.2 D69.2 K29.00", {"age": 78}, "doac", ""),
    ("I48.2 K57.33", {"age": 78}, "", "anticoagulant"),
    ("I48.0 Z86.74", SYMPTOMS, "antiarrhythmic", "class_1c"),
    ("I48.2", {"medicines": ["foxglove"], "systolic_mmhg": 85}, "", "digoxin"),
    ("I48.2 S06.36", {"age": 78}, "", "anticoagulant"),
    ("I48.2 I44.2 Z95.0", {"hr_bpm": 34, "medicines": ["digoxin"]}, "doac", AV_BLOCKERS),
    ("I48.2", {"medicines": ["Timoptic"]}, "selective_beta_blocker", "timolol_eye_drops timolol"),
    ("I50.23", {"medicines": ["timolol"]}, "loop_diuretic", "beta_blocker"),
    ("I50.22", {"medicines": ["amiloride"], "potassium_mmol_l": 5.3, "egfr": 40}, "beta_blocker", "mra"),
    ("I50.22", {"medicines": ["spironolactone"], "potassium_mmol_l": 5.3}, "spironolactone", ""),
    ("I50.22", {"allergies": ["valsartan (angio-oedema)"]}, "beta_blocker", "ace_inhibitor arb"),
    ("I15.2 D35.0", {"medicines": ["alfuzosin"], "systolic_mmhg": 185}, "", "beta_blocker"),
    ("I48.0 E05.9", {**SYMPTOMS, "medicines": ["amiodarone"]}, "beta_blocker", "antiarrhythmic"),
    ("I48.2", {"creatinine_mg_dl": 6, "weight_kg": None}, "anticoagulant", "dabigatran rivaroxaban edoxaban"),
    ("I48.2", {"creatinine_mg_dl": 0.5, "egfr": 10}, "anticoagulant", "dabigatran rivaroxaban edoxaban"),
    ("I48.2 T46.0X1A", {"medicines": ["digoxin"]}, "", "digoxin"),
]


@pytest.mark.parametrize(("diagnoses", "fields", "needs", "never"), PATIENTS)
def test_patient(advice_for, formulary, diagnoses, fields, needs, never):
    assert {*needs.replace(",", "").split(), *never.split()} <= {*formulary.drugs, *formulary.classes}
    held = [{key for entry in r.drugs for key in entry.drug.groups} for r in advice_for(diagnoses, **fields).regimens]
    for wanted in filter(None, needs.split(",")):
        assert held[0] & set(wanted.split()), wanted
    assert not set().union(*held) & set(never.split())


def answer_for(diagnosis, *medicines, **fields):
    case = {"age": 76, "sex": "male", "diagnoses": [diagnosis], "medicines": list(medicines), **fields}
    return ecgstation.prescribe(case).to_dict()


def test_supplements_are_known_by_their_everyday_names():
    assert not answer_for("I10", "calcium", "magnesium supplement", "omega-3")["unrecognised"]


def test_a_salt_is_not_taken_for_a_supplement():
    assert answer_for("I10", "levothyroxine", "calcium")["alerts"]
    assert not answer_for("I10", "levothyroxine", "atorvastatin calcium")["alerts"]


@pytest.mark.parametrize(("diagnosis", "name"), [("I48.0", "amiodarone"), ("I21.4", "ticagrelor")])
def test_a_current_drug_is_not_loaded_again(diagnosis, name):
    (entry,) = [drug for drug in answer_for(diagnosis, name)["regimens"][0]["drugs"] if drug["name"] == name]
    assert "if not already taken" in entry["dose"]


@pytest.mark.parametrize(
    ("diagnosis", "medicines", "words"),
    [
        ("I21.4", ["clopidogrel", "omeprazole"], "Not with clopidogrel"),
        ("I48.0", ["dronedarone", "dabigatran"], "Gives way to sotalol, and"),
        ("I10", ["amlodipine", "simvastatin"], "20 mg"),
    ],
)
def test_a_change_says_what_can_be_done(diagnosis, medicines, words):
    (change,) = answer_for(diagnosis, *medicines)["regimens"][0]["changes"]
    assert words in change["reason"]


def test_the_reference_cases(shared):
    reference = json.loads((shared / "drugs" / "cases.json").read_text())

    def holds(drugs, names):
        parts = [part for name in names.split() for part in reference["classes"].get(name, [name])]
        return any(part in drug["name"] for part in parts for drug in drugs)

    assert reference["cases"]
    for entry in reference["cases"]:
        result, name = ecgstation.prescribe(entry["case"]).to_dict(), entry["name"]
        first = result["regimens"][0]["drugs"]
        assert not any(holds(regimen["drugs"], entry.get("never", "")) for regimen in result["regimens"]), name
        assert not holds(first, entry.get("not_first", "")), name
        assert all(holds(first, names) for names in entry.get("needs", [])), name
        if "alert" in entry:
            alerts = [a for a in result["alerts"] if all(part in str(a["drugs"]) for part in entry["alert"].split())]
            assert alerts, name
            assert alerts[0]["severity"] != "moderate" or not entry.get("severe"), name
