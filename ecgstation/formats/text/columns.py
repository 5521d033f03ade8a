"""Any table of samples, Polar's and BioSPPy's among them: which columns are time, an index, ECG, or something else."""

import math
import re
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.formats.channels import names_ecg
from ecgstation.formats.text.cells import is_clock, moment, notation_of, number
from ecgstation.formats.text.clocks import past_midnight
from ecgstation.formats.text.headings import (
    COUNTS,
    Heading,
    heading_of,
    seconds_per,
    unit_in,
    with_limb_leads_named,
)
from ecgstation.formats.text.layout import Layout
from ecgstation.formats.text.rates import rate_in
from ecgstation.formats.text.sheet import RATE_TOLERANCE, Column, Sheet
from ecgstation.formats.text.table import CLOCKS, NUMBERS, WORDS, Table, kind_of, names_source
from ecgstation.formats.text.timing import Timing, timing_of
from ecgstation.recording import MAX_FS_HZ, MIN_FS_HZ, Device, RecordingError

_OF_RESULTS = re.compile(r"beat|record(?:ing)?|findings|file(?:_?name)?|diagnosis|ecg_id", re.IGNORECASE)
_OF_LEADS = re.compile(r"(?:lead|channel|signal)(?:[ _]?name)?|variable", re.IGNORECASE)
_NO_UNIT_OF_TIME = re.compile(r"^[\d.,]+ ?\D|samples?|ticks?|frames?|counts", re.IGNORECASE)
_LEAST_NAMED_ROWS, _LEAST_UNNAMED_ROWS = 5, 100
_LEAST_CORRELATION = 0.2
"""Of one sample with the next. An ECG at 100 Hz has over 0.4, and a list of unrelated figures about none."""
_SINCE_1970_S = (1e9, 4e9)


def holds_ecg(layout: Layout, *, whole: bool) -> bool:
    """Whether the table is of samples, and not of labels, results or anything else."""
    rows, described = len(layout.columns[0]), list(zip(layout.headings, layout.columns, strict=True))
    signals = [(heading, cells) for heading, cells in described if heading.may_be_ecg and kind_of(cells) == NUMBERS]
    if keys := [cells for heading, cells in described[:2] if _OF_RESULTS.fullmatch(heading.name)]:
        # A table of samples may name its one recording in every row.
        leads = [cells for heading, cells in signals[:16] if heading.names_ecg]
        return not any(map(_varies, keys)) and any(_is_waveform(cells, flat_counts=False) for cells in leads)
    named = any(heading.names_ecg for heading, _ in signals) or any(names_source(*pair) for pair in described)
    if signals and named:
        return rows >= _LEAST_NAMED_ROWS
    if not layout.header_lines and any(kind_of(cells) == WORDS and _varies(cells) for cells in layout.columns):
        return False
    if whole and rows < _LEAST_UNNAMED_ROWS:
        return False
    return any(_is_waveform(cells, flat_counts=not whole) for _, cells in signals[:16])


def _varies(cells: tuple[str, ...]) -> bool:
    return len({*cells}) > 1


def _is_waveform(cells: tuple[str, ...], *, flat_counts: bool) -> bool:
    notation = notation_of(cells)
    values = np.array([number(cell, notation.decimal if notation else ".") for cell in cells])
    values = values[np.abs(values) < 1e100]
    if len(values) < _LEAST_NAMED_ROWS or not np.ptp(values):
        return flat_counts
    if (np.diff(values) >= 0).all():
        return False
    values -= values.mean()
    return bool(values[1:] @ values[:-1] > _LEAST_CORRELATION * (values @ values))


def sheet_of(layout: Layout, table: Table) -> Sheet:
    headings, unit = _described(layout)
    # A rate may also stand below its name: in PhysioNet's row of units, or as a column that never changes.
    below = [f"{heading.name}: {heading.unit}" for heading in headings]
    below += [f"{h.name}: {cells[0]}" for h, cells in zip(headings, layout.columns, strict=True) if len({*cells}) == 1]
    sheet = Sheet(
        [],
        rate_in([*layout.titles, *layout.header_lines]) or rate_in(below),
        doubt=layout.doubt,
        warnings=table.warnings,
    )
    reports = _keep_ecg_rows(layout, table)
    _spread_leads(table, headings)
    numeric = [place for place, kind in enumerate(table.kinds) if kind == NUMBERS]
    clocks = [place for place, kind in enumerate(table.kinds) if kind == CLOCKS]
    times = [place for place in numeric if headings[place].is_time]
    counters = [
        place
        for place in numeric[: max(0, min(2, len(numeric) - 1 + bool(clocks)))]
        if place not in times and not headings[place].names_ecg and _advances(table.columns[place])
    ]
    for place in clocks:
        table.columns[place] = past_midnight(table.columns[place])
    # A sensor's own count of time is steadier than the clock of the phone that logged it.
    newest_first = _time(sheet, table, headings, [*times, *clocks, *counters])
    if reports and sheet.fs and abs((per_report := len(table.columns[0]) / reports) / sheet.fs - 1) > 0.1:
        sheet.why_no_rate = (
            f"its time stamps give {sheet.fs:g} Hz, but it has {per_report:.0f} samples to each heart rate, which a "
            "chest strap sends once a second (a Polar H10 samples at 130 Hz)"
        )
        sheet.fs = None
    signals = [place for place in numeric if place not in times and place not in counters]
    any_named = any(headings[place].names_ecg for place in signals)
    for order, place in enumerate(signals, 1):
        heading, values, notation = headings[place], table.columns[place], table.notations[place]
        is_ecg = heading.names_ecg or (heading.may_be_ecg and (bool(heading.unit) or not any_named))
        label = heading.name if not heading.is_nameless else "ECG" if len(signals) == 1 else f"ECG{order}"
        unsure = bool(notation and not notation.sure)
        is_ecg = is_ecg and not np.isnan(values).all()
        sheet.columns.append(Column(label, heading.unit or (unit if is_ecg else ""), values, is_ecg, unsure))
    firsts = [cells[0] for cells in layout.columns if is_clock(cells[0])]
    titles = [line for line in layout.titles if re.search(r"(?i)start|recorded|^\W*date\W*\d", line)]
    of_first_row = next(filter(None, map(moment, firsts)), None)
    if of_first_row and newest_first:
        of_first_row = _earliest(of_first_row, table.columns[table.kinds.index(CLOCKS)]) if clocks else None
    sheet.started = of_first_row or next(filter(None, map(moment, titles)), sheet.started)
    if any(heading.name.lower() == "sensor timestamp" for heading in headings):
        sheet.device = Device("Polar")
    return sheet


def _earliest(latest: datetime, seconds: Floats) -> datetime | None:
    """From the whole second of the last of these clock times."""
    with suppress(OverflowError, ValueError):
        return latest - timedelta(seconds=math.floor(seconds[-1]) - math.floor(seconds[0]))
    return None


def _described(layout: Layout) -> tuple[list[Heading], str]:
    """The headings, and the unit of those that have none. BioSPPy gives both in lines such as `# Labels:= ECG`."""
    fields = {found[1].lower(): found[2] for line in layout.titles if (found := re.search(r"(\w+):= *(.*)", line))}
    headings = with_limb_leads_named(layout.headings)
    labels = fields.get("labels", "").strip('",; \t').split()
    if len(labels) == len(headings):
        headings = [heading_of(label) for label in labels]
    return headings, unit_in(layout.titles) or (COUNTS if "resolution" in fields else "")


def _keep_ecg_rows(layout: Layout, table: Table) -> int:
    """In a log that mixes signals. Gives the number of rows of heart rate."""
    for place, pair in enumerate(zip(layout.headings, layout.columns, strict=True)):
        if table.kinds[place] == WORDS and names_source(*pair):
            sources = table.columns[place]
            is_ecg = np.isin(sources, [table.words.get("ecg", -1), table.words.get("ekg", -1)])
            if not is_ecg.any():
                raise RecordingError("it holds no samples")
            table.columns = [column[is_ecg] for column in table.columns]
            rates = [code for word, code in table.words.items() if re.fullmatch(r"hr|heart.?rate", word)]
            return int(np.isin(sources, rates).sum())
    return 0


def _spread_leads(table: Table, headings: list[Heading]) -> None:
    """Gives each lead a column where a word in each row names its lead, as in `time, lead, value`."""
    words = list(table.words)
    for place in (place for place, kind in enumerate(table.kinds) if kind == WORDS):
        codes = table.columns[place]
        leads = [words[int(code)] for code in np.unique(codes[np.isfinite(codes)])]
        names_leads = _OF_LEADS.fullmatch(headings[place].name) or all(map(names_ecg, leads))
        if names_leads and len(leads) > 1 and 2 * np.isfinite(codes).sum() > len(codes):
            break
    else:
        return
    rows = [np.flatnonzero(codes == table.words[lead]) for lead in leads]
    values = [
        place
        for place, (kind, column) in enumerate(zip(table.kinds, table.columns, strict=True))
        if kind == NUMBERS and headings[place].may_be_ecg and not _advances(column[rows[0]])
    ]
    times = [
        column for place, column in enumerate(table.columns) if headings[place].is_time or table.kinds[place] == CLOCKS
    ]
    if len(values) != 1 or not all(
        len(own) == len(rows[0]) and all(np.array_equal(time[own], time[rows[0]], equal_nan=True) for time in times)
        for own in rows
    ):
        raise RecordingError("its rows name their lead, but not one value of each at each time; give each a column")
    place = values[0]
    samples, unit, notation = table.columns.pop(place), headings.pop(place).unit, table.notations.pop(place)
    del table.kinds[place]
    table.columns = [*(column[rows[0]] for column in table.columns), *(samples[own] for own in rows)]
    table.kinds += [NUMBERS] * len(leads)
    table.notations += [notation] * len(leads)
    headings += [Heading(lead.upper(), unit) for lead in leads]


def _advances(values: Floats) -> bool:
    steps = np.diff(values[np.abs(values) < 1e100][:10_000])
    return bool((steps > 0).sum() > max(2, 50 * (steps < 0).sum()))


def _time(sheet: Sheet, table: Table, headings: list[Heading], places: list[int]) -> bool:
    """Gives the sheet the rate and gaps of the first of these columns that tells them. True if it reversed the rows."""
    fallback = None
    for place in places:
        stamps = table.columns[place]
        stamped = np.isfinite(stamps)
        rows = np.flatnonzero(stamped)
        if len(rows) < 3:
            continue
        order: slice | np.typing.NDArray[np.intp] = slice(None)
        if 2 * len(rows) < len(stamps):
            # Only the first row of each packet has a stamp.
            stamps = np.interp(np.arange(len(stamps)), rows, stamps[rows])
            stamps = stamps[rows[0] : rows[-1] + 1]
        elif stamps[rows[0]] > stamps[rows[-1]] and (stamps[rows[1:]] <= stamps[rows[:-1]]).all():
            order = rows[::-1]
        elif len(rows) < len(stamps):
            order = rows
        del rows
        if (timing := timing_of(stamps[order])) is None:
            if headings[place].is_time or table.kinds[place] == CLOCKS:
                sheet.why_no_rate = "its time stamps do not advance steadily, so they give no sampling rate"
            continue
        first = float(stamps[order][0])
        scale = 1.0 if table.kinds[place] == CLOCKS else _seconds_per_unit(headings[place], timing, first)
        if scale is None:
            fallback = fallback or (timing, order)
            continue
        _take_rate(sheet, timing.rate(scale))
        if table.kinds[place] == NUMBERS and _SINCE_1970_S[0] < first * scale < _SINCE_1970_S[1]:
            sheet.started = datetime.fromisoformat("1970-01-01T00:00Z") + timedelta(seconds=first * scale)
        fallback = timing, order
        break
    if fallback:
        timing, order = fallback
        table.columns, sheet.gaps = [column[order] for column in table.columns], timing.gaps
        if lost := len(timing.gaps) - timing.resets:
            sheet.warnings.append(f"Its time stamps or row numbers jump, and each jump is a gap ({lost:,} in all)")
        if timing.resets:
            sheet.warnings.append(f"Its time runs backwards, and a gap marks each place ({timing.resets:,} in all)")
        return not isinstance(order, slice) and bool(order[0] > order[-1])
    return False


def _seconds_per_unit(heading: Heading, timing: Timing, first: float) -> float | None:
    """Units are a thousand times apart and rates forty at most, so only one unit can fit."""
    if stated := seconds_per(heading.unit):
        return stated
    if _NO_UNIT_OF_TIME.search(heading.unit):
        return None
    counts_rows = abs(timing.step - 1) < 1e-3 and not _SINCE_1970_S[0] < first / 1000 < _SINCE_1970_S[1]
    if counts_rows or (heading.name and not heading.is_time and timing.step >= 1):
        return None
    return next((scale for scale in (1.0, 1e-3, 1e-6, 1e-9) if MIN_FS_HZ <= timing.rate(scale) <= MAX_FS_HZ), None)


def _take_rate(sheet: Sheet, fs: float) -> None:
    if sheet.fs is None:
        sheet.fs = fs
    elif abs(sheet.fs - fs) > RATE_TOLERANCE * fs:
        sheet.why_no_rate = f"it states a rate of {sheet.fs:g} Hz, but its time stamps give {fs:g} Hz"
        sheet.fs = None
