"""The places and the labels of the rows that a regression has dropped."""

from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array


def kept_positions(model: Any) -> Array:
    """The position of each row that was kept, counted from the first of them."""
    dropped = getattr(model.data, "missing_row_idx", [])
    kept = np.delete(np.arange(len(model.endog) + len(dropped)), dropped)
    return kept - kept[0]


def with_dropped_rows(values: Array, positions: Array) -> Array:
    """The rows (N, k) in their positions, with NaN between them."""
    spread = np.full((positions[-1] + 1, values.shape[1]), np.nan)
    spread[positions] = values
    return spread


def labels_with_dropped_rows(labels: pd.Index, positions: Array) -> pd.Index:
    """A label for every position, given those of the rows that were kept.

    statsmodels forgets the labels that it drops. They are restored where the others
    are evenly spaced, and are missing otherwise.
    """
    size = positions[-1] + 1
    regular = _regular_labels(labels, positions, size)
    if regular is not None and (regular[positions] == labels).all():
        return regular.rename(labels.name)
    places = np.full(size, -1)
    places[positions] = np.arange(len(labels))
    if labels.dtype.kind in "iub":  # these have no missing value
        labels = labels.astype(object)
    return labels.take(places, fill_value=np.nan)


def _regular_labels(labels: pd.Index, positions: Array, size: int) -> pd.Index | None:
    """Evenly spaced labels from the first to the last one, if their kind has any."""
    if isinstance(labels, pd.PeriodIndex):
        return pd.period_range(labels[0], periods=size, freq=labels.freq)
    if isinstance(labels, pd.DatetimeIndex):
        runs = np.split(
            np.arange(len(labels)), np.flatnonzero(np.diff(positions) > 1) + 1
        )
        longest = labels[max(runs, key=len)]
        frequency = pd.DatetimeIndex(longest, freq="infer").freq
        if frequency is None:
            return None
        return pd.date_range(labels[0], periods=size, freq=frequency, unit=labels.unit)
    if labels.dtype.kind in "iu":
        step = (int(labels[-1]) - int(labels[0])) // (size - 1)
        return pd.Index(int(labels[0]) + step * np.arange(size))
    return None
