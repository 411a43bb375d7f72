"""Confidence limits by inverting a test, from resamples whose true values differ.

A true value z is kept if the observed pivot (centre - z) / spread is between the
quantiles that the pivot has when z is true, as in Hansen's (1999) grid bootstrap. Those
quantiles come from a regression of the resamples' pivots on their true values.
"""

import functools
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._typing import Array
from ._law import TINY, Draws, Estimate, Law, in_normalizers, sidak
from ._scales import LogScale, Scale

_FEWEST_DRAWS = 19
# Ridges for the slopes of the pivot's location and scale. For each resample that was
# asked for, they act as so many more, one V from the others, that show no slope.
_RIDGES = 0.3, 2.0
# The limits of a variance are at most this many times as far out as Student's.
_MOST_STRETCH = 4.0
# The one-sided levels at which resamples set the limits. Further out they are too few,
# and Student's law gives the shape.
TAILS = np.array([0.025, 0.05, 0.1, 0.2, 0.3])
_LEVELS = np.append(TAILS, 1 - TAILS[::-1])


def resampled_pivots(scale: Scale, draws: Draws) -> tuple[Array, Array]:
    """The true values and the pivots on a scale, (n, reps) each.

    Gaps can leave a resample without a pivot, and the others then take its place. Where
    too few are left, all pivots are NaN.
    """
    truths = scale.of_truths(draws.truth[0])
    pivots = scale.pivots(Estimate(draws.value[0], draws.normalizer[0]), truths)
    both = np.array([truths.T, pivots.T.clip(-1e6, 1e6)])
    for column in np.flatnonzero(np.isnan(both[1]).any(axis=1)):
        known = np.flatnonzero(~np.isnan(both[1, column]))
        if len(known) >= min(_FEWEST_DRAWS, both.shape[2] // 2):
            both[:, column] = both[:, column, np.resize(known, both.shape[2])]
        else:
            both[:, column] = np.nan
    return both[0], both[1]


def bounded_pivots(pivots: Array, scale: Scale, limit: Law) -> Array:
    """The pivots (n, reps) of a variance, kept within ``_MOST_STRETCH``.

    If the sample has an outlier, the resamples that lack it have huge pivots. The bound
    applies on the variance's own scale, to the distance from the median pivot.
    """
    reps, spread = pivots.shape[1], scale.spread[:, None].clip(TINY)
    scores = np.abs(limit.isf(np.arange(1, reps + 1) / (reps + 1)))
    most = _MOST_STRETCH * scores[pivots.argsort(axis=1).argsort(axis=1)]
    if isinstance(scale, LogScale):
        most = np.log1p(most * spread) / spread
    median = np.median(pivots, axis=1, keepdims=True)
    return median + np.clip(pivots - median, -most, most)


def invert(
    scale: Scale, truths: Array | None, pivots: Array, limit: Law, reps: int
) -> Array:
    """The table (2 J, n + 1) of a ``SharpLaw``: its knots, and its numbers of tests.

    The model is pivot = a + b c + (s + t c) u, where c is the centred true value, and u
    has one law for all c. Beyond the range of the true values, c is held constant. With
    ``truths=None`` the pivot's law is the same at every true value. ``reps`` is the
    number of resamples that was asked for, which sets the ridges.
    """
    if truths is None:
        quantiles = _quantiles(pivots, _LEVELS)
        return _table(-quantiles[::-1], pivots, quantiles, limit)
    spread, mean = scale.spread, truths.mean(axis=1)
    c = truths - mean[:, None]
    low, high, squares = c.min(axis=1), c.max(axis=1), np.einsum("nb,nb->n", c, c)

    def regress(y: Array, ridge: float) -> tuple[Array, Array]:
        products = np.einsum("nb,nb->n", c, y)
        return y.mean(axis=1), products / (squares + ridge * reps * spread**2 + TINY)

    a, b = regress(pivots, _RIDGES[0])
    errors = pivots - a[:, None] - b[:, None] * c
    s, t = regress(np.abs(errors) + 1e-9, _RIDGES[1])
    most = s / (high - low + TINY)  # so that the scale stays positive
    t = t.clip(-most, most)
    residuals = errors / (s[:, None] + t[:, None] * c)
    quantiles = _quantiles(residuals, _LEVELS)
    # Solve centre - mean - c = spread * (intercept + slope * clipped c) for c.
    intercept, slope = a + s * quantiles[::-1], b + t * quantiles[::-1]
    at = (scale.centre - mean - spread * intercept) / (1 + spread * slope).clip(1e-9)
    return _table(-intercept - slope * at.clip(low, high), residuals, quantiles, limit)


def _quantiles(values: Array, levels: Array) -> Array:
    """The quantiles (J, ...) of rows (..., reps), as Monte Carlo tests take them."""
    # Sorting first halves the time that the partitions at many levels take.
    return np.quantile(np.sort(values), levels, axis=-1, method="weibull")


def _table(knots: Array, residuals: Array, quantiles: Array, limit: Law) -> Array:
    """Add a column: how many independent intervals the largest residual is worth."""
    middle = (quantiles[-1] + quantiles[0]) / 2
    half = (quantiles[-1] - quantiles[0]) / 2
    sizes = np.abs(residuals - middle[:, None]) / (half[:, None] + TINY)
    peaks = np.nan_to_num(np.fmax.reduce(sizes)) * knot_scores(limit)[-1]
    single = (2 * limit.sf(_quantiles(peaks, 1 - 2 * TAILS))).clip(1e-12, 2 * TAILS)
    tests = np.log1p(-2 * TAILS) / np.log1p(-single)
    return np.column_stack([knots, np.resize(tests, len(knots))])


@functools.lru_cache(maxsize=64)
def knot_scores(limit: Law) -> Array:
    """The limit law's quantiles (2 J,) at ``TAILS`` on both sides, in rising order."""
    upper = np.array([limit.isf(tail) for tail in TAILS])
    return np.append(-upper, upper[::-1])


@dataclass(frozen=True)
class SharpLaw(Law):
    """The law of (estimate - truth) / V that a family of confidence limits implies.

    The limit at Student's quantile q is z = centre + spread * m(q) on the ``scale``.
    The function m is linear between its knots, and follows their chord beyond. No limit
    passes the estimate.

    Attributes
    ----------
    estimate : Estimate
        On the measure's own scale.
    scale : Scale
    knots : ndarray
        m at ``knot_scores``, (2 J, ..., n). They rise strictly.
    tests : ndarray or None
        For each of ``TAILS``, how many independent intervals the n are worth,
        (J, ..., 1). None stands for n.
    limit : Law
        Student's law.
    sign : ndarray or float
        What the pivot is multiplied by.
    """

    estimate: Estimate
    scale: Scale
    knots: Array
    tests: Array | None
    limit: Law
    sign: Array | float = 1.0

    def flipped(self, sign: Array | float) -> Law:
        return replace(self, sign=self.sign * sign)

    def sf(self, t: Array) -> Array:
        return self._pvalue(self._threshold(t), (self._side < 0) & self.scale.folded)

    def isf(self, alpha: Any) -> Array:
        t = self._pivot(self._bound(alpha, (self._side < 0) & self.scale.folded))
        return np.where(alpha < 0.5, np.maximum(t, 0), t)  # exactly, despite rounding

    def folded_sf(self, t: Array, shift: Array) -> Array:
        return self._pvalue(self.scale.forward(self.sign * shift * self._v), True)

    def folded_shift(self, t: Array, alpha: float) -> Array:
        bound = self.sign * self.scale.inverse(self._bound(alpha, True))
        return in_normalizers(bound.clip(0), self._v)

    def simultaneous_half_widths(self, alpha: float, count: int) -> tuple[Array, Array]:
        tests: Any = count
        if self.tests is not None:
            level, tails = np.log(alpha / 2), np.log(TAILS)
            weights = [np.interp(level, tails, unit) for unit in np.eye(len(TAILS))]
            tests = np.tensordot(weights, self.tests, 1)
        return self.half_widths(sidak(alpha, tests))

    @cached_property
    def _side(self) -> Array:
        """-1 where a large pivot means a small z, and 1 where it means a large one."""
        return np.where((np.asarray(self.sign) > 0) == self.scale.rising, -1.0, 1.0)

    @property
    def _held(self) -> Array:
        """The estimate as a true value, times ``_side``. No bound is less than this."""
        return self._side * self.scale.forward(self.estimate.value)

    @property
    def _v(self) -> Array:
        return np.where(self.estimate.normalizer == 0, TINY, self.estimate.normalizer)

    def _threshold(self, t: Array) -> Array:
        """The z at which the pivot is t."""
        return self.scale.forward(self.estimate.value - self.sign * t * self._v)

    def _pivot(self, z: Array) -> Array:
        error = self.estimate.value - self.scale.inverse(z)
        return self.sign * np.where(self._v == TINY, error * 0, error / self._v)

    def _pvalue(self, z: Array, folded: Array | bool) -> Array:
        """The level at which the bound is z.

        An absolute value can exceed a small threshold on either side of zero. So where
        it is ``folded``, half the threshold must also be rejected at half the level.
        """
        side, (scores, knots) = self._side, self._curve
        multiple = in_normalizers(z - self.scale.centre, self.scale.spread)
        pvalue = self.limit.sf(side * _line(multiple, knots, scores))
        pvalue = np.where(side * z <= self._held, np.maximum(pvalue, 0.5), pvalue)
        if np.any(folded):
            both = np.minimum(2 * self._pvalue(z / 2, False), 1.0)
            pvalue = np.where(folded, np.maximum(pvalue, both), pvalue)
        return pvalue

    def _bound(self, alpha: Any, folded: Array | bool) -> Array:
        """The inverse of ``_pvalue``."""
        side = self._side
        multiple = _line(side * self.limit.isf(alpha), *self._curve)
        outward = side * (self.scale.centre + self.scale.spread * multiple)
        outward = np.where(alpha < 0.5, np.maximum(outward, self._held), outward)
        if np.any(folded):
            both = 2 * side * self._bound(alpha / 2, False)
            outward = np.where(folded, np.maximum(outward, both), outward)
        return side * outward

    @property
    def _curve(self) -> tuple[Array, Array]:
        """The scores and the knots, each with one more point on either side's chord."""
        scores = knot_scores(self.limit).reshape(-1, *[1] * (self.knots.ndim - 1))
        both, half = np.array(np.broadcast_arrays(scores, self.knots)), len(TAILS)
        ends = 2 * both[:, [0, -1]] - both[:, [half - 1, half]]
        scores, knots = np.concatenate([ends[:, :1], both, ends[:, 1:]], axis=1)
        return scores, knots


def _line(x: Array, xs: Array, ys: Array) -> Array:
    """Linear interpolation and extrapolation, through points along the first axis."""
    segment = (xs[1:-1] < x).sum(axis=0)[None]
    x0, x1, y0, y1 = (
        np.take_along_axis(points, segment + step, 0)[0]
        for points in (xs, ys)
        for step in (0, 1)
    )
    return y0 + (x - x0) * ((y1 - y0) / (x1 - x0))
