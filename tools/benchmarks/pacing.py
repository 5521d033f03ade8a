"""Pacing spikes in held-out patients: how many paced beats are found, and how many spikes in the unpaced."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import wfdb

import ecgstation
from ecgstation.engine.rhythm.pacing import find_spikes, paced_beats
from tools.arguments import parser_with_shared
from tools.datasets.beat_records import MATCH_S, beat_records
from tools.datasets.splits import boundary_records, headers_of
from tools.datasets.strip_records import codes_of, strip_rows
from tools.tables import print_table

PACED_MITDB, PACED_QTDB = ("102", "104"), ("sel102", "sel104")


def held_out_sets(shared: Path) -> Iterator[tuple[str, dict[Path, bool]]]:
    """Each set's headers, and whether that patient is paced."""
    for name in ("mitdb", "svdb", "cpsc2021"):
        yield name, {header: header.stem in PACED_MITDB for header in beat_records(shared, name, held_out=True)}
    for name in ("ludb", "qtdb"):
        headers = boundary_records(shared, name, held_out=True)
        yield name, {header: header.stem in PACED_QTDB or "pacing" in header.read_text() for header in headers}
    yield "nstdb", dict.fromkeys(headers_of(shared, "nstdb"), False)
    for name in ("ptbxl", "ptbxl500", "chapman", "cinc2017"):
        yield name, {header: "PACED" in codes_of(row) for header, row in strip_rows(shared, name, held_out=True)}


def by_record(name: str, records: dict[Path, bool]) -> list[object]:
    counts, times_ms = [], []
    for header in records:
        recording = ecgstation.read(header)
        beats = ecgstation.find_beats(recording)
        started = time.process_time()
        counts.append(len(find_spikes(recording, beats)))
        times_ms.append(1000 * (time.process_time() - started))
    spikes, paced = np.array(counts), np.array(list(records.values()))
    shares = [f"{np.count_nonzero(spikes[chosen])} of {chosen.sum():,}" for chosen in (paced, ~paced)]
    return [name, *shares, spikes[~paced].sum(), f"{np.median(times_ms):.1f}"]


def by_beat(header: Path) -> list[list[object]]:
    recording, reference = ecgstation.read(header), wfdb.rdann(str(header.with_suffix("")), "atr")
    beats = ecgstation.find_beats(recording)
    paced = beats[paced_beats(find_spikes(recording, beats), beats, recording.fs)]
    reach = MATCH_S * recording.fs
    called = np.searchsorted(paced, reference.sample + reach) > np.searchsorted(paced, reference.sample - reach)
    kinds = {"Paced": ["/"], "Fusion of paced and native": ["f"], "Native": ["N", "V"]}
    chosen = {kind: np.isin(reference.symbol, symbols) for kind, symbols in kinds.items()}
    return [[kind, beats_of.sum(), called[beats_of].sum()] for kind, beats_of in chosen.items()]


def main() -> None:
    shared = parser_with_shared(__doc__).parse_args().shared
    header = ["Set", "Paced records with spikes", "Unpaced records with spikes", "False spikes", "CPU ms a record"]
    print_table(header, (by_record(name, records) for name, records in held_out_sets(shared)))
    print_table(["Beats of mitdb 104", "Reference", "Called paced"], by_beat(shared / "data" / "mitdb" / "104.hea"))


if __name__ == "__main__":
    main()
