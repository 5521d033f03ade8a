"""The pieces of rich text that advice is set in. Arguments called `text` are escaped; `markup` is taken as it is."""

from html import escape

from ecgstation.gui.kit.theme import Theme
from ecgstation.gui.kit.wording import plain_tip
from ecgstation.prescribing.model import Drug, Source
from ecgstation.wording import with_units


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def span(text: str, style: str = "") -> str:
    return f'<span class="{style}">{escape(with_units(text))}</span>'


def link(text: str, target: str, style: str = "", tip: str = "") -> str:
    return f'<a class="{style}" href="{escape(target)}" title="{escape(plain_tip(tip))}">{escape(text)}</a>'


def drug_link(drug: Drug, regimen: int = 0, style: str = "drug") -> str:
    if drug.members:
        return span(drug.name, style)
    return link(drug.name, f"why:{regimen}:{drug.key}", style, "Why this, or why not?")


def lines(*markup: str) -> str:
    return "".join(f"<div>{each}</div>" for each in markup if each)


def in_full(source: Source | None) -> str:
    if source is None:
        return ""
    is_marked = source.verified or "unverified" in source.text.lower()
    return span(
        source.text if is_marked else f"Unverified: {source.text}", "source" if source.verified else "unverified"
    )


def style_sheet(t: Theme) -> str:
    return f"""
    a {{ color: {t.accent}; text-decoration: none; }}
    p {{ margin-top: 8px; margin-bottom: 0; }}
    td.cell, td.differs, td.gap, td.head, td.chosen {{ border: 1px solid {t.border}; padding: 5px 8px; }}
    td.head {{ background-color: {t.window}; }}
    td.differs {{ background-color: {t.accent_wash}; }}
    td.gap, td.warn {{ background-color: {t.warning_wash}; }}
    td.chosen {{ background-color: {t.accent_wash}; border: 2px solid {t.accent}; }}
    td.band {{ background-color: {t.window}; border: 1px solid {t.border}; padding: 2px 8px; }}
    span.band {{ color: {t.muted}; font-weight: bold; font-size: 12px; }}
    td.grave {{ background-color: {t.danger_wash}; }}
    .drug {{ font-weight: bold; font-size: 14px; }}
    .strong {{ font-weight: bold; }}
    .check {{ color: {t.warning}; font-size: 12px; }}
    .verdict {{ font-size: 15px; font-weight: bold; }}
    .detail {{ font-size: 12px; }}
    .muted {{ color: {t.muted}; font-size: 12px; }}
    .source {{ color: {t.muted}; font-size: 11px; }}
    .small {{ font-size: 11px; }}
    .unverified {{ color: {t.warning}; font-size: 11px; font-style: italic; }}
    .danger {{ color: {t.danger}; font-weight: bold; font-size: 12px; }}
    .warning {{ color: {t.warning}; font-weight: bold; font-size: 12px; }}
    .tag {{ color: {t.muted}; font-weight: bold; font-size: 11px; }}
    """


class Footnotes:
    """Numbers the sources in the order in which they are cited."""

    def __init__(self) -> None:
        self.numbers: dict[Source, int] = {}

    def cite(self, source: Source | None) -> str:
        if source is None:
            return ""
        number = self.numbers.setdefault(source, len(self.numbers) + 1)
        text, style = (f"[{number}]", "source") if source.verified else (f"[{number}\xa0unverified]", "unverified")
        return "&nbsp;" + link(text, f"source:{number}", style, source.text)

    def said(self, text: str, source: Source | None, style: str = "") -> str:
        return span(text, style) + self.cite(source)
