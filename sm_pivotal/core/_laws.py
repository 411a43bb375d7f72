"""Reference laws for the pivot (estimate - truth) / V: W, and the bootstrap's."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from scipy.interpolate import CubicSpline

from ._bridge import pivot_tail
from ._typing import Array


class Law(Protocol):
    """What intervals and tests ask of the law of a pivot T."""

    def flipped(self, sign: Array | float) -> Law:
        """The law of sign * T."""

    def sf(self, t: Array) -> Array:
        """P(T >= t)."""

    def isf(self, alpha: float) -> Array:
        """The point beyond which ``sf`` is at most alpha."""

    def abs_isf(self, alpha: float) -> Array:
        """The same for abs(T)."""

    def folded_sf(self, t: Array, shift: Array) -> Array:
        """The largest P(abs(T + s) >= t) over s from 0 to shift."""

    def folded_shift(self, t: Array, alpha: float) -> Array:
        """The shift up to which ``folded_sf`` is at most alpha; 0 if it never is."""


class PivotLaw:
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

    def flipped(self, sign: Array | float) -> Law:
        return self

    def sf(self, t: Array) -> Array:
        tail = np.exp(self._log_tail(np.arcsinh(np.abs(t))))
        return np.where(t < 0, 1 - tail, tail)

    def isf(self, alpha: float) -> Array:
        return self._quantile(alpha)

    def abs_isf(self, alpha: float) -> Array:
        return self._quantile(alpha / 2)

    def folded_sf(self, t: Array, shift: Array) -> Array:
        return np.minimum(self.sf(t - shift) + self.sf(t + shift), 1.0)

    def folded_shift(self, t: Array, alpha: float) -> Array:
        shift = np.where(np.isnan(t), np.nan, 0.0)
        rejected = t > self.abs_isf(alpha)
        far = t[rejected]
        # The root lies between the two-sided and the one-sided bound.
        low, step = far - self.abs_isf(alpha), self.abs_isf(alpha) - self.isf(alpha)
        for _ in range(48):
            step = step / 2
            low += step * (self.folded_sf(far, low + step) <= alpha)
        shift[rejected] = low
        return shift


@functools.lru_cache(maxsize=64)
def pivot_law(grid: float, normalizer: str) -> PivotLaw:
    """The law of W, computed once for each grid and normalizer."""
    return PivotLaw(grid, normalizer)


class BootstrapLaw:
    """The law of resampled pivots (reps, ..., lags), one for each lag.

    The observed pivot counts as one more draw, so no p-value is zero.
    """

    def __init__(self, draws: Array) -> None:
        self.draws = draws

    def _share(self, count: Array, t: Array) -> Array:
        return np.where(np.isnan(t), np.nan, (count + 1) / (len(self.draws) + 1))

    def _rank(self, alpha: float) -> int:
        """How many of the attainable p-values are at most alpha."""
        size = len(self.draws) + 1
        rank = int(np.sum(np.arange(1, size) / size <= alpha))
        if rank == 0:
            raise ValueError(
                f"A level of {alpha:.3g} is too small for reps={size - 1}, whose "
                f"smallest p-value is {1 / size:.3g}. Raise alpha, or refit with "
                f"reps={int(np.ceil(1 / alpha)) - 1} or more."
            )
        return rank

    def flipped(self, sign: Array | float) -> Law:
        return BootstrapLaw(self.draws * sign)

    def sf(self, t: Array) -> Array:
        return self._share((self.draws >= t).sum(axis=0), t)

    def isf(self, alpha: float) -> Array:
        place = len(self.draws) - self._rank(alpha)
        return np.partition(self.draws, place, axis=0)[place]

    def abs_isf(self, alpha: float) -> Array:
        return BootstrapLaw(np.abs(self.draws)).isf(alpha)

    def _crossings(self, t: Array) -> tuple[Array, Array]:
        """Shifts at which a draw crosses t or -t, and the peak count up to each."""
        shifts = np.concatenate([t - self.draws, -t - self.draws])
        order = np.argsort(shifts, axis=0, kind="stable")
        shifts = np.take_along_axis(shifts, order, axis=0)
        counts = np.cumsum(np.where(order < len(self.draws), 1, -1), axis=0)
        counts = np.where(shifts > 0, counts + len(self.draws), 0)
        start = (np.abs(self.draws) >= t).sum(axis=0)
        peaks = np.maximum(np.maximum.accumulate(counts, axis=0), start)
        return shifts, np.minimum(peaks, len(self.draws))

    def folded_sf(self, t: Array, shift: Array) -> Array:
        count = (np.abs(self.draws) >= t).sum(axis=0)
        if np.any(shift > 0):
            shifts, peaks = self._crossings(t)
            count = np.maximum(count, np.where(shifts <= shift, peaks, 0).max(axis=0))
        return self._share(count, t)

    def folded_shift(self, t: Array, alpha: float) -> Array:
        shifts, peaks = self._crossings(t)
        first = np.where(peaks >= self._rank(alpha), shifts, np.inf).min(axis=0)
        return np.where(t > self.abs_isf(alpha), first, 0.0)


class CautiousLaw:
    """The larger p-value, and the wider bound, of several resampled laws.

    One-sided tests also heed the law of W - ``shift``, which is what the
    overfitting allowance makes of W.
    """

    def __init__(self, laws: Sequence[Law], limit: Law, shift: Array) -> None:
        self.laws, self.limit, self.shift = laws, limit, shift

    def flipped(self, sign: Array | float) -> Law:
        laws = [law.flipped(sign) for law in self.laws]
        return CautiousLaw(laws, self.limit.flipped(sign), self.shift * sign)

    def sf(self, t: Array) -> Array:
        tails = [law.sf(t) for law in self.laws]
        return np.max([*tails, self.limit.sf(t + self.shift)], axis=0)

    def isf(self, alpha: float) -> Array:
        points = [law.isf(alpha) for law in self.laws]
        return np.max([*points, self.limit.isf(alpha) - self.shift], axis=0)

    def abs_isf(self, alpha: float) -> Array:
        return np.max([law.abs_isf(alpha) for law in self.laws], axis=0)

    def folded_sf(self, t: Array, shift: Array) -> Array:
        return np.max([law.folded_sf(t, shift) for law in self.laws], axis=0)

    def folded_shift(self, t: Array, alpha: float) -> Array:
        return np.min([law.folded_shift(t, alpha) for law in self.laws], axis=0)
