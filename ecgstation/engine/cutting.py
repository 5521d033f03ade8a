"""Cuts equal windows out of a signal, so that all beats and leads are worked on at once."""

import numpy as np

from ecgstation.arrays import Floats, Ints

# From the powers of a fraction, 0 to 3, to the weights of the four samples around it.
_CATMULL_ROM = np.array([[0, 2, 0, 0], [-1, 0, 1, 0], [2, -5, 4, -1], [-1, 3, -3, 1]]) / 2


def held(rows: Floats, before: int, after: int) -> Floats:
    """With the first and last values repeated. `np.pad` takes several times as long to read its arguments."""
    stop = before + rows.shape[-1]
    padded = np.empty((*rows.shape[:-1], stop + after), rows.dtype)
    padded[..., :before], padded[..., before:stop], padded[..., stop:] = rows[..., :1], rows, rows[..., -1:]
    return padded


def all_windows(rows: Floats, length: int) -> Floats:
    """A view (..., starts, length). The checks in `sliding_window_view` cost more than most uses of it here."""
    rows = np.ascontiguousarray(rows)
    shape = (*rows.shape[:-1], rows.shape[-1] - length + 1, length)
    return np.ndarray(shape, rows.dtype, rows, strides=(*rows.strides[:-1], rows.itemsize, rows.itemsize))


def cut(signal: Floats, starts: Ints, length: int) -> Floats:
    """(leads, windows, length). Past either end of the signal, its last value is held."""
    early = max(0, -int(starts.min(initial=0)))
    late = max(0, int(starts.max(initial=0)) + length - signal.shape[1])
    if early or late:
        signal = held(signal, early, late)
    windows: Floats = all_windows(signal, length)[:, starts + early]
    return windows


def cut_between_samples(signal: Floats, starts: Floats, length: int) -> Floats:
    """As `cut`, from fractional starts. Cubic (Catmull-Rom) interpolation keeps the height of sharp peaks."""
    whole = np.floor(starts).astype(np.intp)
    weights = (np.vander(starts - whole, 4, increasing=True) @ _CATMULL_ROM).astype(np.float32)
    around = cut(signal, whole - 1, length + 3)
    windows: Floats = np.multiply(around[..., :length], weights[:, :1], dtype=np.float32, order="C")
    for shift in (1, 2, 3):
        windows += around[..., shift : shift + length] * weights[:, shift, None]
    return windows
