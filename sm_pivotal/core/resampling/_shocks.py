"""The shocks of resamples: residuals, drawn again under a GARCH(1, 1) volatility."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from .._typing import Array

_REACTIONS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4)
_VOLATILITY_MEMORY = 128  # 0.95 ** 128 is about 0.001
_LEAST_PROBABILITY = 0.005
_AT_ONCE = 2**16  # fitted variances


@dataclass(frozen=True)
class ShockDistribution:
    """Residuals to resample under one GARCH(1, 1) volatility.

    ``pool`` (d, n) holds the residuals divided by their fitted volatility, and
    ``sizes`` (n,) their squared lengths, with mean 1. The variance h follows
    h[t + 1] = 1 + reaction h[t] (size[t] - 1) + persistence (h[t] - 1).
    """

    pool: Array
    sizes: Array
    reaction: float
    persistence: float

    @property
    def covariance(self) -> Array:
        """That of the shocks. The ridge keeps it regular if no error is left."""
        ridge = 1e-12 * np.eye(len(self.pool))
        return self.pool @ self.pool.T / self.pool.shape[1] + ridge

    def draw(self, rng: np.random.Generator, reps: int, length: int) -> Array:
        """Shocks (reps, d, length)."""
        warm_up = _VOLATILITY_MEMORY // 2 if self.reaction else 0
        rows = rng.integers(len(self.sizes), size=(reps, warm_up + length))
        shocks = self.pool[:, rows[:, warm_up:]]
        if self.reaction:
            # h[t + 1] = level + gain[t] * h[t], composed over doubling spans.
            gain = self.reaction * (self.sizes[rows.T] - 1) + self.persistence
            level = np.full_like(gain, 1 - self.persistence)
            span = 1
            while span < _VOLATILITY_MEMORY:
                level[span:] += gain[span:] * level[:-span]
                gain[span:] = gain[span:] * gain[:-span]
                span *= 2
            shocks *= np.sqrt(level + gain)[warm_up - 1 : -1].T
        return shocks.swapaxes(0, 1)


class _VolatilityGrid:
    """GARCH(1, 1) volatilities on a coarse grid, of which the first is constant.

    Attributes
    ----------
    reactions, persistences : ndarray
        The parameters, (C,).
    deviances : ndarray
        Minus twice the Gaussian log-likelihood, (C,).
    spreads : ndarray
        The variance of the sizes that each leaves, relative to their mean, (C,).
    """

    def __init__(self, residuals: Array, persistences: tuple[float, ...]) -> None:
        dim, nobs = residuals.shape
        self._pool = pool = residuals - residuals.mean(axis=1, keepdims=True)
        covariance = pool @ pool.T / nobs
        if dim == 1 and covariance:
            precision = 1 / covariance
        else:
            precision = np.linalg.pinv(covariance, hermitian=True)
        self._sizes = np.einsum("in,in->n", pool, precision @ pool) / dim
        grid = [(0.0, 0.0), *itertools.product(_REACTIONS, persistences)]
        self.reactions, self.persistences = np.transpose(grid)
        self.deviances, self.spreads = np.empty((2, len(grid)))
        step = max(_AT_ONCE // nobs, 1)
        for start in range(0, len(grid), step):
            chosen = slice(start, start + step)
            variances = self.variances(chosen)
            sizes = self._sizes / variances
            totals = sizes.sum(axis=1)
            self.deviances[chosen] = dim * (np.log(variances).sum(axis=1) + totals)
            squares = np.einsum("cn,cn->c", sizes, sizes)
            self.spreads[chosen] = nobs * squares / (totals**2).clip(1e-300) - 1

    def variances(self, chosen: Array | slice) -> Array:
        """The fitted variance of each residual, (C, n), under some volatilities."""
        reactions = self.reactions[chosen, None]
        decays = self.persistences[chosen] - reactions[:, 0]
        news = np.append(0.0, self._sizes[:-1] - 1)
        return 1 + reactions * _exponential_filters(news, decays)

    def standardized(self, variances: Array) -> tuple[Array, Array]:
        """Given variances (..., n), the pools (..., d, n) and the sizes (..., n)."""
        pools = self._pool / np.sqrt(variances[..., None, :])
        sizes = self._sizes / variances
        mean = sizes.mean(axis=-1, keepdims=True).clip(1e-300)
        return pools - pools.mean(axis=-1, keepdims=True), sizes / mean


def best_volatility(residuals: Array) -> ShockDistribution:
    """The shocks under the volatility with the best quasi-likelihood."""
    grid = _VolatilityGrid(residuals, (0.5, 0.7, 0.8, 0.9, 0.95))
    # A constant variance wins unless it loses by one parameter's AIC penalty.
    grid.deviances[0] -= 2
    best = int(grid.deviances.argmin())
    pool, sizes = grid.standardized(grid.variances(slice(best, best + 1))[0])
    return ShockDistribution(pool, sizes, grid.reactions[best], grid.persistences[best])


class VolatilityMixture:
    """Shocks of unit covariance, whose volatility differs from resample to resample.

    A short sample seldom proves that volatility clusters, so each volatility is used
    with its posterior probability. A priori a constant variance has one half. The rest
    goes to persistent volatilities, which the cosines miss, with finite fourth moments.
    """

    def __init__(self, residuals: Array) -> None:
        grid = _VolatilityGrid(residuals, (0.9, 0.95, 0.98))
        finite = grid.spreads * grid.reactions**2 + grid.persistences**2 < 1
        deviances = np.where(finite, grid.deviances, np.inf)
        deviances[1:] += 2 * np.log(max(finite[1:].sum(), 1))
        weights = np.exp((deviances.min() - deviances) / 2)
        kept = np.flatnonzero(weights > _LEAST_PROBABILITY * weights.sum())
        self.probabilities = weights[kept] / weights[kept].sum()
        self.reactions = grid.reactions[kept]
        persistences = grid.persistences[kept]
        variances = grid.variances(kept)
        pools, sizes = grid.standardized(variances)
        dim, self._size = residuals.shape
        covariances = pools @ pools.swapaxes(1, 2) / self._size + 1e-12 * np.eye(dim)
        pools = np.linalg.solve(np.linalg.cholesky(covariances), pools)
        # The tables run through the residuals of each volatility in turn.
        self._pool = pools.swapaxes(0, 1).reshape(dim, -1)
        gains = self.reactions[:, None] * (sizes - 1) + persistences[:, None]
        self._gains = gains.ravel()
        self._floors = 1 - persistences
        self._variances = variances.ravel()

    def draw(self, rng: np.random.Generator, ranks: Array, length: int) -> Array:
        """Shocks (length, d, B). ``ranks`` (B,) rise from 0 to 1 over all resamples.

        A resample's rank picks its volatility, so that each gets its exact share.
        """
        kinds = np.searchsorted(np.cumsum(self.probabilities)[:-1], ranks)
        rows = rng.integers(self._size, size=(len(ranks), length + 1))
        rows += (kinds * self._size)[:, None]
        shocks = self._pool.take(rows, axis=1).transpose(2, 0, 1)[1:].copy()
        if (moving := np.flatnonzero(self.reactions[kinds])).size:
            clustered = slice(moving[0], None)  # the constant volatility comes first
            # Row t holds its gain, and becomes the variance of the next shock.
            variances = self._gains.take(rows[clustered]).T[:-1].copy()
            variances[0] = self._variances[rows[clustered, 0]]
            floors = self._floors[kinds[clustered]]
            for before, now in itertools.pairwise(variances):
                now *= before
                now += floors
            shocks[..., clustered] *= np.sqrt(variances, out=variances)[:, None]
        return shocks


def _exponential_filters(x: Array, decays: Array) -> Array:
    """For each of ``decays`` (C,), the series y[t] = x[t] + decay y[t - 1]: (C, N)."""
    # One bidiagonal system holds all series, so there is no call for each.
    bands = np.empty((len(decays), len(x), 2))
    bands[..., 1] = -decays[:, None]
    bands[:, -1, 1] = 0.0
    stacked = np.tile(x, len(decays))
    solved = linalg.blas.dtbsv(1, bands.reshape(-1, 2).T, stacked, lower=1, diag=1)
    return solved.reshape(len(decays), -1)
