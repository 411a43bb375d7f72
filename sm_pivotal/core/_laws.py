"""What is asked of the law of a pivot (estimate - truth) / V, and its limit laws."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from ._bridge import pivot_tail
from ._typing import Array


class Observed(NamedTuple):
    """What a resampled law takes from the sample itself.

    Attributes
    ----------
    shift : ndarray
        The overfitting allowance, in units of V.
    factor : ndarray
        The normalizer that the pivots used, over V.
    root : ndarray
        For a share explained, how many V its upper bound reaches on the scale of
        its square root: a polynomial (3, ..., n) in the quantile. Else NaN.
    """

    shift: Array
    factor: Array
    root: Array


def sidak(alpha: float, count: Any) -> Any:
    """The level at which so many independent tests have the level alpha together."""
    return -np.expm1(np.log1p(-alpha) / count)


class Law(ABC):
    """The law of a pivot T, which may differ from lag to lag."""

    floor = 0.0  # the smallest p-value that it can give

    @property
    @abstractmethod
    def limit(self) -> Law:
        """The law that it tends to in long samples."""

    @abstractmethod
    def flipped(self, sign: Array | float) -> Law:
        """The law of sign * T."""

    @abstractmethod
    def sf(self, t: Array) -> Array:
        """P(T >= t)."""

    @abstractmethod
    def isf(self, alpha: float) -> Array:
        """The point beyond which ``sf`` is at most alpha."""

    def reach(self, alpha: float) -> tuple[Array, Array]:
        """How many V a two-sided interval reaches down, and up."""
        return self.isf(alpha / 2), self.flipped(-1.0).isf(alpha / 2)

    def joint_reach(self, alpha: float, count: int) -> tuple[Array, Array]:
        """The same for ``count`` intervals that hold at once: at Sidak's level."""
        return self.reach(float(sidak(alpha, count)))

    def folded_sf(self, t: Array, shift: Array) -> Array:
        """The largest P(abs(T + s) >= t) over s from 0 to shift."""
        return np.minimum(self.sf(t - shift) + self.sf(t + shift), 1.0)

    def folded_shift(self, t: Array, alpha: float) -> Array:
        """The shift up to which ``folded_sf`` is at most alpha; 0 if it never is."""
        far = self.isf(alpha / 2)
        # The root lies between the two-sided and the one-sided bound.
        low, step = t - far, far - self.isf(alpha)
        for _ in range(48):
            step = step / 2
            low += step * (self.folded_sf(t, low + step) <= alpha)
        return np.where(t <= far, 0.0, low)


class LimitLaw(Law):
    """A symmetric law that is the same at every lag."""

    @property
    def limit(self) -> Law:
        return self

    def flipped(self, sign: Array | float) -> Law:
        return self

    def reach(self, alpha: float) -> tuple[Array, Array]:
        point = self.isf(alpha / 2)
        return point, point

    def folded_shift(self, t: Array, alpha: float) -> Array:
        shift = np.where(np.isnan(t), np.nan, 0.0)
        rejected = t > self.isf(alpha / 2)
        shift[rejected] = super().folded_shift(t[rejected], alpha)
        return shift


class StudentLaw(LimitLaw):
    """Student's t."""

    def __init__(self, df: int) -> None:
        self.df = df

    def sf(self, t: Array) -> Array:
        return special.stdtr(self.df, -t)

    def isf(self, alpha: float) -> Array:
        return -special.stdtrit(self.df, alpha)


class PivotLaw(LimitLaw):
    """The law of W, as a spline of its log tail against asinh(w).

    Quantiles invert that same spline, so that p-values and bounds agree.
    """

    def __init__(self, grid: float, normalizer: str) -> None:
        knots = np.concatenate([np.arange(0, 5, 0.025), np.arange(5, 16, 0.1)])
        tails = np.append(0.5, pivot_tail(np.sinh(knots[1:]), grid, normalizer))
        self._knots, self._logs = knots[tails > 1e-290], np.log(tails[tails > 1e-290])
        self._spline = CubicSpline(self._knots, self._logs)
        # Past the last knot the tail is a power of w, a line on this scale.
        self._slope = np.diff(self._logs[-2:])[0] / np.diff(self._knots[-2:])[0]
        self._quantile = functools.lru_cache(64)(self.quantiles)
        self.grid, self.normalizer = grid, normalizer

    def __reduce__(self) -> tuple[object, tuple[float, str]]:
        return pivot_law, (self.grid, self.normalizer)

    def _log_tail(self, u: Array) -> Array:
        inside = np.minimum(u, self._knots[-1])
        return self._spline(inside) + self._slope * (u - inside)

    def _log_slope(self, u: Array) -> Array:
        last = self._knots[-1]
        return np.where(u < last, self._spline(np.minimum(u, last), 1), self._slope)

    def pdf(self, t: Array) -> Array:
        u = np.arcsinh(np.abs(t))
        return -np.exp(self._log_tail(u)) * self._log_slope(u) / np.hypot(1, t)

    def quantiles(self, alpha: Array | float) -> Array:
        """Upper quantiles, by Newton's method."""
        target = np.log(np.minimum(alpha, 1 - np.asarray(alpha)))
        u = np.interp(-target, -self._logs, self._knots)
        for _ in range(4):
            u = u - (self._log_tail(u) - target) / self._log_slope(u)
        return np.sign(0.5 - np.asarray(alpha)) * np.sinh(u)

    def sf(self, t: Array) -> Array:
        tail = np.exp(self._log_tail(np.arcsinh(np.abs(t))))
        return np.where(t < 0, 1 - tail, tail)

    def isf(self, alpha: float) -> Array:
        return self._quantile(alpha)


@functools.lru_cache(maxsize=64)
def pivot_law(grid: float, normalizer: str) -> PivotLaw:
    """The law of W, computed once for each grid and normalizer."""
    return PivotLaw(grid, normalizer)


@functools.lru_cache(maxsize=64)
def student_law(grid: int, normalizer: str) -> StudentLaw:
    """The limit law under ``grid`` cosines."""
    return StudentLaw(grid)
