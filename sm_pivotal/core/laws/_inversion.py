"""Confidence limits by inverting a test, from resamples whose true values differ.

A true value z is kept if the observed pivot (centre - z) / spread is between the
quantiles that the pivot has when z is true, as in Hansen's (1999) grid bootstrap. Those
quantiles come from a regression of the resamples' pivots on their true values:

    q(level; z) = location(z) + width(z) u(level),

where location and width are lines in z, and u has one law for all z.
"""

import functools
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ._law import TINY, Law
from ._scales import Scale

# The one-sided levels at which resamples set the limits. Further out they are too few,
# and Student's law gives the shape.
TAILS = np.array([0.025, 0.05, 0.1, 0.2, 0.3])
_LEVELS = np.append(TAILS, 1 - TAILS[::-1])
# For each resample, a ridge adds this many imaginary resamples with no slope, each one
# normalizer away from the mean true value.
_LOCATION_RIDGE = 0.3
_WIDTH_RIDGE = 2.0


class Inversion(NamedTuple):
    """What is kept of the resamples of n estimates, at the J levels of ``TAILS``.

    Attributes
    ----------
    knots : ndarray
        The lower and then the upper limits in rising order, (2 J, n). A knot m stands
        for the limit z = centre + spread * m.
    tests : ndarray
        How many independent intervals the n are worth, (J, 1).
    """

    knots: Array
    tests: Array


class _Line(NamedTuple):
    """intercept + slope * x, with one line (n,) for each estimate."""

    intercept: Array
    slope: Array

    def at(self, x: Array) -> Array:
        """Its values at points (n, reps)."""
        return self.intercept[:, None] + self.slope[:, None] * x


def invert(scale: Scale, truths: Array, pivots: Array, limit: Law) -> Inversion:
    """The limits that resamples imply, from their true values and pivots, (n, reps).

    Beyond the range of the true values, the pivot's quantiles are held constant.
    """
    mean_truth = truths.mean(axis=1)
    offsets = truths - mean_truth[:, None]
    lowest, highest = offsets.min(axis=1), offsets.max(axis=1)

    location = _ridge_line(offsets, pivots, _LOCATION_RIDGE, scale.spread)
    residuals = pivots - location.at(offsets)
    width = _ridge_line(offsets, np.abs(residuals) + 1e-9, _WIDTH_RIDGE, scale.spread)
    # Bound the slope, so that the width is positive at every true value.
    steepest = width.intercept / (highest - lowest + TINY)
    width = width._replace(slope=width.slope.clip(-steepest, steepest))
    standardized = residuals / width.at(offsets)
    quantiles = _quantiles(standardized, _LEVELS)

    # Each quantile of the pivot is a line, q = intercept + slope * offset. The highest
    # gives the lowest limit, so their order is reversed.
    intercept = location.intercept + width.intercept * quantiles[::-1]
    slope = location.slope + width.slope * quantiles[::-1]
    # A limit solves (centre - mean_truth - offset) / spread = q. Its knot is -q there.
    distance = scale.centre - mean_truth - scale.spread * intercept
    offset = distance / (1 + scale.spread * slope).clip(1e-9)
    knots = -intercept - slope * offset.clip(lowest, highest)
    return Inversion(knots, _independent_tests(standardized, quantiles, limit))


def invert_fixed_law(pivots: Array, limit: Law) -> Inversion:
    """``invert`` for pivots (n, reps) whose law is the same at every true value."""
    quantiles = _quantiles(pivots, _LEVELS)
    return Inversion(-quantiles[::-1], _independent_tests(pivots, quantiles, limit))


@functools.lru_cache(maxsize=64)
def knot_scores(limit: Law) -> Array:
    """The limit law's quantiles (2 J,) at ``TAILS`` on both sides, in rising order."""
    upper = np.array([limit.isf(tail) for tail in TAILS])
    return np.append(-upper, upper[::-1])


def _ridge_line(x: Array, y: Array, ridge: float, spread: Array) -> _Line:
    """Regress rows y (n, reps) on rows x, whose means are zero.

    The slope is sum(x y) / (sum(x ** 2) + ridge * reps * spread ** 2).
    """
    products = np.einsum("nb,nb->n", x, y)
    squares = np.einsum("nb,nb->n", x, x)
    penalty = ridge * x.shape[1] * spread**2
    return _Line(y.mean(axis=1), products / (squares + penalty + TINY))


def _quantiles(values: Array, levels: Array) -> Array:
    """The quantiles of rows (..., reps), as Monte Carlo tests take them."""
    # Sorting first halves the time that the partitions at many levels take.
    return np.quantile(np.sort(values), levels, axis=-1, method="weibull")


def _independent_tests(pivots: Array, quantiles: Array, limit: Law) -> Array:
    """How many independent intervals the n of each resample are worth, (J, 1).

    The pivots (n, reps) are scaled so that their outer ``quantiles`` are those of the
    limit law. A quantile of their largest size is the point at which single intervals
    hold jointly. Sidak's rule, 1 - joint level = (1 - single level) ** tests, is then
    solved for the number of tests.
    """
    middle = (quantiles[-1] + quantiles[0]) / 2
    half_range = (quantiles[-1] - quantiles[0]) / 2
    sizes = np.abs(pivots - middle[:, None]) / (half_range[:, None] + TINY)
    largest = np.nan_to_num(np.fmax.reduce(sizes)) * knot_scores(limit)[-1]
    joint_levels = 2 * TAILS
    single_levels = 2 * limit.sf(_quantiles(largest, 1 - joint_levels))
    single_levels = single_levels.clip(1e-12, joint_levels)
    return (np.log1p(-joint_levels) / np.log1p(-single_levels))[:, None]
