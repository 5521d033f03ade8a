"""Where each lead lies on the page. Lengths are in logical pixels unless their names say otherwise. No Qt here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from ecgstation.scales import LARGE_BOX_MM

STANDARD_SPEED_MM_S = 25.0
STANDARD_GAIN_MM_MV = 10.0
STANDARD_ORDER = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")
MARGIN_MM = 10
"""Left of the traces, for the calibration pulse."""
PAGE_MM = 250
"""Ten seconds at the standard speed: what is fitted to the width of the window."""
# Below this a small box is no longer a box, and above it the line is too coarse to gain anything.
PX_PER_MM_RANGE = (2.2, 48.0)
# Rows closer than this run into each other at the standard gain; the page scrolls down instead.
LEAST_ROW_MM = 12
LEAST_GRID_ROW_MM = 15
MOST_ROW_MM = 60
MOST_COLUMNS = 5
# Cut into columns, a shorter strip would leave some leads without a whole beat, so each column shows the same time.
LEAST_SEQUENTIAL_S = 6.0


class Layout(Enum):
    THREE_BY_FOUR = "3 × 4"
    SIX_BY_TWO = "6 × 2"
    STACKED = "12 × 1"
    ONE_LEAD = "One lead"
    FULL_DISCLOSURE = "Full disclosure"
    """Another widget stands in for the paper."""


@dataclass(frozen=True)
class Cell:
    lead: int
    left: float
    right: float
    top: float
    height: float
    baseline: float
    origin: float
    """Where the first moment on the page lies: the page's left, unless the columns repeat the same time."""

    @property
    def bottom(self) -> float:
        return self.top + self.height


@dataclass(frozen=True)
class Page:
    cells: tuple[Cell, ...]
    px_per_mm: float
    px_per_s: float
    px_per_mv: float
    left: float
    span_s: float
    height: float


def lead_order(leads: Sequence[str]) -> list[int]:
    """The standard twelve in their usual order, then the others. A Holter's two or three stay as the file has them."""
    if len(leads) <= 3:
        return list(range(len(leads)))
    rank = {name: index for index, name in enumerate(STANDARD_ORDER)}
    return sorted(range(len(leads)), key=lambda index: rank.get(leads[index], len(rank)))


def arrange(layout: Layout, leads: Sequence[str], selected: int) -> list[list[int | None]]:
    """Rows of leads. Under columns runs a rhythm strip of the selected lead, so all its beats can be reached."""
    order = [selected] if layout is Layout.ONE_LEAD else lead_order(leads)
    columns = 1
    if layout is Layout.THREE_BY_FOUR:
        columns = min(math.ceil(len(order) / 3), MOST_COLUMNS)
    elif layout is Layout.SIX_BY_TWO and len(order) > 6:
        columns = 2
    depth = math.ceil(len(order) / columns)
    padded: list[int | None] = [*order, *[None] * (depth * columns - len(order))]
    rows = [padded[row::depth] for row in range(depth)]
    return [*rows, [selected]] if columns > 1 else rows


def lay_out(
    rows: Sequence[Sequence[int | None]],
    size: tuple[float, float],
    pixel_ratio: float,
    zoom: float,
    speed_mm_s: float,
    gain_mm_mv: float,
    duration_s: float,
    true_px_per_mm: float | None = None,
) -> Page:
    """At a zoom of 1, ten standard seconds fit the width and every row fits the height, while that stays legible.

    With `true_px_per_mm`, a zoom of 1 is exactly that instead.
    """
    width, height = size
    least_row_mm = LEAST_ROW_MM if len(rows) > 4 else LEAST_GRID_ROW_MM
    fitted = true_px_per_mm or max(
        min(width / (PAGE_MM + MARGIN_MM), height / (len(rows) * least_row_mm + LARGE_BOX_MM)), PX_PER_MM_RANGE[0]
    )
    wanted = min(max(fitted * zoom, PX_PER_MM_RANGE[0]), PX_PER_MM_RANGE[1])
    # A large box of a whole number of device pixels keeps the grid even and sharp.
    px_per_mm = math.floor(wanted * LARGE_BOX_MM * pixel_ratio + 1e-6) / (LARGE_BOX_MM * pixel_ratio)
    if true_px_per_mm and math.isclose(zoom, 1):
        px_per_mm = true_px_per_mm
    px_per_s, left = px_per_mm * speed_mm_s, round(MARGIN_MM * px_per_mm * pixel_ratio) / pixel_ratio

    # Zooming in spreads the rows with the traces, so that they overlap no more than they did.
    room_mm = height / min(px_per_mm, fitted) - LARGE_BOX_MM
    row_mm = min(max(math.floor(room_mm / len(rows)), least_row_mm), MOST_ROW_MM)
    if len(rows) == 1:
        row_mm = max(math.floor(height / px_per_mm) - LARGE_BOX_MM, 2 * least_row_mm)
    page_height = max((len(rows) * row_mm + LARGE_BOX_MM) * px_per_mm, height)
    first_mm = (page_height / px_per_mm - len(rows) * row_mm) * (0.5 if len(rows) < 4 else 0.75)

    room = max(width - left, 1.0)
    sequential = duration_s >= LEAST_SEQUENTIAL_S
    used = min(room, duration_s * px_per_s) if sequential else room
    cells = []
    for row, leads in enumerate(rows):
        top_mm = first_mm + row * row_mm
        # R waves are taller than S waves are deep, so the baseline lies below the middle, on a line of the grid.
        baseline = round(top_mm + 0.58 * row_mm) * px_per_mm
        edges = [round((left + used * i / len(leads)) * pixel_ratio) / pixel_ratio for i in range(len(leads) + 1)]
        cells += [
            Cell(lead, a, b, top_mm * px_per_mm, row_mm * px_per_mm, baseline, left if sequential else a)
            for lead, a, b in zip(leads, edges[:-1], edges[1:], strict=True)
            if lead is not None
        ]
    return Page(tuple(cells), px_per_mm, px_per_s, px_per_mm * gain_mm_mv, left, room / px_per_s, page_height)
