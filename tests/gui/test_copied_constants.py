"""The window repeats these so that it shows before SciPy is loaded. The copies must not drift."""

from ecgstation.gui.prescribing import dialog
from ecgstation.prescribing import advice


def test_every_regimen_has_a_button():
    assert dialog.REGIMENS == advice.REGIMENS
