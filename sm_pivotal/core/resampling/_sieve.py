"""Fitting autoregressions of growing order, as a sieve bootstrap needs them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..autocovariance._burg import BurgStep, burg_steps, extend
from ..prediction._var import companion, spectral_radius, state_covariance
from ._shocks import ShockDistribution, best_volatility


def fit_sieve(x: Array, dof: int, trends: int) -> tuple[list[Array], ShockDistribution]:
    """Two stationary VARs for whitened series (d, N), and their shocks.

    The first is Burg's, of the order that AIC picks. The second has its
    first-order bias removed; ``trends`` counts the powers of time taken out of x.
    """
    nobs = x.shape[1]
    limit = 1 - 1 / nobs
    coefs = burg(x, dof)
    order = len(coefs)
    radius = spectral_radius(coefs)
    if radius > limit:
        coefs = coefs * (limit / radius) ** np.arange(1, order + 1)[:, None, None]
    shocks = best_volatility(innovations(x, coefs))
    if not order:
        return [coefs, coefs], shocks
    step = _bias(coefs, shocks.covariance, trends) / nobs
    for share in np.arange(20, 0, -1) / 20:  # Kilian's (1998) shrinkage
        if spectral_radius(coefs - share * step) <= limit:
            return [coefs, coefs - share * step], shocks
    return [coefs, coefs], shocks


def innovations(x: Array, coefs: Array) -> Array:
    """The residuals (d, N - p) of a VAR."""
    order = len(coefs)
    nobs = x.shape[1]
    residuals = x[:, order:].copy()
    for lag, matrix in enumerate(coefs, start=1):
        residuals -= matrix @ x[:, order - lag : nobs - lag]
    return residuals


class Order(NamedTuple):
    """A step of Burg's recursion, its coefficients (p, d, d), and N log det error."""

    step: BurgStep
    coefs: Array
    deviance: float


def burg_orders(x: Array, most: int) -> Iterator[Order]:
    """The orders 1 to ``most`` for white series (d, N), or until no error is left."""
    for step in burg_steps(x, most):
        error = step.covariances[0] - step.gains[0] @ step.cross.T
        values = np.linalg.eigvalsh(error) if len(x) > 1 else error[0]
        if not values[0] > 0:
            return
        deviance = x.shape[1] * np.log(values).sum()
        yield Order(step, extend(*step.coefs, step.gains[0]), deviance)
        if values[0] < 1e-6:
            return


def largest_order(nobs: int, dim: int, dof: int) -> int:
    """The most lags that a sieve tries: Schwert's (1989) rule, if the rows allow it."""
    return min(int(12 * (nobs / 100) ** 0.25), 40, dof // (5 * dim))


def burg(x: Array, dof: int) -> Array:
    """Burg's coefficients (p, d, d) for series (d, N), at the order that AIC picks."""
    dim, nobs = x.shape
    chosen = np.zeros((0, dim, dim))
    best = nobs * np.linalg.slogdet(x @ x.T / nobs)[1]
    for step in burg_orders(x, largest_order(nobs, dim, dof)):
        if (aic := step.deviance + 2 * step.coefs.size) < best:
            best, chosen = aic, step.coefs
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
