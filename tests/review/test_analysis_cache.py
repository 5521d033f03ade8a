"""A long recording is analysed once, and what is kept of it can do no harm."""

import os
from pathlib import Path

import numpy as np
import pytest

from ecgstation.engine import pipeline
from ecgstation.engine.progress import Cancelled
from ecgstation.recording import Device, Patient, Recording
from ecgstation.review.storage import analysis_cache
from ecgstation.review.storage.analysis_cache import analyze_once
from ecgstation.simulation import Settings, simulate

MV = simulate(Settings()).recording.samples()[:2]


def recording(mv=MV, leads=("II", "V1"), **details):
    return Recording(lambda start, stop: mv[:, start:stop], 500, leads, mv.shape[1], **details)


@pytest.fixture(autouse=True)
def runs(monkeypatch):
    """The analyses really made. Here 5 s is long."""
    made, analyze = [], pipeline.analyze
    monkeypatch.setattr(analysis_cache, "LEAST_HOLTER_S", 5)
    monkeypatch.setattr(pipeline, "analyze", lambda *given, **named: made.append(1) or analyze(*given, **named))
    return made


def kept(data_folder):
    return sorted((data_folder / "analyses").glob("*"))


def test_the_same_signal_is_analysed_once_and_keeps_no_details(runs, data_folder):
    details = {"patient": Patient("Mrs Quux"), "warnings": ["Quux.dat is cut"], "device": Device("Quux's watch")}
    first = analyze_once(recording(name="Quux", **details), "learned")
    assert analyze_once(recording(name="Quux", **details), "learned").to_dict() == first.to_dict()
    assert "Quux" not in str(analyze_once(recording(), "learned").to_dict())
    assert len(runs) == 1
    (path,) = kept(data_folder)
    assert b"Quux" not in path.read_bytes()


def test_whatever_the_result_depends_on_tells_results_apart(runs, monkeypatch):
    touched = MV.copy()
    touched[1, -1] += 0.002
    analyze_once(recording(), "learned")
    analyze_once(recording(), "classic")
    analyze_once(recording(touched), "learned")
    analyze_once(recording(leads=("I", "V1")), "learned")
    monkeypatch.setattr(analysis_cache, "_program", lambda: "another")
    analyze_once(recording(), "learned")
    assert len(runs) == 5


def test_another_model_is_another_program(tmp_path, monkeypatch):
    monkeypatch.setattr(analysis_cache, "resource_path", lambda name: tmp_path)
    digests = set()
    for weights in (b"1", b"2"):
        (tmp_path / "model.onnx").write_bytes(weights)
        digests.add(analysis_cache._program.__wrapped__())
    assert len(digests) == 2


def test_a_damaged_result_is_never_believed_and_is_replaced(runs, data_folder):
    expected = analyze_once(recording(), "learned").to_dict()
    (path,) = kept(data_folder)
    whole = path.read_bytes()
    flipped = bytearray(whole)
    flipped[whole.index(b"marks.npy") + 400] ^= 0xFF
    for count, damaged in enumerate((b"", whole[: len(whole) // 2], flipped), 2):
        path.write_bytes(damaged)
        for _ in range(2):
            assert analyze_once(recording(), "learned").to_dict() == expected
        assert len(runs) == count


def test_a_folder_that_cannot_be_made_costs_only_time(data_folder):
    data_folder.parent.mkdir(exist_ok=True)
    data_folder.write_text("a file in its place")
    assert len(analyze_once(recording(), "learned").beats)


def test_a_full_disk_leaves_nothing_behind(data_folder, monkeypatch):
    def half_written(path, content):
        path.write_text("half")
        raise OSError("no space left on device")

    monkeypatch.setattr(Path, "write_bytes", half_written)
    assert len(analyze_once(recording(), "learned").beats)
    assert not kept(data_folder)


def test_the_result_used_longest_ago_makes_room(runs, data_folder, monkeypatch):
    first, second, third = (recording(MV + offset) for offset in np.arange(3) / 10)
    for each in (first, second):
        analyze_once(each, "learned")
    for path in kept(data_folder):
        os.utime(path, (0, 0))
    monkeypatch.setattr(analysis_cache, "MOST_BYTES", 2.5 * path.stat().st_size)
    for each in (first, third, first):
        analyze_once(each, "learned")
    assert (len(runs), len(kept(data_folder))) == (3, 2)


def test_nothing_is_kept_of_a_short_recording_or_a_cancelled_analysis(data_folder):
    def cancel(share):
        if share > 0.9:
            raise Cancelled

    analyze_once(recording(MV[:, :2000]), "learned")
    with pytest.raises(Cancelled):
        analyze_once(recording(), "learned", cancel)
    assert not kept(data_folder)
