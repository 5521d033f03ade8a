"""Statistics that pass over NaN, without the cost and the warnings of NumPy's own."""

from math import ceil, floor

import numpy as np

from ecgstation.arrays import Bools, Floats


def quantile(values: Floats, share: float, axis: int = 0) -> Floats:
    """Interpolated, over the values that are not NaN; NaN where there are none."""
    if not values.shape[axis]:
        return np.full(np.delete(values.shape, axis), np.nan)
    if values.ndim == 1:
        return np.array(_quantile_of_list(values, share))
    ordered = np.sort(values.swapaxes(axis, -1).reshape(-1, values.shape[axis]))
    place = share * np.maximum(values.shape[axis] - 1 - np.isnan(ordered).sum(axis=1), 0)
    rows = np.arange(len(ordered))
    low, high = ordered[rows, place.astype(np.intp)], ordered[rows, np.ceil(place).astype(np.intp)]
    between = (low + (high - low) * (place % 1)).reshape(*values.swapaxes(axis, -1).shape[:-1], 1)
    result: Floats = between.swapaxes(axis, -1).squeeze(axis)
    return result


def _quantile_of_list(values: Floats, share: float) -> float:
    known = np.sort(values[~np.isnan(values)])
    place = share * (len(known) - 1)
    low, high = (known.item(floor(place)), known.item(ceil(place))) if len(known) else (np.nan, np.nan)
    return float(low + (high - low) * (place % 1))


def median(values: Floats, axis: int = 0) -> Floats:
    return quantile(values, 0.5, axis)


def plain_median(values: Floats, axis: int = 0) -> Floats:
    """Of values without NaN, in their precision. Short rows are sorted faster than NumPy's median partitions them."""
    ordered, count = np.sort(values, axis), values.shape[axis]
    middle: Floats = (ordered.take((count - 1) // 2, axis) + ordered.take(count // 2, axis)) / 2
    return middle


def weighted_median(values: Floats, weights: Floats) -> Floats:
    """Along the first axis. NaN where no value has any weight."""
    order = np.argsort(values, axis=0)
    counted = np.take_along_axis(np.where(np.isnan(values), 0, np.nan_to_num(weights)), order, 0).cumsum(axis=0)
    middle = np.take_along_axis(order, np.argmax(counted >= counted[-1] / 2, axis=0)[None], 0)
    return np.where(counted[-1] > 0, np.take_along_axis(values, middle, 0)[0], np.nan)


def mean(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else np.nan


def sum_around(values: Floats | Bools, reach: int) -> Floats:
    """Of each value and the `reach` on either side, as far as there are any."""
    sums: Floats = (
        np.convolve(values, np.ones(2 * reach + 1))[reach : reach + len(values)] if len(values) else np.zeros(0)
    )
    return sums


def mean_around(values: Floats | Bools, reach: int) -> Floats:
    return sum_around(values, reach) / sum_around(np.ones(len(values)), reach)


def without_line(values: Floats, times: Floats) -> Floats:
    """Less the straight line that fits them best along the last axis, in their precision."""
    line = np.array([np.ones(len(times)), times - times.sum() / len(times)])
    line = (line / np.sqrt(np.square(line).sum(axis=1, keepdims=True) + 1e-12)).astype(values.dtype)
    rows = values.reshape(-1, len(times))
    level: Floats = (rows - rows @ line.T @ line).reshape(values.shape)
    return level
