"""The three columns above the traces: what was measured, what the clinician says, and what to beware of."""

from collections.abc import Callable, Sequence

from ecgstation.engine.measurements import Row
from ecgstation.engine.rhythm.model import BEAT_CLASSES
from ecgstation.export.device import Pair, pairs
from ecgstation.export.rhythm_text import by_code, episodes_in_brief
from ecgstation.report.drawing import Block, Column
from ecgstation.report.findings import add_findings, add_screen
from ecgstation.report.lettering import ALERT, BODY, NOTE, SMALL, SMALL_ALERT, STRONG
from ecgstation.report.options import Options
from ecgstation.report.regimen import regimen_in_brief
from ecgstation.report.wording import figure, scrubbed
from ecgstation.review.review import Review
from ecgstation.wording import counted, signed

AXES = ("p_axis_deg", "qrs_axis_deg", "t_axis_deg")
RATES = ("BRADY", "TACHY")
ROW_MM, UNIT_MM = 3.75, 8
THROUGHOUT_SHARE = 0.75
"""Of a recording. The first and last beats keep an episode from spanning all of it."""


def add_measurements(column: Column, review: Review, options: Options) -> None:
    rows = {row.key: row for row in review.analysis.measurements.rows()}
    intervals = [rows[key] for key in ("hr_bpm", "p_ms", "pr_ms", "qrs_ms", "qt_ms", options.qtc)]
    axes = [rows[key] for key in AXES]
    column.heading("Measurements" if len(review.analysis.epochs) == 1 else "Measurements, whole recording")
    lines = [(row.label, figure(row), row.unit) for row in intervals]
    for label, value, unit in (*lines, ("Axes P / QRS / T", " / ".join(map(figure, axes)), "°")):
        column.blocks.append(block := Block(ROW_MM))
        block.write(column.lettering.line(label, BODY), 0, 0)
        block.write(column.lettering.line(value, STRONG), column.width_mm - UNIT_MM, 0, anchor=1)
        block.write(column.lettering.line(unit, BODY), column.width_mm - UNIT_MM + 1.2, 0)
    column.space(0.4)
    if doubted := [row for row in intervals + axes if row.doubtful]:
        column.say(f"? Doubtful: {_named(doubted)}. Check the marks.", SMALL)
    for reason in dict.fromkeys(row.reason for row in intervals + axes if row.reason):
        column.say(f"{_named([row for row in intervals + axes if row.reason == reason])}: {reason}.", SMALL)


def add_opinion(column: Column, review: Review, options: Options) -> None:
    notes, comparison = review.notes, options.comparison
    if comparison and (alert := comparison.qtc_alert(options.qtc)):
        column.heading(f"Since the earlier recording{' (not part of the signed review)' * review.is_signed}")
        column.say(alert, ALERT)
    add_findings(column, review, options)
    if notes.conclusion:
        column.heading("Conclusion")
        column.say(scrubbed(notes.conclusion.strip(), review, options.anonymous), STRONG)
    if brief := regimen_in_brief(review):
        column.space(1)
        column.say(brief, SMALL)


def add_rhythm(column: Column, review: Review) -> None:
    """Nothing, with only normal beats and no further episode. The counts are also the key to the strip's letters."""
    analysis = review.analysis
    classes = analysis.classes[analysis.sequence.readable]
    counts = {letter: int((classes == letter).sum()) for letter in BEAT_CLASSES if letter != "N"}
    beats = [f"{count:,} {BEAT_CLASSES[letter]} ({letter})" for letter, count in counts.items() if count]
    episodes = _further_episodes(review)
    if beats or episodes:
        column.heading("Beats and episodes" + ", whole recording" * (len(analysis.epochs) > 1))
    if episodes:
        column.say("  ·  ".join(episodes), SMALL)
    if beats:
        column.say(f"Of {counted(len(classes), 'beat')}: {', '.join(beats)}", SMALL)


def _further_episodes(review: Review) -> list[str]:
    """Of a short recording, not those that a finding or the heart rate tells already, or that were rejected."""
    analysis, judged = review.analysis, {finding.code for finding in review.findings.listed if finding.statement}
    phrases = []
    for (code, found), phrase in zip(by_code(analysis.episodes).items(), episodes_in_brief(analysis), strict=True):
        is_the_rate = code in RATES and found[0].end - found[0].start > THROUGHOUT_SHARE * analysis.n_samples
        if len(analysis.epochs) > 1 or not (code in judged or is_the_rate):
            phrases.append(phrase)
    return phrases


def add_device(column: Column, review: Review, options: Options) -> None:
    if (device := review.analysis.device) is None:
        return
    found, statements = pairs(review.analysis), () if options.anonymous else device.statements
    name = scrubbed(device.name or "", review, options.anonymous)
    if not (found or statements):
        if name:
            column.say(f"Device: {name}", NOTE)
        return
    column.heading("The device's own reading, with ours in brackets" if found else "The device's own reading")
    if name:
        column.say(f"Device: {name}", NOTE)
    if found:
        column.say("  ·  ".join(map(_beside, found)), SMALL)
    if apart := [f"{pair.disagreement}." for pair in found if pair.disagreement]:
        column.say(" ".join(apart), SMALL_ALERT)
    if statements:
        column.say(f"Its statements, unconfirmed: {'; '.join(statements)}", SMALL)


def _beside(pair: Pair) -> str:
    ours = "" if pair.ours is None else f" ({'? ' * pair.is_doubtful}{signed(pair.ours)})"
    return f"{pair.label} {signed(pair.theirs)}{ours} {pair.unit}".replace(" °", "°").replace(" ", "\N{NO-BREAK SPACE}")


def add_warnings(
    column: Column, review: Review, options: Options, of_printing: Sequence[str], retimed: Callable[[str], str] = str
) -> None:
    analysis, comparison = review.analysis, options.comparison
    said = [scrubbed(retimed(warning), review, options.anonymous) for warning in analysis.warnings]
    if count := len(analysis.lone_p.onset):
        said.append(f"{counted(count, 'P wave')} found with no QRS")
    column.heading("Warnings")
    if comparison and comparison.patients_differ:
        column.item(f"Comparison: {comparison.warnings[0]}", SMALL_ALERT)
    for warning in (*of_printing, *said):
        column.item(warning, SMALL)
    if len(column.blocks) == 1:
        column.say("None.", NOTE)
    add_screen(column, review)


def _named(rows: Sequence[Row]) -> str:
    return ", ".join("QTc" if row.label.startswith("QTc") else row.label for row in rows)
