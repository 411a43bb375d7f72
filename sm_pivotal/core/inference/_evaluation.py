"""A measure's estimate and self-normalizer, for one sample or a contrast of two."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._batch import SampleBatch, Values
from .._typing import Array
from ..laws._law import Estimate
from ..measures._measure import CORRELATION, Measure
from ..moments._moments import Moments
from ._schemes import Scheme

# Two estimates count as identical if they and their deviations differ by less than
# this share of their own self-normalizers. What is left is rounding.
_ROUNDING = 1e-5
# A bias of this many standard errors raises the size of a 5% test to 8%.
_HARMLESS_BIAS = 0.5


@dataclass(frozen=True)
class Evaluator:
    """Evaluates measures on the moments of samples, or of their resamples.

    Attributes
    ----------
    parts : sequence of SampleBatch
        One batch, or the two that a contrast is between.
    nlags : int
    scheme : Scheme
    grid : int
    """

    parts: Sequence[SampleBatch]
    nlags: int
    scheme: Scheme
    grid: int

    def replicate(self, series: Sequence[Values]) -> list[Moments]:
        """The moments of one array (..., d, N) for each part."""
        return [
            self.scheme.replicate(x, self.nlags, self.grid, part)
            for x, part in zip(series, self.parts, strict=True)
        ]

    def unit(self, measure: Measure) -> Array | float:
        """The root of the factor that gives a measure's values the data's units."""
        if not measure.between:
            return measure.unit(self.parts[0].scale)
        return np.maximum(*self._units(measure)) if measure.in_units else 1.0

    @np.errstate(all="ignore")
    def estimate(
        self, measure: Measure, moments: Sequence[Moments], points: int | None = None
    ) -> Estimate:
        """The estimate, and V from the first ``points`` of the grid or from all."""
        values = []
        deviations = []
        for summand, replicates in zip(_summands(measure), moments, strict=True):
            replicated = summand.values(replicates)
            values.append(replicated[..., -1, :].copy())
            centred = self.scheme.centre(replicated, replicates, summand.in_units)
            deviations.append(centred[..., :points, :])
        if not measure.between:
            return Estimate(values[0], self.scheme.size(deviations[0]))
        value, *slopes = self._contrast(measure, values)
        deviations = _shared(deviations)
        first, second = (
            s[..., None, :] * d for s, d in zip(slopes, deviations, strict=True)
        )
        normalizer = self.scheme.size(first + second)
        same = np.abs(value) + normalizer < _ROUNDING * self.scheme.size(first)
        return Estimate(np.where(same, 0.0, value), np.where(same, 0.0, normalizer))

    @np.errstate(all="ignore")
    def truth(self, measure: Measure, moments: Sequence[Moments]) -> Array:
        """The measure's value, without its self-normalizer."""
        values = self._values(measure, moments)
        return self._contrast(measure, values)[0] if measure.between else values[0]

    @np.errstate(all="ignore")
    def overfitting(self, measure: Measure, moments: Sequence[Moments]) -> Array:
        """How far the allowance for degrees of freedom moves the estimate."""
        if measure.allowance is None:
            return self._terms_allowance(measure, moments[0])
        values = self._values(measure, moments)
        each = zip(_summands(measure), values, self.parts, strict=True)
        shifts = [m.overfit(value, part.factors(self.nlags)) for m, value, part in each]
        if not measure.between:
            return shifts[0]
        _, first, second = self._contrast(measure, values)
        shifts = _shared(shifts)
        shift = first * shifts[0] + second * shifts[1]
        return np.where(np.abs(shift) < _ROUNDING * np.abs(first * shifts[0]), 0, shift)

    def _terms_allowance(self, measure: Measure, moments: Moments) -> Array:
        """Minus the bias that the removed terms give a correlation of white noise.

        It is applied only where it matters, as at the seasonal lag of a few cycles.
        """
        part = self.parts[0]
        if not (measure.kind is CORRELATION and part.has_terms):
            return np.zeros(1)
        covariance = moments.acov[..., -1, :1, :, :]
        white = covariance * np.eye(self.nlags + 1, 1)[..., None]
        biased = white + covariance * part.null_acf(self.nlags)[..., None, None]
        with_terms, without = (
            measure.value(Moments.of_process(g)) for g in (biased, white)
        )
        bias = with_terms - without
        return np.where(np.abs(bias) * np.sqrt(part.nobs) > _HARMLESS_BIAS, -bias, 0.0)

    def _values(self, measure: Measure, moments: Sequence[Moments]) -> list[Array]:
        pairs = zip(_summands(measure), moments, strict=True)
        return [summand.value(replicates) for summand, replicates in pairs]

    def _units(self, measure: Measure) -> list[Any]:
        pairs = zip(measure.between, self.parts, strict=True)
        return [summand.unit(part.scale) for summand, part in pairs]

    def _contrast(self, measure: Measure, values: list[Array]) -> list[Array]:
        """A contrast in the larger unit of the two, and its derivatives by each."""
        units = self._units(measure)
        values = _shared(values)
        a, b = ((unit / np.maximum(*units)) ** 2 for unit in units)
        value, first, second = measure.function(a * values[0], b * values[1])
        return [value, a * first, b * second]


def _summands(measure: Measure) -> Sequence[Measure]:
    return measure.between or [measure]


def _shared(arrays: list[Array]) -> list[Array]:
    """Arrays cut to the part of their last axis that all of them have."""
    size = min(array.shape[-1] for array in arrays)
    return [array[..., :size] for array in arrays]
