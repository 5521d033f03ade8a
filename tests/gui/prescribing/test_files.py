import json

from PySide6.QtWidgets import QMessageBox

from ecgstation.gui.kit.settings import recall, remember
from ecgstation.gui.prescribing.consultation import CLINIC_FILE_SETTING
from ecgstation.prescribing.case_file import read_case


def test_a_case_is_saved_and_opened_without_the_open_recordings_values(user, consult, tmp_path):
    doctor = consult(user)
    doctor.click(doctor.dialog.link.switch)
    doctor.begin("I10", medicines=["Eliquis"])
    doctor.fill(creatinine_mg_dl="1,2")
    case, path = doctor.consultation.case, tmp_path / "case.json"
    doctor.press("Ctrl+S")
    doctor.pick_file(tmp_path / "case")
    assert (read_case(path), json.loads(path.read_text())["format"]) == (case, 1)
    doctor.press("Ctrl+N")
    assert doctor.form.fields["hr_bpm"].value
    doctor.press("Ctrl+O")
    doctor.pick_file(path)
    assert doctor.consultation.case == case
    assert "hr_bpm" not in doctor.numbers


def test_a_case_is_not_lost_to_a_bad_file_a_slip_or_quitting(doctor, tmp_path):
    doctor.begin("I10")
    case = doctor.consultation.case
    (tmp_path / "bad.json").write_text('{"age": 300, "diagnoses": []}')
    doctor.press("Ctrl+O")
    doctor.pick_file(tmp_path / "bad.json")
    assert "age: 300" in doctor.dialog.banner.message.text()
    doctor.press("Ctrl+S")
    doctor.pick_file(tmp_path / "100.dat")
    assert not (tmp_path / "100.dat").exists()
    doctor.press("Ctrl+N")
    doctor.answer("Keep")
    assert doctor.consultation.case == case
    assert not doctor.user.window.close()
    assert any("not saved" in box.text() for box in doctor.user.window.findChildren(QMessageBox) if box.isVisible())


def test_a_faulty_formulary_is_reported_and_a_sound_one_remembered(blank, consult, tmp_path):
    faulty, sound = tmp_path / "faulty.toml", tmp_path / "sound.toml"
    faulty.write_text("format = [")
    sound.write_text('format = 1\n[drugs.moonwort]\nkind = "herb"\n')
    remember(CLINIC_FILE_SETTING, str(faulty))
    doctor = consult(blank)
    assert "faulty.toml is NOT in force" in doctor.dialog.banner.message.text()
    assert doctor.dialog.formulary.text() == "Formulary: built-in ▾"
    doctor.begin("I10", medicines=["moonwort"])
    assert doctor.consultation.advice.unrecognised
    doctor.dialog.formulary.menu().actions()[0].trigger()
    doctor.pick_file(sound)
    assert not doctor.consultation.advice.unrecognised
    assert "sound.toml" in doctor.dialog.formulary.text()
    assert recall(CLINIC_FILE_SETTING) == str(sound)
    assert not doctor.dialog.banner.isVisible()
