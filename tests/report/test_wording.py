import pytest

from ecgstation.recording import Patient
from ecgstation.report.wording import patient_details


@pytest.mark.parametrize(
    ("patient", "said"),
    [
        (Patient(), "Sex and age not given"),
        (Patient(sex="female"), "Female  ·  Age not given"),
        (Patient(age_years=60), "Sex not given  ·  60 years"),
    ],
)
def test_the_header_says_once_what_is_not_given(patient, said):
    assert patient_details(patient, anonymous=True) == said
