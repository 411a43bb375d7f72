"""The limit law W of the pivot under the running normalizers."""

import functools

import numpy as np
from scipy.interpolate import CubicSpline

from .._typing import Array
from ._brownian_tails import brownian_tail
from ._law import LimitLaw


class BrownianLaw(LimitLaw):
    """The law of W, as a spline of its log tail against asinh(w).

    Quantiles invert that same spline, so that p-values and bounds agree.
    """

    def __init__(self, grid: float, normalizer: str) -> None:
        knots = np.concatenate([np.arange(0, 5, 0.025), np.arange(5, 16, 0.1)])
        tails = np.append(0.5, brownian_tail(np.sinh(knots[1:]), grid, normalizer))
        self._knots, self._logs = knots[tails > 1e-290], np.log(tails[tails > 1e-290])
        self._spline = CubicSpline(self._knots, self._logs)
        # Past the last knot the tail is a power of w, a line on this scale.
        self._slope = np.diff(self._logs[-2:])[0] / np.diff(self._knots[-2:])[0]
        self._quantile = functools.lru_cache(64)(self.quantiles)
        self.grid, self.normalizer = grid, normalizer

    def __reduce__(self) -> tuple[object, tuple[float, str]]:
        return brownian_law, (self.grid, self.normalizer)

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
def brownian_law(grid: float, normalizer: str) -> BrownianLaw:
    """The law of W, computed once for each grid and normalizer."""
    return BrownianLaw(grid, normalizer)
