import pytest
from PySide6.QtGui import QTextLayout
from PySide6.QtWidgets import QLabel

from ecgstation.gui.kit.widgets import label
from ecgstation.gui.kit.wording import patient_in_words, plain_tip
from ecgstation.recording import Patient
from ecgstation.wording import signed


def test_a_value_that_rounds_to_zero_has_no_minus():
    assert [signed(value, "+.2f") for value in (-0.001, -0.25)] == ["+0.00", "−0.25"]


def test_a_tool_tip_cannot_hold_markup():
    assert plain_tip("<img src=x>") == "<qt>&lt;img src=x&gt;</qt>"


def test_no_line_ends_between_a_number_and_its_unit(app):
    text = "over 500 ms at 72/min in 3 leads, 25 mm/s"
    wrapped = label(text, wrap=True)
    layout, lines = QTextLayout(shown := QLabel.text(wrapped)), []
    layout.beginLayout()
    while (line := layout.createLine()).isValid():
        line.setLineWidth(1)
        lines.append(" ".join(shown[line.textStart() :][: line.textLength()].replace("\N{WORD JOINER}", "").split()))
    layout.endLayout()
    assert lines == ["over", "500 ms", "at", "72/min", "in", "3", "leads,", "25 mm/s"]
    assert wrapped.text() == text


@pytest.mark.parametrize(("age_years", "said"), [(1, "1 year"), (45.67123, "45.7 years"), (0.25, "0.25 years")])
def test_an_age_has_no_needless_digits(age_years, said):
    assert patient_in_words(Patient(age_years=age_years)) == said
