import pytest

from ecgstation.prescribing.case import CaseError, parse_case
from ecgstation.prescribing.expressions import parse
from ecgstation.prescribing.facts import Facts
from ecgstation.prescribing.kidney import ckd_epi_2021, cockcroft_gault

LEAST = {"age": 60, "diagnoses": ["I10"]}


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"age": None}, "age"),
        ({"age": -1}, "age"),
        ({"age": "sixty"}, "age"),
        ({"age": True}, "age"),
        ({"age": float("nan")}, "age"),
        ({"age": 10**400}, "age"),
        ({"diagnoses": "I10"}, "diagnoses"),
        ({"diagnoses": ["hypertension"]}, "diagnoses"),
        ({"diagnoses": ["I1O"]}, "diagnoses"),
        ({"medicine": []}, "medicine"),
        ({"egfr": 50}, "egfr"),
        ({"labs": {"potassium_mmol_l": 44}}, "labs.potassium_mmol_l"),
        ({"labs": {"creatinine_mg_dl": 106}}, "labs.creatinine_mg_dl"),
        ({"labs": {"sodium": 140}}, "labs.sodium"),
        ({"lvef_percent": 0.35}, "lvef_percent"),
        ({"ecg": {"qtc_fridericia_ms": 0.44}}, "ecg.qtc_fridericia_ms"),
        ({"ecg": {"findings": ["AVB4"]}}, "ecg.findings"),
        ({"ecg": []}, "ecg"),
        ({"pregnant": "no"}, "pregnant"),
        ({"pregnant": True, "sex": "male"}, "pregnant"),
        ({"severity": "bad"}, "severity"),
        ({"medicines": [5]}, "medicines"),
        ({"format": 2}, "format"),
    ],
)
def test_bad_input_names_its_field(change, field):
    with pytest.raises(CaseError) as raised:
        parse_case(LEAST | change)
    assert raised.value.field == field


def test_codes_are_read_in_any_case_with_or_without_the_point():
    assert parse_case(LEAST | {"diagnoses": ["i5022", " I48.0 ", "I48.0", "e11"]}).diagnoses == (
        "I50.22",
        "I48.0",
        "E11",
    )


@pytest.mark.parametrize(
    ("text", "fields", "expected"),
    [
        ("egfr < 30", {}, (0, 1, {"egfr"})),
        ("egfr < 30", {"diagnoses": ["N18.4"]}, (1, 1, set())),
        ("egfr < 30 or age > 50", {}, (1, 1, set())),
        ("not (egfr < 30 and age < 50)", {}, (1, 1, set())),
        ("surely(egfr < 30) or not maybe(egfr < 30)", {}, (0, 0, set())),
        ("(age >= 60) + (weight_kg <= 60) >= 2", {}, (0, 1, {"weight_kg"})),
        ("dx('I48')", {"diagnoses": ["I48.21"]}, (1, 1, set())),
        ("dx('I48.2')", {"diagnoses": ["I48"]}, (0, 1, {"diagnoses"})),
        ("pregnant", {"age": 30}, (0, 1, {"pregnant"})),
        ("pregnant", {}, (0, 0, set())),
        ("cha2ds2_vasc", {"age": 76, "sex": "female", "diagnoses": ["I10", "E11.9", "I63.9", "I25.2"]}, (8, 8, set())),
    ],
)
def test_what_is_not_given_is_unknown(formulary, text, fields, expected):
    assert parse(text).evaluate(Facts(parse_case(LEAST | fields), formulary.terms, (), ())) == expected


@pytest.mark.parametrize("text", ["__import__('os')", "age.real", "age == 5", "dx(I10)", "age <", "[1]"])
def test_a_condition_is_never_run_as_python(text):
    with pytest.raises(ValueError, match=r"cannot|needs"):
        parse(text)


def test_kidney_formulas():
    assert cockcroft_gault(1.0, 68, 72, female=True) == pytest.approx(61.2)
    assert ckd_epi_2021(1.0, 50, female=False) == pytest.approx(92, abs=0.5)


def test_numbers_in_quotes_are_read_unless_they_are_ambiguous():
    case = parse_case({"format": "1", "age": " 79", "diagnoses": [], "labs": {"potassium_mmol_l": "4.1"}})
    assert case.numbers == {"age": 79, "potassium_mmol_l": 4.1}
    with pytest.raises(CaseError, match="weight_kg: must be a number"):
        parse_case({"age": 1, "diagnoses": [], "weight_kg": "3,250"})
