"""A column of clock times, or of times that carry their unit, in seconds."""

import math
from typing import Any

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.formats.text.cells import CLOCK, bare
from ecgstation.formats.text.headings import duration_s

_HALF_DAY_S = 43_200


def seconds_of(cells: Any) -> Floats:
    """From a pandas series. Since 1970 where there is an ISO date, else since midnight. NaN where there is no time."""
    import pandas as pd

    texts = cells.fillna("").tolist()
    model = next((text for text in texts if CLOCK.search(text)), "")
    if model[4:5] == "-" and model[:4].isdigit() and not model.upper().endswith("M"):
        dated = cells.str.replace(",", ".") if "," in model else cells
        stamps = pd.to_datetime(dated, format="ISO8601", errors="coerce", utc=True)
        if 2 * stamps.isna().sum() < len(stamps):
            return np.array((stamps - pd.Timestamp(0, tz="UTC")).dt.total_seconds(), dtype=np.float64)
    seconds = _aligned(texts, model)
    for place in np.flatnonzero(np.isnan(seconds)):
        seconds[place] = _seconds(texts[place])
    return seconds


def _aligned(texts: list[str], model: str) -> Floats:
    """Of all the cells at once that have their digits where `model` has."""
    found = CLOCK.search(model)
    if not found or found[5] or len(model) > 64 or not model.isascii():
        return np.full(len(texts), np.nan)
    letters = np.array(texts, dtype=f"U{len(model) + 1}").view(np.uint32).reshape(len(texts), -1)
    pattern = np.array([*map(ord, model), 0])
    is_digit = (letters >= ord("0")) & (letters <= ord("9"))
    alike = np.where((pattern >= ord("0")) & (pattern <= ord("9")), is_digit, letters == pattern).all(axis=1)
    seconds = np.zeros(len(texts))
    for group, scale in ((1, 3600.0), (2, 60.0), (3, 1.0), (4, 10.0 ** -len(found[4] or ""))):
        start, stop = found.span(group)
        seconds += (letters[:, start:stop] - 48.0) @ 10.0 ** np.arange(stop - start)[::-1] * scale
    return np.where(alike, seconds, np.nan)


def _seconds(text: str) -> float:
    if not (found := CLOCK.search(text)):
        return math.nan if (seconds := duration_s(bare(text))) is None else seconds
    hours = int(found[1] or 0) % 12 + 12 * (found[5] in "Pp") if found[5] else int(found[1] or 0)
    return hours * 3600 + int(found[2]) * 60 + float(f"{found[3]}.{found[4] or 0}")


def past_midnight(seconds: Floats) -> Floats:
    """With a day added at each midnight, or an hour where only minutes and seconds are shown, as Excel does."""
    known = np.flatnonzero(np.isfinite(seconds))
    if len(known) < 2 or (latest := seconds[known].max()) > 2 * _HALF_DAY_S:
        return seconds
    period = 3600 if 3590 < latest <= 3600 else 2 * _HALF_DAY_S
    unwrapped = seconds.copy()
    unwrapped[known[1:]] += period * np.cumsum(np.diff(seconds[known]) < -period / 2)
    return unwrapped
