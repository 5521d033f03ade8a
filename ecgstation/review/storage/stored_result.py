"""An analysis as bytes and back, whole: NumPy's own zip of arrays, never pickled, with the rest as JSON inside it.

Measurements are stored too, and not worked out again, so that a later release shows the numbers that were signed.
A signed result keeps its episodes, variability, findings, high-frequency score and main epoch in the same way.
"""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ecgstation.engine.analysis import Analysis
from ecgstation.engine.boundaries.model import LonePWaves
from ecgstation.engine.conditioning.quality import Quality
from ecgstation.engine.cycles.model import AveragedCycle, CycleWindow
from ecgstation.engine.epoch import Epoch
from ecgstation.engine.high_frequency.fragment import Fragment
from ecgstation.engine.measurements import Measurements
from ecgstation.engine.rhythm.episodes import Episode
from ecgstation.engine.rhythm.hrv import QUANTITIES, Variability
from ecgstation.engine.rhythm.model import BeatLabels
from ecgstation.recording import Device
from ecgstation.review.storage.stored_findings import (
    high_frequency_from,
    high_frequency_to_dict,
    interpretation_from,
    interpretation_to_dict,
)

DAMAGE = (ValueError, LookupError, TypeError, AttributeError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)
"""What `unpacked` may raise."""
_ARRAYS = (
    "beats",
    "anchors",
    "marks",
    "confidence",
    "flanks",
    "rejections",
    "classes",
    "rhythms",
    "families",
    "rr_ms",
    "spikes",
)
_PLAIN = ("fs", "n_samples", "method", "mains_hz")
_OF_AN_EPOCH = ("start", "stop", "rr_ms", "informative", "lone_p_count", "voltage_doubt")
_OF_AN_AVERAGE = ("lead_marks_ms", "global_marks_ms", "global_confidence")


@dataclass(frozen=True)
class _SignedVariability(Variability):
    signed: Mapping[str, float | str]

    def result(self, key: str) -> float | str:
        return self.signed.get(key, "not measured when this was signed")


def packed(analysis: Analysis, *, signed: bool = False, compressed: bool = True) -> bytes:
    averages = [epoch.average for epoch in analysis.epochs if epoch.average]
    lone_p = analysis.lone_p
    about = {name: getattr(analysis, name) for name in (*_PLAIN, "leads", "warnings")} | {
        "device": analysis.device and asdict(analysis.device),
        "stretch_samples": analysis.quality.stretch_samples,
        "measurements": _measurements_to_dict(analysis.measurements),
        "epochs": list(map(_epoch_to_dict, analysis.epochs)),
    }
    signed_about, signed_arrays = _what_is_signed(analysis) if signed else ({}, {})
    about |= signed_about
    arrays: dict[str, Any] = {name: getattr(analysis, name) for name in _ARRAYS} | {
        "about": np.frombuffer(json.dumps(about, default=lambda number: number.item()).encode(), np.uint8),
        "faults": analysis.quality.faults,
        "lone_p": np.array([lone_p.onset, lone_p.end, lone_p.confidence]),
        "lead_measurements": np.array([epoch.lead_measurements for epoch in analysis.epochs]),
        "averages_mv": np.hstack([average.signal_mv for average in averages] or [np.zeros((0, 0))]),
        **{name: np.array([getattr(average, name) for average in averages]) for name in _OF_AN_AVERAGE},
        **signed_arrays,
    }
    file = io.BytesIO()
    (np.savez_compressed if compressed else np.savez)(file, **arrays)
    return file.getvalue()


def unpacked(content: bytes, *, signed: bool = False) -> Analysis:
    with np.load(io.BytesIO(content), allow_pickle=False) as file:
        arrays = dict(file)
    about = json.loads(arrays["about"].tobytes())
    # Format 1 has none of these.
    unknown = BeatLabels.unknown(len(arrays["beats"]))
    arrays = {"rhythms": unknown.rhythms, "families": unknown.families, "spikes": arrays["beats"][:0]} | arrays
    epochs, n_averages, column = [], 0, 0
    for stored, table in zip(about["epochs"], arrays["lead_measurements"], strict=True):
        window, average = CycleWindow(*stored["window"]), None
        if stored["count"] is not None:
            signal_mv = arrays["averages_mv"][:, column : column + len(window.offsets)]
            marks = {name: arrays[name][n_averages] for name in _OF_AN_AVERAGE}
            average = AveragedCycle(signal_mv, count=stored["count"], why_no_p=stored["why_no_p"], **marks)
            n_averages, column = n_averages + 1, column + len(window.offsets)
        plain = {name: stored[name] for name in _OF_AN_EPOCH}
        plain["fragment"] = Fragment(*stored["fragment"]) if stored.get("fragment") else None
        epoch = Epoch(
            leads=tuple(about["leads"]), beats=range(*stored["beats"]), window=window, average=average, **plain
        )
        vars(epoch).update(measurements=_measurements_from(stored["measurements"]), lead_measurements=table)
        epochs.append(epoch)
    device = about["device"]
    analysis = Analysis(
        leads=tuple(about["leads"]),
        warnings=tuple(about["warnings"]),
        quality=Quality(arrays["faults"], about["stretch_samples"]),
        lone_p=LonePWaves(*arrays["lone_p"]),
        epochs=tuple(epochs),
        device=device and Device(device["name"], device["measurements"], tuple(device["statements"])),
        **{name: about[name] for name in _PLAIN},
        **{name: arrays[name] for name in _ARRAYS},
    )
    vars(analysis)["measurements"] = _measurements_from(about["measurements"])
    if signed:
        _keep_as_signed(analysis, about, arrays)
    return analysis


def _what_is_signed(analysis: Analysis) -> tuple[dict[str, Any], dict[str, Any]]:
    """All that an analysis would otherwise work out by the rules and models of the day: as JSON, and in arrays."""
    interpretation, behind_findings = interpretation_to_dict(analysis.interpretation)
    high_frequency, classifier = high_frequency_to_dict(analysis.high_frequency)
    about = {
        "interpretation": interpretation,
        "high_frequency": high_frequency,
        "main_epoch": analysis.main_index,
        "episodes": [[*each[:3], each.beats.start, each.beats.stop, each.rate_bpm] for each in analysis.episodes],
        "hrv": {key: analysis.hrv.result(key) for key in QUANTITIES},
    }
    return about, {**behind_findings, **classifier}


def _keep_as_signed(analysis: Analysis, about: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
    vars(analysis)["interpretation"] = interpretation_from(about.get("interpretation"), arrays)
    vars(analysis)["high_frequency"] = high_frequency_from(about.get("high_frequency"), arrays)
    # A signature that names no epoch was given on the one with the most cycles.
    counts = [epoch.average.count if epoch.average else -1 for epoch in analysis.epochs]
    vars(analysis)["main_index"] = about.get("main_epoch", counts.index(max(counts)))
    if "episodes" in about:
        vars(analysis)["episodes"] = tuple(
            Episode(code, start, end, range(first, stop), rate)
            for code, start, end, first, stop, rate in about["episodes"]
        )
        vars(analysis)["hrv"] = _SignedVariability(
            analysis.sequence, analysis.hrv.time_s, analysis.spikes, about["hrv"]
        )


def _epoch_to_dict(epoch: Epoch) -> dict[str, Any]:
    return {name: getattr(epoch, name) for name in _OF_AN_EPOCH} | {
        "beats": [epoch.beats.start, epoch.beats.stop],
        "fragment": epoch.fragment,
        "window": [epoch.window.fs, epoch.window.before, epoch.window.after],
        "count": epoch.average.count if epoch.average else None,
        "why_no_p": epoch.average.why_no_p if epoch.average else None,
        "measurements": _measurements_to_dict(epoch.measurements),
    }


def _measurements_to_dict(measurements: Measurements) -> dict[str, Any]:
    return {"results": dict(measurements.results), "doubtful": sorted(measurements.doubtful)}


def _measurements_from(stored: dict[str, Any]) -> Measurements:
    return Measurements(stored["results"], frozenset(stored["doubtful"]))
