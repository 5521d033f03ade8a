"""EDF, EDF+ and BDF."""

import json
from datetime import datetime

import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ecgstation
from ecgstation.export.exporting import export
from ecgstation.formats.options import UnsettledError
from ecgstation.recording import Patient
from ecgstation.review.editing import edits
from ecgstation.review.review import Review
from ecgstation.simulation import Settings, simulate
from tests.formats.long_files import Trace, edf_bytes

COUNTS = np.random.default_rng(0).integers(-900, 900, (6, 200))
MV = COUNTS.ravel() / 1000
LEAD = Trace("ECG II", COUNTS)


@pytest.fixture
def read(tmp_path):
    def written_and_read(raw, **options):
        (tmp_path / "r.edf").write_bytes(raw)
        return ecgstation.read(tmp_path / "r.edf", **options)

    return written_and_read


def assert_every_range(recording, expected):
    assert_allclose(recording.stored_samples(), expected, atol=1e-9)
    for start, stop in np.sort(np.random.default_rng(0).integers(0, recording.n_samples + 1, (30, 2))):
        assert_allclose(recording.stored_samples(start, stop), np.array(expected)[:, start:stop], atol=1e-9)


@pytest.mark.parametrize("name", ["edf/plux_supine_1min.edf", "edf/generator_utf8_annotations.edf"])
def test_each_sample_gives_its_known_values_and_only_its_ecg(shared, name):
    expected = json.loads((shared / "formats/expected.json").read_text(encoding="utf-8"))[name]
    recording = ecgstation.read(shared / "formats" / name)
    assert (recording.fs, recording.n_samples, recording.leads) == (expected["fs"], expected["n_samples"], ["ECG"])
    assert [channel.label for channel in recording.channels] == expected["leads"]
    assert_allclose(recording.samples(0, 5)[0], expected["first_mv"], atol=1e-6)
    assert np.ptp(recording.samples()) == pytest.approx(expected["ptp_mv"], abs=1e-6)


def test_the_sample_made_discontinuous_opens_with_a_gap(shared, read):
    path = shared / "formats/edf/plux_supine_1min.edf"
    raw, record_bytes = bytearray(path.read_bytes().replace(b"EDF+C", b"EDF+D")), 2 * 1057
    for record in range(30, 60):
        at = 768 + record * record_bytes + 2000
        raw[at : at + 114] = f"+{record + 5}\x14\x14".encode().ljust(114, b"\0")
    recording = read(raw)
    assert_array_equal(recording.samples()[0], np.insert(ecgstation.read(path).samples()[0], 30_000, [np.nan] * 5000))
    assert recording.warnings == ("The recording has 1 gap, of 5 s in all",)


@pytest.mark.parametrize(("file", "signal"), [(edfio.Edf, edfio.EdfSignal), (edfio.Bdf, edfio.BdfSignal)])
def test_another_writers_file_reads_as_it_reads_it(read, file, signal):
    signals = [signal(MV * sign, 200, label=f"ECG V{2 + sign}", physical_dimension="mV") for sign in (-1, 1)]
    recording = read(
        file(signals, annotations=[edfio.EdfAnnotation(1, None, "é")], data_record_duration=0.5).to_bytes()
    )
    assert (recording.leads, recording.fs, recording.warnings) == (["V1", "V3"], 200, ())
    assert_every_range(recording, [signal.data for signal in signals])


@pytest.mark.parametrize("bdf", [False, True])
def test_gaps_come_from_the_records_own_times(read, bdf):
    recording = read(edf_bytes([LEAD], kind=f"{'EB'[bdf]}DF+D", stamps=[0.5, 1.5, 4, 5, 6, 7.01], bdf=bdf))
    assert_every_range(recording, [np.insert(MV, [400] * 300 + [1000] * 2, np.nan)])


def test_gaps_are_found_among_more_records_than_are_visited(read):
    stamps = np.arange(40_000) / 50 + np.repeat([0, 1, 3], [7, 30_000, 9993])
    raw = edf_bytes([Trace("ECG", np.resize(COUNTS, (40_000, 2)))], kind="EDF+D", stamps=stamps, record_s=0.02)
    assert_array_equal(np.flatnonzero(np.isnan(read(raw).samples()[0])), np.r_[14:114, 60_114:60_314])


@pytest.mark.parametrize(
    ("kind", "stamps", "expected", "warning"),
    [
        ("EDF+D", [0, 1.001, 2, 2.999, 4, 5], MV, ""),
        ("EDF+C", [0] * 6, MV, ""),
        ("EDF+C", [None] * 6, MV, ""),
        ("EDF+C", [0, 1, 2, 4, 5, 6], np.insert(MV, 600, [np.nan] * 200), "1 gap"),
        ("EDF+D", [0, 1, 2, 0, 1, 2], np.insert(MV, 600, [np.nan] * 200), "clock goes back"),
        ("EDF+D", [0, 1, None, 3, 4, 5], np.where(np.arange(1200) // 200 == 2, np.nan, MV), "left blank"),
    ],
)
def test_faulty_times_neither_block_the_signal_nor_hide_a_gap(read, kind, stamps, expected, warning):
    recording = read(edf_bytes([LEAD], kind=kind, stamps=stamps))
    assert_every_range(recording, [expected])
    assert warning in recording.warnings[-1] if warning else not recording.warnings


def test_a_slower_lead_is_brought_to_the_faster_rate_but_not_across_a_gap(read):
    slow, breath = Trace("V1", np.arange(900).reshape(6, 150)), Trace("Resp", COUNTS[:, :10])
    recording = read(edf_bytes([slow, breath, LEAD], kind="EDF+D", stamps=[0, 1, 2, 4, 5, 6]))
    half, gap = np.minimum(np.arange(600) * 0.75, 449) / 1000, [np.nan] * 200
    assert_every_range(recording, [np.r_[half, gap, half + 0.45], np.insert(MV, 600, gap)])
    assert "V1 was recorded at 150 Hz" in recording.warnings[-1]


@pytest.mark.parametrize(
    "changed",
    [
        {"n_records": -1},
        {"n_records": 0},
        {"n_records": ""},
        {"header_bytes": "?"},
        {"record_s": "1,0"},
        {"record_s": b"1\0\0\0\0\0\0\0"},
        {"date": "31.02.yy", "time": "25:61:00", "patient": b"\xff\xfe\x01", "recording": "Startdate 99-XYZ-0000"},
    ],
)
def test_a_field_that_is_not_needed_blocks_nothing(read, changed):
    recording = read(edf_bytes([LEAD], **changed))
    assert (recording.fs, recording.leads, recording.warnings) == (200, ["II"], ())
    assert_allclose(recording.samples(), [MV])


@pytest.mark.parametrize(
    ("ranges", "expected"),
    [((1000, -1000, -1000, 1000), -MV), ((-1000, 1000, 1000, -1000), -MV), ((0, 4000, -1000, 1000), 2 * MV + 2)],
)
def test_reversed_and_lopsided_ranges(read, ranges, expected):
    assert_allclose(read(edf_bytes([LEAD._replace(ranges=ranges)])).samples(), [expected], atol=1e-9)


@pytest.mark.parametrize("ranges", [(1, 1, -9, 9), (-9, 9, 0, 0), ("", 1, -9, 9)])
def test_unusable_ranges_put_the_voltage_in_doubt(read, ranges):
    assert "no usable range" in read(edf_bytes([LEAD._replace(ranges=ranges)])).voltage_doubt.reason


@pytest.mark.parametrize(
    "unit",
    [b"UV", b" uv", b"microV", b"mcV", *("µV".encode(code) for code in ("utf-8", "latin-1", "cp437"))]
    + ["\N{GREEK SMALL LETTER MU}V".encode(code) for code in ("utf-8", "shift_jis", "gbk", "euc_kr", "big5")],
)
def test_microvolts_in_any_spelling(read, unit):
    assert_allclose(read(edf_bytes([LEAD._replace(unit=unit)])).samples(), [MV])


def test_a_sleep_study_gives_its_ecg_unless_the_user_chooses_otherwise(read):
    others = [Trace(label, -COUNTS) for label in ("C3-A2", "Fp1", "LOC", "Chin")]
    raw = edf_bytes([*others, Trace("Aux", COUNTS), Trace("ECG rate", COUNTS[:, :1]), Trace("EKG", COUNTS)])
    assert read(raw).leads == ["EKG"]
    assert_allclose(read(raw, channels=["fp1"]).samples(), [-MV])
    with pytest.raises(UnsettledError, match="no channel is labelled as an ECG; it has C3-A2"):
        read(edf_bytes(others))


def test_the_patient_the_time_and_the_device(read):
    fields = {"patient": "A-17 F 02-MAR-1960 Test_Case", "recording": "Startdate 01-MAR-2090 X X Holter_3"}
    recording = read(edf_bytes([LEAD], stamps=np.arange(6) + 0.25, date="01.03.yy", time="08.30.05", **fields))
    assert (recording.started, recording.device.name) == (datetime(2090, 3, 1, 8, 30, 5, 250_000), "Holter 3")
    recording = read(edf_bytes([LEAD], date="01.03.20", patient=fields["patient"], recording=""))
    assert recording.patient == Patient("Test Case", "A-17", 59, "female")
    assert read(edf_bytes([LEAD])).started is None


def test_a_cut_file_opens_as_far_as_its_records_are_whole(read):
    recording = read(edf_bytes([LEAD])[:-601])
    assert_allclose(recording.samples(), [MV[:800]])
    assert recording.warnings == ("The file is cut short: it holds 4 s of the 6 s that the header announces",)


@pytest.mark.parametrize(
    ("changed", "length", "cause"),
    [
        ({}, 300, "cut short in its header"),
        ({}, 700, "less than one record"),
        ({"n_signals": 9999}, None, "up to 1,024"),
        ({"n_signals": 0}, None, "no signals"),
        ({"record_s": 0}, None, "no sampling rate"),
        ({"record_s": "1e-320"}, None, "inf Hz"),
        ({"record_s": 4}, None, "50 Hz"),
        ({"kind": "EDF+D"}, None, "no annotations"),
        ({"kind": "EDF+D", "stamps": [None] * 6}, None, "no record says when"),
        ({"kind": "EDF+D", "stamps": [0, 1, 2, 3, 4, 1e9]}, None, "up to 14"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(read, changed, length, cause):
    with pytest.raises(ecgstation.RecordingError, match=cause):
        read(edf_bytes([LEAD], **changed)[:length])


def test_our_own_export_comes_back_with_its_gaps_and_without_its_padding(tmp_path):
    mv = simulate(Settings(duration_s=11)).recording.samples(0, 5003)[[1, 6, 10]]
    mv[2, 1000:1200] = mv[:, 2400:3700] = mv[:2, :7] = np.nan
    source = ecgstation.Recording.from_array(mv, 500, ["MLII", "V1", "ECG 3"], simulated=True)
    review = Review(source, ecgstation.analyze(source))
    review.apply(edits.set_patient(review, age_years=51))
    recording = ecgstation.read(export(review, "edf", tmp_path / "r.edf")[0])
    assert (recording.leads, recording.simulated, recording.patient.age_years) == (source.leads, True, 51)
    assert_allclose(recording.samples(), mv, atol=0.00051)
    assert_every_range(recording, recording.samples())


def test_the_user_gives_the_unit_only_where_the_header_has_none(tmp_path):
    signals = [("ECG", 1000, ""), ("V1", 1, "mV"), ("Position", 1, "")]
    edfio.Edf([edfio.EdfSignal(MV * k, 200, label=label, physical_dimension=unit) for label, k, unit in signals]).write(
        tmp_path / "r.edf"
    )
    assert ecgstation.read(tmp_path / "r.edf").leads == ["V1"]
    recording = ecgstation.read(tmp_path / "r.edf", unit="uV")
    assert (recording.leads, recording.voltage_doubt) == (["ECG", "V1"], None)
    assert_allclose(recording.samples(), [MV, MV], atol=1e-4)
