"""The autoregressive sieve that the bootstrap draws from."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
from scipy import linalg, signal

from ._typing import Array
from ._var import companion, spectral_radius, state_covariance

_REACTIONS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4)
_PERSISTENCES = (0.5, 0.7, 0.8, 0.9, 0.95)
_VOLATILITY_MEMORY = 128  # 0.95 ** 128 is about 0.001


@dataclass(frozen=True)
class Noise:
    """Residuals to resample, with a GARCH(1, 1) volatility if they call for one."""

    pool: Array
    sizes: Array
    reaction: float
    persistence: float

    @classmethod
    def fit(cls, residuals: Array) -> Noise:
        """Choose the volatility by quasi-likelihood, on a coarse grid."""
        dim, nobs = residuals.shape
        pool = residuals - residuals.mean(axis=1, keepdims=True)
        precision = np.linalg.pinv(pool @ pool.T / nobs, hermitian=True)
        sizes = np.einsum("in,in->n", pool, precision @ pool) / dim
        # A constant variance wins unless it loses by one parameter's AIC penalty.
        best, choice = dim * sizes.sum() - 2, (0.0, 0.0, np.ones(nobs))
        for reaction, persistence in itertools.product(_REACTIONS, _PERSISTENCES):
            decay = [1, reaction - persistence]
            variance = 1 + signal.lfilter([0, reaction], decay, sizes - 1)
            loss = dim * np.sum(np.log(variance) + sizes / variance)
            if loss < best:
                best, choice = loss, (reaction, persistence, variance)
        reaction, persistence, variance = choice
        pool, sizes = pool / np.sqrt(variance), sizes / variance
        pool -= pool.mean(axis=1, keepdims=True)
        return cls(pool, sizes / (sizes.mean() or 1.0), reaction, persistence)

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


def fit_sieve(x: Array, dof: int, trends: int) -> tuple[list[Array], Noise]:
    """Two stationary VARs for whitened series (d, N), and their noise.

    The first is Burg's, of the order that AIC picks. The second has its
    first-order bias removed; ``trends`` counts the powers of time taken out of x.
    """
    dim, nobs = x.shape
    most = min(int(12 * (nobs / 100) ** 0.25), 40, dof // (5 * dim))
    limit = 1 - 1 / nobs
    coefs = _burg(x, most)
    order, radius = len(coefs), spectral_radius(coefs)
    if radius > limit:
        coefs = coefs * (limit / radius) ** np.arange(1, order + 1)[:, None, None]
    residuals = x[:, order:].copy()
    for lag, matrix in enumerate(coefs, start=1):
        residuals -= matrix @ x[:, order - lag : nobs - lag]
    noise = Noise.fit(residuals)
    if not order:
        return [coefs], noise
    step = _bias(coefs, noise.covariance, trends) / nobs
    for share in np.arange(20, 0, -1) / 20:  # Kilian's (1998) shrinkage
        if spectral_radius(coefs - share * step) <= limit:
            return [coefs, coefs - share * step], noise
    return [coefs], noise


def _burg(x: Array, most: int) -> Array:
    """Burg's coefficients, in Nuttall and Strand's form for vectors."""
    dim, nobs = x.shape
    forward = backward = x
    error = back_error = x @ x.T / nobs
    coefs = back_coefs = chosen = np.zeros((0, dim, dim))
    best = nobs * np.linalg.slogdet(error)[1]
    for order in range(1, most + 1):
        forward, backward = forward[:, 1:], backward[:, :-1]
        inverse, back_inverse = np.linalg.inv([error, back_error])
        cross = linalg.solve_sylvester(
            forward @ forward.T @ inverse,
            back_inverse @ (backward @ backward.T),
            (2 - 1e-7) * forward @ backward.T,  # keeps a pure cycle off the boundary
        )
        gain, back_gain = cross @ back_inverse, cross.T @ inverse
        coefs, back_coefs = (
            np.concatenate([coefs - gain @ back_coefs[::-1], [gain]]),
            np.concatenate([back_coefs - back_gain @ coefs[::-1], [back_gain]]),
        )
        forward, backward = forward - gain @ backward, backward - back_gain @ forward
        error, back_error = error - gain @ cross.T, back_error - back_gain @ cross
        values = np.linalg.eigvalsh(error)
        if not values[0] > 0:
            break
        aic = nobs * np.log(values).sum() + 2 * order * dim**2
        if aic < best:
            best, chosen = aic, coefs
        if values[0] < 1e-6:
            break
    return chosen


def _bias(coefs: Array, noise: Array, trends: int) -> Array:
    """N times the bias of fitted coefficients, by Pope's (1990) formula."""
    order, dim, _ = coefs.shape
    matrix = companion(coefs).T
    eye = np.eye(len(matrix))
    terms = trends * np.linalg.inv(eye - matrix)
    terms += matrix @ np.linalg.inv(eye - matrix @ matrix)
    for root in np.linalg.eigvals(matrix):
        terms += (root * np.linalg.inv(eye - root * matrix)).real
    precision = np.linalg.pinv(state_covariance(coefs, noise), hermitian=True)
    return -(noise @ terms[:dim] @ precision).reshape(dim, order, dim).swapaxes(0, 1)
