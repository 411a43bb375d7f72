"""The law of ``"sharp"``: Student's on a suitable scale, with its quantiles moved."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._typing import Array
from ._law import TINY, Estimate, Law, in_normalizers, sidak
from ._scales import Scale

# The one-sided levels at which resamples set the limits. Further out they are too few,
# and Student's law gives the shape.
TAILS = np.array([0.025, 0.05, 0.1, 0.2, 0.3])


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
