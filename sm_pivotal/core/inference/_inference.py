"""Intervals, tests and order rules, written once for any measure and law."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._typing import Array
from ..laws._law import Law, in_normalizers, sidak
from ..measures._measure import Measure
from ..zero_tests._near_zero import NearZero


@dataclass(frozen=True)
class Decision:
    """A test at every lag. ``bound`` is the most demanding threshold rejected."""

    statistic: Array
    pvalue: Array
    reject: Array
    bound: Array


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
    near_zero: NearZero | None = None

    @property
    def labels(self) -> Sequence[Any]:
        """The labels of the axis, such as the lags."""
        if self.measure.labels is not None:
            return self.measure.labels
        return range(self.measure.first, self.measure.first + self.estimate.shape[-1])

    def as_measure(self, measure: Measure) -> Inference:
        """The inference on a measure that is this one, or one minus it."""
        if measure is self.measure:
            return self
        if not measure.mirror_of:
            return replace(self, measure=measure)
        return replace(
            self,
            measure=measure,
            estimate=1 - self.estimate,
            low=1 - self.high,
            high=1 - self.low,
            law=self.law.flipped(-1.0),
        )

    @np.errstate(over="ignore")
    def interval(
        self, alpha: float, clip: bool = True, simultaneous: bool = False
    ) -> tuple[Array, Array]:
        """Two-sided limits, for each lag or for all at once."""
        down, up = self.law.half_widths(alpha)
        if simultaneous:
            joint = self.law.simultaneous_half_widths(alpha, self.estimate.shape[-1])
            down, up = np.maximum(joint[0], down), np.maximum(joint[1], up)
        lower = self.low - self.normalizer * down
        upper = self.high + self.normalizer * up
        if self.near_zero:
            level = float(sidak(alpha, lower.shape[-1] if simultaneous else 1))
            if self.measure.predictable == "greater":
                lower = self.near_zero.adjust_limit(lower, level)
            else:
                upper = 1 - self.near_zero.adjust_limit(1 - upper, level)
        if clip:
            least, most = self.measure.limits
            lower, upper = np.minimum(np.maximum([lower, upper], least), most)
        return lower, upper

    def pvalue(self, delta: float, alternative: str) -> Array:
        """The p-value for the alternative that the measure is beyond delta."""
        sign, centre, law = self._side(alternative)
        if self.measure.signed and alternative == "greater":
            return law.folded_sf(self._units(centre), self._units(np.asarray(delta)))
        pvalue = law.sf(sign * self._units(centre - delta))
        if self.near_zero and alternative == self.measure.predictable:
            return self.near_zero.adjust_pvalue(pvalue, self.measure.explained(delta))
        return pvalue

    @np.errstate(over="ignore")
    def bound(self, alternative: str, alpha: float) -> Array:
        """The one-sided limit that is dual to ``pvalue``."""
        sign, centre, law = self._side(alternative)
        if self.measure.signed and alternative == "greater":
            shift = law.folded_shift(self._units(centre), alpha)
            return np.where(self.normalizer == 0, centre, shift * self.normalizer)
        bound = centre - sign * self.normalizer * law.isf(alpha)
        if self.near_zero and alternative == self.measure.predictable:
            explained = self.measure.explained
            return explained(self.near_zero.adjust_bound(explained(bound), alpha))
        return bound

    def test(self, delta: float, alternative: str, alpha: float) -> Decision:
        """The test, whose p-value, decision and bound agree to the last digit."""
        sign, centre, _ = self._side(alternative)
        pvalue = self.pvalue(delta, alternative)
        bound = self.bound(alternative, alpha)
        reject = sign * bound >= sign * delta
        # If V is 0, or the bound of an absolute value is 0, a threshold equal to the
        # bound is decided by the p-value.
        degenerate = self.normalizer == 0
        if self.measure.signed and alternative == "greater":
            degenerate = degenerate | (bound == 0)
        reject &= ~(degenerate & (bound == delta) & (pvalue > alpha))
        # Where delta equals the bound, rounding must not put the p-value on the other
        # side of alpha than the decision.
        tie = np.abs(bound - delta) <= 1e-9 * self.normalizer + 4 * np.spacing(delta)
        nearest = np.where(
            reject,
            np.minimum(pvalue, alpha),
            np.maximum(pvalue, np.nextafter(alpha, 1)),
        )
        pvalue = np.where(tie, nearest, pvalue)
        return Decision(self._units(centre - delta), pvalue, reject, bound)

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
        self.law.half_widths(alpha / count)  # raises if resamples are too few
        pvalues = np.nan_to_num(self.pvalue(delta, "greater"), nan=1.0)
        return np.max(holm(pvalues, alpha)[0] * np.arange(1, count + 1), axis=-1)

    def _side(self, alternative: str) -> tuple[float, Array, Law]:
        """What a one-sided test needs: a sign, a centre, and the law of its pivot.

        The test rejects if sign * (centre - delta) / V is large. The centre is the
        estimate, moved by the allowance where that makes the test more cautious.
        """
        sign = sign_of(alternative)
        if not self.measure.signed:
            return sign, self.low if sign > 0 else self.high, self.law.flipped(sign)
        # The test concerns the absolute value, which is the estimate times its sign.
        smallest = np.maximum(np.maximum(self.low, -self.high), 0.0)
        largest = np.maximum(-self.low, self.high)
        law = self.law.flipped(np.where(self.estimate < 0, -sign, sign))
        return sign, smallest if sign > 0 else largest, law

    def _units(self, distance: Array) -> Array:
        """A distance as a multiple of V."""
        return in_normalizers(distance, self.normalizer)


def sign_of(alternative: str) -> float:
    """The sign of the pivots that support an alternative."""
    return 1.0 if alternative == "greater" else -1.0


def holm(pvalues: Array, alpha: float) -> tuple[Array, Array]:
    """Holm's rejections and adjusted p-values, along the last axis."""
    order = np.argsort(pvalues, axis=-1)
    ordered = np.take_along_axis(pvalues, order, -1)
    left = np.arange(pvalues.shape[-1], 0, -1)  # the tests that remain at each step
    reject = np.logical_and.accumulate(ordered <= alpha / left, axis=-1)
    adjusted = np.minimum(np.maximum.accumulate(ordered * left, axis=-1), 1.0)
    back = np.argsort(order, axis=-1)
    return np.take_along_axis(reject, back, -1), np.take_along_axis(adjusted, back, -1)


def select_orders(ruled_out: Array, shown: Array) -> tuple[Array, Array]:
    """The first lag at which a target is not ruled out, and the first that shows it.

    The arguments (..., lags) are the rejections of the two one-sided tests of a share
    explained against its target. Where no lag qualifies, the order is 0.
    """
    holds = np.array([~ruled_out, shown])
    order, certified = np.where(holds.any(axis=-1), holds.argmax(axis=-1) + 1, 0)
    return order, certified
