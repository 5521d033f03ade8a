import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgstation.leads import standard_name, unique_names


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("ii", "II"),
        ("AVR", "aVR"),
        (" v1 ", "V1"),
        ("Lead III", "III"),
        ("ECG aVF", "aVF"),
        ("MDC_ECG_LEAD_V6", "V6"),
        ("ECG-II", "II"),
        ("ECG - II", "II"),
        ("DII", "II"),
        ("v4r", "V4R"),
    ],
)
def test_a_label_that_means_a_standard_lead_gets_its_name(label, name):
    assert standard_name(label) == name


@pytest.mark.parametrize("label", ["MLII", "MCL1", "CM5", "ECG", "ECG 1", "ECG2", "V", "-aVR", "Lead -aVR", "ECG_-aVR"])
def test_any_other_label_is_kept(label):
    assert standard_name(label) == label


def test_repeated_and_blank_labels_are_numbered():
    assert unique_names(["ii", "II", "", "ECG", "ECG"]) == ("II", "II (2)", "ECG3", "ECG", "ECG (2)")


@given(
    st.lists(
        st.sampled_from(["", "I", "i", "I (2)", "ECG1", "ECG2", "ECG"]) | st.text("Ii 12()", max_size=4), max_size=15
    )
)
def test_names_are_distinct_and_stable(labels):
    names = unique_names(labels)
    assert len(set(names) - {""}) == len(labels)
    assert unique_names(names) == names


def test_roman_numerals_and_full_width_letters_mean_their_leads():
    assert standard_name("\N{ROMAN NUMERAL THREE}") == "III"
    assert standard_name("\N{FULLWIDTH LATIN CAPITAL LETTER V}1") == "V1"
