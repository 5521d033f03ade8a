import pytest

from ecgstation.prescribing.names import names_of


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("VIAGRA®", "sildenafil"),
        (" Metoprolol succinate ER 47.5mg once daily ", "metoprolol"),
        ("losartan potassium", "losartan"),
        ("losartan and potassium", "losartan potassium_salt"),
        ("Lasix 40 mg potassium 20 mEq", "furosemide potassium_salt"),
        ("losartan 100/25hctz", "losartan hydrochlorothiazide"),
        ("timolol 0.5% eye drops", "timolol_eye_drops"),
        ("glyceryl trinitrate", "nitroglycerin"),
        ("St. John’s Wort", "st_johns_wort"),
        ("licorice", "liquorice"),
        ("Zestoretic", "lisinopril hydrochlorothiazide"),
        ("amlodipine/valsartan 5/160", "amlodipine valsartan"),
        ("valsartan-sacubitril", "sacubitril_valsartan"),
        ("Eliquis (apixaban)", "apixaban"),
        ("beta blockers", "beta_blocker"),
        ("NSAIDs", "nsaid"),
        ("NKDA", ""),
    ],
)
def test_names_as_people_write_them(formulary, text, keys):
    reading = names_of(formulary).resolve(text)
    assert ([drug.key for drug in reading.drugs], reading.unknown) == (keys.split(), "")


def test_every_name_of_the_formulary_reads_as_itself(formulary):
    names = names_of(formulary)
    for drug in formulary.drugs.values():
        for name in (drug.name, *drug.other_names, *drug.brands):
            assert names.resolve(name.upper()).drugs == (drug,), name


def test_a_near_spelling_is_offered_and_not_taken(formulary):
    reading = names_of(formulary).resolve("warfrin 5 mg")
    assert (reading.drugs, reading.suggestions[0]) == ((), "warfarin")


@pytest.mark.parametrize("text", ["20 mg", "???", "варфарин"])
def test_text_with_no_known_name_is_never_dropped(formulary, text):
    assert names_of(formulary).resolve(text).unknown


def test_half_a_combination_is_checked_and_the_rest_reported(advice_for):
    result = advice_for("I10", medicines=["sildenafil/zzyzx", "GTN"], allergies=["qqqq"]).to_dict()
    assert result["unrecognised"] == ["sildenafil/zzyzx", "qqqq"]
    assert result["alerts"][0]["severity"] == "contraindicated"
