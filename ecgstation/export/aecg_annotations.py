"""The annotations of an HL7 aECG: measurements, statements, beats and waves, as pieces of XML."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from xml.sax.saxutils import escape, quoteattr

from ecgstation.engine.marks import P_WAVE, T_WAVE, WAVES, Mark
from ecgstation.engine.measurements import DEFAULT_QTC, Measurements
from ecgstation.engine.progress import Progress
from ecgstation.engine.rhythm.episodes import Episode
from ecgstation.export.content import Content
from ecgstation.export.rhythms import paced_beats
from ecgstation.leads import STANDARD_LEADS

ACT_CODES, MDC_CODES = "2.16.840.1.113883.5.4", "2.16.840.1.113883.6.24"

_MEASUREMENTS = (
    ("hr_bpm", "HEART_RATE", "bpm"),
    ("p_ms", "TIME_PD_P", "ms"),
    ("pr_ms", "TIME_PD_PR", "ms"),
    ("qrs_ms", "TIME_PD_QRS", "ms"),
    ("qt_ms", "TIME_PD_QT", "ms"),
    (DEFAULT_QTC, "TIME_PD_QTc", "ms"),
    ("qtc_fridericia_ms", "TIME_PD_QTcF", "ms"),
    ("qtc_bazett_ms", "TIME_PD_QTcB", "ms"),
    ("p_axis_deg", "ANGLE_P_FRONT", "deg"),
    ("qrs_axis_deg", "ANGLE_QRS_FRONT", "deg"),
    ("t_axis_deg", "ANGLE_T_FRONT", "deg"),
)
_BEATS = {"N": "NORMAL", "S": "SV_P_C", "V": "V_P_C", "F": "V_P_C_FUSION", "Q": "UNKNOWN"}
_PEAKS = {P_WAVE: Mark.P_PEAK, T_WAVE: Mark.T_PEAK}


@lru_cache(maxsize=256)
def code(name: str, system: str = MDC_CODES, shown: str = "") -> str:
    return f'<code code="{name}" codeSystem="{system}"{f" displayName={quoteattr(shown)}" if shown else ""}/>'


def lead_code(lead: str) -> str:
    """MDC's code for an unspecified lead stands for any other, with its name beside it."""
    return code(f"MDC_ECG_LEAD_{lead.upper()}") if lead in STANDARD_LEADS else code("MDC_ECG_LEAD_CONFIG", shown=lead)


def of_rhythm(content: Content, gaps: Mapping[tuple[int, int], list[int]], progress: Progress) -> Iterator[str]:
    analysis, leads = content.analysis, content.recording.stored_leads
    step_ms = 1000 / analysis.fs
    yield from _measurements(analysis.measurements)
    yield _interpretation(content)
    for (start, stop), missing in gaps.items():
        region = _region(_between(start * step_ms, stop * step_ms), [leads[lead] for lead in missing])
        yield _coded("NOISE", "NOISE_NOSIGNAL", region)
    for start, stop in content.artefacts:
        yield _coded("NOISE", "NOISE_SEVERE", _region(_between(start * step_ms, stop * step_ms)))
    for onset, end in zip(analysis.lone_p.onset, analysis.lone_p.end, strict=True):
        yield _coded("WAVC", "WAVC_PWAVE", _region(_between(onset * step_ms, end * step_ms)))
    yield from (_episode(episode, step_ms) for episode in analysis.episodes)
    paced = paced_beats(analysis)
    for epoch in analysis.epochs:
        progress(epoch.start / analysis.n_samples)
        for beat in epoch.beats:
            marks_ms = (analysis.marks[: len(leads), beat].astype(float) * step_ms).tolist()
            waves = (wave for lead, own in zip(leads, marks_ms, strict=True) for wave in _waves(own, [lead]))
            inside = "\n".join([_region(_at(analysis.beats[beat] * step_ms)), *waves])
            kind = "PACED" if paced[beat] else _BEATS.get(analysis.classes[beat])
            yield _coded("BEAT", f"BEAT_{kind}", inside) if kind else _annotation(code("MDC_ECG_BEAT") + inside)


def of_average(content: Content, leads: Sequence[int]) -> Iterator[str]:
    """Times count from the first sample of the averaged beat. The waves with no lead are the global ones."""
    epoch = content.analysis.main_epoch
    if average := epoch.average:
        first_ms = epoch.window.times_ms[0]
        yield from _waves((average.global_marks_ms - first_ms).tolist(), [])
        yield from _measurements(epoch.measurements)
        for lead in leads:
            yield from _waves((average.lead_marks_ms[lead] - first_ms).tolist(), [content.recording.leads[lead]])


def _measurements(measurements: Measurements) -> Iterator[str]:
    rows = {row.key: row for row in measurements.rows()}
    for key, name, unit in _MEASUREMENTS:
        if (row := rows[key]).value is not None:
            named = code(f"MDC_ECG_{name}", shown=f"{row.label}{', doubtful' * row.doubtful}")
            yield _annotation(f'{named}<value xsi:type="PQ" value="{row.value}" unit="{unit}"/>')


def _episode(episode: Episode, step_ms: float) -> str:
    """MDC's codes for rhythms could not be checked against the standard, so an episode is named in words."""
    region = _region(_between(episode.start * step_ms, episode.end * step_ms))
    if episode.code == "NOISE":
        return _coded("NOISE", "NOISE_MODERATE", region)
    value = f'<value xsi:type="CE" nullFlavor="OTH"><originalText>{escape(episode.name)}</originalText></value>'
    return _annotation(code("MDC_ECG_RHY") + value + region)


def _interpretation(content: Content) -> str:
    rows = content.analysis.measurements.rows()
    texts = [
        *(("STATEMENT", finding) for finding in content.findings),
        ("COMMENT", content.screen and f"Infarction screen: {content.screen}"),
        ("SUMMARY", content.conclusion),
        *(("COMMENT", caution) for caution in content.cautions()),
        *(("COMMENT", f"{row.label} not measured: {row.reason}") for row in rows if row.value is None),
    ]
    parts = (
        _annotation(f'{code(f"MDC_ECG_INTERPRETATION_{kind}")}<value xsi:type="ST">{escape(text)}</value>')
        for kind, text in texts
        if text
    )
    return _annotation("\n".join([code("MDC_ECG_INTERPRETATION"), *parts]))


def _waves(marks_ms: Sequence[float], leads: Sequence[str]) -> Iterator[str]:
    def peak(mark: Mark | None) -> str:
        if mark is None or math.isnan(marks_ms[mark]):
            return ""
        return _coded("WAVC_TYPE", "WAVC_PEAK", _region(_at(marks_ms[mark]), leads))

    for wave in WAVES:
        if not all(map(math.isnan, marks_ms[wave.marks])):
            ends_ms = marks_ms[wave.onset], marks_ms[wave.end]
            region = "" if all(map(math.isnan, ends_ms)) else _region(_between(*ends_ms), leads)
            yield _coded("WAVC", f"WAVC_{wave.name}WAVE", region + peak(_PEAKS.get(wave)))
    for deflection in (Mark.Q, Mark.R, Mark.S):
        if found := peak(deflection):
            yield _coded("WAVC_TYPE", f"WAVC_{deflection.name}WAVE", found)


def _annotation(inside: str) -> str:
    return f"<component><annotation>{inside}</annotation></component>"


def _coded(question: str, answer: str, inside: str) -> str:
    value = f'<value xsi:type="CE" code="MDC_ECG_{answer}" codeSystem="{MDC_CODES}"/>'
    return _annotation(code(f"MDC_ECG_{question}") + value + inside)


def _at(time_ms: float) -> str:
    return f'<value xsi:type="PQ" value="{time_ms:.2f}" unit="ms"/>'


def _between(low_ms: float, high_ms: float) -> str:
    ends = (("low", low_ms), ("high", high_ms))
    known = "".join(f'<{end} value="{time_ms:.2f}" unit="ms"/>' for end, time_ms in ends if not math.isnan(time_ms))
    return f'<value xsi:type="IVL_PQ">{known}</value>'


def _region(time: str, leads: Sequence[str] = ()) -> str:
    """Partly specified: with no lead named, it holds for all."""
    boundaries = [code("TIME_RELATIVE", ACT_CODES) + time, *map(lead_code, leads)]
    parts = "".join(f"<component><boundary>{boundary}</boundary></component>" for boundary in boundaries)
    return f'<support><supportingROI classCode="ROIBND">{code("ROIPS", ACT_CODES)}{parts}</supportingROI></support>'
