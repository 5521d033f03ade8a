"""HL7 annotated ECG (schema PORT_MT020001), with the codes of ISO/IEEE 11073 (MDC).

It is written as text, piece by piece, because a day's samples do not fit in a tree. Times are relative, so that a
recording needs no date.
"""

import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.engine.progress import Progress, part_of
from ecgstation.export import aecg_annotations as annotations
from ecgstation.export.aecg_annotations import ACT_CODES, code, lead_code
from ecgstation.export.content import Content
from ecgstation.export.placing import one_file
from ecgstation.export.survey import survey
from ecgstation.recording import Recording, stored_blocks

_BEGINNING = '<?xml version="1.0" encoding="utf-8"?>\n<!-- Exported by ecgstation -->\n'
_ROOT = '<AnnotatedECG xmlns="urn:hl7-org:v3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" type="Observation">'
_CPT_CODES, _LOINC_CODES, _SEX_CODES = "2.16.840.1.113883.6.12", "2.16.840.1.113883.6.1", "2.16.840.1.113883.5.1"
_SEQUENCE_END = "</digits></value></sequence></component>"
_SURVEY_SHARE, _SIGNAL_SHARE = 0.1, 0.7


def write(content: Content, path: Path, progress: Progress) -> list[Path]:
    recording = content.recording
    with one_file(path, lambda found: found.startswith(_BEGINNING.encode()), content.source) as file:
        gaps = survey(recording, part_of(progress, 0, _SURVEY_SHARE)).gaps
        _put(file, _opening(recording))
        _put(file, ["<component><series>", *_series_head("RHYTHM", recording, recording.fs)])
        _write_leads(file, recording, path.parent, part_of(progress, _SURVEY_SHARE, _SIGNAL_SHARE))
        _put(file, ["</sequenceSet></component>"])
        _put(file, _annotation_set(content, annotations.of_rhythm(content, gaps, part_of(progress, _SIGNAL_SHARE, 1))))
        _put(file, _averaged_beat(content))
        _put(file, ["</series></component>", "</AnnotatedECG>"])
        progress(1)
    return [path]


def _put(file: BinaryIO, lines: Iterable[str]) -> None:
    file.writelines(f"{line}\n".encode() for line in lines)


def _opening(recording: Recording) -> Iterator[str]:
    patient = recording.patient
    yield _BEGINNING + _ROOT
    yield _new_id() + code("93000", _CPT_CODES) + _effective_time(recording)
    yield "<componentOf><timepointEvent><componentOf><subjectAssignment><subject><trialSubject>"
    # The schema needs a subject and a trial. Who issued the identifier is not known, so it has no root.
    yield f"<id extension={quoteattr(patient.identifier)}/>" if patient.identifier else '<id nullFlavor="NI"/>'
    yield "<subjectDemographicPerson>"
    if patient.name:
        yield f"<name>{escape(patient.name)}</name>"
    if sex := {"female": "F", "male": "M"}.get(patient.sex or ""):
        yield f'<administrativeGenderCode code="{sex}" codeSystem="{_SEX_CODES}"/>'
    yield "</subjectDemographicPerson></trialSubject></subject>"
    yield '<componentOf><clinicalTrial><id nullFlavor="NA"/></clinicalTrial></componentOf>'
    yield "</subjectAssignment></componentOf></timepointEvent></componentOf>"
    if patient.age_years is not None:
        yield f"<controlVariable><relatedObservation>{code('21612-7', _LOINC_CODES, 'Reported Age')}"
        yield f'<value xsi:type="PQ" value="{patient.age_years:g}" unit="a"/></relatedObservation></controlVariable>'
    if patient.notes:
        text = escape("\n".join(patient.notes))
        yield f"<pertainsTo><subjectFindingComment><text>{text}</text></subjectFindingComment></pertainsTo>"


def _new_id() -> str:
    return f'<id root="{uuid.uuid4()}"/>'


def _effective_time(recording: Recording) -> str:
    if not (started := recording.started):
        return '<effectiveTime nullFlavor="NI"/>'
    times = (started, started + timedelta(seconds=recording.duration_s))
    low, high = (f"{time:%Y%m%d%H%M%S}.{time.microsecond // 1000:03}{time:%z}" for time in times)
    return f'<effectiveTime><low value="{low}"/><high value="{high}" inclusive="false"/></effectiveTime>'


def _series_head(kind: str, recording: Recording, fs: float) -> Iterator[str]:
    yield _new_id() + code(kind, ACT_CODES) + _effective_time(recording)
    yield f"<component><sequenceSet><component><sequence>{code('TIME_RELATIVE', ACT_CODES)}"
    step_s = np.format_float_positional(1 / fs)
    yield f'<value xsi:type="GLIST_PQ"><head value="0" unit="s"/><increment value="{step_s}" unit="s"/></value>'
    yield "</sequence></component>"


def _sequence_start(lead: str) -> str:
    scale = '<origin value="0" unit="uV"/><scale value="1" unit="uV"/>'
    return f'<component><sequence>{lead_code(lead)}<value xsi:type="SLIST_PQ">{scale}<digits>'


def _digits(mv: Floats) -> str:
    return " ".join(map(str, np.rint(np.nan_to_num(mv) * 1000).astype(np.int64).tolist()))


def _write_leads(file: BinaryIO, recording: Recording, folder: Path, progress: Progress) -> None:
    """Each lead is whole before the next begins, so they wait in nameless files and the source is read once."""
    with ExitStack() as stack:
        waiting = [stack.enter_context(TemporaryFile(dir=folder)) for _ in recording.stored_leads]
        for block in stored_blocks(recording, part_of(progress, 0, 0.9)):
            for spool, trace in zip(waiting, block, strict=True):
                spool.write(b" " * bool(spool.tell()) + _digits(trace).encode())
        for number, (lead, spool) in enumerate(zip(recording.stored_leads, waiting, strict=True)):
            part_of(progress, 0.9, 1)(number / len(waiting))
            file.write(_sequence_start(lead).encode())
            spool.seek(0)
            shutil.copyfileobj(spool, file)
            spool.close()
            _put(file, [_SEQUENCE_END])


def _averaged_beat(content: Content) -> Iterator[str]:
    epoch, recording = content.analysis.main_epoch, content.recording
    if not epoch.average:
        return
    # On the scale of the rhythm, which is written as the source has it.
    traces = epoch.average.signal_mv / recording.timing_gain
    leads = [lead for lead in range(len(recording.stored_leads)) if not np.isnan(traces[lead]).any()]
    if not leads:
        return
    yield "<derivation><derivedSeries>"
    yield from _series_head("REPRESENTATIVE_BEAT", recording, epoch.window.fs)
    yield from (_sequence_start(recording.leads[lead]) + _digits(traces[lead]) + _SEQUENCE_END for lead in leads)
    yield "</sequenceSet></component>"
    yield from _annotation_set(content, annotations.of_average(content, leads))
    yield "</derivedSeries></derivation>"


def _annotation_set(content: Content, parts: Iterable[str]) -> Iterator[str]:
    yield "<subjectOf><annotationSet>"
    if signature := content.signature:
        yield f'<activityTime value="{signature.when:%Y%m%d%H%M%S%z}"/>'
        author = f"<assignedPerson><name>{escape(signature.who)}</name></assignedPerson>"
    else:
        author = "<assignedDevice><softwareName>ecgstation</softwareName></assignedDevice>"
    yield f"<author><assignedEntity><assignedAuthorType>{author}</assignedAuthorType></assignedEntity></author>"
    yield from parts
    yield "</annotationSet></subjectOf>"
