"""Inference on the ratio of two forecasts' mean losses.

Let a and b be the losses on the same N dates, and r the ratio of their means. Each is
divided by its mean and weighed with K cosines, which gives A[k] and B[k]. For a true
ratio theta, and z = log(r / theta), the pivot is

    T(z) = sinh(z) / sqrt(mean over k of (exp(z / 2) A[k] - exp(-z / 2) B[k]) ** 2),

and it is referred to Student's t with K degrees of freedom. That is cosh(z / 2) times
Fieller's pivot, which at theta = 1 is the test of Diebold and Mariano with cosines.
Fieller's is cautious, and stays bounded as z grows, so its intervals can be infinite.
The factor is 1 + O(z ** 2), so it keeps the limit law, and it makes them finite.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._typing import Array
from ..autocovariance._cosines import weigh_terms
from ..laws._law import StudentLaw, in_normalizers, sidak
from ..measures._measure import RATIO, Measure, error_ratio
from ._inference import Decision, Inference, sign_of

LOSS_RATIO = Measure("ratio", "ratio of mean losses", RATIO, error_ratio, axis="model")
FEWEST_STRETCHES = 2  # of dates whose errors do not overlap
_COSINES_PER_STRETCH = 0.75
_FEWEST_COSINES = 2
_MOST_COSINES = 20
_LARGEST_Z = 300.0  # exp(z) is still finite
_BISECTIONS = 64
# How far past the smallest denominator T can be falling. Its slope is positive
# wherever tanh(distance / 2) > 1 / 2, which holds from log 3 on.
_DIP_DISTANCES = np.geomspace(1e-6, 1.1, 48)


def separate_stretches(steps: Array, horizon: int) -> float:
    """How many errors without overlap the forecasts at the rising ``steps`` are worth.

    An error spans ``horizon`` steps, of which it shares some with the error before it.
    That gives N / horizon for consecutive dates, and N for dates far enough apart.
    """
    if len(steps) < 2:
        return float(len(steps))
    return float(len(steps) * np.minimum(np.diff(steps), horizon).mean() / horizon)


def cosine_count(stretches: Array | float) -> Array:
    """K. Faster cosines would see too little of the variance of overlapping errors."""
    count = np.floor(_COSINES_PER_STRETCH * np.asarray(stretches))
    return np.clip(count, _FEWEST_COSINES, _MOST_COSINES).astype(int)


def _stretches_by_persistence(deviations: Array) -> Array:
    """How many independent values centred losses (..., N) are worth, as an AR(1).

    That is N (1 - rho) / (1 + rho). The errors of a poor forecast are autocorrelated
    beyond its horizon, as those of the seasonal naive forecast are under a trend.
    """
    squares = np.einsum("...t,...t->...", deviations, deviations)
    products = np.einsum("...t,...t->...", deviations[..., 1:], deviations[..., :-1])
    rho = np.maximum(products / np.where(squares > 0, squares, 1.0), 0.0)
    return deviations.shape[-1] * (1 - rho) / (1 + rho)


class WeighedLosses(NamedTuple):
    """All that the pivot needs of one forecast's losses.

    Attributes
    ----------
    mean : ndarray
        The mean loss, (...,).
    directions : ndarray
        A[k] or B[k], for as many cosines as the overlap of the errors allows: (..., K).
    cosines : ndarray
        How many of those the persistence of the losses allows, (...,).
    """

    mean: Array
    directions: Array
    cosines: Array

    @classmethod
    def of(cls, losses: Array, stretches: float) -> WeighedLosses:
        """From losses (..., N) with positive means, and ``separate_stretches``."""
        nobs = losses.shape[-1]
        mean = losses.mean(axis=-1)
        deviations = losses * (1 / mean[..., None])
        deviations -= 1
        most = int(cosine_count(stretches))
        directions = weigh_terms(nobs, most, None, deviations, 0)[..., :most] / nobs
        cosines = np.minimum(cosine_count(_stretches_by_persistence(deviations)), most)
        return cls(mean, directions, cosines)


@dataclass(frozen=True)
class LossRatio:
    """Ratios of mean losses, with what their pivots need. All arrays have one shape.

    Attributes
    ----------
    ratio : ndarray
        r.
    model_variance, covariance, benchmark_variance : ndarray
        The means over k of A ** 2, of A B and of B ** 2. They are NaN where a ratio is
        to have no interval.
    cosines : ndarray
        K, or 0 where there is no pivot.
    """

    ratio: Array
    model_variance: Array
    covariance: Array
    benchmark_variance: Array
    cosines: Array

    @classmethod
    def of(cls, model: WeighedLosses, benchmark: WeighedLosses) -> LossRatio:
        """From two forecasts' losses on the same dates."""
        cosines = np.asarray(np.minimum(model.cosines, benchmark.cosines))
        a, b = model.directions, benchmark.directions
        weights = (np.arange(a.shape[-1]) < cosines[..., None]) / cosines[..., None]
        return cls(
            model.mean / benchmark.mean,
            np.sum(weights * a * a, axis=-1),
            np.sum(weights * a * b, axis=-1),
            np.sum(weights * b * b, axis=-1),
            cosines,
        )

    @classmethod
    def of_equal_losses(cls) -> LossRatio:
        """The ratio of losses that agree on every date, which is 1 beyond doubt."""
        zero = np.array(0.0)
        return cls(np.array(1.0), zero, zero, zero, np.array(0))

    @classmethod
    def without_interval(cls, ratio: float) -> LossRatio:
        """One ratio, whose limits and p-values are NaN."""
        unknown = np.array(np.nan)
        return cls(np.array(ratio), unknown, unknown, unknown, np.array(0))

    @classmethod
    def stack(cls, ratios: Sequence[LossRatio]) -> LossRatio:
        """Several, along a new first axis."""
        names = [field.name for field in fields(cls)]
        return cls(*(np.array([getattr(r, name) for r in ratios]) for name in names))

    def __getitem__(self, rows: Any) -> LossRatio:
        return LossRatio(*(getattr(self, field.name)[rows] for field in fields(self)))

    def squared_normalizer(self, z: Array | float) -> Array:
        """The square of T's denominator. At z = 0 it is the delta method's."""
        tilt = np.exp(z)
        variances = tilt * self.model_variance + self.benchmark_variance / tilt
        return np.maximum(variances - 2 * self.covariance, 0.0)

    def pivot(self, z: Array) -> Array:
        """T(z), lowered in size where needed so that it never falls as z grows.

        A ratio is then rejected only if all ratios beyond it are, and an interval runs
        between the outermost solutions of abs(T) = t.
        """
        dip, pivot_at_dip = self._dip
        pivot = self._plain_pivot(z)
        before_dip = (z * dip > 0) & (np.abs(z) < np.abs(dip))
        higher = np.abs(pivot) > np.abs(pivot_at_dip)
        return np.where(before_dip & higher, pivot_at_dip, pivot)

    def pivot_at(self, theta: float) -> Array:
        """The pivot for a true ratio of theta."""
        with np.errstate(divide="ignore", invalid="ignore"):
            z = np.log(self.ratio) - np.log(theta)
        return self.pivot(np.clip(z, -_LARGEST_Z, _LARGEST_Z))

    def limit(self, critical: Array) -> Array:
        """The true ratio at which the pivot equals a critical value of either sign."""
        side = np.sign(critical)
        dip, pivot_at_dip = self._dip
        # If T falls back below the critical value, the last solution is past its dip.
        falls_back = (side * dip > 0) & (np.abs(pivot_at_dip) < np.abs(critical))
        nearest = np.where(falls_back, np.abs(dip), 0.0)

        def is_rejected(size: Array) -> Array:
            denominator = np.sqrt(self.squared_normalizer(side * size))
            return np.sinh(size) >= np.abs(critical) * denominator

        size = _bisect(is_rejected, nearest, np.full(nearest.shape, _LARGEST_Z))
        size = np.where(self.model_variance + self.benchmark_variance == 0, 0.0, size)
        with np.errstate(over="ignore"):
            limit = self.ratio * np.exp(-side * size)
        return np.where(np.isnan(self.covariance), np.nan, limit)

    def _plain_pivot(self, z: Array) -> Array:
        return in_normalizers(np.sinh(z), np.sqrt(self.squared_normalizer(z)))

    def _is_rising(self, z: Array) -> Array:
        """Whether T'(z) > 0. With D under the root, that is 2 D > tanh(z) D'."""
        tilt = np.exp(z)
        slope = tilt * self.model_variance - self.benchmark_variance / tilt
        return 2 * self.squared_normalizer(z) > np.tanh(z) * slope

    @cached_property
    def _dip(self) -> tuple[Array, Array]:
        """The z at which abs(T) has its local minimum, or 0 if it has none; and T.

        The denominator is smallest where exp(2 z) is the benchmark's variance over
        the model's. If the losses are highly correlated, abs(T) peaks near there, and
        falls for a while before it rises again.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            peak = np.log(self.benchmark_variance / self.model_variance) / 2
        peak = np.where(np.isfinite(peak), peak, 0.0)
        side = np.where(peak < 0, -1.0, 1.0)
        distances = _DIP_DISTANCES.reshape(-1, *[1] * peak.ndim)
        falling = ~self._is_rising(peak + side * distances)
        if not falling.any():
            return np.zeros(peak.shape), np.zeros(peak.shape)
        last = np.minimum(len(falling) - 1 - falling[::-1].argmax(0), len(falling) - 2)
        distance = _bisect(
            lambda distance: self._is_rising(peak + side * distance),
            _DIP_DISTANCES[last],
            _DIP_DISTANCES[last + 1],
        )
        dip = np.where(falling.any(axis=0), peak + side * distance, 0.0)
        return dip, self._plain_pivot(dip)


def _bisect(holds: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """The points between low and high from which on a condition holds."""
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        beyond = holds(middle)
        low = np.where(beyond, low, middle)
        high = np.where(beyond, middle, high)
    return high


@dataclass(frozen=True, kw_only=True)
class LossRatioInference(Inference):
    """Intervals and tests that invert the pivot of a ``LossRatio``.

    The ``normalizer`` is the delta method's, which is only shown.
    """

    ratios: LossRatio

    @classmethod
    def of(cls, measure: Measure, ratios: LossRatio) -> LossRatioInference:
        """``measure`` names the ratios, and labels their axis."""
        degrees_of_freedom: Any = np.maximum(ratios.cosines, 1)
        return cls(
            measure=measure,
            estimate=ratios.ratio,
            normalizer=ratios.ratio * np.sqrt(ratios.squared_normalizer(0.0)),
            low=ratios.ratio,
            high=ratios.ratio,
            law=StudentLaw(degrees_of_freedom),
            ratios=ratios,
        )

    def interval(
        self, alpha: float, clip: bool = True, simultaneous: bool = False
    ) -> tuple[Array, Array]:
        if simultaneous:
            with_interval = np.count_nonzero(self.ratios.cosines)
            alpha = float(sidak(alpha, max(with_interval, 1)))
        critical = self.law.isf(alpha / 2)
        lower, upper = self.ratios.limit(np.array([critical, -critical]))
        return lower, upper

    def pvalue(self, delta: float, alternative: str) -> Array:
        return self.law.sf(sign_of(alternative) * self.ratios.pivot_at(delta))

    def two_sided_pvalue(self, delta: float) -> Array:
        """The p-value for a ratio of delta, which is dual to ``interval``."""
        return 2 * self.law.sf(np.abs(self.ratios.pivot_at(delta)))

    def bound(self, alternative: str, alpha: float) -> Array:
        return self.ratios.limit(sign_of(alternative) * self.law.isf(alpha))

    def test(self, delta: float, alternative: str, alpha: float) -> Decision:
        decision = super().test(delta, alternative, alpha)
        return replace(decision, statistic=self.ratios.pivot_at(delta))
