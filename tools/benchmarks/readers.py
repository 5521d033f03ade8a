"""Our intervals beside those that recorders stored in their files, and the cost of opening long files."""

import tempfile
import time
import tracemalloc
from pathlib import Path

from pydicom.data import get_testdata_file

import ecgstation
from ecgstation.clock import DAY_S
from ecgstation.export.device import TOLERATED_MS, pairs
from ecgstation.leads import TWELVE_LEADS
from ecgstation.recording import MAX_DAYS
from ecgstation.simulation import Settings, simulate
from tools.arguments import parser_with_shared
from tools.tables import print_table

SAMPLES = {
    "HL7's example": "aecg/hl7_example.xml",
    "Philips `v104_demo`": "philips/v104_demo.xml",
    "Philips `v10401`": "philips/v10401.xml",
    "SCP `ANON000010`": "scp/scptools_ANON000010.scp",
    "SCP `ANON000004`": "scp/scptools_ANON000004.scp",
    "MUSE `introecg_example`": "muse/introecg_example.xml",
    "MUSE `braveheart_example4`, paced": "muse/braveheart_example4.xml",
}
FS_HZ = 250


def beside_the_device(path: Path) -> list[str]:
    analysis = ecgstation.analyze(ecgstation.read(path))
    cells = {row.key: f"{row.value or 'none'} / none" for row in analysis.measurements.rows()}
    for pair in pairs(analysis):
        both = f"{pair.ours or 'none'} / {pair.theirs}"
        cells[pair.key] = f"**{both}**" if pair.disagreement else both
    return [cells[key] for key in TOLERATED_MS]


def longest_wfdb(folder: Path) -> Path:
    """Its signal file is all zeros, and takes no room on most disks."""
    n_samples = MAX_DAYS * DAY_S * FS_HZ
    with (folder / "long.dat").open("wb") as file:
        file.truncate(2 * len(TWELVE_LEADS) * n_samples)
    lines = [f"long 12 {FS_HZ} {n_samples}", *(f"long.dat 16 1000/mV 16 0 0 0 0 {lead}" for lead in TWELVE_LEADS)]
    (header := folder / "long.hea").write_text("\n".join(lines) + "\n")
    return header


def text_of(folder: Path, hours: int) -> Path:
    mv = simulate(Settings(duration_s=60, fs=FS_HZ)).recording.samples()[1]
    minute = "".join(f"{value:.3f}\n" for value in mv)
    (path := folder / "long.csv").write_text(f"Sampling rate: {FS_HZ} Hz\nII (mV)\n" + minute * 60 * hours)
    return path


def cost_of_opening(path: Path) -> list[str]:
    """Memory is traced first, which also loads the libraries, and then time is taken without the tracing."""
    tracemalloc.start()
    ecgstation.read(path)
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    before_s = time.process_time()
    ecgstation.read(path)
    return [f"{time.process_time() - before_s:.2g}", f"{peak_mb:.0f}"]


def main() -> None:
    shared = parser_with_shared(__doc__).parse_args().shared
    files = {name: shared / "formats" / file for name, file in SAMPLES.items()}
    files["pydicom's Mortara ECG"] = Path(str(get_testdata_file("waveform_ecg.dcm", download=False)))
    print_table(["Sample", "PR", "QRS", "QT"], ([name, *beside_the_device(path)] for name, path in files.items()))
    with tempfile.TemporaryDirectory() as name:
        long_files = {
            f"WFDB, {MAX_DAYS} days of 12 leads": longest_wfdb(Path(name)),
            "Text, a day of one lead": text_of(Path(name), 24),
        }
        rows = ([title, *cost_of_opening(path)] for title, path in long_files.items())
        print_table([f"Opening, at {FS_HZ} Hz", "CPU, s", "Memory allocated, MB"], rows)


if __name__ == "__main__":
    main()
