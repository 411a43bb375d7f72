"""Limits that respect the order of the true values along the lags.

The true R-squared cannot fall as lags are added. So a value that the data allow at one
lag is not ruled out as too high at a later one: the upper limit at lag p is the largest
of those at lags 1 to p. The dual test rejects "R-squared at lag p is at least delta"
only if it does so at every lag up to p, and its p-value is the largest of theirs.

This can only widen an interval, and it uses no later lag. The limit that claims
predictability is left as it is, since its running maximum would add up the errors of
several tests. An error is the mirror image: its lower limit cannot rise.
"""

import numpy as np

from .._typing import Array
from ._inference import Inference


class MonotoneInference(Inference):
    """Inference on a measure that more lags can only improve."""

    def interval(
        self, alpha: float, clip: bool = True, simultaneous: bool = False
    ) -> tuple[Array, Array]:
        lower, upper = super().interval(alpha, clip, simultaneous)
        if self.measure.predictable == "greater":
            return lower, _running_maximum(upper)
        return _running_minimum(lower), upper

    def pvalue(self, delta: float, alternative: str) -> Array:
        pvalue = super().pvalue(delta, alternative)
        if alternative == self.measure.predictable:
            return pvalue
        return _running_maximum(pvalue)

    def bound(self, alternative: str, alpha: float) -> Array:
        bound = super().bound(alternative, alpha)
        if alternative == self.measure.predictable:
            return bound
        if alternative == "less":
            return _running_maximum(bound)
        return _running_minimum(bound)


def _running_maximum(values: Array) -> Array:
    """The largest value so far along the last axis. A NaN stays, and is passed over."""
    return np.where(np.isnan(values), np.nan, np.fmax.accumulate(values, axis=-1))


def _running_minimum(values: Array) -> Array:
    return -_running_maximum(-values)
