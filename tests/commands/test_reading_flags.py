"""`--fs`, `--unit` and `--channel` settle what a file does not say, and the command names the one that it needs."""

import json
from argparse import Namespace

import numpy as np
import pytest

import ecgstation
from ecgstation.commands.opening import open_review
from ecgstation.review.answers import Answers, keep_answers
from ecgstation.review.editing import edits
from ecgstation.review.reviewed import result_of, reviewed
from ecgstation.review.storage.store import ReviewFile
from ecgstation.simulation import Settings, simulate
from tests.formats.long_files import Trace, edf_bytes

FS = 250
MV = simulate(Settings(duration_s=8, fs=FS, hr_bpm=60, rr_sd_ms=0, noise_mv=0.005)).recording.samples()[[1, 10]]


@pytest.fixture
def table(tmp_path):
    def written(heading, per_mv=1):
        np.savetxt(tmp_path / "r.csv", MV.T * per_mv, fmt="%.7f", delimiter=",", header=heading, comments="")
        return tmp_path / "r.csv"

    return written


@pytest.fixture
def analysed(command):
    def result(path, *flags):
        status, out, errors = command("analyze", path, "--json", *flags)
        assert status == 0, errors
        return json.loads(out)

    return result


@pytest.mark.parametrize(
    ("heading", "flags", "needed"),
    [
        ("II,V5", (), {"--fs", "--unit"}),
        ("II,V5", ("--fs", FS), {"--unit"}),
        ("II,V5", ("--unit", "mV"), {"--fs"}),
        ("II (mV),V5 (mV)", (), {"--fs"}),
    ],
)
def test_the_command_names_just_the_flags_to_give(command, table, heading, flags, needed):
    status, out, (error,) = command("analyze", table(heading), "--json", *flags)
    assert (status, out) == (1, "")
    assert {flag for flag in ("--fs", "--unit", "--channel") if flag in error} == needed


@pytest.mark.parametrize(("unit", "per_mv"), [("mV", 1), ("uV", 1000), ("µv", 1000), ("V", 0.001)])
def test_the_unit_given_is_as_good_as_one_in_the_file(analysed, table, unit, per_mv):
    stated = analysed(table("II (mV),V5 (mV)"), "--fs", FS)
    given = analysed(table("II,V5", per_mv), "--fs", FS, "--unit", unit)
    assert given["voltage_doubt"] is None
    assert given["lead_measurements"]["II"] == pytest.approx(stated["lead_measurements"]["II"], abs=0.002)


@pytest.mark.parametrize(("fs", "hr_bpm"), [("250", 60), ("312,5", 75)])
def test_the_rate_given_sets_the_time(analysed, table, fs, hr_bpm):
    assert analysed(table("II,V5"), "--fs", fs, "--unit", "mV")["measurements"]["hr_bpm"] == hr_bpm


def test_only_the_channels_named_are_taken(analysed, command, table):
    path, flags = table("II,V5"), ("--fs", FS, "--unit", "mV")
    assert analysed(path, *flags, "--channel", "v5")["recording"]["leads"] == ["V5"]
    assert analysed(path, *flags, "--channel", "V5", "--channel", "II")["recording"]["leads"] == ["II", "V5"]
    status, _, (error,) = command("analyze", path, *flags, "--channel", "V9")
    assert status == 1
    assert "no channel V9; it has II, V5" in error


def test_a_file_with_no_ecg_label_asks_for_a_channel_and_keeps_its_own_rate(analysed, command, tmp_path):
    (path := tmp_path / "r.edf").write_bytes(edf_bytes([Trace("EMG", np.rint(MV[0] * 1000).reshape(-1, FS))]))
    status, _, (error,) = command("analyze", path)
    assert status == 1
    assert error.endswith("give --channel LABEL")
    assert analysed(path, "--channel", "EMG", "--fs", 500)["measurements"]["hr_bpm"] == 60


def test_the_windows_answers_hold_where_no_flag_is_given(command, analysed, table):
    keep_answers(path := table("fs = 500 Hz\nII,V5"), Answers(FS, "mV", ("V5",)))
    _, out, errors = command("analyze", path, "--json")
    result = json.loads(out)
    assert (result["recording"]["leads"], result["measurements"]["hr_bpm"]) == (["V5"], 60)
    assert errors[0].endswith("as last answered in the window: 250 Hz, mV, V5")
    assert analysed(path, "--fs", 500)["recording"] == result["recording"] | {"fs": 500}


def test_a_review_made_with_answers_is_found_without_flags(command, analysed, table):
    keep_answers(path := table("II,V5"), answers := Answers(FS, "mV"))
    review = reviewed(ecgstation.read(path, **answers._asdict()))
    review.apply(edits.label_beats(review, [3], "V"))
    ReviewFile(review.recording).save(review.journal.seal(), review.status)
    assert analysed(path) == result_of(review)
    status, _, (error,) = command("analyze", path, "--fs", 500)
    assert status == 1
    assert "made with another --fs" in error


@pytest.mark.parametrize(("title", "fs"), [("fs = 500 Hz", 500), ("Ward 3", FS)])
def test_an_earlier_recording_takes_only_the_flags_that_it_needs(table, title, fs):
    options = Namespace(fs=FS, unit="uV", channel=["V9"], method=None, automatic=False)
    recording = open_review(table(f"{title}\nII (mV),V5 (mV)"), options, is_earlier=True).review.recording
    assert (recording.fs, recording.leads, recording.warnings) == (fs, ["II", "V5"], ())
