"""Series after their terms are removed, on a scale where squares are safe."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..core._batch import CentredSeries, Values
from ..core._typing import Array

# Rounding noise has a range of at most this share of the level, and few distinct
# values.
_NARROW = 1e-2
_FEW_VALUES = 32
# Residuals below this share of the level are rounding noise.
_FLAT = 2e-13
# From so many rows on, a centred series is not stored.
_LONG = 2**21
_STRETCH = 2**16  # values that fit into the processor's cache
_NEITHER = np.broadcast_to(False, 1)  # flat nor constant


@dataclass(frozen=True)
class Residuals:
    """Series after their terms are removed, one a row, in units of ``scale``.

    ``peak`` is at least the largest absolute value of each.
    ``flat`` marks those of which only rounding noise is left, and ``constant``
    those that never varied by more than rounding.
    """

    series: Values
    scale: Array
    rms: Array
    peak: Array
    flat: Array
    constant: Array

    @property
    def values(self) -> Array:
        """The series as an array."""
        return np.asarray(self.series)


def row_dots(first: Array, second: Array) -> Array:
    """The dot product of each pair of rows. matmul is faster here than einsum."""
    return (first[:, None] @ second[:, :, None])[:, 0, 0]


def residualize(
    series: Array, remove: Callable[[Array], Array], rank: int, centres: bool
) -> Residuals:
    """The residuals of series (d, N), from a call that removes terms in place.

    ``rank`` counts the terms, and ``centres`` says whether a mean is among them.
    """
    if centres and rank == len(series) == 1 and (found := _centre(series)):
        return found
    low, high = series.min(axis=1) / 2, series.max(axis=1) / 2
    level = np.maximum(-low, high)
    # Centring first keeps a large offset out of the sums. Scaling by a power of two
    # adds no rounding error.
    extent = high - low if centres else level
    scale = np.ldexp(1.0, np.minimum(np.maximum(np.frexp(extent)[1], -1000), 1000))
    if centres:
        values = series - (low + high)[:, None]
        values *= 1 / scale[:, None]
    else:
        values = series / scale[:, None]
    first = values[:, 0].copy()
    remove(values)
    if rank == centres:  # only a mean was removed, which saves two passes
        peak = extent / scale * (2 - centres) + np.abs(first - values[:, 0])
    else:
        peak = np.maximum(values.max(axis=1), -values.min(axis=1))
    constant = low == high
    for row in ((high - low < _NARROW * level) & ~constant).nonzero()[0]:
        constant[row] = _is_rounding(series[row], (high - low)[row] / level[row])
    level /= scale
    rms = np.sqrt(row_dots(values, values) / series.shape[1])
    if rank:
        # Leading values that equal the mean must be exactly 0 in any units, or the
        # first running estimates would be made of rounding noise.
        noise = np.minimum(4e-15 * level, 1e-6 * rms)
        for row in (np.abs(values[:, 0]) < noise).nonzero()[0]:
            values[row, : np.argmax(np.abs(values[row]) >= noise[row])] = 0.0
    return Residuals(values, scale, rms, peak, rms <= _FLAT * level, constant)


def _centre(series: Array) -> Residuals | None:
    """The usual case of ``residualize``, faster: one series (1, N) and its mean.

    It returns None where rounding calls for the checks of the general case.
    """
    low, high, nobs = float(series.min()) / 2, float(series.max()) / 2, series.size
    scale = math.ldexp(1.0, min(max(math.frexp(high - low)[1], -1000), 1000))
    level, values = max(-low, high), CentredSeries(series, low + high, 1 / scale)
    found: Values
    if nobs < _LONG:
        found = values[...]
        found -= (mean := float(found.sum()) / nobs)
        squares = found[0] @ found[0]
    else:
        sums = [(part.sum(), part @ part) for part in values.stretches(_STRETCH)]
        total, squares = np.sum(sums, axis=0)
        found = replace(values, mean=(mean := total / nobs))
        squares -= total * mean
    rms, width = math.sqrt(squares / nobs), (high - low) / (level or 1.0)
    if min(abs(found[0, 0]), rms) <= _FLAT * level / scale or (
        width < _NARROW and _is_rounding(series[0], width)
    ):
        return None
    sizes = np.array([[scale], [rms], [(high - low) / scale + abs(mean)]])
    return Residuals(found, sizes[0], sizes[1], sizes[2], _NEITHER, _NEITHER)


def _is_rounding(series: Array, width: float) -> bool:
    """Whether a series of a small relative ``width`` varies only by rounding.

    Differences of large numbers, as of 1000 + 0.1 t, keep the rounding of those. They
    take a few values, a fine power of two apart unless they were scaled since.
    """
    if len(np.unique(series[:1000])) > min(_FEW_VALUES, len(series) // 2):
        return False
    values = np.unique(series)
    step = np.ldexp(1.0, np.frexp(np.ptp(values) / (2 * _FEW_VALUES))[1])
    on_grid = np.diff(values).min() <= 2.0**-10 and not np.fmod(values, step).any()
    return len(values) <= _FEW_VALUES and bool(width < 1e-10 or on_grid)
