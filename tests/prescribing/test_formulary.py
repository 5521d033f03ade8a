import re
from collections import Counter
from pathlib import Path

import pytest

import ecgstation
from ecgstation.prescribing.entries import FormularyError
from ecgstation.prescribing.loading import load_formulary

CLINIC = Path(__file__).with_name("clinic_format_1.toml")


def test_it_is_as_wide_as_promised(formulary):
    kinds = Counter(drug.kind == "cardiovascular" for drug in formulary.drugs.values())
    assert kinds[True] >= 90
    assert kinds[False] >= 60


def test_every_drug_that_can_be_started_has_a_dose_for_its_condition(formulary):
    lacking = {
        (drug.key, condition.key)
        for condition in formulary.conditions.values()
        for need in condition.needs
        for option in need.options
        for drug in option.drugs
        if not option.if_taken and not any(condition.key in (d.conditions or {condition.key}) for d in drug.doses)
    }
    assert not lacking


def test_the_code_names_no_drug(formulary):
    package = Path(ecgstation.__file__).parent
    words = {word for path in package.rglob("*.py") for word in re.findall(r"[a-z]+", path.read_text("utf-8").lower())}
    assert not words & {key for key, drug in formulary.drugs.items() if drug.kind in ("cardiovascular", "other")}


def test_a_clinic_adds_changes_and_removes(advice_for):
    clinic = load_formulary(CLINIC)
    advice = advice_for("I48.2", using=clinic, medicines=["Leonurus cardiaca", "warfarin"])
    assert advice.alerts[0].source.text == "The clinic's own rule: Pharmacy committee"
    first = advice_for("I48.2", using=clinic).to_dict()["regimens"][0]["drugs"][0]
    assert (first["name"], first["dose"]) == ("edoxaban", "As the clinic's protocol says")
    assert "lipids" not in {condition.key for condition, _ in advice_for("E78.0", using=clinic).priorities}


def test_a_file_copied_from_a_web_page_is_read_and_a_blank_name_is_the_key(tmp_path):
    path = tmp_path / "clinic.toml"
    path.write_text('format\xa0=\xa0"1"\n[drugs.lions_tail]\nname = ""\nkind =\xa0"Herb"\n', "utf-8")
    drug = load_formulary(path).drugs["lions_tail"]
    assert (drug.name, drug.kind) == ("lions tail", "herb")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[drugs.x]\nkind = "plant"', "drugs.x.kind: must be one of"),
        (
            '[drugs.x]\nkind = "herb"\nclasses = ["statn"]',
            "drugs.x.classes: there is no class 'statn'; did you mean statin",
        ),
        ('[drugs.x]\nkind = "herb"\nbrands = ["Eliquis"]', "drugs.x: the name 'Eliquis' already belongs"),
        ('[drugs.warfarin]\nbrand = ["A"]', "drugs.warfarin.brand: is not a known field"),
        ('[drugs.warfarin.rules.x]\nseverity = "major"\nreason = "r"\nwhen = "egfrr < 3"', "rules.x.when: there is no"),
        ('[interactions.x]\na = ["warfarin"]\nseverity = "major"\nreason = "r"', "interactions.x.b: is required"),
        ('[terms.x]\nis = "not x"', "terms.x.is: depends on itself"),
        ("[drugs.warfarine]\nremove = true", "no such entry to remove"),
        ("[drugs.x\n", "is not valid TOML"),
    ],
)
def test_a_mistake_is_reported_with_its_file_and_entry(tmp_path, text, message):
    path = tmp_path / "clinic.toml"
    path.write_text(f"format = 1\n{text}\n")
    with pytest.raises(FormularyError) as raised:
        load_formulary(path)
    assert str(raised.value).startswith(str(path))
    assert message in str(raised.value)


def test_sotalol_does_not_borrow_the_class_of_recommendation_of_other_beta_blockers(formulary):
    (rate,) = (need for need in formulary.conditions["fibrillation"].needs if need.name == "rate control")
    assert {option.strength for option in rate.options if formulary.drugs["sotalol"] in option.drugs} == {"2b"}
