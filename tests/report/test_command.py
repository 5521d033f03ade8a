import os
import subprocess
import sys

import pytest

from ecgstation import read
from ecgstation.review.editing import edits
from ecgstation.review.reviewed import reviewed
from ecgstation.review.storage.store import ReviewFile


@pytest.fixture
def source(qapp, command, tmp_path):
    assert command("simulate", "--out", tmp_path / "sim.hea").status == 0
    return tmp_path / "sim.hea"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_it_prints_the_saved_review_with_no_display(source, tmp_path, opened):
    recording = read(source)
    review = reviewed(recording)
    review.apply(edits.set_patient(review, name="कमल"))
    review.sign("Test Signer")
    ReviewFile(recording).save(review.journal.seal(), review.status)
    variables = {name: value for name, value in os.environ.items() if "DISPLAY" not in name} | {
        "QT_QPA_PLATFORM": "xcb"
    }
    arguments = ["report", source, "--out", tmp_path / "x.pdf", "--paper", "Letter"]
    done = subprocess.run([sys.executable, "-m", "ecgstation", *arguments], env=variables, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    pdf = opened(tmp_path / "x.pdf")
    assert "SIGNED by Test Signer" in pdf.pages[0]
    assert pdf.document[0].get_size() == (792, 612)


@pytest.mark.parametrize(
    ("when", "said"),
    [("9:05:07 03/02/2021", "Recorded 2021-02-03 09:05:07"), ("9:05:07", "not given"), ("1:2:3 0/0/0", "not given")],
)
def test_the_time_comes_from_the_header(command, source, tmp_path, opened, when, said):
    source.write_text(source.read_text().replace("\n", f" {when}\n", 1))
    assert command("report", source, "--out", tmp_path / "x.pdf").status == 0
    assert said.replace("not given", "Time of recording not given") in opened(tmp_path / "x.pdf").pages[0]


@pytest.mark.parametrize(
    ("out", "more", "status", "said"),
    [
        ("sim.hea", [], 2, "must end in .pdf"),
        ("sim.hea.ecgreview", [], 2, "must end in .pdf"),
        ("signal.pdf", [], 1, "is not a PDF"),
        ("missing/x.pdf", [], 1, "cannot be written"),
        ("old.pdf", ["--start", "10"], 1, "beyond the recording's 10 s"),
        ("old.pdf", ["--start", "nan"], 2, "--start must be"),
        ("old.pdf", ["--compare", "absent.hea"], 1, "absent.hea"),
    ],
)
def test_a_failure_names_its_cause_and_changes_no_file(command, source, tmp_path, out, more, status, said):
    (tmp_path / "signal.pdf").hardlink_to(tmp_path / "sim.dat")
    (tmp_path / "old.pdf").write_bytes(b"%PDF-old")
    before = contents(tmp_path)
    done = command("report", source, "--out", tmp_path / out, *more)
    assert (done.status, contents(tmp_path)) == (status, before)
    assert said in done.errors[-1]
    assert status == 2 or len(done.errors) == 1


def test_a_full_disk_leaves_the_old_report(command, source, tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "old.pdf").write_bytes(b"%PDF-old")
    before = contents(tmp_path)
    monkeypatch.setattr(os, "fsync", fail)
    done = command("report", source, "--out", tmp_path / "old.pdf")
    assert (done.status, contents(tmp_path)) == (1, before)
    assert "no space left" in done.errors[0]


@pytest.mark.parametrize(
    ("more", "holter", "strip"),
    [
        ([], True, False),
        (["--start", "0"], False, True),
        (["--layout", "6x2"], False, True),
        (["--kind", "resting"], False, True),
        (["--kind", "holter", "--start", "0", "--full-disclosure"], True, True),
    ],
)
def test_a_long_recording_gets_a_holter_report_unless_a_strip_is_chosen(
    command, source, tmp_path, opened, monkeypatch, more, holter, strip
):
    monkeypatch.setattr("ecgstation.report.options.LEAST_HOLTER_S", 10)
    assert command("report", source, "--out", tmp_path / "x.pdf", *more).status == 0
    text = opened(tmp_path / "x.pdf").text
    assert ("Holter report" in text, "Columns sequential" in text) == (holter, strip)
    assert ("FULL DISCLOSURE" in text) == ("--full-disclosure" in more)
