"""The law of ``"sharp"``, which is read off its confidence limits.

A few levels have limits from resamples. Interpolating between them gives a bound at
every level, and the p-value of a threshold is the level whose bound it is.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._typing import Array
from ._inversion import TAILS, knot_scores
from ._law import TINY, Estimate, Law, in_normalizers, sidak
from ._scales import Scale


@dataclass(frozen=True)
class SharpLaw(Law):
    """The law of T = sign * (estimate - truth) / V that a family of limits implies.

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
        The upper tail of T gives lower bounds where it is 1, and upper bounds where it
        is -1. Every scale rises with the measure, so that holds for z too.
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
        threshold = self.estimate.value - self.sign * t * self._normalizer
        return self._pvalue(self.scale.forward(threshold), self._bounds_a_square)

    def isf(self, alpha: Any) -> Array:
        bound = self.scale.inverse(self._bound(alpha, self._bounds_a_square))
        error = self.sign * (self.estimate.value - bound)
        t = np.where(self._normalizer == TINY, error * 0, error / self._normalizer)
        return np.where(alpha < 0.5, np.maximum(t, 0), t)  # exactly, despite rounding

    def folded_sf(self, t: Array, shift: Array) -> Array:
        threshold = self.sign * shift * self._normalizer
        return self._pvalue(self.scale.forward(threshold), folded=True)

    def folded_shift(self, t: Array, alpha: float) -> Array:
        size = self.sign * self.scale.inverse(self._bound(alpha, folded=True))
        return in_normalizers(size.clip(0), self._normalizer)

    def simultaneous_half_widths(self, alpha: float, count: int) -> tuple[Array, Array]:
        if self.tests is None:
            return super().simultaneous_half_widths(alpha, count)
        # Interpolate the number of tests in the logarithm of the level.
        units = np.eye(len(TAILS))
        weights = [np.interp(np.log(alpha / 2), np.log(TAILS), unit) for unit in units]
        return self.half_widths(sidak(alpha, np.tensordot(weights, self.tests, 1)))

    def _pvalue(self, z: Array, folded: Array | bool) -> Array:
        """The level at which the bound is z.

        An absolute value can exceed a small threshold on either side of zero. So where
        it is ``folded``, half the threshold must also be rejected at half the level.
        """
        scores, knots = self._curve
        multiple = in_normalizers(z - self.scale.centre, self.scale.spread)
        pvalue = self.limit.sf(-self.sign * _interpolate(multiple, knots, scores))
        past_estimate = self.sign * z >= self.sign * self._estimate_as_truth
        pvalue = np.where(past_estimate, np.maximum(pvalue, 0.5), pvalue)
        if np.any(folded):
            two_sided = np.minimum(2 * self._pvalue(z / 2, folded=False), 1.0)
            pvalue = np.where(folded, np.maximum(pvalue, two_sided), pvalue)
        return pvalue

    def _bound(self, alpha: Any, folded: Array | bool) -> Array:
        """The inverse of ``_pvalue``."""
        multiple = _interpolate(-self.sign * self.limit.isf(alpha), *self._curve)
        z = self.scale.centre + self.scale.spread * multiple
        z = np.where(alpha < 0.5, self._wider(z, self._estimate_as_truth), z)
        if np.any(folded):
            two_sided = 2 * self._bound(alpha / 2, folded=False)
            z = np.where(folded, self._wider(z, two_sided), z)
        return z

    def _wider(self, first: Array, second: Array) -> Array:
        """The smaller of two lower bounds, or the larger of two upper ones."""
        return self.sign * np.minimum(self.sign * first, self.sign * second)

    @property
    def _bounds_a_square(self) -> Array:
        """Where a bound on a share 1 - r ** 2 claims that r is far from zero."""
        return (np.asarray(self.sign) < 0) & self.scale.folded

    @property
    def _estimate_as_truth(self) -> Array:
        """The z of a true value that equals the estimate."""
        return self.scale.forward(self.estimate.value)

    @property
    def _normalizer(self) -> Array:
        """V, with a tiny number in place of zero."""
        return np.where(self.estimate.normalizer == 0, TINY, self.estimate.normalizer)

    @property
    def _curve(self) -> tuple[Array, Array]:
        """The scores and the knots, each with one more point on either side's chord."""
        scores = knot_scores(self.limit).reshape(-1, *[1] * (self.knots.ndim - 1))
        points = np.array(np.broadcast_arrays(scores, self.knots))
        outermost = points[:, [0, -1]]
        innermost = points[:, [len(TAILS) - 1, len(TAILS)]]
        beyond = 2 * outermost - innermost
        scores, knots = np.concatenate([beyond[:, :1], points, beyond[:, 1:]], axis=1)
        return scores, knots


def _interpolate(x: Array, xs: Array, ys: Array) -> Array:
    """Linear interpolation and extrapolation, through points along the first axis."""
    segment = (xs[1:-1] < x).sum(axis=0)[None]
    x0, x1, y0, y1 = (
        np.take_along_axis(points, segment + step, 0)[0]
        for points in (xs, ys)
        for step in (0, 1)
    )
    return y0 + (x - x0) * ((y1 - y0) / (x1 - x0))
