import pytest

from ecgstation.prescribing.loading import load_formulary
from ecgstation.prescribing.search import Catalogue, Search, read_icd_10_cm
from ecgstation.prescribing.typed import entries_in


@pytest.fixture(scope="module")
def search():
    search = Search(load_formulary())
    search.classification = read_icd_10_cm()
    return search


def values(matches):
    return [match.value for match in matches]


def test_the_whole_classification_is_read(search):
    names = search.classification.names
    assert len(names) > 40_000
    assert (names["A01.0"], names["A01.01"]) == ("Typhoid fever", "Typhoid meningitis")


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        ("HTN", "I10"),
        ("i5022", "I50.22"),
        ("mening typhoid", "A01.01"),
        ("Ménière's disease", "H81.0"),
        ("I10.99", "I10.99"),
    ],
)
def test_a_diagnosis_is_found_by_abbreviation_code_or_words(search, typed, code):
    assert values(search.diagnoses(typed))[0] == code


def test_the_formularys_diagnoses_come_first(search):
    own = {diagnosis.code for diagnosis in load_formulary().diagnoses}
    is_own = [code in own for code in values(search.diagnoses("atrial"))]
    assert is_own == sorted(is_own, reverse=True)
    assert set(is_own) == {True, False}


def test_the_very_name_leads_and_only_beginnings_of_words_match():
    catalogue = Catalogue([("A01", "Gouty kidney", []), ("B02.1", "Podagra", ["gout"]), ("C03", "Ragout burn", [])])
    assert catalogue.find("gout") == ["B02.1", "A01"]
    assert catalogue.find("b021") == catalogue.find("B0") == ["B02.1"]
    assert catalogue.find("") == catalogue.find("(*") == []


@pytest.mark.parametrize(
    ("entry", "code"),
    [("I10 Hypertension", "I10"), ("typhoid meningitis", "A01.01"), ("B12 low", None), ("heart", None)],
)
def test_a_pasted_diagnosis_is_never_guessed(search, entry, code):
    assert search.code_of(entry) == code


def test_a_brand_is_found_with_its_meaning_and_a_misspelling_is_not(search):
    assert search.medicines("eliqu")[0] == ("Eliquis", "Eliquis = apixaban")
    assert values(search.drugs("eliqu")) == ["apixaban"]
    assert search.medicines("warfarn") == search.medicines(" ") == []


@pytest.mark.parametrize(
    ("pasted", "entries"),
    [
        ("ramipril 2,5 mg, aspirin;digoxin", ["ramipril 2,5 mg", "aspirin", "digoxin"]),
        ("1. ramipril, 5 mg\r\n\r\n- aspirin\n", ["ramipril, 5 mg", "aspirin"]),
        (" , ", []),
    ],
)
def test_a_pasted_list_is_split(pasted, entries):
    assert entries_in(pasted) == entries
