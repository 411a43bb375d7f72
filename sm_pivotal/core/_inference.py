"""Intervals, tests and order rules, written once for any measure and law."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from ._laws import Law
from ._measures import Measure
from ._typing import Array


@dataclass(frozen=True)
class Decision:
    """A test at every lag. ``bound`` is the most demanding threshold rejected."""

    statistic: Array
    pvalue: Array
    reject: Array
    bound: Array


@dataclass(frozen=True)
class Orders:
    """The tests that a share explained is above its target, and below it."""

    above: Decision
    below: Decision

    @property
    def order(self) -> Array:
        """The first lag that may reach the target; 0 for none."""
        return _first_lag(~self.below.reject)

    @property
    def certified(self) -> Array:
        """The first lag that is shown to; 0 for none."""
        return _first_lag(self.above.reject)


@dataclass(frozen=True)
class Inference:
    """A measure's estimates (..., lags), and all that follows from its pivot.

    Lower bounds start from ``low`` and upper bounds from ``high``. They differ
    from the estimate by the overfitting allowance.
    """

    measure: Measure
    estimate: Array
    normalizer: Array
    low: Array
    high: Array
    law: Law

    @property
    def places(self) -> range:
        """The lags, or horizons."""
        first = self.measure.first
        return range(first, first + self.estimate.shape[-1])

    def mirrored(self, measure: Measure) -> Inference:
        """The inference on one minus this measure."""
        estimate, low, high = 1 - self.estimate, 1 - self.high, 1 - self.low
        law = self.law.flipped(-1.0)
        return Inference(measure, estimate, self.normalizer, low, high, law)

    @np.errstate(over="ignore")
    def interval(
        self, alpha: float, clip: bool = True, simultaneous: bool = False
    ) -> tuple[Array, Array]:
        """Two-sided limits, for each lag or for all at once."""
        down, up = self.law.reach(alpha)
        if simultaneous:
            joint = self.law.joint_reach(alpha, self.estimate.shape[-1])
            down, up = np.maximum(joint[0], down), np.maximum(joint[1], up)
        lower, upper = (
            self.low - self.normalizer * down,
            self.high + self.normalizer * up,
        )
        if clip:
            least, most = self.measure.limits
            lower, upper = np.minimum(np.maximum([lower, upper], least), most)
        return lower, upper

    def pvalue(self, delta: float, alternative: str) -> Array:
        """For the null that the measure is not ``alternative`` than delta."""
        sign, centre, law = self._side(alternative)
        if self.measure.signed and alternative == "greater":
            size, shift = self._units(centre), self._units(np.asarray(delta))
            return law.folded_sf(size, shift)
        return law.sf(sign * self._units(centre - delta))

    @np.errstate(over="ignore")
    def bound(self, alternative: str, alpha: float) -> Array:
        """The one-sided limit that is dual to ``pvalue``."""
        sign, centre, law = self._side(alternative)
        if self.measure.signed and alternative == "greater":
            shift = law.folded_shift(self._units(centre), alpha)
            return np.where(self.normalizer == 0, centre, shift * self.normalizer)
        return centre - sign * self.normalizer * law.isf(alpha)

    def test(self, delta: float, alternative: str, alpha: float) -> Decision:
        """The test, whose p-value, decision and bound agree to the last digit."""
        sign, centre, _ = self._side(alternative)
        pvalue, bound = self.pvalue(delta, alternative), self.bound(alternative, alpha)
        reject = sign * bound >= sign * delta
        # A bound of zero width, or at abs(pacf) = 0, says nothing about a tie.
        void = self.normalizer == 0
        if self.measure.signed and alternative == "greater":
            void = void | (bound == 0)
        reject &= ~(void & (bound == delta) & (pvalue > alpha))
        # Where delta is the bound itself, rounding must not split the three.
        tie = np.abs(bound - delta) <= 1e-9 * self.normalizer + 4 * np.spacing(delta)
        nearest = np.where(
            reject,
            np.minimum(pvalue, alpha),
            np.maximum(pvalue, np.nextafter(alpha, 1)),
        )
        pvalue = np.where(tie, nearest, pvalue)
        return Decision(self._units(centre - delta), pvalue, reject, bound)

    def orders(self, nu: float, alpha: float) -> Orders:
        """For a share explained: the tests against nu, and the lags that they pick."""
        return Orders(self.test(nu, "greater", alpha), self.test(nu, "less", alpha))

    def order_pvalue(
        self, order: int, nu: float, alternative: str, alpha: float
    ) -> Array:
        """For a share explained: that the needed order is above or within ``order``."""
        if alternative == "greater":
            return self.test(nu, "less", alpha).pvalue[..., :order].max(axis=-1)
        if self.measure.monotone:
            return self.test(nu, "greater", alpha).pvalue[..., order - 1]
        pvalues = self.test(nu, "greater", alpha / order).pvalue[..., :order]
        return np.minimum(order * np.fmin.reduce(pvalues, axis=-1), 1.0)

    def cutoff(self, delta: float, alpha: float) -> Array:
        """The last lag at which the size exceeds delta, by Holm's rule; 0 for none."""
        count = self.estimate.shape[-1]
        self.law.reach(alpha / count)  # too few resamples could reject nothing
        pvalues = np.nan_to_num(self.pvalue(delta, "greater"), nan=1.0)
        return np.max(holm(pvalues, alpha)[0] * np.arange(1, count + 1), axis=-1)

    def ar_order(self, nobs: Array | int) -> Array:
        """The p that maximizes the sum of z ** 2 - log N over lags up to p."""
        pvalues = self.pvalue(0.0, "greater")
        # Counted p-values stop at a floor, which a long sample's penalty would pass.
        limit = 2 * self.law.limit.sf(np.abs(self._units(self.estimate)))
        pvalues = np.where(
            pvalues <= self.law.floor, np.minimum(pvalues, limit), pvalues
        )
        scores = special.ndtri(np.nan_to_num(pvalues, nan=1.0).clip(1e-300) / 2)
        totals = np.cumsum(scores**2 - np.log(nobs), axis=-1)
        return np.where(totals.max(axis=-1) > 0, totals.argmax(axis=-1) + 1, 0)

    def _side(self, alternative: str) -> tuple[float, Array, Law]:
        """The sign that makes large pivots reject, the centre, and that pivot's law."""
        sign = 1.0 if alternative == "greater" else -1.0
        if self.measure.signed:
            signs = np.where(self.estimate < 0, -sign, sign)
            if sign > 0:
                size = np.maximum(np.maximum(self.low, -self.high), 0.0)
            else:
                size = np.maximum(-self.low, self.high)
            return sign, size, self.law.flipped(signs)
        return sign, self.low if sign > 0 else self.high, self.law.flipped(sign)

    def _units(self, distance: Array) -> Array:
        return in_normalizers(distance, self.normalizer)


def holm(pvalues: Array, alpha: float) -> tuple[Array, Array]:
    """Holm's rejections and adjusted p-values, along the last axis."""
    order, left = np.argsort(pvalues, axis=-1), np.arange(pvalues.shape[-1], 0, -1)
    ordered, back = np.take_along_axis(pvalues, order, -1), np.argsort(order, axis=-1)
    reject = np.logical_and.accumulate(ordered <= alpha / left, axis=-1)
    adjusted = np.minimum(np.maximum.accumulate(ordered * left, axis=-1), 1.0)
    return np.take_along_axis(reject, back, -1), np.take_along_axis(adjusted, back, -1)


def _first_lag(holds: Array) -> Array:
    """The first lag, from 1, at which a condition holds; 0 if it never does."""
    return np.where(holds.any(axis=-1), holds.argmax(axis=-1) + 1, 0)


@np.errstate(all="ignore")
def in_normalizers(distance: Array, normalizer: Array) -> Array:
    """distance / V, kept finite, and in proportion, where V is 0."""
    ratio = distance / np.where(normalizer == 0, 1e-100, normalizer)
    return ratio.clip(-1e200, 1e200)
