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
# A scale is 2 ** k with |k| at most this, so that its inverse is a finite number too.
_LARGEST_EXPONENT = 1000
_UNMARKED = np.broadcast_to(
    False, 1
)  # for one series that is not flat, or not constant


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
    if centres and rank == 1 and len(series) == 1:
        centred = _centre(series)
        if centred is not None:
            return centred

    # The extremes are halved, so that their sum and difference cannot overflow.
    half_min = series.min(axis=1) / 2
    half_max = series.max(axis=1) / 2
    half_range = half_max - half_min
    level = np.maximum(-half_min, half_max)

    # Centring first keeps a large offset out of the sums. Scaling by a power of two
    # adds no rounding error.
    extent = half_range if centres else level
    _, exponent = np.frexp(extent)
    exponent = np.minimum(np.maximum(exponent, -_LARGEST_EXPONENT), _LARGEST_EXPONENT)
    scale = np.ldexp(1.0, exponent)
    if centres:
        values = series - (half_min + half_max)[:, None]
        values *= 1 / scale[:, None]
    else:
        values = series / scale[:, None]
    first_values = values[:, 0].copy()
    remove(values)

    # If at most a mean was removed, the extremes bound the peak and save two passes.
    if centres and rank == 1:
        removed_mean = first_values - values[:, 0]
        peak = half_range / scale + np.abs(removed_mean)
    elif rank == 0:
        peak = level / scale * 2
    else:
        peak = np.maximum(values.max(axis=1), -values.min(axis=1))

    constant = half_min == half_max
    narrow = (half_range < _NARROW * level) & ~constant
    for row in narrow.nonzero()[0]:
        constant[row] = _is_rounding(series[row], half_range[row] / level[row])

    scaled_level = level / scale
    rms = np.sqrt(row_dots(values, values) / series.shape[1])
    if rank:
        _zero_leading_noise(values, np.minimum(4e-15 * scaled_level, 1e-6 * rms))
    flat = rms <= _FLAT * scaled_level
    return Residuals(values, scale, rms, peak, flat, constant)


def _zero_leading_noise(residuals: Array, noise: Array) -> None:
    """Set each series to 0, in place, until it first reaches its level of ``noise``.

    Leading values that equal the mean must be exactly 0 in any units, or the first
    running estimates would be made of rounding noise.
    """
    for row in (np.abs(residuals[:, 0]) < noise).nonzero()[0]:
        first_above = np.argmax(np.abs(residuals[row]) >= noise[row])
        residuals[row, :first_above] = 0.0


def _centre(series: Array) -> Residuals | None:
    """The usual case of ``residualize``, faster: one series (1, N) and its mean.

    It returns None where rounding calls for the checks of the general case.
    """
    nobs = series.size
    half_min = float(series.min()) / 2
    half_max = float(series.max()) / 2
    half_range = half_max - half_min
    level = max(-half_min, half_max)
    _, exponent = math.frexp(half_range)
    scale = math.ldexp(1.0, min(max(exponent, -_LARGEST_EXPONENT), _LARGEST_EXPONENT))
    scaled = CentredSeries(series, half_min + half_max, 1 / scale)

    centred: Values
    if nobs < _LONG:
        centred = scaled[...]
        mean = float(centred.sum()) / nobs
        centred -= mean
        sum_of_squares = centred[0] @ centred[0]
    else:
        stretch_sums = [
            (stretch.sum(), stretch @ stretch) for stretch in scaled.stretches(_STRETCH)
        ]
        total, sum_of_squares = np.sum(stretch_sums, axis=0)
        mean = total / nobs
        centred = replace(scaled, mean=mean)
        sum_of_squares -= total * mean  # sum (x - mean)² = sum x² - mean sum x
    rms = math.sqrt(sum_of_squares / nobs)

    noise = _FLAT * level / scale
    if abs(centred[0, 0]) <= noise or rms <= noise:
        return None
    width = half_range / (level or 1.0)
    if width < _NARROW and _is_rounding(series[0], width):
        return None
    peak = half_range / scale + abs(mean)
    return Residuals(
        centred,
        np.array([scale]),
        np.array([rms]),
        np.array([peak]),
        _UNMARKED,
        _UNMARKED,
    )


def _is_rounding(series: Array, width: float) -> bool:
    """Whether a series of a small relative ``width`` varies only by rounding.

    Differences of large numbers, as of 1000 + 0.1 t, keep those numbers' rounding
    errors. They take a few values, which are a small power of two apart unless they
    were scaled since.
    """
    # The first rows rule out most series, without a sort of all values.
    if len(np.unique(series[:1000])) > min(_FEW_VALUES, len(series) // 2):
        return False
    distinct = np.unique(series)
    _, exponent = np.frexp(np.ptp(distinct) / (2 * _FEW_VALUES))
    grid_step = np.ldexp(1.0, exponent)
    closely_spaced = np.diff(distinct).min() <= 2.0**-10
    on_grid = closely_spaced and not np.fmod(distinct, grid_step).any()
    return len(distinct) <= _FEW_VALUES and bool(width < 1e-10 or on_grid)
