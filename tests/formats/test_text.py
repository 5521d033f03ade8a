# ruff: noqa: RUF001
import json
import random
import re
from datetime import datetime, timedelta

import numpy as np
import pytest

from ecgstation.formats import read, recordings_in
from ecgstation.formats.options import UnsettledError
from ecgstation.formats.text import preview, table
from ecgstation.recording import RecordingError

ROWS = 600
_PHASE = np.arange(ROWS) % 200
UV = np.rint([1400 * np.exp(-(((_PHASE - 60) / 6) ** 2)) + 150 * np.sin(_PHASE / 20 + lead) for lead in (0.3, 1)])
MV = UV / 1000


def rows(header, row):
    return "\n".join([*([header] if header else []), *(row(n, *MV[:, n]) for n in range(ROWS))]) + "\n"


def clock(seconds, spelling="%H:%M:%S.%f"):
    return (datetime(2024, 3, 1, 23, 59, 59) + timedelta(seconds=seconds)).strftime(spelling)


CLEAN = rows("time (s),II (mV),V1 (mV)", lambda n, a, b: f"{n / 250:.3f},{a:.3f},{b:.3f}")
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SINGLE = rows("Sampling rate: 250 Hz\nII (mV)", lambda n, a, b: f"{a:.3f}")
APPLE = rows(
    'Имя,Иван Петров\nДата рождения,"5 июня 1970 г."\nДата записи,2024-01-01 12:00:00 +0300\nКлассификация,Синусовый '
    'ритм\nСимптомы,\nВерсия ПО,1.90\nУстройство,"Watch6,1"\nЧастота,"512,5 герц"\n\n\nОтведение,Отведение I\n'
    "Ед.,мкВ\n",
    lambda n, a, b: f'"{a * 1000:.3f}"'.replace(".", ",").replace("-", "−"),
)


def opensignals(device, bits, skipped=()):
    header = {"device": device, "sampling rate": 1000, "column": ["nSeq", "DI", "CH1", "CH2"]}
    header |= {"sensor": ["EDA", "ECG"], "resolution": [bits, bits], "date": "2020-2-3", "time": "9:5:1.0"}
    lines = [f"{n}\t0\t7\t{3 * 2 ** (bits - 2)}\t" for n in range(ROWS) if n not in skipped]
    return "\n".join(["# OpenSignals Text File Format", f"# {json.dumps({'a': header})}", "# EndOfHeader", *lines])


def stamped(header, stamp):
    return rows(f"{header},II (mV),V1 (mV)", lambda n, a, b: f"{stamp(n)},{a},{b}")


SAVED = {
    "clean": CLEAN,
    "semicolons": GERMAN,
    "sep line": f"sep=;\n{GERMAN}",
    "tabs": GERMAN.replace(";", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "quoted": "\n".join('"' + line.replace(";", '","') + '"' for line in GERMAN.splitlines()),
    "titles": f"Ward 3 export,,\nFilter: 0.05-150 Hz\nPatient,1234\n\n# note\n{CLEAN}",
    "empty rows": CLEAN.replace("\n0.4", "\n\n,,\n0.4"),
    "comment and repeated header": CLEAN.replace("\n1.000", "\n# page 2\ntime (s),II (mV),V1 (mV)\n1.000"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "footer": CLEAN + "\nMean,0.1,0.2\nEnd of export\n",
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "minus sign": CLEAN.replace("-", "−"),
    "full-width forms": CLEAN.replace("(", "\uff08").replace(")", "\uff09").replace("7", "\uff17"),
    "negatives in brackets": re.sub(r"-([\d.]+)", r"(\1)", CLEAN),
    "row with one unit": CLEAN.replace("\n", "\ns,,\n", 1),
    "row of dashes": CLEAN.replace("\n", "\n-,-,-\n", 1),
    "totals below clock times": stamped("time", lambda n: clock(n / 250)) + "Total,96.8,89.1",
    "sample interval": rows("'sample interval','ii','v1'\n'0.004 sec','mV','mV'", lambda n, a, b: f"{n},{a},{b}"),
    "column of the rate": stamped("fs", lambda n: 250),
    "stamps by packet": stamped("timestamp", lambda n: 1_700_000_000_000 + n // 73 * 73 * 4),
    "upper case": CLEAN.upper(),
    "lower case": CLEAN.lower(),
    "row of units": rows(
        "'Elapsed time','II','V1'\n'hh:mm:ss.mmm','mV','mV'", lambda n, a, b: f"'0:{n / 250:06.3f}',{a},{b}"
    ),
    "thousands": rows("t_ms\tII_uV\tV1_uV", lambda n, a, b: f"{n * 4:,}\t{a * 1000:,.0f}\t{b * 1000:,.0f}"),
    "thousands by points": rows(
        "Zeit [ms];II [µV];V1 [µV]", lambda n, a, b: f"{n * 4:,};{a * 1000:,.1f};{b * 1000:,.1f}"
    ).translate(str.maketrans(",.", ".,")),
    "index": rows("fs = 250\nUnits: mV\n,II,V1", lambda n, a, b: f"{n},{a},{b}"),
    "other signals": rows("time,Resp (mV),II (mV),HR,V1 (mV),note", lambda n, a, b: f"{n / 250},{b},{a},60,{b},ok"),
    "leads in rows": "250 Hz, mV\n" + "\n".join(",".join([k, *map(str, MV[i])]) for i, k in enumerate(["II", "V1"])),
    "milliseconds": stamped("time", lambda n: n * 4),
    "microseconds": stamped("time (µs)", lambda n: n * 4000),
    "epoch nanoseconds": stamped("timestamp", lambda n: 1_700_000_000 * 10**9 + n * 4_000_000),
    "epoch seconds": stamped("timestamp", lambda n: 1_700_000_000 + n / 250),
    "past midnight": stamped("time", lambda n: clock(n / 250)),
    "twelve hours": stamped("time", lambda n: clock(n / 250, "%m/%d/%Y %I:%M:%S.%f %p")),
    "ISO dates": stamped("time", lambda n: clock(n / 250, "%Y-%m-%dT%H:%M:%S.%fZ")),
    "pandas timedeltas": stamped("", lambda n: f"0 days 00:00:{n / 250:09.6f}".removesuffix(".000000")),
    "header parted otherwise": rows("# time (s), II (mV), V1 (mV)", lambda n, a, b: f"{n / 250}\t{a}\t{b}"),
    "header parted by spaces": rows("# time (s) II (mV) V1 (mV)", lambda n, a, b: f"{n / 250},{a},{b}"),
    "name in every row": stamped("record,time", lambda n: f"a1,{n / 250}"),
    "number in every row": stamped("ecg_id,time", lambda n: f"7,{n / 250}"),
    "Roman numerals": CLEAN.replace("II", "第Ⅱ誘導"),
    "German leads": CLEAN.replace("II", "Abl. II").replace("V1", "Ableitung V1"),
    "French leads": CLEAN.replace("II", "Dérivation DII"),
    "a lead in each row": rows("time,lead,value (mV)", lambda n, a, b: f"{n / 250},II,{a}\n{n / 250},V1,{b}"),
    "one lead after the other": rows("lead,time,mV", lambda n, a, b: f"ii,{n / 250},{a}")
    + rows("", lambda n, a, b: f"v1,{n / 250},{b}"),
    "times with their unit": stamped("Time", lambda n: f"{n / 250:g} sec"),
    "coarse stamps": stamped("time", lambda n: f"{n / 250:.2f}"),
}


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (path := tmp_path / "ecg.csv").write_bytes(text.encode(encoding))
        return path

    return save


def assert_clean(recording):
    assert (recording.leads, recording.fs, recording.warnings) == (["II", "V1"], 250, ())
    np.testing.assert_allclose(recording.samples(), MV, atol=1e-9)


@pytest.mark.parametrize("way", SAVED)
def test_text_as_people_save_it_equals_a_clean_file(saved, way):
    assert_clean(read(saved(SAVED[way])))


@pytest.mark.parametrize("way", ["semicolons", "footer", "thousands", "past midnight", "empty rows"])
def test_the_size_of_a_block_makes_no_difference(saved, monkeypatch, way):
    monkeypatch.setattr(table, "_BLOCK_CHARACTERS", 1000)
    assert_clean(read(saved(SAVED[way])))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850", "cp1251"])
def test_any_encoding(saved, encoding):
    assert_clean(read(saved(SAVED["thousands by points"], encoding)))


def test_samples_match_the_independent_readers(shared):
    folder = shared / "formats"
    expected = json.loads((folder / "expected.json").read_text())
    for name in (name for name in expected if name.startswith(("made/", "text/"))):
        known = expected[name]
        recording = read(folder / name, **({} if "fs" in known else {"fs": 130, "unit": "uV"}))
        assert (recording.leads, recording.n_samples) == (known["leads"], known["n_samples"])
        assert recording.fs == known.get("fs", 130)
        assert bool(recording.voltage_doubt) == ("biosppy" in name)
        if "first_mv" in known:
            np.testing.assert_allclose(recording.samples()[0, :5], known["first_mv"], atol=1e-6)
            assert np.ptp(recording.samples()) == pytest.approx(known["ptp_mv"], abs=1e-6)


def test_a_logger_with_invented_stamps_is_unsettled(shared):
    with pytest.raises(UnsettledError, match="130 Hz") as raised:
        read(shared / "formats/text/polar_h10_homemade_logger.csv")
    assert raised.value.missing == ("fs", "unit")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
def test_apple_watch_is_read_by_its_structure(saved, encoding):
    recording = read(saved(APPLE if encoding == "utf-8" else APPLE.replace("−", "-"), encoding))
    assert (recording.leads, recording.fs, recording.patient.name) == (["I"], 512.5, "Иван Петров")
    assert recording.device.statements == ("Синусовый ритм",)
    np.testing.assert_allclose(recording.samples(), MV[:1])


@pytest.mark.parametrize("separator", [";", "\t", ", ", '","'])
def test_an_apple_export_that_a_spreadsheet_parted_at_its_decimal_commas(saved, separator):
    recording = read(saved(re.sub(r"(?<=\d),(?=\d)", separator, APPLE.replace("Watch6,1", "Apple Watch"))))
    assert (recording.leads, recording.fs) == (["I"], 512.5)
    np.testing.assert_allclose(recording.samples(), MV[:1])


@pytest.mark.parametrize(
    ("titles", "fs"),
    [
        ("Sampling rate: 1 000 Hz", 1000),
        ("1'000 Hz", 1000),
        ("fs = 1,000", 1000),
        ("Sample rate: 0.25 kS/s", 250),
        ("Sample rate: 2.500000E+02", 250),
        ("Sample interval: 4.0E-03 s", 250),
        ("Sample interval: 2.78 ms\nSample rate: 360 Hz", 360),
        ("Rate: 250 Hz", 250),
        ("Rate: 120 bpm\nSample rate: 250 Hz", 250),
        ("Frequency: 150 Hz low-pass\nSampling: 250 Hz", 250),
        ("Accelerometer sample rate: 100 Hz\nECG sample rate: 250 Hz", 250),
        ("Original sampling rate: 500 Hz\nResampled to 250 Hz", None),
        ("Rate: 120", None),
        ("Muscle: 100 Hz", None),
    ],
)
def test_only_the_sampling_rate_is_taken_from_the_titles(saved, titles, fs):
    assert preview(saved(SINGLE.replace("Sampling rate: 250 Hz", titles))).fs == fs


@pytest.mark.parametrize("unit", ["10 ms", "samples", "ticks"])
def test_times_in_an_unknown_unit_give_no_rate(saved, unit):
    assert preview(saved(stamped(f"Time ({unit})", lambda n: 2 * n))).fs is None


@pytest.mark.parametrize("heading", ["II (0.1 mV)", "II (mV) x10", "II [mV/10]", "II (4.88 µV/bit)"])
def test_a_multiple_of_a_unit_opens_with_amplitudes_withheld(saved, heading):
    recording = read(saved(SINGLE.replace("II (mV)", heading)))
    assert (recording.leads, bool(recording.voltage_doubt)) == (["II"], True)


def test_a_multiple_in_a_title_is_no_unit(saved):
    assert preview(saved(SINGLE.replace("II (mV)", "Unit: mV x 10\nII"))).unit is None


@pytest.mark.parametrize("cell", ["#VALUE!", "start"])
def test_a_bad_first_time_does_not_make_its_row_the_header(saved, cell):
    recording = read(saved(CLEAN.replace("\n0.000,", f"\n{cell},")))
    assert (recording.leads, recording.fs) == (["II", "V1"], 250)
    np.testing.assert_allclose(recording.samples(), MV[:, 1:])


@pytest.mark.parametrize(
    ("date", "day"), [("01.03.2024", 1), ("31/03/2024", 31), ("3/31/2024", 31), ("03/03/2024", 3), ("01/03/2024", None)]
)
def test_a_date_is_taken_only_if_it_has_one_reading(saved, date, day):
    recording = read(saved(stamped("time", lambda n: f"{date} 14:05:{n / 250:06.3f}")))
    assert recording.started == (day and datetime(2024, 3, day, 14, 5))


def test_rows_with_the_newest_first_start_at_the_oldest(saved):
    header, *lines = SAVED["ISO dates"].splitlines()
    assert_clean(recording := read(saved("\n".join([header, *reversed(lines)]))))
    assert recording.started == datetime(2024, 3, 1, 23, 59, 59)


def test_a_row_that_gives_the_unit_does_not_name_the_lead(saved):
    recording = read(saved(rows("Sample Rate,512 hertz\nUnit,µV", lambda n, a, b: f"{a * 1000:.3f}")))
    assert (recording.leads, recording.fs) == (["ECG"], 512)
    np.testing.assert_allclose(recording.samples(), MV[:1])


@pytest.mark.parametrize(("device", "bits", "mv"), [("bitalino_rev", 10, 0.75), ("biosignalsplux", 16, 0.75 / 1.019)])
def test_opensignals_transfer_functions_and_lost_rows(saved, device, bits, mv):
    recording = read(saved(opensignals(device, bits, skipped=(50, 51))))
    assert (recording.leads, recording.started) == (["ECG"], datetime(2020, 2, 3, 9, 5, 1))
    np.testing.assert_allclose(recording.samples()[0], np.where(np.isin(range(ROWS), (50, 51)), np.nan, mv))


@pytest.mark.parametrize("text", [SINGLE, SINGLE.replace(".", ",")])
def test_an_empty_line_in_a_single_column_is_a_missing_sample(saved, text):
    lines = text.split("\n")
    lines[12] = ""
    np.testing.assert_allclose(
        read(saved("\n".join(lines))).samples()[0], np.where(np.arange(ROWS) == 10, np.nan, MV[0])
    )


@pytest.mark.parametrize("cell", ["", "NaN", "#DIV/0!", "lead off"])
def test_a_bad_cell_in_the_first_row_is_a_missing_sample(saved, cell):
    recording = read(saved(CLEAN.replace(f"0.000,{MV[0, 0]:.3f}", f"0.000,{cell}", 1)))
    assert (recording.leads, recording.n_samples) == (["II", "V1"], ROWS)
    assert np.argwhere(np.isnan(recording.samples())).tolist() == [[0, 0]]


@pytest.mark.parametrize("fs", [128, 360, 512, 960])
def test_rounded_stamps_give_the_true_rate(saved, fs):
    recording = read(saved(stamped("time (ms)", lambda n: round(n * 1000 / fs))))
    assert (recording.fs, recording.n_samples) == (fs, ROWS)


@pytest.mark.parametrize(("jitter_s", "lost"), [(0, 1), (0, 500), (0.003, 0), (0.003, 500)])
def test_a_jump_is_a_gap_and_jitter_is_not(saved, jitter_s, lost):
    late = np.random.default_rng(1).uniform(0, jitter_s, ROWS)
    recording = read(saved(stamped("time (s)", lambda n: (n + lost * (n >= 300)) / 250 + late[n])))
    assert recording.fs == 250
    np.testing.assert_allclose(recording.samples(), np.insert(MV, [300] * lost, np.nan, axis=1))
    np.testing.assert_allclose(recording.samples(310 + lost, 320 + lost), MV[:, 310:320])


def test_all_that_is_missing_is_named_at_once_and_the_preview_works(saved):
    path = saved(rows("", lambda n, a, b: f"{n},{a}"))
    with pytest.raises(UnsettledError) as raised:
        read(path)
    assert raised.value.missing == ("fs", "unit")
    shown = preview(path)
    assert (shown.labels, shown.fs, shown.unit, shown.lines[0]) == (("ECG",), None, None, f"0,{MV[0, 0]}")
    np.testing.assert_allclose(shown.values, MV[:1])
    np.testing.assert_allclose(read(path, fs=250, unit="mV").samples(), MV[:1])


def test_options_that_contradict_the_file_prevail_with_a_warning(saved):
    recording = read(saved(CLEAN), fs=500, unit="uV")
    assert recording.fs == 500
    assert "250 Hz" in recording.warnings[0]
    assert "in mV" in recording.warnings[1]
    np.testing.assert_allclose(recording.samples(), MV / 1000)


def test_a_title_that_contradicts_the_stamps_is_unsettled(saved):
    with pytest.raises(UnsettledError, match="500 Hz, but its time stamps give 250"):
        read(saved(f"Sample rate: 500 Hz\n{CLEAN}"))


def test_a_comma_that_may_part_thousands_is_not_guessed(saved):
    with pytest.raises(UnsettledError, match="decimals or thousands"):
        read(saved(rows("time;II (uV)", lambda n, a, b: f"{n * 4};{a * 1000 + 2000:,.0f}")))


def test_rows_that_name_their_lead_at_unlike_times_are_refused(saved):
    with pytest.raises(RecordingError, match="give each a column"):
        read(saved(rows("time,lead,mV", lambda n, a, b: f"{n / 250},II,{a}\n{n / 125},V1,{b}")))


@pytest.mark.parametrize(
    ("header", "leads"),
    [
        ("D1,D2,D3,aVR,aVL,aVF", ["I", "II", "III", "aVR", "aVL", "aVF"]),
        ("D1,D2,D3,V1,V2,V3", ["V1", "V2", "V3"]),
        ("ЭКГ,пульс,a,b,c,d", ["ECG"]),
    ],
)
def test_which_headings_are_leads(saved, header, leads):
    path = saved(rows(header, lambda n, a, b: ",".join([str(a)] * 6)))
    assert read(path, fs=250, unit="mV").leads == leads


def test_rows_of_two_channels_are_not_one_at_twice_the_rate(saved):
    recording = read(saved(rows("time,channel,mV", lambda n, a, b: f"{n / 250},A,{a}\n{n / 250},B,{b}")))
    assert (recording.leads, recording.fs) == (["A", "B"], 250)
    np.testing.assert_allclose(recording.samples(), MV)


def test_a_log_of_a_serial_monitor(saved):
    recording = read(saved(rows("", lambda n, a, b: f"{clock(n / 250)} -> {a}")), unit="mV")
    assert recording.fs == 250
    np.testing.assert_allclose(recording.samples(), MV[:1])


def test_other_text_is_not_listed(tmp_path):
    draw = random.Random(0)
    others = {
        "labels.csv": rows("record,patient,mi", lambda n, a, b: f"{n},{draw.randrange(9999)},0"),
        "beats.csv": rows("beat,lead,sample,time_s,r_mv", lambda n, a, b: f"{n},II,{n * 400},{n * 0.8},{a}"),
        "RECORDS": rows("", lambda n, a, b: f"{100 + n}"),
        "SHA256SUMS.txt": rows("", lambda n, a, b: f"{draw.getrandbits(256):064x} {n}.dat"),
        "values.json": json.dumps(MV.tolist()),
        "indented.json": json.dumps(MV[0].tolist(), indent=1),
        "README": "Recorded at 250 Hz in mV.\n\n1. One\n2. Two\n",
        "rr.txt": rows("Phone timestamp;RR-interval [ms]", lambda n, a, b: f"{clock(n)};{800 + a}"),
    }
    for name, text in {**others, "ecg.csv": CLEAN}.items():
        (tmp_path / name).write_text(text)
    assert [path.name for path in recordings_in(tmp_path)] == ["ecg.csv"]


def mutated(raw, draw):
    raw = bytearray(raw)
    for _ in range(draw.randint(1, 4)):
        at = draw.randrange(min(len(raw), draw.choice([60, 400, len(raw)])) + 1)
        extreme = draw.choice([b"9" * 30, b"e308", b"e-320", b'"', b"\n", b",", b";", b"\0", b"-", b"inf", b":", b"0"])
        raw[at : at + draw.choice([0, 0, 1, 1, 20, len(raw)])] = draw.choice([extreme, extreme, draw.randbytes(1)])
    return bytes(raw)


def test_a_damaged_file_gives_a_recording_or_a_recording_error(tmp_path):
    count = 200
    draw, path, opened = random.Random(6), tmp_path / "ecg.csv", 0
    texts = [*SAVED.values(), SINGLE, *[APPLE, opensignals("bitalino", 10)] * 4]
    for _ in range(count):
        path.write_bytes(mutated(draw.choice(texts).encode(), draw))
        try:
            assert not np.isinf(read(path).samples(0, 10_000)).any()
            opened += 1
        except RecordingError:
            pass
    assert 0 < opened < count
