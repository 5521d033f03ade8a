import numpy as np

from ecgstation.engine.conditioning.quality import Fault, Quality


def test_a_days_faults_are_summed_up_in_minutes():
    faults = np.tile([Fault.NONE, Fault.NOISY, Fault.NOISY], (1, 1800))
    (warning,) = Quality(faults, 50).warnings(["II"], 100, 50 * faults.shape[1])
    assert warning == "II is noisy in 1,800 stretches, 30 min in all, the first at 0:00.5"
