import threading

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ecgstation.gui.prescribing import consultation
from ecgstation.prescribing.advice import DISCLAIMER


def test_grave_alerts_come_first_and_every_drug_and_source_can_be_read(doctor):
    doctor.begin("I50.22", "I48.0", medicines=["verapamil"])
    advice = doctor.consultation.advice
    assert doctor.page.index(advice.alerts[0].reason) < doctor.page.index("Regimen 1")
    entries = [entry for regimen in advice.regimens for entry in regimen.drugs]
    assert entries
    assert [each.drug.name for each in entries if each.dose and each.dose.text not in doctor.page] == []
    assert advice.alerts[0].source.text not in doctor.page
    doctor.follow("source:1")
    assert advice.alerts[0].source.text in doctor.page
    doctor.follow("fold:excluded")
    assert [each.drug.name for each in advice.excluded if each.reason not in doctor.page] == []


def test_a_regimen_is_chosen_explicitly_and_a_change_withdraws_it(doctor):
    doctor.begin("I10", medicines=["zzzz"])
    assert not doctor.dialog.copy.isEnabled()
    doctor.follow("choose:1")
    doctor.press("Ctrl+Shift+C")
    copied = QApplication.clipboard().text()
    assert all(f"Start {drug.name}" in copied for drug in doctor.drugs(1))
    assert "zzzz" in copied
    assert DISCLAIMER in copied
    doctor.fill(egfr="50")
    assert doctor.consultation.chosen is None
    assert not doctor.dialog.copy.isEnabled()


def test_a_drug_is_questioned_banned_and_pinned(doctor):
    doctor.begin("I10")
    drug, why = doctor.drugs()[0], doctor.dialog.why
    doctor.follow(f"why:0:{drug.key}")
    assert why.title.text().lower() == drug.name
    doctor.click(why.ban)
    assert drug not in doctor.drugs()
    doctor.click(doctor.dialog.wishes.buttons[0])
    assert drug in doctor.drugs()
    other = next(each for each in doctor.drugs(1) if each not in doctor.drugs())
    doctor.press("Ctrl+F")
    doctor.enter(QApplication.focusWidget(), other.name)
    before = why.page.toPlainText()
    doctor.click(why.pin)
    assert other in doctor.drugs()
    assert why.page.toPlainText() != before
    doctor.press("Esc")
    assert (why.isVisible(), doctor.dialog.isVisible()) == (False, True)
    doctor.press("Esc")
    assert not doctor.dialog.isVisible()


def test_weights_judgements_and_needs_set_aside_reach_the_engine(doctor):
    doctor.begin("I50.22", "I10")
    doctor.press("Ctrl+G", "Right")
    assert doctor.consultation.wishes.efficacy == 1.25
    panel, lesser = doctor.dialog.preferences, doctor.consultation.advice.priorities[1][0]
    for box, key in ((panel.graver, "Down"), (panel.other, "Up")):
        box.setFocus()
        doctor.press(key)
    doctor.click(panel.apply)
    assert doctor.consultation.advice.priorities[0][0] is lesser
    doctor.follow("aside:")
    assert len(doctor.consultation.advice.candidates.patient.set_aside) == 1
    for _ in range(3):
        doctor.click(doctor.dialog.wishes.buttons[0])
    assert doctor.consultation.wishes == consultation.Wishes()
    assert panel.sliders["efficacy"].value() == 4


def test_slow_advice_is_veiled_and_only_the_latest_is_shown(doctor, monkeypatch):
    doctor.begin("I10")
    advise, gate, threads = consultation._advise, threading.Event(), []

    def held(*asked):
        threads.append(threading.current_thread())
        gate.wait(30)
        return advise(*asked)

    monkeypatch.setattr(consultation, "_advise", held)
    QTest.keyClicks(doctor.form.fields["egfr"].line, "25")
    doctor.user.wait_until(doctor.dialog.results.veil.isVisible)
    assert not doctor.dialog.choices[0].isEnabled()
    gate.set()
    doctor.user.settle()
    assert doctor.consultation.advice.candidates.patient.case.numbers["egfr"] == 25
    assert not doctor.dialog.results.veil.isVisible()
    assert threading.main_thread() not in threads
    assert doctor.dialog.minimumSizeHint().width() <= 1100


def test_no_line_of_advice_ends_between_a_dose_and_its_unit(doctor):
    doctor.begin("I10")
    assert "\N{NO-BREAK SPACE}mg" in doctor.dialog.results.document().toRawText()
    assert " mg" not in doctor.dialog.results.document().toRawText()
