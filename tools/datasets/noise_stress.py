"""The MIT-BIH Noise Stress Test (Moody et al. 1984) at other levels than the 6 dB that comes with the recordings.

    python -m tools.datasets.noise_stress OUT

A stress record is a clean one plus electrode motion noise, from the fifth minute on, two minutes on and two off.
So the noise is the difference of the two records, and 6 dB more or less is half or twice that.
"""

import shutil
from pathlib import Path

import numpy as np
import wfdb

from ecgstation.arrays import Floats
from tools.arguments import parser_with_shared
from tools.datasets.beat_records import read_signal

PATIENTS = ("118", "119")
GIVEN_DB = 6
LEVELS_DB = (0, 12)
FIRST_NOISE_S, BURST_S = 300, 120
NOISE_FS_HZ = 360
COUNTS_PER_MV = 200


def write_stress_records(shared: Path, folder: Path, levels_db: tuple[int, ...] = LEVELS_DB) -> list[Path]:
    """Write the records with their reference beats, named as in the database, and return their headers."""
    headers = []
    for patient in PATIENTS:
        given = shared / "data" / "nstdb" / f"{patient}e{GIVEN_DB:02}.hea"
        clean, fs = read_signal(shared / "data" / "mitdb" / f"{patient}.hea")
        noise = read_signal(given)[0] - clean
        noise -= noise[:, :1]  # the two records differ by an offset even where there is no noise
        for level_db in levels_db:
            name = f"{patient}e{level_db:02}"
            counts = np.rint((clean + noise * 2 ** ((GIVEN_DB - level_db) / 6)) * COUNTS_PER_MV).astype(np.int16)
            wfdb.wrsamp(
                name,
                fs=fs,
                units=["mV"] * 2,
                sig_name=["MLII", "V1"],
                d_signal=counts.T,
                fmt=["16"] * 2,
                adc_gain=[COUNTS_PER_MV] * 2,
                baseline=[0] * 2,
                write_dir=str(folder),
            )
            shutil.copyfile(given.with_suffix(".atr"), folder / f"{name}.atr")
            headers.append(folder / f"{name}.hea")
    return headers


def unused_noise(shared: Path, kind: str) -> list[Floats]:
    """The stretches of `em`, `ma` or `bw`, at 360 Hz, that the stress test skips, and so are fair to train on."""
    noise, fs = read_signal(shared / "data" / "noise" / f"{kind}.hea")
    first, burst = round(FIRST_NOISE_S * fs), round(BURST_S * fs)
    starts = [0, first // 2, *range(first + burst, noise.shape[1] - burst, 2 * burst)]
    return [noise[:, start : start + (first // 2 if start < first else burst)] for start in starts]


def main() -> None:
    parser = parser_with_shared(__doc__)
    parser.add_argument("out", type=Path)
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    for header in write_stress_records(arguments.shared, arguments.out):
        print(header)


if __name__ == "__main__":
    main()
