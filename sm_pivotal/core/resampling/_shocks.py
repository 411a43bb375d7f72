"""The shocks of the sieve: its residuals, resampled under a GARCH(1, 1) volatility."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy import signal

from .._typing import Array

_REACTIONS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4)
_VOLATILITY_MEMORY = 128  # 0.95 ** 128 is about 0.001
_LEAST_PROBABILITY = 0.005


@dataclass(frozen=True)
class ShockDistribution:
    """Residuals (d, n) to resample, their sizes, and their volatility.

    ``probability`` is the share of the resamples that use it.
    """

    pool: Array
    sizes: Array
    reaction: float
    persistence: float
    probability: float = 1.0

    @property
    def covariance(self) -> Array:
        """That of the draws. The ridge keeps an exactly predictable series regular."""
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
            level, span = np.full_like(gain, 1 - self.persistence), 1
            while span < _VOLATILITY_MEMORY:
                level[span:] += gain[span:] * level[:-span]
                gain[span:] = gain[span:] * gain[:-span]
                span *= 2
            shocks *= np.sqrt(level + gain)[warm_up - 1 : -1].T
        return shocks.swapaxes(0, 1)


class _VolatilityGrid:
    """Volatilities on a coarse grid, the constant one first, and how well each fits.

    ``losses`` are their deviances, and ``spreads`` the variances of the relative
    sizes that they leave.
    """

    def __init__(self, residuals: Array, persistences: tuple[float, ...]) -> None:
        dim, nobs = residuals.shape
        self._pool = pool = residuals - residuals.mean(axis=1, keepdims=True)
        precision = np.linalg.pinv(pool @ pool.T / nobs, hermitian=True)
        self._sizes = np.einsum("in,in->n", pool, precision @ pool) / dim
        self.grid = [(0.0, 0.0), *itertools.product(_REACTIONS, persistences)]
        self.losses, self.spreads = np.empty((2, len(self.grid)))
        for i in range(len(self.grid)):
            variance = self._variance(i)
            sizes = self._sizes / variance
            total = sizes.sum()
            self.losses[i] = dim * (np.log(variance).sum() + total)
            self.spreads[i] = nobs * (sizes @ sizes) / (total**2 or 1.0) - 1

    def _variance(self, i: int) -> Array:
        reaction, persistence = self.grid[i]
        decay = [1, reaction - persistence]
        return 1 + signal.lfilter([0, reaction], decay, self._sizes - 1)

    def noise(self, i: int, probability: float = 1.0) -> ShockDistribution:
        """The residuals, freed of one of the volatilities."""
        variance = self._variance(i)
        pool, sizes = self._pool / np.sqrt(variance), self._sizes / variance
        pool -= pool.mean(axis=1, keepdims=True)
        return ShockDistribution(
            pool, sizes / (sizes.mean() or 1.0), *self.grid[i], probability
        )


def best_volatility(residuals: Array) -> list[ShockDistribution]:
    """The one noise with the best quasi-likelihood."""
    found = _VolatilityGrid(residuals, (0.5, 0.7, 0.8, 0.9, 0.95))
    # A constant variance wins unless it loses by one parameter's AIC penalty.
    found.losses[0] -= 2
    return [found.noise(int(found.losses.argmin()))]


def plausible(residuals: Array) -> list[ShockDistribution]:
    """Noises of one covariance, each with its chance given the residuals.

    A short sample seldom proves that volatility clusters, so no choice is made.
    Before the data, a constant variance has half of the chance. The rest goes to
    volatilities that are too slow for the cosines to see, and leave the fourth
    moments finite.
    """
    found = _VolatilityGrid(residuals, (0.9, 0.95, 0.98))
    reaction, persistence = np.transpose(found.grid)
    finite = found.spreads * reaction**2 + persistence**2 < 1
    losses = np.where(finite, found.losses, np.inf)
    losses[1:] += 2 * np.log(max(finite[1:].sum(), 1))
    probabilities = np.exp((losses.min() - losses) / 2)
    kept = np.flatnonzero(
        probabilities > _LEAST_PROBABILITY * probabilities.sum()
    ).tolist()
    noises = [
        found.noise(i, probabilities[i] / probabilities[kept].sum()) for i in kept
    ]
    colour = np.linalg.cholesky(noises[0].covariance)
    for noise in noises[1:]:
        own = np.linalg.cholesky(noise.covariance)
        noise.pool[...] = colour @ np.linalg.solve(own, noise.pool)
    return noises
