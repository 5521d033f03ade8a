"""A scripted recording whose counts and times are known, read back from the PDF."""

import re
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from PySide6.QtPrintSupport import QPrinter

from ecgstation import Recording, analyze
from ecgstation.arrays import runs_of
from ecgstation.engine.conditioning.quality import Fault, Quality
from ecgstation.engine.progress import Cancelled
from ecgstation.engine.rhythm.model import UNCLASSED, Rhythm
from ecgstation.report import Options, paint_report, preview, write_pdf
from ecgstation.report.disclosure import extremes
from ecgstation.report.holter.choice import choose_samples
from ecgstation.review.editing import edits
from ecgstation.review.review import Review

FS = 100
STARTED = datetime(2024, 3, 9, 23, 55)


def scripted(duration_s=600, blind_s=(0, 0)):
    """60/min. V at 10, 20 and 30 s, two at 40 s and five at 120/min at 100 s; S at 50 s; a pause from 200 to 203 s;
    AF from 300 to 420 s; noise from 500 to 530 s. Each beat is a pulse of 1 mV."""
    times_s = np.union1d(np.setdiff1d(np.arange(1.0, duration_s), [201, 202, *range(*blind_s)]), [100.5, 101.5])
    beats, n_samples = (times_s * FS).astype(np.int64), duration_s * FS
    classes, rhythms = np.full(len(beats), "N"), np.zeros(len(beats), np.int8)
    classes[np.isin(times_s, [10, 20, 30, 40, 41, 100, 100.5, 101, 101.5, 102, 510])], classes[times_s == 50] = "V", "S"
    rhythms[(times_s >= 300) & (times_s < 420)], rhythms[(times_s >= 500) & (times_s < 530)] = Rhythm.AF, Rhythm.NOISE

    def read(start, stop):
        first, last = np.searchsorted(beats, np.arange(start, stop) + np.array([[-1], [2]]))
        return (last - first)[None].astype(float)

    recording = Recording(read, FS, ["II"], n_samples, started=STARTED)
    empty = Recording.from_array(np.zeros(1000), FS, ["II"])
    flat, faults = analyze(empty), np.zeros((1, duration_s), np.int8)
    faults[:, slice(*blind_s)] = Fault.MISSING
    rr_ms, half = np.diff(times_s, prepend=np.nan) * 1000, int(np.searchsorted(beats, n_samples // 2))
    review = Review(empty, flat)
    review.recording = recording
    review.analysis = replace(
        flat,
        n_samples=n_samples,
        warnings=(),
        quality=Quality(faults, FS),
        beats=beats,
        anchors=beats.astype(float),
        marks=np.full((1, len(beats), *flat.marks.shape[2:]), np.nan),
        rejections=np.zeros(len(beats), np.int8),
        classes=classes,
        rhythms=rhythms,
        families=np.where(classes == "N", 1, np.where(classes == "V", 2, 3)),
        rr_ms=np.where(rr_ms > 10_000, np.nan, rr_ms),
        epochs=(
            replace(flat.epochs[0], stop=n_samples // 2, beats=range(half)),
            replace(flat.epochs[0], start=n_samples // 2, stop=n_samples, beats=range(half, len(beats))),
        ),
    )
    return review


def test_the_summary_the_hours_and_the_strips_give_what_was_scripted(printed):
    pdf = printed(scripted())
    for said in (
        "Holter report",
        "Length 10 min until 00:05:00 day 2",
        "Noise 30 s 5.0 %",
        "Beats 569",
        "Beats 10 1.8 % of beats",
        "Singles 3",
        "Couplets 1",
        "Longest 5 beats, 120/min at 23:56:40",
        "Longest 3 s at 23:58:20",
        "Fibrillation 21.1 % 2 min, 1 episode",
        "Flutter none found",
        "Not measured: 21 % of beats are in atrial fibrillation",
        "FINDINGS, UNCONFIRMED",
        "Confirmed by",
    ):
        assert said in pdf.pages[0]
    assert "VF or flutter" not in pdf.text
    assert re.search(r"23:55:00 5.0 299 49 60 77 10 1 1 1 0 0 0.2 1 3.00 00:00:00 day 2 4.5 270 60 60 60 0 ", pdf.text)
    for title in (
        "Slowest rate",
        "Ventricular tachycardia 23:56:40 · 5 beats at 120/min",
        "Pause 23:58:20 · 3 s",
        "Atrial fibrillation, its end",
        "Ventricular beat of family 2",
    ):
        assert title in pdf.text


def test_slow_runs_hide_neither_the_longest_tachycardia_nor_ventricular_fibrillation(printed):
    review = scripted()
    review.analysis.classes[140:150], review.analysis.rhythms[240:250] = "V", Rhythm.VF
    pdf = printed(review)
    assert "Longest 10 beats, 60/min at 23:57:19" in pdf.pages[0]
    assert "Longest VT 5 beats, 120/min at 23:56:40" in pdf.pages[0]
    assert "VF or flutter AF Atrial flutter V runs" in pdf.text


def test_a_strip_is_at_true_scale_around_what_it_names(printed):
    pdf = printed(scripted())
    page = next(number for number, text in enumerate(pdf.pages) if "Pause 23:58:20" in text)
    text = pdf.document[page].get_textpage()
    bottom_pt = text.get_charbox(text.search("Pause").get_next()[0])[1]
    top = round((210 - bottom_pt * 25.4 / 72 + 6) * 10)
    ink = pdf.picture(10, page)[top : top + 280].max(axis=2) < 110
    baseline = ink.sum(axis=1).argmax()
    peaks = ink[baseline - 97 : baseline - 93, 360:].any(axis=0)
    x_mm = np.array([(a + b) / 20 + 36 - 28.5 for a, b in runs_of(np.asarray(peaks, bool))])
    x_mm = x_mm[np.diff(x_mm, prepend=0) > 2]
    np.testing.assert_allclose(x_mm, 25 * (np.array([197, 198, 199, 200, 203, 204, 205, 206]) - 196.5), atol=0.4)


def test_the_worst_of_each_kind_is_chosen_and_noise_gives_no_sample_beat():
    samples = {sample.title: sample for sample in choose_samples(scripted().analysis, 10)}
    assert samples["Atrial fibrillation"].first < 300 * FS < samples["Atrial fibrillation"].first + 5 * FS
    assert samples["Ventricular beat of family 2"].detail == "10 of 10 V beats"
    assert "Longest RR interval" not in samples


def test_several_days_have_every_hour_and_a_blind_one_shows_no_zeros(printed):
    pdf = printed(scripted(50 * 3600, blind_s=(300 + 3600, 300 + 3 * 3600)))
    hours = " ".join(page for page in pdf.pages if "HOUR BY HOUR" in page)
    assert len(re.findall(r"\d\d:00:00 day \d", hours)) == 50
    assert re.findall(r"(\S+) day 2 No analysable signal", hours) == ["01:00:00", "02:00:00"]
    assert (hours.count("HOUR BY HOUR"), hours.count("Whole recording"), pdf.text.count("TRENDS")) == (3, 1, 2)


def test_unclassed_beats_are_not_reported_as_no_ectopy(printed):
    review = scripted()
    count = len(review.analysis.beats)
    review.analysis = replace(review.analysis, classes=np.full(count, UNCLASSED), rhythms=np.zeros(count, np.int8))
    pdf = printed(review)
    assert pdf.pages[0].count("analyse it again") >= 3
    assert "none found" not in pdf.text
    assert "Longest 3 s" in pdf.pages[0]


@pytest.mark.parametrize("mv", [0.0, np.nan])
def test_an_empty_recording_gives_reasons(printed, mv):
    recording = Recording.from_array(np.full((2, 1000), mv), FS, ["I", "II"])
    pdf = printed(Review(recording, analyze(recording)), kind="holter", full_disclosure=True)
    assert "No analysable signal" in pdf.text
    assert "/min" not in pdf.pages[0].partition("HOUR BY HOUR")[0]


def test_it_follows_corrections(printed, review):
    review.apply(edits.label_beats(review, range(len(review.analysis.beats)), "N"))
    review.apply(edits.label_beats(review, [3, 4], "V"))
    assert "Singles 0 Couplets 1" in printed(review, kind="holter").pages[0]
    review.undo()
    assert "Couplets 1" not in printed(review, kind="holter").pages[0]


def test_an_anonymous_one_has_no_time_of_day(printed):
    pdf = printed(scripted(), anonymous=True, full_disclosure=True)
    assert not re.search(r"23:5|day 2|2024", pdf.text, re.IGNORECASE)
    assert "Longest 3 s at 3:20" in pdf.pages[0]


def test_a_chosen_strip_stays_printable(printed):
    resting, both = printed(scripted(), start_s=95), printed(scripted(), start_s=95, kind="holter")
    assert ("Holter report" in resting.text, "Holter report" in both.text) == (False, True)
    assert all("23:56:35 to 23:56:45 of 10 min" in pdf.text for pdf in (resting, both))
    for said in ("Atrial fibrillation (2 min at 60/min)", "10 ventricular (V)", "V V V V V"):
        assert said in resting.pages[0]


def test_full_disclosure_has_every_minute(printed):
    pdf = printed(scripted(3610), full_disclosure=True)
    pages = [page for page in pdf.pages if "FULL DISCLOSURE" in page]
    assert len(pages) == 2
    assert set(re.findall(r"(\d\d:\d\d):00", " ".join(pages))) == {
        f"{minute // 60 % 24:02}:{minute % 60:02}" for minute in range(23 * 60 + 55, 24 * 60 + 56)
    }


def test_reduction_keeps_every_peak_and_gap():
    mv = np.zeros(1003)
    mv[[17, 18, 1002]], mv[500:600] = (2, -1, 3), np.nan
    places, values = extremes(mv, 10)
    assert {(17, 2), (18, -1), (1002, 3)} <= set(zip(places.tolist(), values.tolist(), strict=True))
    assert np.isnan(values[(places >= 500) & (places < 600)]).sum() == 10
    assert (np.diff(places) > 0).all()


@pytest.mark.parametrize("at_share", [0.1, 0.6])
def test_cancelling_leaves_the_old_file_and_stops_the_printer(qapp, tmp_path, at_share):
    def cancel(share):
        if share >= at_share:
            raise Cancelled

    class Printer(QPrinter):
        aborted = False

        def abort(self):
            self.aborted = True

    (path := tmp_path / "old.pdf").write_bytes(b"%PDF-old")
    (printer := Printer()).setOutputFileName(str(tmp_path / "printed.pdf"))
    for write, target in ((write_pdf, path), (paint_report, printer)):
        with pytest.raises(Cancelled):
            write(scripted(), target, Options(), cancel)
    assert (path.read_bytes(), printer.aborted) == (b"%PDF-old", at_share > 0.5)


def test_a_preview_may_be_cut_short(printed):
    shown = preview(scripted(), Options(), 1, most=2)
    assert (len(shown.images), shown.n_pages) == (2, len(printed(scripted()).pages))


def test_warnings_are_timed_by_the_same_clock_as_the_rest(printed):
    review = scripted()
    review.analysis = replace(review.analysis, warnings=("II is noisy from 8:20.0 to 8:50.0",))
    assert "II is noisy from 00:03:20.0 day 2" in printed(review).pages[0]
