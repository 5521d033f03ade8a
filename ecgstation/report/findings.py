"""The findings with their evidence, the infarction screen, and what could not be judged."""

from dataclasses import replace

from ecgstation.findings import FINDING_NAMES
from ecgstation.report.drawing import Column
from ecgstation.report.lettering import ALERT, BODY, GREY, NOTE, RED, SMALL, STRONG, Style, isolated
from ecgstation.report.options import Options
from ecgstation.report.wording import scrubbed
from ecgstation.review.finding_text import NONE_STATED, grounds, remark, screen_limits, screen_verdict, withheld_lines
from ecgstation.review.findings import Listed, Status
from ecgstation.review.review import Review
from ecgstation.wording import listed

URGENT = Style(2.5, bold=True, colour="#ffffff")
"""White on a solid ground, which stands out in grey print too."""
GAP_MM = 2
LIMITS = "Withheld, and limits of the findings"
MOST_MONITOR_LEADS = 6
WANT_OF_LEADS = ("not recorded", "of the standard twelve")
"""How the engine's reasons end, where only other leads would help."""


def add_findings(column: Column, review: Review, options: Options) -> None:
    standing = review.findings.standing
    # Every page of an unsigned report says so too. In a signed one, each such finding must carry the word.
    is_said_once = not review.is_signed and {finding.status for finding in standing} == {Status.UNCONFIRMED}
    column.heading("Findings" + ", unconfirmed" * is_said_once)
    for finding in standing:
        text = finding.text if finding.code else scrubbed(finding.text, review, options.anonymous)
        _add_finding(column, finding, isolated(text) + ("" if is_said_once else remark(finding)))
    if not standing:
        column.say(NONE_STATED, Style(BODY.size_mm, colour=GREY))


def add_screen(column: Column, review: Review) -> None:
    """Nothing if it was not done: `add_withheld` says why."""
    if not isinstance(screen := review.findings.screen, str):
        column.heading("Infarction screen, automatic")
        verdict = screen_verdict(screen)
        column.say(verdict[0].upper() + verdict[1:], SMALL._replace(bold=screen.positive))
        column.say(" ".join(screen_limits(screen)), NOTE)


def add_withheld(column: Column, review: Review, options: Options) -> None:
    lines = [*_withheld(review), *(f"{note}." for note in review.findings.notes)]
    if lines:
        column.heading(LIMITS)
    for line in lines:
        column.item(scrubbed(line, review, options.anonymous), SMALL)


def _withheld(review: Review) -> list[str]:
    """A monitor's or a watch's few leads are one reason, however many findings need more."""
    findings, leads = review.findings, review.recording.leads

    def wants_leads(reason: str) -> bool:
        return len(leads) <= MOST_MONITOR_LEADS and reason.endswith(WANT_OF_LEADS)

    codes = {code for each in findings.withheld if wants_leads(each.reason) for code in each.codes}
    names = [
        name if name.startswith(("ST ", "T ")) else name.lower() for c, name in FINDING_NAMES.items() if c in codes
    ]
    lines = withheld_lines(replace(findings, withheld=tuple(w for w in findings.withheld if not wants_leads(w.reason))))
    if isinstance(findings.screen, str):
        if wants_leads(findings.screen):
            names.append("infarction")
        else:
            lines.append(f"Infarction screen: {findings.screen}.")
    return [f"Too few of the twelve leads to judge {listed(names)}."] * bool(names) + lines


def _add_finding(column: Column, finding: Listed, text: str) -> None:
    """The evidence follows on the same line if it fits there."""
    lettering, first, indent_mm = column.lettering, len(column.blocks), BODY.size_mm
    sign = lettering.line("URGENT", URGENT) if finding.urgent else lettering.line("•", BODY)
    if finding.urgent:
        indent_mm = sign.width_mm + GAP_MM + 1
    style = ALERT if finding.urgent else BODY if finding.status is Status.UNCONFIRMED else STRONG
    column.say(text, style, indent_mm)
    head = column.blocks[first]
    if finding.urgent:
        head.fill(0, 0.25, sign.width_mm + GAP_MM, head.height_mm - 0.4, RED)
    head.write(sign, GAP_MM / 2 if finding.urgent else 0.3, (head.height_mm - sign.height_mm) / 2)
    left_mm = indent_mm + lettering.lines(text, style, column.width_mm - indent_mm)[-1].width_mm + GAP_MM
    evidence, last = lettering.line(grounds(finding), SMALL), column.blocks[-1]
    if left_mm + evidence.width_mm <= column.width_mm:
        last.write(evidence, left_mm, 0.5)
    else:
        last.keeps_next = True
        column.say(grounds(finding), SMALL, BODY.size_mm)
