"""Each format is read back by a library that shares no code with the writer."""

import csv
import re
from datetime import datetime
from xml.etree import ElementTree

import edfio
import numpy as np
import pyedflib
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import ecgstation
from ecgstation import Recording
from ecgstation.engine.marks import Mark
from ecgstation.export import KINDS, export
from ecgstation.export.plain_text import text_cell
from ecgstation.formats.wfdb_annotations import annotators_of, read_annotations
from ecgstation.recording import Patient
from ecgstation.review.review import Review
from ecgstation.voltages import VoltageDoubt

HALF_A_MICROVOLT = {"rtol": 0, "atol": 0.000501}
HL7 = {"": "urn:hl7-org:v3"}


def test_wfdb_holds_the_signal_with_its_gap(review, tmp_path):
    header, *_ = export(review, "wfdb", tmp_path / "x.hea")
    record = wfdb.rdrecord(tmp_path / "x")
    assert (record.sig_name, record.base_datetime) == (["I", "II", "V5"], review.recording.started)
    assert_allclose(record.p_signal.T, review.recording.stored_samples(), **HALF_A_MICROVOLT)
    assert "ecgstation: Finding: secret words" in record.comments
    assert max(map(len, header.read_text("utf-8").splitlines())) < 255
    patient = ecgstation.read(header).patient
    assert (patient.age_years, patient.sex) == (97, "female")


def test_wfdb_beats_have_their_classes_beside_artefacts_and_lone_p_waves(review, tmp_path):
    export(review, "wfdb", tmp_path / "x.hea")
    found = wfdb.rdann(str(tmp_path / "x"), "atr")
    marks = list(zip(found.sample.tolist(), found.symbol, found.subtype.tolist(), strict=True))
    beats = [mark for mark in marks if mark[1] not in "~x+"]
    assert [sample for sample, *_ in beats] == review.analysis.beats.tolist()
    assert (beats[0][1:], beats[4][1:]) == (("N", 0), ("V", 0))
    noise, clean, lone_p = (mark for mark in marks if mark[1] in "~x")
    assert (noise[1:], clean[1:], lone_p) == (("~", -1), ("~", 0), (4870, "x", 0))
    assert noise[0] <= 3600 < 4000 <= clean[0]


def test_wfdb_waves_are_in_a_file_for_each_lead(review, tmp_path):
    header, *_ = export(review, "wfdb", tmp_path / "x.hea")
    assert annotators_of(header) == ["atr", "avf", "avl", "avr", "i", "ii", "iii", "v5"]
    found = wfdb.rdann(str(tmp_path / "x"), "ii")
    expected = np.rint(np.delete(review.analysis.marks[1, 3], [Mark.Q, Mark.S])).astype(int).tolist()
    first = found.sample.tolist().index(expected[0])
    own = slice(first, first + 9)
    assert (found.sample[own].tolist(), "".join(found.symbol[own])) == (expected, "(p)(N)(t)")
    assert found.num[own].tolist() == [0, 0, 0, 1, 0, 1, 2, 0, 2]
    assert set(read_annotations(header, "ii", ecgstation.read(header)).leads) == {1}


def test_an_export_of_an_export_does_not_claim_its_signature(review, review_of, tmp_path):
    first, *_ = export(review, "wfdb", tmp_path / "x.hea")
    second, *_ = export(review_of(ecgstation.read(first)), "wfdb", tmp_path / "y.hea")
    assert b"Signed by" in first.read_bytes()
    assert b"Signed by" not in second.read_bytes()


def test_edf_holds_the_signal_the_patient_and_the_events(review, tmp_path):
    edf = edfio.read_edf(*export(review, "edf", tmp_path / "x.edf"))
    assert (edf.labels, edf.startdatetime) == (("ECG I", "ECG II", "ECG V5"), datetime(2019, 3, 14, 15, 9, 26))
    assert (edf.patient.code, edf.patient.sex, edf.patient.name) == ("=secret+1", "F", "X")
    expected = np.nan_to_num(review.recording.stored_samples())
    assert_allclose([signal.data for signal in edf.signals], expected, **HALF_A_MICROVOLT)
    beats = [found for found in edf.annotations if re.fullmatch("QRS( [NSVFQ])?", found.text)]
    assert [round(beat.onset * 500) for beat in beats] == review.analysis.beats.tolist()
    assert (beats[0].text, beats[4].text) == ("QRS N", "QRS V")
    stated = {(2.0, 0.4, "Signal missing: V5"), (7.2, 0.8, "Artefact"), (0, None, 'Name: Secret Иванова "<&>')}
    assert stated <= set(edf.annotations)
    with pyedflib.EdfReader(str(tmp_path / "x.edf")) as reader:
        assert sorted(reader.readAnnotations()[2]) == sorted(found.text for found in edf.annotations)


@pytest.mark.parametrize("fs", [100, 128, 257, 360, 499.907, 1000 / 3, 977.7777, 4000])
@pytest.mark.parametrize("n_samples", [1, 4999, 7200])
def test_edf_keeps_awkward_rates_and_lengths(review_of, tmp_path, fs, n_samples):
    mv = np.random.default_rng(0).uniform(-30, 30, (3, n_samples)) + np.array([[0], [250], [-700]])
    (path,) = export(review_of(Recording.from_array(mv, fs, ["V1", "Грудь", "x" * 40])), "edf", tmp_path / "x.edf")
    edf = edfio.read_edf(path)
    assert edf.signals[0].sampling_frequency == pytest.approx(fs, rel=0 if fs == int(fs) else 1e-8, abs=0)
    assert_allclose([signal.data[:n_samples] for signal in edf.signals], mv, **HALF_A_MICROVOLT)
    ends = [found.onset for found in edf.annotations if found.text.startswith("Padding")]
    assert ends == pytest.approx([n_samples / fs] * (len(edf.signals[0].data) > n_samples), abs=1e-6)
    with pyedflib.EdfReader(str(path)) as reader:
        assert_allclose(reader.readSignal(1)[:n_samples], mv[1], **HALF_A_MICROVOLT)


def test_signals_and_gaps_carry_on_from_block_to_block(review_of, tmp_path, monkeypatch):
    monkeypatch.setattr("ecgstation.recording._BLOCK_VALUES", 1400)
    mv = np.random.default_rng(0).uniform(-2, 2, (2, 3000)) * [[1], [100]]
    mv[:, 600:1500] = mv[0, 2000:2200:2] = np.nan
    review = review_of(Recording.from_array(mv, 500, ["V1", "V2"]))
    edf = edfio.read_edf(*export(review, "edf", tmp_path / "x.edf"))
    assert_allclose([signal.data for signal in edf.signals], np.nan_to_num(mv), atol=400 / 2**16)
    gaps = [found for found in edf.annotations if found.text.startswith("Signal")]
    assert gaps == [(1.2, 1.8, "Signal missing: all leads"), (4.0, 0.398, "Signal missing: V1")]
    export(review, "wfdb", tmp_path / "x.hea")
    assert_allclose(wfdb.rdrecord(tmp_path / "x").p_signal.T, mv, **HALF_A_MICROVOLT)
    root = ElementTree.parse(*export(review, "aecg", tmp_path / "x.xml"))
    assert_allclose(list(leads_in(root.find("component/series", HL7)).values()), np.nan_to_num(mv), **HALF_A_MICROVOLT)


def leads_in(series):
    found = {}
    for sequence in series.findall("component/sequenceSet/component/sequence", HL7)[1:]:
        scale = sequence.find("value/scale", HL7)
        assert scale.get("unit") == "uV"
        digits = np.array(sequence.findtext("value/digits", namespaces=HL7).split(), dtype=int)
        found[sequence.find("code", HL7).get("code")] = digits * float(scale.get("value")) / 1000
    return found


def coded(series, code):
    annotations = series.findall("subjectOf/annotationSet//annotation", HL7)
    return [found for found in annotations if code in (part.get("code") for part in found)]


def region(annotation):
    time, *leads = annotation.findall("support/supportingROI/component/boundary", HL7)
    ends = [float(end.get("value")) for end in time.find("value", HL7).iter() if end.get("value")]
    return ends, [lead.find("code", HL7).get("code") for lead in leads]


def test_aecg_is_laid_out_as_hl7s_example_is(shared, review, tmp_path):
    def nestings(path):
        return {(parent.tag, child.tag) for parent in ElementTree.parse(path).iter() for child in parent}

    example = shared / "formats/aecg/hl7_example.xml"
    assert nestings(*export(review, "aecg", tmp_path / "x.xml")) <= nestings(example)
    assert leads_in(ElementTree.parse(example).find("component/series", HL7))["MDC_ECG_LEAD_I"][0] == -0.005


def test_aecg_holds_the_signal_the_waves_and_the_text(review, tmp_path):
    root = ElementTree.parse(*export(review, "aecg", tmp_path / "x.xml"))
    rhythm, analysis = root.find("component/series", HL7), review.analysis
    leads = leads_in(rhythm)
    assert list(leads) == ["MDC_ECG_LEAD_I", "MDC_ECG_LEAD_II", "MDC_ECG_LEAD_V5"]
    assert_allclose(list(leads.values()), np.nan_to_num(review.recording.stored_samples()), **HALF_A_MICROVOLT)
    assert rhythm.find(".//increment", HL7).attrib == {"value": "0.002", "unit": "s"}
    assert [region(beat)[0][0] / 2 for beat in coded(rhythm, "MDC_ECG_BEAT")] == analysis.beats.tolist()
    assert [region(beat)[0] for beat in coded(rhythm, "MDC_ECG_BEAT_V_P_C")] == [[analysis.beats[4] * 2]]
    t_wave = pytest.approx(analysis.marks[1, 3, [Mark.T_ON, Mark.T_OFF]] * 2, abs=0.01)
    assert (t_wave, ["MDC_ECG_LEAD_II"]) in [region(wave) for wave in coded(rhythm, "MDC_ECG_WAVC_TWAVE")]
    assert region(*coded(rhythm, "MDC_ECG_NOISE_NOSIGNAL")) == ([2000, 2400], ["MDC_ECG_LEAD_V5"])
    assert root.findtext(".//subjectDemographicPerson/name", namespaces=HL7) == 'Secret Иванова "<&>'
    (conclusion,) = coded(rhythm, "MDC_ECG_INTERPRETATION_SUMMARY")
    assert conclusion.findtext("value", namespaces=HL7).startswith("secret second line  ]]> long")


def test_aecg_marks_lie_on_its_averaged_beat(review, tmp_path):
    averaged = ElementTree.parse(*export(review, "aecg", tmp_path / "x.xml")).find(".//derivedSeries", HL7)
    (onset_ms, end_ms), leads = region(coded(averaged, "MDC_ECG_WAVC_QRSWAVE")[0])
    assert leads == []
    assert onset_ms < leads_in(averaged)["MDC_ECG_LEAD_II"].argmax() * 2 < end_ms
    (stated,) = coded(averaged, "MDC_ECG_TIME_PD_QRS")
    assert end_ms - onset_ms == pytest.approx(review.analysis.measurements.value("qrs_ms"), abs=0.02)
    assert int(stated.find("value", HL7).get("value")) == round(end_ms - onset_ms)


def test_csv_has_a_row_for_each_beat_and_lead(review, tmp_path):
    (path,) = export(review, "csv", tmp_path / "x.csv")
    assert path.read_bytes().startswith(b"\xef\xbb\xbfbeat,lead,")
    rows = {(int(row["beat"]), row["lead"]): row for row in csv.DictReader(path.read_text("utf-8-sig").splitlines())}
    assert len(rows) == len(review.analysis.beats) * 7
    row, result = rows[3, "II"], review.analysis.to_dict()
    for name, samples in result["waves"]["II"].items():
        assert row[name] == ("" if samples[3] is None else str(samples[3]))
    for measured in review.beat_measurements(1, 3).rows():
        if measured.key in ("p_ms", "pr_ms"):
            assert (row[measured.key], measured.reason) == ("", "atrial fibrillation is stated")
        else:
            assert float(row[measured.key]) == pytest.approx(measured.value, abs=0.5)
    for lead in ("II", "aVR"):
        assert float(rows[3, lead]["t_mv"]) == pytest.approx(result["lead_measurements"][lead]["t_mv"], abs=0.02)
    assert float(row["r_mv"]) == pytest.approx(result["lead_measurements"]["II"]["r_mv"], abs=0.03)
    assert rows[3, "aVR"]["t_mv"].startswith("-0.")
    assert (row["edited"], rows[3, "I"]["edited"], rows[4, "I"]["edited"]) == ("t_off", "", "class")
    assert (rows[0, "I"]["class"], rows[4, "I"]["class"], rows[0, "I"]["rr_ms"]) == ("N", "V", "")
    assert (row["patient_id"], row["status"]) == ("'=secret+1", "signed")


@given(st.text('=+-@;" \t\r\n,a＝'))  # noqa: RUF001
def test_no_part_of_a_text_cell_begins_a_formula(text):
    for part in text_cell(text).split(";"):
        assert not part.lstrip(' "').startswith((*"=+-@\t\r\n", "\uff1d"))
    assert text_cell(text).count("=") == text.count("=")


@pytest.mark.parametrize("kind", KINDS)
def test_anonymous_files_hold_no_name_date_or_free_text(review, tmp_path, kind):
    def written(anonymous):
        paths = export(review, kind, tmp_path / f"x{KINDS[kind].suffix}", anonymous=anonymous)
        return b"".join(path.read_bytes() for path in paths).lower()

    assert b"secret" in written(False)
    content, signed = written(True), review.notes.signature.when
    dates = ["14/03", "14.03.19", "14-mar", "20190314", "2019-03", "15:09", "15.09.26"]
    dates += [f"{signed:%Y-%m-%d}", f"{signed:%Y%m%d}"]
    found = [text for text in ("secret", "Иванова", "age: 97", '"97" unit="a"', *dates) if text.encode() in content]
    assert found == []
    assert kind == "csv" or b"age: 90" in content or b'"90" unit="a"' in content


@pytest.mark.parametrize("kind", KINDS)
def test_a_leads_label_is_free_text_too(simulated, tmp_path, kind):
    recording = Recording.from_array(simulated.samples(0, 2000)[:2], 500, ["MLII", "=Secret\x07 <lead>"])
    review, path = Review(recording, ecgstation.analyze(recording)), tmp_path / f"x{KINDS[kind].suffix}"
    content = export(review, kind, path)[0].read_bytes()
    assert {"csv": rb"'=Secret\x07 <lead>", "aecg": rb"=Secret\x07 &lt;"}.get(kind, rb"=Secret\x07") in content
    content = b"".join(file.name.encode() + file.read_bytes() for file in export(review, kind, path, anonymous=True))
    assert (b"secret" in content.lower(), b"MLII" in content) == (False, True)
    assert [file for file in tmp_path.iterdir() if "secret" in file.name] == []


@pytest.mark.parametrize(("exact", "given"), [(45.873, 45), (0.264, 0.3), (90.5, 90)])
def test_an_anonymous_age_gives_away_no_birthday(review_of, tmp_path, exact, given):
    recording = Recording.from_array(np.zeros(9), 500, "II")
    recording.patient = Patient(age_years=exact)
    header, *_ = export(review_of(recording), "wfdb", tmp_path / "x.hea", anonymous=True)
    assert ecgstation.read(header).patient.age_years == given


def test_counts_of_the_source_come_back_exactly(shared, review_of, tmp_path):
    source = ecgstation.read(shared / "data/ludb/1.hea")
    header, *_ = export(review_of(source), "wfdb", tmp_path / "x.hea")
    assert_array_equal(ecgstation.read(header).samples(), source.samples())


@pytest.mark.parametrize("kind", ["wfdb", "edf", "aecg"])
@pytest.mark.parametrize(("is_simulated", "doubt"), [(True, None), (False, VoltageDoubt("The header gives no gain"))])
def test_an_export_is_read_back_as_simulated_or_uncalibrated(simulated, review_of, tmp_path, kind, is_simulated, doubt):
    source = Recording.from_array(simulated.samples(0, 1000)[1], 500, "II", simulated=is_simulated)
    source.voltage_doubt = doubt
    path, *_ = export(review_of(source), kind, tmp_path / f"x{KINDS[kind].suffix}", anonymous=True)
    copy = ecgstation.read(path)
    assert (copy.simulated, bool(copy.voltage_doubt)) == (is_simulated, bool(doubt))


@pytest.mark.parametrize("kind", ["wfdb", "edf", "aecg"])
def test_an_inverted_avr_is_not_read_back_as_avr(simulated, review_of, tmp_path, kind):
    source = Recording.from_array(-simulated.samples(0, 1000)[3], 500, "-aVR")
    path, *_ = export(review_of(source), kind, tmp_path / f"x{KINDS[kind].suffix}")
    assert ecgstation.read(path).leads == ["-aVR"]
