import re
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from ecgstation import Recording, analyze, prescribe, read
from ecgstation.engine.marks import Mark
from ecgstation.report import Options, ReportError
from ecgstation.report.lettering import BODY, Lettering, isolated
from ecgstation.review import prescribed
from ecgstation.review.comparison import compare
from ecgstation.review.editing import edits, verdicts
from ecgstation.review.finding_text import screen_verdict
from ecgstation.review.notes import Finding
from ecgstation.review.review import Review

CASE = {"age": 79, "diagnoses": ["I48.0", "I20.8"], "medicines": ["simvastatin", "clarithromycin"]}
NO_FONT_HAS = "\U0010fffd"


def test_every_page_has_the_patient_and_its_number_and_the_notice_comes_once(printed, review):
    review.apply(edits.set_patient(review, name="Test <b>Patient</b>", identifier="A&1", age_years=61, sex="male"))
    review.recording.started = datetime(2024, 3, 9, 14, 5)
    pdf = printed(review)
    assert len(pdf.pages) == 2
    for number, page in enumerate(pdf.pages, 1):
        for said in ("Test <b>Patient</b>", "ID A&1 · Male · 61 years", "2024-03-09 14:05", f"Page {number} of 2"):
            assert said in page
        assert "SIMULATED" in page
    assert pdf.text.count("Decision support") == 1


def test_it_says_whether_it_is_signed(printed, review):
    assert "UNCONFIRMED Automatic, not reviewed" in printed(review).pages[0]
    review.apply(edits.set_conclusion("Normal."))
    assert "UNCONFIRMED Edited, but not signed" in printed(review).pages[0]
    review.sign("Test Signer")
    pdf = printed(review)
    assert all(f"SIGNED by Test Signer on {review.notes.signature.when:%Y-%m-%d %H:%M}" in page for page in pdf.pages)
    assert "UNCONFIRMED" not in pdf.text


def test_measurements_follow_corrections_and_the_formula_and_give_reasons(printed, review):
    onset_ms = review.analysis.main_epoch.average.global_marks_ms[Mark.QRS_ON]
    review.apply(edits.place_global_mark(review, 0, Mark.T_OFF, onset_ms + 444))
    review.apply(edits.place_global_mark(review, 0, Mark.P_ON, None))
    pdf = printed(review, qtc="qtc_bazett_ms")
    bazett_ms = 444 / (60 / review.analysis.measurements.value("hr_bpm")) ** 0.5
    for said in ("QT 444 ms", f"QTc Bazett {bazett_ms:.0f} ms", "PR — ms", "P onset deleted by hand"):
        assert said in pdf.pages[0]
    r_mv = review.analysis.to_dict()["lead_measurements"]["I"]["r_mv"]
    assert f"R (mV) {r_mv:.3f}" in pdf.pages[1]


def test_a_doubtful_measurement_is_marked(printed, review):
    recording = review.recording
    analysis = analyze(recording)
    analysis.main_epoch.average.global_confidence[Mark.T_OFF] = 0
    vars(analysis.main_epoch).pop("measurements", None)
    pdf = printed(Review(recording, analysis))
    assert re.search(r"QT \? \d+ ms", pdf.pages[0])
    assert "Doubtful: QT, QTc" in pdf.pages[0]
    assert "T end (?, doubtful)" in pdf.pages[1]


def test_long_text_flows_on_and_nothing_leaves_the_page(printed, review):
    words = [f"w{number}x" for number in range(900)]
    review.apply(edits.set_patient(review, name=" ".join(words[:60])))
    review.apply(verdicts.add(review, Finding(None, "Z" * 300)))
    review.apply(edits.set_conclusion(" ".join(words[60:])))
    pdf = printed(review)
    assert set(words) <= set(pdf.text.split())
    assert pdf.text.count("Z") == 300
    assert "Continued overleaf" in pdf.pages[0]
    for page in range(len(pdf.pages)):
        rows, columns = np.nonzero(pdf.picture(2, page).min(axis=2) < 200)
        assert (rows.min() > 2 * 6, rows.max() < 2 * 204, columns.min() > 2 * 17, columns.max() < 2 * 280) == (
            True,
        ) * 4


@pytest.mark.parametrize("name", ["محمد", "שלום", "山田", "김민준", "कमल", "สมชาย", "Пётр", "Nguyễn"])
def test_names_in_any_script_are_printed(printed, review, name):
    review.apply(edits.set_patient(review, name=name))
    pdf = printed(review)
    assert pdf.warnings == [], "packaging/run.py installs the fonts"
    assert "[U+" not in pdf.text
    assert set(name) <= set(pdf.pages[0])


def test_letters_are_joined_and_run_their_own_way(qapp):
    def laid_out(text):
        return Lettering().line(text, BODY)

    def x_of(text, position):
        line = laid_out(text)
        return line.layout.lineAt(0).cursorToX(position)[0]

    assert laid_out("سسس").width_mm < 0.9 * 3 * laid_out("س").width_mm
    assert laid_out("क्ष").width_mm < laid_out("कष").width_mm
    assert x_of("שלום 25 mg", 9) < x_of("שלום 25 mg", 1)
    mixed = f"{isolated('שלום')} 25"
    assert x_of(mixed, len(mixed) - 1) > x_of(mixed, 3)


def test_a_character_with_no_font_is_spelled_out_with_a_warning(printed, review):
    review.apply(edits.set_patient(review, name=f"A{NO_FONT_HAS}B"))
    pdf = printed(review)
    assert "A[U+10FFFD]B" in pdf.pages[0]
    assert "no font for U+10FFFD" in pdf.pages[0]
    assert "no font for U+10FFFD" in pdf.warnings[0]


def test_an_anonymous_report_holds_no_identifier(printed, review, simulated_analysis):
    earlier = Review(review.recording, simulated_analysis)
    earlier.apply(edits.set_patient(earlier, name="Formername", identifier="OLD77"))
    review.apply(edits.set_patient(review, name="Firstname Lastname", identifier="MRN123", age_years=97))
    review.apply(edits.set_conclusion("LASTNAME (MRN123) is well."))
    review.recording.started, review.recording.name = datetime(2019, 3, 9), "filename"
    review.sign("Signername")
    pdf = printed(review, anonymous=True, comparison=compare(review, earlier))
    said = f"{pdf.text} {pdf.document.get_metadata_dict()}".lower()
    assert not re.search("(first|last|former|file|signer)name|mrn123|old77|2019|97 years", said)
    assert "[withheld] ([withheld]) is well." in pdf.pages[0]


def test_the_regimen_has_its_doses_changes_and_cautions(printed, review):
    chosen = prescribe(CASE).to_dict()["regimens"][0]
    review.apply(edits.set_prescribing({"case": CASE, "wishes": {}, "chosen": None}))
    assert "regimen" not in printed(review).text.lower()
    review.apply(edits.set_prescribing({"case": CASE, "wishes": {}, "chosen": chosen}))
    letters = "".join(filter(str.isalnum, printed(review).text))
    for key, field in (("drugs", "name"), ("drugs", "dose"), ("changes", "reason"), ("cautions", "reason")):
        assert chosen[key]
        assert all("".join(filter(str.isalnum, entry[field])) in letters for entry in chosen[key])


def test_a_regimen_is_printed_with_its_warnings_and_never_once_it_is_outdated(printed, review):
    case = {"age": 70, "diagnoses": ["I48.0", "I10"], "medicines": ["Viagra", "nitroglycerin", "zzyzx"]}
    advice = prescribe(case | {"ecg": {"findings": ["ST_ELEVATION"]}}).to_dict()
    stored = {"case": case, "basis": prescribed.basis_of(review), **prescribed.choice(advice, 0)}
    review.apply(edits.set_prescribing(stored))
    pdf = printed(review)
    assert "UNCHECKED" in pdf.pages[0]
    letters = "".join(filter(str.isalnum, pdf.text))
    for text in (
        advice["alerts"][0]["reason"],
        stored["warnings"]["urgent"][0],
        "not recognised zzyzx",
        "Missing, and",
    ):
        assert "".join(filter(str.isalnum, text)) in letters
    review.apply(edits.set_patient(review, age_years=91))
    assert "regimen" not in printed(review).text.lower()


def test_a_qtc_rise_is_on_the_first_page_and_the_changes_on_the_last(printed, review, simulated_analysis):
    earlier = Review(review.recording, simulated_analysis)
    end_ms = review.analysis.main_epoch.average.global_marks_ms[Mark.T_OFF]
    review.apply(edits.place_global_mark(review, 0, Mark.T_OFF, end_ms + 80))
    pdf = printed(review, comparison=compare(review, earlier))
    assert "QTc Fridericia has risen by" in pdf.pages[0]
    assert re.search(r"QT \(ms\) \d+ \d+ \+80", pdf.pages[-1])
    assert "same recording" in pdf.pages[-1]


def test_artefacts_and_excluded_leads_are_named(printed, review):
    review.apply(edits.mark_artefact(review, 1000, 1500))
    review.apply(edits.exclude_lead(review, 1, True))
    pdf = printed(review)
    assert pdf.pages[0].count("II (excluded)") == 1
    assert "Shaded: artefact" in pdf.pages[0]
    assert "not in the average" in pdf.pages[1]


@pytest.mark.parametrize(
    ("count", "samples"), [(1, 1), (1, 5000), (3, 300), (7, 1500), (13, 5000), (15, 2500), (20, 1500)]
)
def test_any_leads_and_length_are_all_shown(printed, review, count, samples):
    names = [f"L{number}x" for number in range(count)]
    recording = Recording.from_array(review.recording.samples(0, samples)[np.arange(count) % 12], 500, names)
    pdf = printed(Review(recording, analyze(recording)))
    assert all(name in " ".join(pdf.pages[: 1 + (count > 15)]) for name in names)
    assert ("Columns simultaneous" in pdf.pages[0]) == (count > 6 and samples < 5000)


@pytest.mark.parametrize("mv", [0.0, np.nan])
def test_an_empty_signal_gives_reasons_and_no_numbers(printed, mv):
    recording = Recording.from_array(np.full((2, 5000), mv), 500, ["I", "II"])
    pdf = printed(Review(recording, analyze(recording)))
    assert "Heart rate — /min" in pdf.pages[0]
    assert "None: no beats found" in pdf.text


@pytest.mark.parametrize("options", [{"paper": "a3"}, {"speed_mm_s": 0}, {"start_s": np.nan}, {"qtc": "qt_ms"}])
def test_bad_options_are_refused(options):
    with pytest.raises(ReportError, match="must be"):
        Options(**options)


def test_a_signed_report_says_that_its_comparison_is_not_signed(printed, review, simulated_analysis):
    comparison = compare(review, Review(review.recording, simulated_analysis))
    assert "part of the signed" not in printed(review, comparison=comparison).text
    review.sign("Signer")
    assert "Not part of the signed review" in printed(review, comparison=comparison).pages[-1]


def test_a_short_regimen_names_its_diagnoses_and_shares_its_page(printed, review):
    case = {"age": 50, "diagnoses": ["I10"]}
    stored = {"case": case, "named_diagnoses": ["I10 Hypertension"], **prescribed.choice(prescribe(case).to_dict(), 0)}
    review.apply(edits.set_prescribing(stored))
    pdf = printed(review)
    assert "Diagnoses: I10 Hypertension" in pdf.pages[1]
    assert len(pdf.pages) == 2


def test_a_watch_strip_is_printed_whole_unless_a_part_is_chosen(printed, review):
    recording = Recording.from_array(np.tile(review.recording.samples()[0], 5)[:22_000], 500, ["I"])
    review = Review(recording, analyze(recording))
    whole, part = printed(review), printed(review, start_s=12)
    spans = [re.findall(r"(\d+) s to \d+ s of 44 s", page) for page in (*whole.pages, part.text)]
    assert spans == [["0", "10", "20"], ["30", "34"], ["12"]]


def test_findings_that_need_more_leads_share_one_line(printed, review):
    recording = Recording.from_array(review.recording.samples()[[1, 6]], 500, ["MLII", "V1"])
    pdf = printed(Review(recording, analyze(recording)))
    assert re.search(r"Too few of the twelve leads to judge .*low voltage, ST elevation, .* infarction\.", pdf.pages[0])
    assert "not recorded" not in pdf.text
    assert "neighbouring" not in pdf.text


def test_an_episode_is_not_printed_again_after_its_finding(printed, shared):
    recording = read(shared / "data" / "ptbxl" / "00307_lr.hea")
    review = Review(recording, analyze(recording))
    assert "AF" in {episode.code for episode in review.analysis.episodes}
    first = printed(review).pages[0]
    assert "overleaf" not in first
    assert (first.count("Atrial fibrillation"), first.count("UNCONFIRMED"), first.count("unconfirmed")) == (1, 2, 0)


@pytest.mark.parametrize(
    ("score", "words"), [(0.93, "93 %"), (0.15, "15 %"), (0.149, "< 15 %"), (0.004, "< 1 %"), (0.999, "> 99 %")]
)
def test_the_screens_score_is_in_per_cent_and_agrees_with_its_verdict(review, score, words):
    screen = replace(review.findings.screen, score=score, threshold=0.15)
    assert screen_verdict(screen).endswith(f"score {words}, positive from 15 %")


def test_findings_have_their_evidence_and_standing_and_the_screen_its_limits(printed, review):
    review = Review(review.recording, review.original)
    review.apply(verdicts.add(review, Finding("VT", "Ventricular tachycardia")))
    review.apply(edits.exclude_lead(review, 11, True))
    text = " ".join(printed(review).pages)
    assert text.index("Ventricular tachycardia") < text.index("Sinus rhythm (unconfirmed)")
    assert all(words in text for words in ("URGENT", "normal beats", "V6 is missing or excluded"))
    review.undo()
    review.sign("Signer")
    first = printed(review).pages[0]
    assert ("(unconfirmed)" in first, "Sensitivity" in first, "rule infarction out" in first) == (False, True, True)


def test_a_page_never_ends_between_a_drug_and_its_notes(printed, review):
    chosen = prescribe(CASE).to_dict()["regimens"][0]
    notes = [{"name": f"drug{n}x", "notes": [f"note{n}x"] * 8, "dose_source": f"source{n}x"} for n in range(8)]
    chosen["drugs"] = [chosen["drugs"][0] | each for each in notes]
    chosen["drugs"].append(
        chosen["drugs"][0] | {"name": "wordy", "dose_source": "", "notes": ["more than a page"] * 70}
    )
    review.apply(edits.set_prescribing({"case": CASE, "wishes": {}, "chosen": chosen}))
    pdf = printed(review)
    for page in pdf.pages[1:]:
        assert re.findall(r"drug(\d)x", page) == re.findall(r"source(\d)x", page)
    assert pdf.text.count("more than a page") == 70
