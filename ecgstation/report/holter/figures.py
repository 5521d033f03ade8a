"""The figures of the summary page, in three columns."""

from typing import NamedTuple

import numpy as np

from ecgstation.clock import duration
from ecgstation.engine.rhythm import pacing
from ecgstation.engine.rhythm.episodes import BRADY_BPM, PAUSE_S, TACHY_BPM, Episode
from ecgstation.engine.rhythm.hrv import QUANTITIES
from ecgstation.engine.rhythm.summary import HOUR_S, Extreme, tally
from ecgstation.export.rhythm_text import by_code, lasting, longest, why_not_counted
from ecgstation.export.rhythms import paced_beats
from ecgstation.report.drawing import WIDTH_MM, Block, Column
from ecgstation.report.frame import Frame
from ecgstation.report.holter.trends import by_minute
from ecgstation.report.lettering import BODY, NOTE, SMALL, STRONG, Style
from ecgstation.report.wording import figure
from ecgstation.wording import NOT_MEASURED, counted, percent

COLUMN_MM, VALUE_MM, ROW_MM, INDENT_MM = 82, 49, 4.1, 3
TITLE = Style(4.0, bold=True)
NO_CLOCK = "Times are not of day: they count from the start, as min:s or h:min:s."
VARIABILITY = ("sdnn_ms", "sdann_ms", "rmssd_ms", "pnn50_percent", "triangular_index", "lf_hf")
SPREAD_PERCENTILES = (5, 95)
"""Of a day's minutes. The very least and greatest are mostly errors of marking."""


class _Entry(NamedTuple):
    label: str
    value: str
    note: str = ""
    indented: bool = False


def figures(frame: Frame) -> Block:
    writer = _Figures(frame)
    left, middle, right = columns = [frame.column(COLUMN_MM) for _ in range(3)]
    writer.recording(left)
    writer.rate(left)
    writer.pauses(left)
    writer.ectopy(middle, "Ventricular ectopy", "V", "VT")
    writer.ectopy(middle, "Supraventricular ectopy", "S", "SVT")
    writer.fibrillation(right)
    writer.intervals(right)
    writer.variability(right)
    title = frame.lettering.line("Holter report", TITLE)
    top_mm = title.height_mm + 1.5
    block = Block(top_mm + max(column.height_mm for column in columns))
    block.write(title, 0, 0)
    if frame.clock.started is None:
        block.write(frame.lettering.line(NO_CLOCK, SMALL), title.width_mm + 4, 1.5)
    for index, column in enumerate(columns):
        block.place(column.blocks, index * (WIDTH_MM - COLUMN_MM) / 2, top_mm)
    return block


class _Figures:
    def __init__(self, frame: Frame) -> None:
        self._frame, self._analysis = frame, (analysis := frame.review.analysis)
        self._whole, self._found = tally(analysis.sequence, analysis.episodes), by_code(analysis.episodes)
        self._why_not, self._fs = why_not_counted(analysis), analysis.fs

    def recording(self, column: Column) -> None:
        analysis, whole, length_s = self._analysis, self._whole, self._frame.review.recording.duration_s
        clock = self._frame.clock
        entries = [
            _Entry("Length", duration(length_s), f"until {clock.at(length_s)}" if clock.started else ""),
            _Entry("Analysed", duration(whole.analysed_s), percent(whole.analysed_s / length_s)),
        ]
        for code, label in (
            ("NOISE", "Noise"),
            ("NO_SIGNAL", "No signal, or asystole"),
            ("VF", "Ventricular flutter or VF"),
        ):
            if code == "NOISE" or code in self._found:
                time_s = whole.seconds.get(code, 0)
                entries.append(_Entry(label, duration(time_s), percent(time_s / length_s)))
        entries.append(_Entry("Beats", f"{analysis.sequence.readable.sum():,}"))
        if not self._why_not:
            paced = int((paced_beats(analysis) & analysis.sequence.readable).sum())
            entries += [self._share("Paced, with a spike", paced)] if paced else []
            spiked = (analysis.spikes, analysis.beats, self._fs)
            atrial = int(
                (pacing.after_any_spike(*spiked) & ~pacing.paced_beats(*spiked) & analysis.sequence.readable).sum()
            )
            entries += [self._share("Atrium alone paced", atrial)] if atrial else []
            label = "Other Q beats" if paced else "Paced or unclassifiable"
            entries.append(self._share(label, whole.counts["Q"] - paced))
        _add(column, "Recording", entries)

    def rate(self, column: Column) -> None:
        whole = self._whole
        if whole.mean_bpm is None:
            return _withhold(column, "Heart rate", "no two beats in a row outside noise")
        entries = [
            self._extreme("Slowest", whole.slowest_bpm),
            _Entry("Mean", f"{whole.mean_bpm:.0f}/min"),
            self._extreme("Fastest", whole.fastest_bpm),
            self._time_in(f"Under {BRADY_BPM:g}/min", "BRADY"),
            self._time_in(f"Over {TACHY_BPM:g}/min", "TACHY"),
        ]
        return _add(column, "Heart rate", entries)

    def pauses(self, column: Column) -> None:
        pauses, rr = self._of("PAUSE"), self._whole.longest_rr_ms
        if pauses:
            worst = longest(pauses)
            # No beat bounds one that the recording cuts.
            is_cut = worst.start == 0 or worst.end == self._analysis.n_samples
            most = _Entry("Longest", f"{'over ' * is_cut}{lasting(worst, self._fs)}", self._at(worst.start))
        elif rr:
            most = _Entry(
                "Longest RR interval", f"{rr.value / 1000:.2f} s", self._at(self._analysis.beats[rr.beat - 1])
            )
        else:
            return _withhold(column, "Pauses", "no two beats in a row outside noise")
        return _add(column, "Pauses", [_Entry(f"{PAUSE_S:g} s or more", f"{len(pauses):,}"), most])

    def ectopy(self, column: Column, heading: str, letter: str, fast: str) -> None:
        if self._why_not:
            return _withhold(column, heading, self._why_not)
        whole, couplets, runs = self._whole, self._of(f"{letter}_COUPLET"), self._of(fast, f"{letter}_RUN")
        count = whole.counts[letter]
        entries = [self._share("Beats", count, indented=False)]
        if count:
            if whole.analysed_s >= HOUR_S:
                entries.append(_Entry("Per hour", f"{count * HOUR_S / whole.analysed_s:,.{int(count < 240)}f}"))
            singles = count - sum(len(episode.beats) for episode in (*couplets, *runs))
            entries.append(_Entry("Singles", f"{singles:,}"))
            for pattern in ("bigeminy", "trigeminy"):
                if (code := f"{letter}_{pattern.upper()}") in self._found:
                    entries.append(self._time_in(pattern.capitalize(), code))
            entries.append(_Entry("Couplets", f"{len(couplets):,}"))
            quick = f"{len(self._of(fast)):,} over {TACHY_BPM:g}/min" * bool(runs)
            entries.append(_Entry("Runs of 3 or more", f"{len(runs):,}", quick))
        if runs:
            entries.append(self._run("Longest", longest(runs)))
            entries.append(self._run("Fastest", max(runs, key=lambda run: run.rate_bpm or 0)))
            if self._of(fast) and longest(runs).code != fast:
                entries.append(self._run(f"Longest {fast}", longest(self._of(fast)))._replace(indented=False))
        if letter == "V" and whole.counts["F"]:
            entries.append(self._share("Fusion beats, besides", whole.counts["F"], indented=False))
        return _add(column, heading, entries)

    def fibrillation(self, column: Column) -> None:
        heading, entries = "Atrial fibrillation and flutter", []
        if self._why_not:
            return _withhold(column, heading, self._why_not)
        for code, label in (("AF", "Fibrillation"), ("AFL", "Flutter")):
            if not (found := self._of(code)):
                entries.append(_Entry(label, "none found"))
                continue
            worst, share = longest(found), self._whole.share_of_time(code) or 0
            entries += [
                _Entry(
                    label, percent(share), f"{duration(self._whole.seconds[code])}, {counted(len(found), 'episode')}"
                ),
                _Entry("Longest", lasting(worst, self._fs), self._at(worst.start), indented=True),
            ]
            rr_ms = np.hstack([self._analysis.sequence.clean_rr_ms[e.beats.start : e.beats.stop] for e in found])
            if np.isfinite(rr_ms).any():
                entries.append(_Entry("Mean rate", f"{60_000 / np.nanmean(rr_ms):.0f}/min", indented=True))
        return _add(column, heading, entries)

    def intervals(self, column: Column) -> None:
        rows = {row.key: row for row in self._analysis.measurements.rows()}
        shown, entries = [rows[key] for key in ("pr_ms", "qrs_ms", "qt_ms", self._frame.options.qtc)], []
        for row in shown:
            values = by_minute(self._analysis, row.key)
            spread = np.nanpercentile(values, SPREAD_PERCENTILES) if np.isfinite(values).sum() > 1 else ()
            value = figure(row) + " ms" * (row.value is not None)
            entries.append(_Entry(row.label, value, " to ".join(f"{end:.0f}" for end in spread)))
        _add(column, "Intervals: median, and range of 90 % of minutes", entries)
        if any(row.doubtful for row in shown):
            column.say("? Doubtful. Check the marks.", SMALL)
        _add_reasons(column, [(row.label, row.reason) for row in shown])

    def variability(self, column: Column) -> None:
        heading, rows = "Heart-rate variability", self._analysis.hrv.rows({key: QUANTITIES[key] for key in VARIABILITY})
        if reason := self._analysis.hrv.why_meaningless:
            return _withhold(column, heading, reason)
        _add(column, heading, [_Entry(row.label, f"{row.text} {row.unit * (not row.reason)}") for row in rows])
        return _add_reasons(column, [(row.label, row.reason) for row in rows])

    def _of(self, *codes: str) -> list[Episode]:
        return [episode for code in codes for episode in self._found.get(code, [])]

    def _at(self, sample: int) -> str:
        return f"at {self._frame.clock.at(sample / self._fs)}"

    def _share(self, label: str, count: int, *, indented: bool = True) -> _Entry:
        return _Entry(label, f"{count:,}", f"{percent(count / self._whole.n_beats)} of beats" * (count > 0), indented)

    def _run(self, label: str, run: Episode) -> _Entry:
        value = f"{counted(len(run.beats), 'beat')}, {run.rate_bpm:.0f}/min"
        return _Entry(label, value, self._at(run.start), indented=True)

    def _extreme(self, label: str, extreme: Extreme | None) -> _Entry:
        if extreme is None:
            return _Entry(label, NOT_MEASURED, "too few beats in a row")
        return _Entry(label, f"{extreme.value:.0f}/min", self._at(self._analysis.beats[extreme.beat]))

    def _time_in(self, label: str, code: str) -> _Entry:
        if not (found := self._of(code)):
            return _Entry(label, "no episode")
        return _Entry(label, duration(self._whole.seconds[code]), counted(len(found), "episode"))


def _add(column: Column, heading: str, entries: list[_Entry]) -> None:
    column.heading(heading)
    line = column.lettering.line
    for label, value, note, indented in entries:
        column.blocks.append(block := Block(ROW_MM))
        block.write(line(label, BODY), INDENT_MM * indented, 0)
        block.write(line(value, STRONG), VALUE_MM, 0, anchor=1)
        block.write(line(note, NOTE), VALUE_MM + 2.5, 0.5)


def _withhold(column: Column, heading: str, reason: str) -> None:
    column.heading(heading)
    column.say(f"Not measured: {reason}.")


def _add_reasons(column: Column, reasons: list[tuple[str, str | None]]) -> None:
    for reason in dict.fromkeys(reason for _, reason in reasons if reason):
        column.say(f"{', '.join(label for label, own in reasons if own == reason)}: {reason}.", SMALL)
