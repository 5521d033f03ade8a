"""All that the rules may look at, and what they have said so far."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ecgstation.arrays import Floats, Ints
from ecgstation.engine.boundaries.model import LonePWaves
from ecgstation.engine.conditioning.quality import Fault
from ecgstation.engine.cycles.amplitudes import LEAD_QUANTITIES
from ecgstation.engine.cycles.comparison import noise_mv
from ecgstation.engine.cycles.model import Rejection
from ecgstation.engine.epoch import Epoch
from ecgstation.engine.interpretation.features import Cycle, cycle_of, features_of
from ecgstation.engine.interpretation.forest import Forests
from ecgstation.engine.interpretation.model import Known, Statement, Withheld
from ecgstation.engine.marks import Mark
from ecgstation.engine.measurements import Measurements
from ecgstation.engine.rhythm.episodes import BeatSequence, Episode
from ecgstation.findings import contradicts
from ecgstation.wording import listed

ADULT_YEARS = 16
"""From here the AHA/ACCF/HRS recommendations give adult limits."""
MOST_LOST_SHARE, MOST_NOISY_SHARE = 0.5, 0.8
"""Of the averaged stretch."""
LEAST_CLEANING_CYCLES, MOST_AVERAGED_NOISE_MV = 6, 0.025
"""A noisy lead will do if averaging has left it with half of the least ST shift that counts."""


class Verdict(NamedTuple):
    chance: float
    is_yes: bool

    @property
    def evidence(self) -> str:
        return f"pattern match {100 * min(self.chance, 0.99):.0f} %"


@dataclass
class Exam:
    """See `Analysis` for the fields. Shapes are judged on `epoch`."""

    sequence: BeatSequence
    episodes: Sequence[Episode]
    measurements: Measurements
    epoch: Epoch
    marks: Floats
    rejections: Ints
    lone_p: LonePWaves
    spikes: Ints
    known: Known
    forests: Forests
    statements: list[Statement] = field(default_factory=list)
    withheld: list[Withheld] = field(default_factory=list)

    def say(self, statement: Statement) -> None:
        """Unless it contradicts what stands already."""
        standing = self.known.standing(self.statements)
        if not any(contradicts(statement.code, code) for code in standing):
            self.statements.append(statement)

    def has(self, *codes: str) -> bool:
        return not self.known.standing(self.statements).isdisjoint(codes)

    def withholds(self, codes: str | tuple[str, ...], *reasons: str | None) -> bool:
        """If there is a reason, the first is noted for these codes."""
        if reason := next(filter(None, reasons), None):
            self.withheld.append(Withheld((codes,) if isinstance(codes, str) else codes, reason))
        return bool(reason)

    def value(self, key: str) -> int | None:
        """Rounded as it is shown, so that no statement disagrees with the number beside it."""
        value = self.measurements.value(key)
        return None if value is None else round(value)

    def why_not_measured(self, key: str) -> str | None:
        result = self.measurements.results[key]
        return result if isinstance(result, str) else None

    def of_lead(self, lead: str, quantity: str) -> float:
        """0 for a deflection that the lead does not have."""
        return self._lead_table[lead][quantity]

    @cached_property
    def _lead_table(self) -> dict[str, dict[str, float]]:
        rows = zip(self.epoch.leads, np.nan_to_num(self.epoch.lead_measurements).tolist(), strict=True)
        return {lead: dict(zip(LEAD_QUANTITIES, row, strict=True)) for lead, row in rows}

    def depth_mv(self, lead: str) -> float:
        """Of the S wave, or of a QS complex."""
        return -min(self.of_lead(lead, "s_mv"), self.of_lead(lead, "q_mv") * (not self.of_lead(lead, "r_mv")))

    def verdict(self, code: str) -> Verdict:
        forest = self.forests[code]
        chance, _ = forest.ask(self.features_as_wired[0])
        return Verdict(chance, chance >= forest.threshold)

    @property
    def if_child(self) -> str | None:
        age = self.known.age_years
        return "adult criteria do not hold for a child" if age is not None and age < ADULT_YEARS else None

    @property
    def if_reversed(self) -> str | None:
        return "the arm electrodes seem to be swapped" if self.has("LEAD_REVERSAL") else None

    def if_lacking(self, leads: Iterable[str]) -> str | None:
        """Why the averaged cycle cannot be judged in these leads."""
        if doubt := self.epoch.voltage_doubt:
            return f"the voltages cannot be trusted: {doubt}"
        if self.cycle is None:
            return self.why_not_measured("qrs_ms") or "the averaged cycle has no QRS"
        faults = {lead: self.fault_of(lead) for lead in leads}
        if fault := next(filter(None, faults.values()), None):
            named = [lead for lead in faults if faults[lead] == fault]
            return f"{listed(named)} {'is' if len(named) == 1 else 'are'} {fault}"
        return None

    def fault_of(self, lead: str) -> str | None:
        return self._faults.get(lead, "not recorded")

    @cached_property
    def _faults(self) -> dict[str, str | None]:
        epoch, quality = self.epoch, self.sequence.quality
        faults = quality.faults[:, epoch.start // quality.stretch_samples : -(-epoch.stop // quality.stretch_samples)]
        return {lead: self._fault_in(index, faults[index]) for index, lead in enumerate(epoch.leads)}

    def _fault_in(self, lead: int, faults: Ints) -> str | None:
        average, counts = self.epoch.average, np.bincount(faults, minlength=len(Fault)).tolist()
        if average is None or np.isnan(average.signal_mv[lead, self.epoch.window.before]):
            return "flat" if counts[Fault.FLAT] else "missing or excluded"
        if sum(counts[Fault.CLIPPED :]) > MOST_LOST_SHARE * len(faults):
            return max(list(Fault)[Fault.CLIPPED :], key=counts.__getitem__).name.lower()
        if sum(counts[Fault.NOISY :]) <= MOST_NOISY_SHARE * len(faults):
            return None
        left_mv = noise_mv(np.nan_to_num(average.signal_mv[None, None, lead]))[0, 0]
        return None if average.count >= LEAST_CLEANING_CYCLES and left_mv < MOST_AVERAGED_NOISE_MV else "too noisy"

    @cached_property
    def averaged(self) -> Ints:
        """The beats behind the averaged cycle."""
        beats = self.epoch.beats
        return beats.start + np.flatnonzero(self.rejections[beats.start : beats.stop] == Rejection.NONE)

    @cached_property
    def cycle(self) -> Cycle | None:
        epoch = self.epoch
        if epoch.average is None or np.isnan(epoch.average.global_marks_ms[[Mark.QRS_ON, Mark.QRS_OFF]]).any():
            return None
        return cycle_of(epoch.average, epoch.window, epoch.leads, epoch.rr_ms)

    @cached_property
    def features(self) -> tuple[Floats, list[tuple[str, ...]]]:
        """As `features_of`. Only where `if_lacking` gives no reason."""
        assert self.cycle is not None
        return features_of(self.cycle)

    @property
    def features_as_wired(self) -> tuple[Floats, list[tuple[str, ...]]]:
        """With the arm electrodes swapped back, once they are known to be swapped."""
        return self._swapped_features if self.if_reversed else self.features

    @cached_property
    def _swapped_features(self) -> tuple[Floats, list[tuple[str, ...]]]:
        assert self.cycle is not None
        return features_of(self.cycle.with_arms_swapped())
