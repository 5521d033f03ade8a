"""The findings in words, the same in the window, the report, the commands and the exports."""

from ecgstation.engine.interpretation.model import Screen
from ecgstation.findings import FINDING_NAMES
from ecgstation.review.findings import Findings, Listed, Status

NONE_STATED = "None stated. This does not mean a normal ECG."
NO_RULING_OUT = "A negative screen does not rule infarction out."


def headline(finding: Listed) -> str:
    return "URGENT: " * finding.urgent + finding.text + remark(finding)


def remark(finding: Listed) -> str:
    """What must go with its name, wherever its evidence does not."""
    if finding.caveat:
        return " (accepted before a later change)"
    return " (unconfirmed)" * (finding.status is Status.UNCONFIRMED)


def grounds(finding: Listed) -> str:
    return f"{finding.caveat}. {finding.evidence}" if finding.caveat else finding.evidence


def withheld_lines(findings: Findings) -> list[str]:
    lines = []
    for codes, reason in findings.withheld:
        # With one reason for nearly all of them, their names would bury it.
        is_sweeping = len(findings.withheld) == 1 and len(codes) > 3 * len(FINDING_NAMES) // 4
        names = ", ".join(FINDING_NAMES.get(code, code) for code in codes)
        everything = "All other findings" if findings.listed else "All findings"
        lines.append(f"{everything if is_sweeping else names}: {reason}.")
    return lines


def screen_verdict(screen: Screen | str) -> str:
    if isinstance(screen, str):
        return f"not done: {screen}"
    where = f", {screen.territory} ({', '.join(screen.leads)})" if screen.territory else ""
    verdict = f"POSITIVE{where}" if screen.positive else "negative"
    return f"{verdict}; score {screen_score(screen)}, positive from {screen_threshold(screen)}"


def screen_score(screen: Screen) -> str:
    """No calibration bears out certainty, and a negative score is never rounded up to the threshold."""
    if not 0.01 <= screen.score <= 0.99:
        return "< 1 %" if screen.score < 0.01 else "> 99 %"
    score = f"{100 * screen.score:.0f} %"
    return f"< {score}" if score == screen_threshold(screen) and not screen.positive else score


def screen_threshold(screen: Screen) -> str:
    return f"{100 * screen.threshold:.0f} %"


def screen_limits(screen: Screen | str) -> list[str]:
    """What must be read with the verdict."""
    if isinstance(screen, str):
        return []
    measured = screen.performance
    figures = (
        f"Sensitivity {measured.sensitivity:.0f} %; specificity {measured.specificity:.0f} % among normal ECGs, "
        f"{measured.specificity_among_all:.0f} % among all without infarction."
    )
    return [*(f"{caution}." for caution in screen.cautions), figures, NO_RULING_OUT]
