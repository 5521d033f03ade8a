import pytest

from ecgstation.recording import Patient
from ecgstation.report.lettering import BODY, Lettering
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


@pytest.mark.parametrize("figure", ["500 ms", "1.0 s", "2.5 mg", "72/min", "15 %"])
def test_no_line_ends_between_a_number_and_its_unit(qapp, figure):
    lettering = Lettering()
    lines = lettering.lines(f"over {figure}", BODY, lettering.line(f"over {figure}", BODY).width_mm - 0.5)
    assert [line.layout.lineAt(line.number).textStart() for line in lines] == [0, len("over ")]
    assert not lettering.missing
