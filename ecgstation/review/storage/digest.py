"""Tells one signal from another by its samples alone, whatever file holds them."""

import hashlib
from weakref import WeakKeyDictionary

import numpy as np

from ecgstation.engine.progress import Progress, no_progress
from ecgstation.recording import Recording

SAMPLES_AT_ONCE = 1 << 16

_known: WeakKeyDictionary[Recording, str] = WeakKeyDictionary()


def signal_digest(recording: Recording, progress: Progress = no_progress) -> str:
    """To the microvolt. Reading a day's samples takes most of a second, so it is done once for each recording."""
    if recording not in _known:
        digest = hashlib.sha256(f"{recording.fs:.3f} {len(recording.stored_leads)} {recording.n_samples}".encode())
        for start in range(0, recording.n_samples, SAMPLES_AT_ONCE):
            progress(start / recording.n_samples)
            values = np.asarray(recording.stored_samples(start, start + SAMPLES_AT_ONCE), np.float64).clip(-1e6, 1e6)
            values *= 1000
            # No gain puts samples on this odd edge, so the last bit of a float cannot change the digest.
            values += 1 / np.pi
            values[np.isnan(values)] = -(2**31)
            digest.update(np.stack(np.floor(values, out=values).astype("<i4"), axis=1).tobytes())
        _known[recording] = digest.hexdigest()
    return _known[recording]
