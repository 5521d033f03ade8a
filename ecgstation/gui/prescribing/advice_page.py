"""The advice as one page: what is grave, what is missing, the regimens, and the quiet rest in folds."""

from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING

from ecgstation.gui.prescribing.grid import Grid, is_serious
from ecgstation.gui.prescribing.markup import Footnotes, drug_link, in_full, lines, link, span
from ecgstation.prescribing.case import in_words
from ecgstation.prescribing.model import Drug, Source
from ecgstation.prescribing.safety import Concern
from ecgstation.wording import counted

if TYPE_CHECKING:
    from ecgstation.prescribing.advice import Advice

MARK_WIDTH_PX = 158


def advice_page(advice: "Advice", chosen: int | None, caveats: Sequence[str], unfolded: Collection[str]) -> str:
    notes = Footnotes()

    def fold(name: str, title: str, body: Iterator[str]) -> str:
        heading = link(f"{'▾' if name in unfolded else '▸'} {title}", f"fold:{name}")
        return f"<p>{heading}</p>" + (lines(*body) if name in unfolded else "")

    parts = [
        _box("grave", "danger", list(_grave(advice, notes))),
        _box("warn", "warning", list(_open(advice, caveats))),
    ]
    parts += [f"<p>{notes.said(each.text, each.source, 'detail')}</p>" for each in advice.notices if not each.urgent]
    if moderate := [concern for concern in advice.alerts if not is_serious(concern)]:
        title = f"{counted(len(moderate), 'moderate alert')} on current medicines"
        parts.append(fold("alerts", title, (_alerts_on(*group, notes) for group in _by_drug(moderate).items())))
    if any(regimen.drugs or regimen.changes or regimen.uncovered or regimen.unchanged for regimen in advice.regimens):
        parts.append(Grid(advice, chosen, notes, show_moderate="cautions" in unfolded).markup())
    if advice.excluded:
        parts.append(fold("excluded", f"{counted(len(advice.excluded), 'drug')} excluded", _excluded(advice, notes)))
    if notes.numbers:
        unverified = sum(not source.verified for source in notes.numbers)
        title = counted(len(notes.numbers), "source") + f", {unverified} unverified" * bool(unverified)
        listed = (f'<a name="source{n}">{span(f"[{n}]", "source")}</a> {in_full(s)}' for s, n in notes.numbers.items())
        parts.append(fold("sources", title, listed))
    return "".join(parts)


def _box(style: str, mark_style: str, rows: Sequence[tuple[str, str]]) -> str:
    body = "".join(
        f'<tr><td class="{style}" width="{MARK_WIDTH_PX}" style="padding-left: 8px">{span(mark, mark_style)}</td>'
        f'<td class="{style}">{markup}</td></tr>'
        for mark, markup in rows
    )
    return f'<table width="100%" cellspacing="0" cellpadding="4" style="margin-top: 6px">{body}</table>' if rows else ""


def _grave(advice: "Advice", notes: Footnotes) -> Iterator[tuple[str, str]]:
    yield from (("‼ URGENT", notes.said(each.text, each.source, "strong")) for each in advice.notices if each.urgent)
    for drug, concerns in _by_drug([concern for concern in advice.alerts if is_serious(concern)]).items():
        gravest = max(concern.rule.severity for concern in concerns)
        yield f"▲ {gravest.word.upper()}", _alerts_on(drug, concerns, notes)


def _open(advice: "Advice", caveats: Sequence[str]) -> Iterator[tuple[str, str]]:
    yield from (("⚠ NOT CHECKED", span(reading.complaint)) for reading in advice.unrecognised)
    yield from (("? ECG", span(caveat)) for caveat in caveats)
    if advice.missing_data:
        wanted = ", ".join(link(in_words([name]), f"field:{name}") for name in advice.missing_data)
        yield "▸ WANTED", f"Not assumed normal: {wanted}"


def _by_drug(concerns: Sequence[Concern]) -> dict[Drug, list[Concern]]:
    """An alert on a pair goes under whichever of the two has more alerts. The gravest stay first."""
    named = [drug for concern in concerns for drug in concern.drugs]
    groups: dict[Drug, list[Concern]] = {}
    for concern in concerns:
        groups.setdefault(max(concern.drugs, key=named.count), []).append(concern)
    return groups


def _alerts_on(drug: Drug, concerns: Sequence[Concern], notes: Footnotes) -> str:
    is_mixed = len({concern.rule.severity for concern in concerns}) > 1
    told = [
        "".join(f"with {drug_link(other, style='strong')}: " for other in concern.drugs if other is not drug)
        + (span(f"({concern.rule.severity.word}) ", "muted") if is_mixed else "")
        + notes.said(concern.reason, concern.source)
        for concern in concerns
    ]
    name = drug_link(drug, style="strong")
    joint = " " if len(concerns[0].drugs) > 1 else ": "
    return f"{name}{joint}{told[0]}" if len(told) == 1 else lines(name, *(f"• {each}" for each in told))


def _excluded(advice: "Advice", notes: Footnotes) -> Iterator[str]:
    by_reason: dict[tuple[str, Source], list[str]] = {}
    for exclusion in advice.excluded:
        by_reason.setdefault((exclusion.reason, exclusion.source), []).append(drug_link(exclusion.drug, style="strong"))
    for (reason, source), names in by_reason.items():
        yield f"<p>{', '.join(names)}: {notes.said(reason, source, 'detail')}</p>"
