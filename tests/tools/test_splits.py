"""What is held out. The shipped weights were trained on the rest, so any change here would flatter every figure."""

import numpy as np
import pytest

from tools.datasets.beat_records import beat_records, read_signal
from tools.datasets.noise_stress import NOISE_FS_HZ, unused_noise
from tools.datasets.splits import boundary_records
from tools.datasets.strip_records import patient_of, strip_rows

HELD_OUT = {
    "ludb": "3 6 7 19 21 38 39 45 47 54 61 69 79 87 97 101 105 107 114 121 130 139 145 151 158 165 170 178 183 195",
    "qtdb": "33 40 48 114 301 811 873 16265 16795 e0111 e0129 e0211 e0604",
}


@pytest.mark.parametrize("name", HELD_OUT)
def test_the_held_out_patients_are_those_that_the_boundary_network_never_saw(shared, name):
    """They are chosen by their place in the set, so one file more or less would move them."""
    held_out = {header.stem.removeprefix("sel") for header in boundary_records(shared, name, held_out=True)}
    assert held_out == set(HELD_OUT[name].split())


def test_a_patient_held_out_at_one_rate_is_not_trained_on_at_the_other(shared):
    def patients(name, held_out):
        return {patient_of(row) for _, row in strip_rows(shared, name, held_out=held_out)}

    assert len(patients("ptbxl", True) & patients("ptbxl500", True)) == 82
    assert not patients("ptbxl", True) & patients("ptbxl500", False)
    assert not patients("ptbxl", False) & patients("ptbxl500", True)


def test_the_noise_that_is_trained_on_is_not_in_the_stress_test(shared):
    stressed, clean, noise = (
        read_signal(shared / "data" / f"{name}.hea")[0][0] for name in ("nstdb/118e06", "mitdb/118", "noise/em")
    )
    added = stressed - clean
    trained_on = np.zeros(len(noise), dtype=bool)
    for stretch in unused_noise(shared, "em"):
        start = noise.tobytes().index(stretch[0].tobytes()) // noise.itemsize
        trained_on[start : start + stretch.shape[1]] = True
    assert trained_on.sum() > 15 * 60 * NOISE_FS_HZ
    # The stress test adds the noise of the same moment, so it is enough that it adds none in these stretches.
    added, noise = np.diff(added, prepend=added[0]), np.diff(noise, prepend=noise[0])
    assert np.corrcoef(added[~trained_on], noise[~trained_on])[0, 1] > 0.9
    assert abs(np.corrcoef(added[trained_on], noise[trained_on])[0, 1]) < 0.1


@pytest.mark.parametrize("name", ["ludb", "mitdb"])
def test_an_absent_set_does_not_pass_for_an_empty_one(tmp_path, name):
    with pytest.raises(FileNotFoundError, match=f"the set {name} is not in"):
        beat_records(tmp_path, name, held_out=True)
