"""Finds the table in the first lines of a text: what parts its cells, where it begins, and what heads it."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ecgstation.formats.limits import MOST_CHANNELS_IN_A_FILE
from ecgstation.formats.text.cells import bare, is_clock, is_missing, is_number
from ecgstation.formats.text.headings import Heading, heading_of, is_unit

SPACES, UNDIVIDED = " ", "\x1f"
"""As delimiters: any run of white space, and none at all."""
COMMENT_MARKS = ("#", "%", "//")
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_MOST_TITLE_LINES = 300
_JUDGED_LINES = 60
_LEAST_SHARE_OF_ROWS = 0.7
_PAIR = re.compile(r"([+-]?\d+),([+-]?\d+)")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    first_row: int
    """The number of lines before the values."""
    titles: tuple[str, ...]
    header_lines: tuple[str, ...]
    headings: tuple[Heading, ...]
    columns: tuple[tuple[str, ...], ...]
    """The cells of the first rows."""
    doubt: str | None = None
    """Why the commas can be read in two ways."""


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        cells = re.findall(r"\"[^\"]*\"|\S+", line)
    elif '"' in line and delimiter != UNDIVIDED:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
    else:
        cells = line.rstrip(",;").split(delimiter) if delimiter == UNDIVIDED else line.split(delimiter)
    return [bare(cell) for cell in cells]


def _is_row(cells: Sequence[str]) -> bool:
    values = sum(is_number(cell) or is_clock(cell) for cell in cells)
    return values > 0 and values >= sum(not is_missing(cell) for cell in cells) - values


def _width(cells: Sequence[str]) -> int:
    return max((place for place, cell in enumerate(cells, 1) if cell), default=0)


def _kinds(cells: Sequence[str]) -> set[int]:
    """Which cells hold words."""
    return {place for place, cell in enumerate(cells) if not (is_number(cell) or is_missing(cell) or is_clock(cell))}


def _is_faulty_row(cells: Sequence[str], above: Sequence[str], width: int) -> bool:
    """Of a line just above the first sound row, which would otherwise pass for its header."""
    if len(cells) < max(1, width):
        return False
    has_value = is_number(cells[0]) or is_clock(cells[0]) or any(cell.lower() in ("nan", "na") for cell in cells)
    # Where the first cell is the faulty one, only the header above tells the row from a title such as `Patient,1234`.
    is_below_header = len(_kinds(above)) == len(cells) and heading_of(above[0]).is_time
    has_value |= is_below_header and all(map(is_number, cells[1:]))
    return has_value and len(_kinds(cells)) <= min(1, len(cells) - 1)


def layout_of(lines: Sequence[str], most_rows: int = 4000) -> Layout | None:
    """None if the lines hold no table of numbers."""
    filled = [(at, line) for at, line in enumerate(lines) if line.strip(' \t,;"\x1a')]
    uncommented = [(at, line) for at, line in filled if not line.lstrip('" ').startswith(COMMENT_MARKS)]
    later = uncommented[min(len(uncommented) // 2, _MOST_TITLE_LINES) :]
    judged = [line for _, line in later[:: max(1, len(later) // _JUDGED_LINES)]]
    if not judged or not (delimiter := _delimiter(judged)):
        return None
    doubt = None
    if delimiter == ",":
        delimiter, doubt = _commas([line for _, line in uncommented[:most_rows]], judged)
    typical = [cells for line in judged if _is_row(cells := split(line, delimiter))]
    if not typical:
        return None
    wordy = {place for place, count in Counter(p for cells in typical for p in _kinds(cells)).items() if count > 2}
    least = min(Counter(map(len, typical)).most_common(1)[0][0], *map(_width, typical))

    def begins(line: str) -> bool:
        cells = split(line, delimiter)
        return _is_row(cells) and len(cells) >= least and _kinds(cells) <= wordy

    first = next((at for at, line in uncommented[:_MOST_TITLE_LINES] if begins(line)), None)
    if first is None:
        return None
    while first:
        cells, before = (split(lines[at], delimiter) if at >= 0 else [] for at in (first - 1, first - 2))
        if not _is_faulty_row(cells, before, least):
            break
        first -= 1
    numbering = split(lines[first], delimiter)
    numbering = numbering[1:] if not numbering[0] else numbering
    numbered = len(numbering) > 1 and numbering == [str(place) for place in range(len(numbering))]
    # That is how pandas heads columns that have no names, unless it is the first row of an index.
    first += numbered and not (len(lines) > first + 1 and lines[first + 1].startswith(f"1{delimiter}"))
    rows = [split(line, delimiter) for at, line in uncommented[: most_rows + first] if at >= first]
    rows = [cells for cells in rows if _is_row(cells)]
    if not rows:
        return None
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    width = max(_width(cells[:usual]) for cells in rows)
    above = [line for at, line in filled if at < first]
    headings, header_lines = _headings(above, delimiter, width, usual)
    if delimiter == "," and not header_lines and above and 2 * _width(split(above[-1], ",")) == width > 2:
        doubt = "its commas seem both to part the columns and to mark decimals"
    columns = tuple(tuple(cells[at] if at < len(cells) else "" for cells in rows) for at in range(len(headings)))
    titles = tuple(line[:500] for line in above if line not in header_lines)
    return Layout(delimiter, first, titles, header_lines, headings, columns, doubt)


def _delimiter(lines: Sequence[str]) -> str | None:
    enough = _LEAST_SHARE_OF_ROWS * len(lines)
    for delimiter in _DELIMITERS:
        rows = [split(line, delimiter) for line in lines]
        if delimiter == "," and sum(bool(re.search(r"[\d\"] +[-\d\"]", line)) for line in lines) >= enough:
            # "0,002 0,15" has decimal commas.
            spaced = [split(line, SPACES) for line in lines]
            if sum(all(is_number(cell) or is_clock(cell) for cell in cells) for cells in spaced) >= enough:
                continue
        if sum(len(cells) > 1 and _is_row(cells) for cells in rows) >= enough:
            return delimiter
    alone = [split(line, UNDIVIDED)[0] for line in lines]
    return UNDIVIDED if sum(is_number(cell) or is_missing(cell) for cell in alone) >= enough else None


def _commas(lines: Sequence[str], judged: Sequence[str]) -> tuple[str, str | None]:
    """Whether `12,345` is one number or two."""
    if sum(is_number(line.strip().rstrip(",")) for line in judged) < _LEAST_SHARE_OF_ROWS * len(judged):
        return ",", None
    first = next(at for at, line in enumerate([*lines, "0"]) if is_number(line.strip().rstrip(",")))
    header = split(lines[first - 1], ",") if first else []
    if _width(header) == 2 and not is_unit(header[1]) and not re.search(r"^\d|\d ?[Hh]z", header[1]):
        return ",", None
    body = [line.strip().rstrip(",") for line in lines[first:]]
    pairs = [found.groups() for line in body if (found := _PAIR.fullmatch(line))]
    if any(second[0] in "+-" for _, second in pairs):
        return ",", None
    if any(whole == "-0" or re.match(r"0\d", second) for whole, second in pairs):
        return UNDIVIDED, None
    if not pairs:
        return ",", None
    # One fraction in ten begins with a zero, unless the signal hardly moves.
    if len({whole for whole, _ in pairs}) > 9:
        return ",", None
    if _width(header) == 1:
        return UNDIVIDED, None
    return ",", f"{','.join(pairs[0])} may be one number with a decimal comma, or two; give the columns a header row"


def _header_cells(line: str, delimiter: str, width: int) -> list[str]:
    line = line.lstrip("#%/ ") if re.match(r"(?:#|%|//)+ *[^\s,;]", line) else line
    if delimiter != SPACES:
        cells = split(line, delimiter)
        # numpy.savetxt writes its header as it is given, whatever parts the values.
        words = re.split(r"\s*[,;\t]\s*" if re.search(r"[,;\t]", line) else r"\s+(?![\s(\[])", line.strip())
        named = [heading_of(word) for word in words[:MOST_CHANNELS_IN_A_FILE]] if len(cells) == 1 < width else []
        return words if len(named) == width and all(h.names_ecg or h.is_time for h in named) else cells
    ways = (split(line, SPACES), re.split(r"\s+(?![\s(\[#])", line.strip()), re.split(r"\s{2,}|\t|,", line.strip()))
    return [bare(cell) for cell in next((cells for cells in ways if len(cells) == width), ways[0])]


def _headings(
    above: Sequence[str], delimiter: str, width: int, usual: int
) -> tuple[tuple[Heading, ...], tuple[str, ...]]:
    above = [line for line in above if re.search(r"\w", line) and not line.lower().lstrip('"').startswith("sep=")]
    names: list[str] = []
    units: list[str] = []
    used = []
    for line in reversed(above[-4:]):
        cells = _header_cells(line, delimiter, width)
        cells = cells[: max(width, _width(cells))]
        if len(cells) == width - 1 > 1:
            cells = ["", *cells]  # R gives its row names no heading
        is_title = bool(re.search(r"[:=]\s*\S", cells[0] if cells else "")) or (width > 2 and _width(cells) == 1)
        if not width <= len(cells) <= max(usual, width):
            continue
        if not (known := [is_unit(cell) for cell in cells if not is_missing(cell)]):
            continue
        if (
            not units
            and any(known)
            and 2 * sum(known) >= len(known)
            and not any(heading_of(cell).names_ecg and cell != "V" for cell in cells)
        ):
            units = cells
            used.append(line)
        elif not is_title and not (width == 1 and len(heading_of(cells[0]).name.split()) > 2):
            names = cells
            used.append(line)
            break
    count = max(width, len(names))
    names, units = ([*cells, *[""] * count][:count] for cells in (names, units))
    return tuple(map(heading_of, names, units)), tuple(used)
