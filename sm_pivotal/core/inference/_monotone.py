"""Limits that respect the order of the true values along the lags.

The true R-squared cannot fall as lags are added. So a value that the data allow at one
lag is not ruled out as too high at a later one: the upper limit at lag p is the largest
of those at lags 1 to p. The dual test rejects "R-squared at lag p is at least delta"
only if it does so at every lag up to p, and its p-value is the largest of theirs.

This can only widen an interval, and it uses no later lag. The limit that claims
predictability is left as it is, since its running maximum would add up the errors of
several tests. An error is the mirror image: its lower limit cannot rise.
"""

from dataclasses import dataclass, replace

import numpy as np

from .._typing import Array
from ..measures._measure import Measure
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


@dataclass(frozen=True, kw_only=True)
class HorizonInference(Inference):
    """Inference by horizon, which agrees at horizon 1 with the inference by lag.

    R-squared can rise or fall with the horizon, so nothing runs along this axis. But
    horizon 1 is the forecast of the fit by lag, and takes that fit's wider limit.

    Attributes
    ----------
    by_lag : Inference
        That on the same measure, by lag.
    """

    by_lag: Inference

    def as_measure(self, measure: Measure) -> Inference:
        inference = super().as_measure(measure)
        if measure is self.measure or not measure.mirror_of:
            return inference
        mirror = self.by_lag.measure.mirrored(measure.name, measure.label)
        return replace(inference, by_lag=self.by_lag.as_measure(mirror))  # type: ignore[call-arg]

    def interval(
        self, alpha: float, clip: bool = True, simultaneous: bool = False
    ) -> tuple[Array, Array]:
        lower, upper = super().interval(alpha, clip, simultaneous)
        lower_by_lag, upper_by_lag = self.by_lag.interval(alpha, clip)
        if self.measure.predictable == "greater":
            return lower, self._widened(np.maximum, upper, upper_by_lag)
        return self._widened(np.minimum, lower, lower_by_lag), upper

    def pvalue(self, delta: float, alternative: str) -> Array:
        pvalue = super().pvalue(delta, alternative)
        if alternative == self.measure.predictable:
            return pvalue
        return self._widened(np.maximum, pvalue, self.by_lag.pvalue(delta, alternative))

    def bound(self, alternative: str, alpha: float) -> Array:
        bound = super().bound(alternative, alpha)
        if alternative == self.measure.predictable:
            return bound
        wider = np.maximum if alternative == "less" else np.minimum
        return self._widened(wider, bound, self.by_lag.bound(alternative, alpha))

    def _widened(self, wider: np.ufunc, by_horizon: Array, by_lag: Array) -> Array:
        """Values by horizon, with the wider of both values at horizon 1."""
        column = self.measure.arguments["lag"] - self.by_lag.measure.first
        first = wider(by_horizon[..., :1], by_lag[..., column, None])
        return np.concatenate([first, by_horizon[..., 1:]], axis=-1)


def _running_maximum(values: Array) -> Array:
    """The largest value so far along the last axis. A NaN stays, and is passed over."""
    return np.where(np.isnan(values), np.nan, np.fmax.accumulate(values, axis=-1))


def _running_minimum(values: Array) -> Array:
    return -_running_maximum(-values)
