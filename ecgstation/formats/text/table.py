"""Reads a table's values a block at a time, with pandas' parser wherever the cells are clean."""

import csv
import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np
from numpy.typing import NDArray

from ecgstation.arrays import Floats
from ecgstation.formats.limits import MOST_CHANNELS_IN_A_FILE, MOST_SAMPLES_IN_MEMORY
from ecgstation.formats.text.cells import Notation, bare, is_clock, is_missing, is_number, notation_of, number, plain
from ecgstation.formats.text.clocks import seconds_of
from ecgstation.formats.text.headings import Heading, duration_s
from ecgstation.formats.text.layout import SPACES, UNDIVIDED, Layout
from ecgstation.recording import RecordingError

if TYPE_CHECKING:
    from pandas import DataFrame

NUMBERS, CLOCKS, WORDS = "numbers", "clocks", "words"
_BLOCK_CHARACTERS = 4 << 20


@dataclass
class Table:
    """Clock times are in seconds, and a word is its place in `words`."""

    columns: list[Floats]
    kinds: list[str]
    notations: list[Notation | None]
    words: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def kind_of(cells: tuple[str, ...]) -> str:
    filled = [cell for cell in cells[:: max(1, len(cells) // 50)] if not is_missing(cell)]
    if 2 * sum(map(is_number, filled)) >= len(filled):
        return NUMBERS
    times = sum(is_clock(cell) or duration_s(cell) is not None for cell in filled)
    return CLOCKS if 2 * times >= len(filled) else WORDS


def names_source(heading: Heading, cells: tuple[str, ...]) -> bool:
    """Whether the column says which signal each row belongs to, as in a log that mixes ECG and heart rate."""
    return not heading.names_ecg and 3 * sum(bool(re.fullmatch(r"(?i)e[ck]g", cell)) for cell in cells) > len(cells)


def read_table(file: TextIO, layout: Layout, *, first_block_only: bool = False) -> Table:
    width = len(layout.headings)
    if width > MOST_CHANNELS_IN_A_FILE:
        raise RecordingError(f"it has {width:,} columns, and up to {MOST_CHANNELS_IN_A_FILE:,} are read")
    table = Table([], list(map(kind_of, layout.columns)), list(map(notation_of, layout.columns)))
    proven = [notation for notation in table.notations if notation and notation.sure]
    table.notations = [proven[0] if proven and not (own and own.sure) else own for own in table.notations]
    parts: list[list[Floats]] = [[] for _ in range(width)]
    faults, rows = [], 0
    for block in _blocks(file, layout):
        frame = _frame(block, layout, table)
        rows += len(frame)
        if rows * width > MOST_SAMPLES_IN_MEMORY:
            raise RecordingError(f"it has over {MOST_SAMPLES_IN_MEMORY:,} values, which is the most that is read")
        unreadable = np.zeros(len(frame), dtype=bool)
        for place, part in enumerate(parts):
            part.append(_values(frame.iloc[:, place], place, table, unreadable))
        faults.append(unreadable)
        if first_block_only:
            break
    if not rows:
        raise RecordingError("it holds no samples")
    while parts:
        table.columns.append(np.concatenate(parts.pop(0)))
    _trim(table, np.concatenate(faults))
    return table


def _blocks(file: TextIO, layout: Layout) -> Iterator[str]:
    """Whole lines, without comments, repeated headers, or empty lines that stand for nothing."""
    for _ in range(layout.first_row):
        file.readline()
    double_spaced = None
    while block := file.read(_BLOCK_CHARACTERS):
        block = plain(block + file.readline(_BLOCK_CHARACTERS)).replace("\0", "").removesuffix("\n") + "\n"
        if any(mark in block for mark in "#%/"):
            block = re.sub(r'(?m)^"? *(?:#(?![A-Z/0]+[!?]?\s*(?:[,;\t]|$))|%|//).*\n', "", block)
        for line in layout.header_lines:
            if line in block:
                block = re.sub(rf"(?m)^{re.escape(line)}\n", "", block)
        if double_spaced is None:
            double_spaced = not re.search(r"\S\n\S", block[:4000])
        # In a single column an empty line is an empty cell.
        if (len(layout.headings) > 1 or double_spaced) and re.search(r"\n *\n", f"\n{block}"):
            block = re.sub(r"(?m)^ *\n", "", block)
        if layout.delimiter == UNDIVIDED and (",\n" in block or ";\n" in block):
            block = re.sub(r"(?m)(?<![,;])[,;]+$", "", block)
        if block:
            yield block


def _frame(block: str, layout: Layout, table: Table) -> "DataFrame":
    import pandas as pd  # half a second to import

    decimals = [notation.decimal for notation in table.notations if notation]
    decimal = "," if layout.delimiter != "," and 2 * decimals.count(",") > len(decimals) else "."
    as_text = {
        str(place): object
        for place, (kind, notation) in enumerate(zip(table.kinds, table.notations, strict=True))
        if kind != NUMBERS or (notation and notation[:2] != (decimal, False))
    }
    header = layout.delimiter.join(map(str, range(len(layout.headings))))

    def parsed(text: str, quoting: Any) -> "DataFrame":
        return pd.read_csv(
            io.BytesIO(f"{header}\n{text}".encode(errors="replace")),
            sep=r"\s+" if layout.delimiter == SPACES else layout.delimiter,
            usecols=range(len(layout.headings)),
            index_col=False,
            dtype=as_text,
            decimal=decimal,
            quoting=quoting,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        )

    # A quote left open would swallow the rows after it.
    if '"' in block:
        block = "\n".join("unreadable" if line.count('"') % 2 else line for line in block.split("\n"))
    try:
        return parsed(block, csv.QUOTE_MINIMAL)
    except (ValueError, OverflowError) as error:
        raise RecordingError(f"its rows cannot be parted into columns: {error}") from error


def _values(cells: Any, place: int, table: Table, unreadable: NDArray[np.bool_]) -> Floats:
    """Marks the rows that are `unreadable`, where words stand in place of a number."""
    if cells.dtype.kind in "fiu":
        values = np.array(cells, dtype=np.float64)
        values[np.isinf(values)] = np.nan
        return values
    if table.kinds[place] == CLOCKS:
        seconds = seconds_of(cells)
        unreadable |= np.isnan(seconds) & cells.notna().to_numpy()
        return seconds
    factors, distinct = cells.factorize()
    codes: NDArray[np.intp] = np.asarray(factors)
    texts = [bare(str(cell)) for cell in distinct]
    if table.kinds[place] == WORDS:
        known = [table.words.setdefault(text.casefold(), len(table.words)) for text in texts[:MOST_CHANNELS_IN_A_FILE]]
        return np.array([*known, *[math.nan] * (len(texts) - len(known) + 1)])[codes]
    notation = table.notations[place] = table.notations[place] or notation_of(texts)
    values = np.array([*(number(text, notation.decimal if notation else ".") for text in texts), math.nan])
    values[np.isinf(values)] = np.nan
    wordy = np.isnan(values) & np.array([*(not is_missing(text) for text in texts), False])
    unreadable |= wordy[codes]
    return values[codes]


def _trim(table: Table, unreadable: NDArray[np.bool_]) -> None:
    """Leaves out the footer, and says what else was not a number."""
    empty = np.ones(len(unreadable), dtype=bool)
    for column, kind in zip(table.columns, table.kinds, strict=True):
        if kind != WORDS:
            empty &= np.isnan(column)
    sound = ~empty & ~(unreadable & np.isnan(table.columns[0]))
    if not sound.any():
        raise RecordingError("it holds no samples")
    end = len(sound) - int(sound[::-1].argmax())
    table.columns = [column[:end] for column in table.columns]
    if count := int(unreadable[:end].sum()):
        first = int(unreadable.argmax()) + 1
        table.warnings.append(f"Cells that are not numbers are taken as missing: in {count:,} rows, from row {first:,}")
