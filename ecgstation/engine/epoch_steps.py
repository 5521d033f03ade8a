"""The steps of `pipeline.analyze_epoch`. They work in the block's samples, and answer in the recording's."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ecgstation.arrays import Bools, Floats, Ints
from ecgstation.engine.boundaries.delineate import delineate_block
from ecgstation.engine.boundaries.model import LonePWaves
from ecgstation.engine.cycles.model import AveragedCycle
from ecgstation.engine.cycles.selection import Selection, select_cycles
from ecgstation.engine.epoch import Epoch
from ecgstation.engine.epoch_signal import EpochSignal
from ecgstation.engine.high_frequency.fragment import fragment_of
from ecgstation.engine.marks import P_WAVE
from ecgstation.engine.parts import Part
from ecgstation.engine.rhythm.model import BeatLabels, is_fibrillating, lacks_p, mean_rr_ms


class Waves(NamedTuple):
    """Of the epoch's own beats; see `Analysis` for the fields."""

    marks: Floats
    confidence: Floats
    flanks: Floats
    lone_p: LonePWaves


def mark_waves(signal: EpochSignal, labels: BeatLabels, method: str) -> Waves:
    """In every lead. A beat that can have no P wave gets none, whatever the method saw."""
    block, own = signal.block, signal.own
    found = delineate_block(block, signal.with_context, method, light=signal.light)
    marks = block.outward(found.marks[:, own])
    marks[:, lacks_p(labels.classes, labels.rhythms), P_WAVE.marks] = np.nan
    return Waves(
        marks=marks,
        confidence=found.confidence[:, own].astype(np.float32),
        flanks=found.flanks[:, own] / block.scale,
        lone_p=_own_lone_p(found.lone_p.placed(block.outward), signal, labels.rhythms),
    )


def _own_lone_p(lone_p: LonePWaves, signal: EpochSignal, rhythms: Ints) -> LonePWaves:
    """Those in the margins are a neighbour's, and those in fibrillation or flutter are no P waves."""
    lone_p = lone_p.where((lone_p.onset >= signal.start) & (lone_p.onset < signal.stop))
    if not (fibrillating := is_fibrillating(rhythms)).any():
        return lone_p
    return lone_p.where(~fibrillating.take(np.searchsorted(signal.samples, lone_p.onset), mode="clip"))


def match_cycles(signal: EpochSignal, usual: Bools) -> Selection:
    """Its `informative` counts from the epoch's first beat."""
    chosen = select_cycles(signal.block, signal.positions, signal.rr_before, signal.rr_after, signal.core, usual)
    return replace(chosen, anchors=signal.block.outward(chosen.anchors))


def gathered(
    signal: EpochSignal, labels: BeatLabels, waves: Waves, cycles: Selection, average: AveragedCycle | None
) -> Part:
    rr_ms = np.where(labels.obscured, np.nan, signal.rr_before * 1000 / signal.block.fs)
    epoch = Epoch(
        start=signal.start,
        stop=signal.stop,
        leads=signal.leads,
        beats=signal.beats,
        rr_ms=mean_rr_ms(rr_ms, labels.rhythms),
        window=signal.window,
        informative=None if cycles.informative is None else signal.beats[cycles.informative],
        average=average,
        lone_p_count=len(waves.lone_p.end),
        voltage_doubt=signal.voltage_doubt,
        fragment=fragment_of(signal.block, signal.start, signal.stop, signal.leads),
    )
    return Part(
        epoch=epoch,
        beats=signal.samples,
        anchors=cycles.anchors,
        rejections=cycles.rejections,
        classes=labels.classes,
        rhythms=labels.rhythms,
        families=labels.families,
        rr_ms=rr_ms,
        marks=waves.marks,
        confidence=waves.confidence,
        flanks=waves.flanks,
        lone_p=waves.lone_p,
    )
