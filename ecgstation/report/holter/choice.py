"""Which stretches are printed as sample strips."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ecgstation.engine.analysis import Analysis
from ecgstation.engine.conditioning.quality import Fault
from ecgstation.engine.rhythm.episodes import RATE_BEATS, Episode
from ecgstation.engine.rhythm.model import BEAT_CLASSES, UNGROUPED
from ecgstation.engine.rhythm.summary import tally
from ecgstation.export.rhythm_text import COUPLETS, RUNS, by_code, extent, lasting, longest
from ecgstation.scales import LEAD_IN_SHARE
from ecgstation.wording import counted

MOST_FAMILIES = {"V": 3, "S": 2, "F": 1, "Q": 1}
SHOWN_ENDING = ("VF", "VT", "PAUSE", "AF", "AFL", "SVT", "NO_SIGNAL")
"""How these end matters too."""
SHOWN_BY_RATE = ("BRADY", "TACHY")
"""The slowest and the fastest rate stand for these."""


class Sample(NamedTuple):
    title: str
    detail: str
    start: int
    end: int
    """Of what the title names."""
    first: float
    """Where the strip should begin."""
    moment: int | None = None
    """The time that the title gives, if not the start."""


def choose_samples(analysis: Analysis, strip_s: float) -> list[Sample]:
    """The extremes of rate, the worst episode of each kind with the gravest first, and the main ectopic families."""
    length = strip_s * analysis.fs
    samples = list(_extremes(analysis, length))
    for code, found in by_code(analysis.episodes).items():
        if code not in SHOWN_BY_RATE:
            samples += _of_one_kind(found, analysis, length)
    return [*samples, *_families(analysis, length)]


def _placed(title: str, detail: str, start: int, end: int, length: float) -> Sample:
    fits = end - start <= (1 - LEAD_IN_SHARE / 2) * length
    return Sample(title, detail, start, end, (start + end - length) / 2 if fits else start - LEAD_IN_SHARE * length)


def _extremes(analysis: Analysis, length: float) -> Iterator[Sample]:
    whole, beats, reach = tally(analysis.sequence, analysis.episodes), analysis.beats, RATE_BEATS // 2
    for title, extreme in (("Slowest rate", whole.slowest_bpm), ("Fastest rate", whole.fastest_bpm)):
        if extreme:
            start, end = beats[max(extreme.beat - reach - 1, 0)], beats[min(extreme.beat + reach, len(beats) - 1)]
            detail = f"{extreme.value:.0f}/min over {RATE_BEATS} beats"
            yield Sample(title, detail, int(start), int(end), (start + end - length) / 2, int(beats[extreme.beat]))
    if (rr := whole.longest_rr_ms) and not whole.episodes["PAUSE"]:
        start, end = beats[rr.beat - 1 : rr.beat + 1].tolist()
        yield _placed("Longest RR interval", f"{rr.value / 1000:.2f} s", start, end, length)


def _of_one_kind(found: list[Episode], analysis: Analysis, length: float) -> Iterator[Sample]:
    def sample(episode: Episode, which: str) -> Sample:
        rank = f"  ·  the {which} of {len(found):,}" * (len(found) > 1)
        return _placed(episode.name, extent(episode, analysis.fs) + rank, episode.start, episode.end, length)

    code, worst, fastest = found[0].code, longest(found), max(found, key=lambda episode: episode.rate_bpm or 0)
    if code in COUPLETS:
        yield sample(fastest, "fastest")
        return
    shown = sample(worst, "longest and fastest" if code in RUNS and fastest is worst else "longest")
    # Its middle shows why noise was left out. How the signal was lost shows whether it is asystole.
    yield shown._replace(first=(worst.start + worst.end - length) / 2) if code == "NOISE" else shown
    if code in SHOWN_ENDING and max(shown.first, 0) + length < worst.end < analysis.n_samples:
        after = f"after {lasting(worst, analysis.fs)}"
        yield shown._replace(
            title=f"{worst.name}, its end", detail=after, first=worst.end - length / 2, moment=worst.end
        )
    if code in ("VT", "SVT") and fastest is not worst:
        yield sample(fastest, "fastest")


def _families(analysis: Analysis, length: float) -> Iterator[Sample]:
    """By the classes as corrected. The beat shown is the middle one of those that have the cleanest signal."""
    for letter, most in MOST_FAMILIES.items():
        members = np.flatnonzero((analysis.classes == letter) & analysis.sequence.readable)
        families, counts = np.unique(analysis.families[members], return_counts=True)
        ranked = sorted(zip(families.tolist(), counts.tolist(), strict=True), key=lambda pair: -pair[1])
        for family, count in ranked[:most]:
            beats = analysis.beats[members[analysis.families[members] == family]]
            faults = analysis.quality.touches(beats - length / 2, beats + length / 2, Fault.NOISY).sum(axis=0)
            clean = beats[faults == faults.min()]
            at, name = int(clean[len(clean) // 2]), "of no family" if family == UNGROUPED else f"of family {family}"
            detail = f"{count:,} of {counted(len(members), f'{letter} beat')}"
            yield _placed(f"{BEAT_CLASSES[letter].capitalize()} beat {name}", detail, at, at, length)
