"""The result of an analysis, and its JSON."""

from bisect import bisect_right
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ecgstation.arrays import Floats, Ints, Letters
from ecgstation.engine.boundaries.model import LonePWaves
from ecgstation.engine.conditioning.quality import Quality
from ecgstation.engine.cycles.amplitudes import LEAD_QUANTITIES
from ecgstation.engine.cycles.model import Rejection
from ecgstation.engine.epoch import Epoch, most_typical
from ecgstation.engine.high_frequency import model as high_frequency_model
from ecgstation.engine.high_frequency.scoring import high_frequency
from ecgstation.engine.interpretation.exam import Exam
from ecgstation.engine.interpretation.forest import Forests, shipped_forests
from ecgstation.engine.interpretation.interpreter import interpret
from ecgstation.engine.interpretation.model import Interpretation, Known
from ecgstation.engine.measurements import Measurements, over_epochs
from ecgstation.engine.plain_values import by_lead, plain_list, waves_to_dict
from ecgstation.engine.rhythm.episodes import BeatSequence, Episode, find_episodes
from ecgstation.engine.rhythm.hrv import Variability
from ecgstation.engine.rhythm.hrv_intervals import fine_times_s
from ecgstation.engine.rhythm.model import mean_rr_ms
from ecgstation.recording import Device

JSON_FORMAT = 1
NO_BEATS_FOUND = "No beats were found: check the electrodes, and look at the trace for asystole or fibrillation"


@dataclass(frozen=True)
class Analysis:
    """Positions are samples at the recording's own rate. `to_dict` is the public form."""

    fs: float
    leads: tuple[str, ...]
    n_samples: int
    method: str
    warnings: tuple[str, ...]
    mains_hz: float | None
    quality: Quality
    beats: Ints
    anchors: Floats
    """Each beat's position once its cycle is aligned with the informative one, to a fraction of a sample."""
    marks: Floats
    """(leads, beats, len(Mark)); see `ecgstation.engine.marks`."""
    confidence: Floats
    """As `marks`, from 0 to 1; see `ecgstation.engine.boundaries.model`. It means nothing where there is no mark."""
    flanks: Floats
    """(leads, beats, len(BOUNDARIES)): from each boundary to the steepest point of the arc that gave it, or NaN."""
    lone_p: LonePWaves
    rejections: Ints
    """A `Rejection` for each beat."""
    classes: Letters
    """One of `BEAT_CLASSES` for each beat, or `UNCLASSED`."""
    rhythms: Ints
    """A `Rhythm` for each beat."""
    families: Ints
    """For each beat, the number of its family, or `UNGROUPED`."""
    rr_ms: Floats
    """From the beat before to each beat; NaN for the first, and where beats may have been lost in a gap."""
    epochs: tuple[Epoch, ...]
    spikes: Ints
    """Pacing spikes."""
    device: Device | None = None
    known: Known = field(default_factory=Known)
    """Never stored with the result: the recording and the review say it."""

    @cached_property
    def sequence(self) -> BeatSequence:
        return BeatSequence(self.fs, self.n_samples, self.beats, self.classes, self.rhythms, self.rr_ms, self.quality)

    @cached_property
    def episodes(self) -> tuple[Episode, ...]:
        return find_episodes(self.sequence)

    @cached_property
    def hrv(self) -> Variability:
        epochs = np.repeat(np.arange(len(self.epochs)), [len(epoch.beats) for epoch in self.epochs])
        aligned = (self.classes == "N") & (self.rejections != Rejection.SHAPE)
        return Variability(self.sequence, fine_times_s(self.sequence, self.anchors, aligned, epochs), self.spikes)

    @cached_property
    def measurements(self) -> Measurements:
        with_beats = [epoch for epoch in self.epochs if epoch.beats] or self.epochs
        return over_epochs([epoch.measurements for epoch in with_beats], mean_rr_ms(self.rr_ms, self.rhythms))

    @cached_property
    def interpretation(self) -> Interpretation:
        return interpret(self.exam(shipped_forests()))

    @cached_property
    def high_frequency(self) -> high_frequency_model.HighFrequency | str:
        """Or the reason why there is none. It is experimental, and nothing in `interpretation` rests on it."""
        return high_frequency(self.exam({}), self.interpretation, high_frequency_model.shipped_classifier())

    def exam(self, forests: Forests) -> Exam:
        shapes = self.main_epoch, self.marks, self.rejections, self.lone_p, self.spikes
        return Exam(self.sequence, self.episodes, self.measurements, *shapes, self.known, forests)

    def epoch_of(self, beat: int) -> int:
        """The index of the epoch that holds `beat`."""
        return bisect_right(self.epochs, beat, key=lambda epoch: epoch.beats.stop)

    def epoch_at(self, sample: float) -> int:
        return min(bisect_right(self.epochs, sample, key=lambda epoch: epoch.stop), len(self.epochs) - 1)

    @cached_property
    def main_index(self) -> int:
        return most_typical(self.epochs)

    @property
    def main_epoch(self) -> Epoch:
        """Shapes are judged on it, and its averaged cycle stands for the recording."""
        return self.epochs[self.main_index]

    @property
    def informative(self) -> int | None:
        return self.main_epoch.informative

    def to_dict(self) -> dict[str, Any]:
        rows, hrv = self.measurements.rows(), self.hrv.rows()
        classes = [letter or None for letter in self.classes.tolist()]
        return {
            "format": JSON_FORMAT,
            "recording": {"fs": self.fs, "leads": list(self.leads), "n_samples": self.n_samples},
            "method": self.method,
            "warnings": list(self.warnings),
            "beats": {"sample": self.beats.tolist(), "class": classes, "family": self.families.tolist()},
            "pacing_spikes": self.spikes.tolist(),
            "episodes": list(map(_episode_to_dict, self.episodes)),
            "waves": waves_to_dict(self.leads, self.marks),
            "confidence": by_lead(self.leads, np.where(np.isnan(self.marks), np.nan, self.confidence), decimals=2),
            "unconducted_p": {
                "p_on": plain_list(self.lone_p.onset, decimals=0),
                "p_off": plain_list(self.lone_p.end, decimals=0),
                "confidence": plain_list(self.lone_p.confidence, decimals=2),
            },
            "cycles": {
                "informative": self.informative,
                "averaged": np.flatnonzero(self.rejections == Rejection.NONE).tolist(),
                "rejected": [
                    {"beat": beat, "reason": Rejection(int(self.rejections[beat])).name.lower()}
                    for beat in np.flatnonzero(self.rejections).tolist()
                ],
            },
            "measurements": {row.key: row.value for row in rows},
            "not_measured": {row.key: row.reason for row in rows if row.value is None},
            "doubtful": [row.key for row in rows if row.doubtful],
            "hrv": {row.key: row.value for row in hrv},
            "hrv_not_measured": {row.key: row.reason for row in hrv if row.value is None},
            "lead_measurements": self._lead_table(),
            **self.interpretation.to_dict(),
            **high_frequency_model.to_dict(self.high_frequency),
            "voltage_doubt": self.epochs[0].voltage_doubt,
            "device": self.device and asdict(self.device) | {"statements": list(self.device.statements)},
        }

    def _lead_table(self) -> dict[str, dict[str, float | None]]:
        columns = [
            plain_list(values, decimals=quantity.decimals)
            for values, quantity in zip(self.main_epoch.lead_measurements.T, LEAD_QUANTITIES.values(), strict=True)
        ]
        rows = (dict(zip(LEAD_QUANTITIES, row, strict=True)) for row in zip(*columns, strict=True))
        return dict(zip(self.leads, rows, strict=True))


def _episode_to_dict(episode: Episode) -> dict[str, Any]:
    rate_bpm = episode.rate_bpm and round(episode.rate_bpm)
    return {
        "code": episode.code,
        "start": episode.start,
        "end": episode.end,
        "beats": len(episode.beats),
        "hr_bpm": rate_bpm,
    }
