"""A recording's rhythm as lists of events, in arrays, since a day may hold tens of thousands. No Qt here."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ecgstation.arrays import Floats, Ints, runs_of
from ecgstation.clock import duration
from ecgstation.engine.rhythm.episodes import EPISODE_NAMES, UNREADABLE, BeatSequence, Episode
from ecgstation.engine.rhythm.model import UNCLASSED
from ecgstation.engine.rhythm.summary import Tally, tally
from ecgstation.recording import LEAST_HOLTER_S
from ecgstation.wording import NOT_MEASURED

MOST_EXTREMES = 10
EXTREMES_APART_S = 60.0
SINGLES = {"V": "Single ventricular beat", "S": "Single supraventricular beat"}
_SHORT_NAMES = {"VF": "VF or flutter", "VT": "VT", "SVT": "SVT"}
_RUNS = ("VT", "SVT", "V_RUN", "S_RUN")


class Figure(NamedTuple):
    """One column of a list."""

    heading: str
    values: Floats
    written: Callable[[float], str]
    worst: int = 1
    """1 if the greatest is the worst, and -1 if the least is."""

    def text(self, event: int) -> str:
        value = float(self.values[event])
        return NOT_MEASURED if np.isnan(value) else self.written(value)


@dataclass(frozen=True)
class Events:
    """Those of one kind, in the order of time. Positions are samples, which outlast a renumbering of the beats."""

    code: str
    name: str
    start: Ints
    end: Ints
    figures: tuple[Figure, ...]
    worst_first: bool = True
    """Whether the list opens sorted by its first figure."""
    episodes: Sequence[Episode] = ()

    def __len__(self) -> int:
        return len(self.start)

    @property
    def is_extreme(self) -> bool:
        return not self.episodes and self.code not in SINGLES

    @property
    def short_name(self) -> str:
        """With the classes' letters."""
        name = self.name.partition(":")[0]
        for word, letter in (("supraventricular", "S"), ("ventricular", "V")):
            name = name.replace(word, letter).replace(word.capitalize(), letter)
        return _SHORT_NAMES.get(self.code, name)

    @property
    def worst_figure(self) -> str:
        """Of the first column, in words."""
        return self.figures[0].text(self.ordered(1)[0])

    def between(self, start: float, stop: float) -> range:
        """Events of one kind never overlap, so their ends are in order too."""
        return range(int(self.end.searchsorted(int(start))), int(self.start.searchsorted(int(stop), "right")))

    def ordered(self, column: int) -> Ints:
        """By time for column 0, and otherwise the worst first."""
        if not column:
            return np.arange(len(self))
        figure = self.figures[column - 1]
        return np.argsort(-figure.worst * figure.values, kind="stable")

    def in_words(self, event: int, *, short: bool = False) -> str:
        figures = [each.text(event) for each in self.figures if not np.isnan(each.values[event])]
        return ", ".join([self.short_name if short else self.name, *figures])


@dataclass(frozen=True, eq=False)
class Digest:
    sequence: BeatSequence
    episodes: tuple[Episode, ...]
    whole: Tally
    kinds: dict[str, Events]
    """The gravest first. None is empty."""
    is_classed: bool


def digest_of(sequence: BeatSequence, episodes: tuple[Episode, ...]) -> Digest:
    by_code = defaultdict(list)
    for episode in episodes:
        by_code[episode.code].append(episode)
    listed = {code: _of_episodes(code, by_code[code], sequence.fs) for code in EPISODE_NAMES if code in by_code}
    unreadable = [listed.pop(code) for code in UNREADABLE if code in listed]
    extremes = _extremes(sequence) if sequence.n_samples >= LEAST_HOLTER_S * sequence.fs else ()
    kinds = [*listed.values(), *_singles(sequence), *extremes, *unreadable]
    is_classed = 2 * np.count_nonzero(sequence.classes == UNCLASSED) <= len(sequence.beats)
    whole = tally(sequence, episodes)
    return Digest(sequence, episodes, whole, {kind.code: kind for kind in kinds if len(kind)}, bool(is_classed))


def _rate(values: Floats, worst: int = 1) -> Figure:
    return Figure("Rate", values, "{:.0f}/min".format, worst)


def _of_episodes(code: str, episodes: list[Episode], fs: float) -> Events:
    start, end, beats = np.array([(each.start, each.end, len(each.beats)) for each in episodes]).T.copy()
    rate = _rate(np.array([each.rate_bpm for each in episodes], float), -1 if code == "BRADY" else 1)
    length = Figure("Length", (end - start) / fs, "{:.2f} s".format if code == "PAUSE" else duration)
    figures: tuple[Figure, ...] = (length, rate)
    if code in ("PAUSE", "VF", *UNREADABLE):
        figures = (length,)
    elif code in _RUNS:
        figures = (Figure("Length", beats.astype(float), "{:,.0f} beats".format), rate)
    elif code in ("BRADY", "TACHY"):
        figures = (rate, length)
    elif code.endswith("COUPLET"):
        figures = (rate,)
    return Events(code, EPISODE_NAMES[code], start, end, figures, not code.endswith("COUPLET"), episodes)


def _singles(sequence: BeatSequence) -> Iterator[Events]:
    """Those in bigeminy are among them."""
    for letter, name in SINGLES.items():
        runs = runs_of((sequence.classes == letter) & sequence.readable)
        beats = runs[runs[:, 1] - runs[:, 0] == 1, 0]
        coupling = Figure("Coupling", sequence.clean_rr_ms[beats], "{:.0f} ms".format, -1)
        yield Events(letter, name, sequence.beats[beats], sequence.beats[beats], (coupling,), worst_first=False)


def _extremes(sequence: BeatSequence) -> Iterator[Events]:
    """Several of each, since the very worst is often an artefact."""
    for code, name, worst in (("SLOWEST", "Slowest rate", -1), ("FASTEST", "Fastest rate", 1)):
        beats = _greatest(sequence, worst * sequence.rate_bpm)
        at = sequence.beats[beats]
        yield Events(code, name, at, at, (_rate(sequence.rate_bpm[beats], worst),))
    beats = _greatest(sequence, sequence.clean_rr_ms)
    length = Figure("Length", sequence.clean_rr_ms[beats] / 1000, "{:.2f} s".format)
    yield Events("LONGEST_RR", "Longest RR", sequence.beats[beats - 1], sequence.beats[beats], (length,))


def _greatest(sequence: BeatSequence, values: Floats) -> Ints:
    left, reach = np.nan_to_num(values, nan=-np.inf), round(EXTREMES_APART_S * sequence.fs)
    chosen: list[int] = []
    while len(left) and len(chosen) < MOST_EXTREMES and left[beat := int(left.argmax())] > -np.inf:
        chosen.append(beat)
        left[slice(*sequence.beats.searchsorted(sequence.beats[beat] + np.array([-reach, reach])))] = -np.inf
    return np.array(sorted(chosen), dtype=np.intp)
