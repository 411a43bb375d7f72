"""The moments of Burg's estimates under the cosine normalizer.

Burg's error is built up from the variance, as M(p) = M(0) times the product of
1 - kappa ** 2. Its direction, built up in the same way, would bring back the ends of
the sample, which Burg's errors leave out. So for a forecast from p lags, each replicate
of a series is rescaled until M(p) moves as the squares of that forecast's own errors
do. This cancels in any ratio of two errors of one series, and it uses no later lag.
"""

from __future__ import annotations

import itertools
from functools import cached_property

import numpy as np

from .._typing import Array
from ..autocovariance._burg import (
    Weigh,
    burg_acov,
    burg_pacf,
    log_error_directions,
    log_variance_directions,
)
from ._linearized import STEP, LinearizedMoments
from ._moments import Moments


class BurgMoments(LinearizedMoments):
    """Those of several series ``x`` (..., d, N), by Nuttall and Strand's recursion.

    ``weigh`` sums terms under the cosines, and ``rows`` (..., 1, N) mark those that all
    series have, if there are gaps.
    """

    def __init__(
        self, x: Array, nlags: int, weigh: Weigh, rows: Array | None, weights: Array
    ) -> None:
        acov, directions, rescalings = burg_acov(x, nlags, weigh, rows)
        super().__init__(Moments(acov[..., None, :, :, :], weights), STEP * directions)
        self._factors = 1 + STEP * rescalings

    def rescaled(self, errors: Array, lags: slice) -> Array:
        return errors * self._factors[..., lags]


class LatticeMoments(LinearizedMoments):
    """The same for single series ``x`` (..., N), with ``rows`` (..., N).

    Their PACF is estimated first, so the forecasts need no recursion. The
    autocovariances and the rescaling follow on request.
    """

    def __init__(
        self, x: Array, nlags: int, weigh: Weigh, rows: Array | None, dtype: type
    ) -> None:
        """``dtype`` is the precision in which the recursion runs."""
        self.weights = np.ones(1)
        self.nlags = nlags
        self._cache = {}
        self._x: Array = np.ascontiguousarray(x, dtype)
        self._weigh = weigh
        self._rows = rows
        nobs = x.shape[-1] if rows is None else rows.sum(axis=-1)
        self._variance = np.asarray(np.einsum("...n,...n->...", x, x) / nobs)
        self._kappas, directions = burg_pacf(self._x, nlags, weigh, rows)
        self._kappa_steps = STEP * directions

    @cached_property
    def pacf(self) -> Array:
        return np.moveaxis(self._kappas[..., None] + self._kappa_steps, 0, -1)

    @cached_property
    def errors(self) -> Array:
        """M(p) = (1 - kappa ** 2) M(p - 1), with each factor moved by its step."""
        kappas = self._kappas[..., None]
        errors = np.empty((self.nlags + 1, *self._log_variance_steps.shape))
        errors[0] = self._variance[..., None] * (1 + self._log_variance_steps)
        np.multiply(self._kappa_steps, -2 * kappas, out=errors[1:])
        errors[1:] += 1 - kappas**2
        for before, now in itertools.pairwise(errors):
            now *= before
        return np.moveaxis(errors, 0, -1)[..., None, :, :]

    def rescaled(self, errors: Array, lags: slice) -> Array:
        return errors * self._factors[..., lags]

    @cached_property
    def acov(self) -> Array:  # type: ignore[override]
        """By Levinson's recursion, solved for the autocovariances."""
        errors = np.moveaxis(self.errors[..., 0, :, :], -1, 0)
        pacf = np.moveaxis(self.pacf, -1, 0)
        acov = errors.copy()
        coefs = pacf.copy()
        for p, kappa in enumerate(pacf):
            implied = np.einsum("j...,j...->...", coefs[:p], acov[p:0:-1])
            acov[p + 1] = kappa * errors[p] + implied
            coefs[:p] -= kappa * coefs[:p][::-1]
        return np.moveaxis(acov, 0, -1)[..., None, None]

    @cached_property
    def whole(self) -> Moments:  # type: ignore[override]
        return Moments(self.acov[..., -1:, :, :, :], self.weights)

    @cached_property
    def directions(self) -> Array:  # type: ignore[override]
        return np.moveaxis(self.acov - self.whole.acov, -4, -1)

    @property
    def indefinite(self) -> Array:
        return np.zeros((*self._variance.shape, self.nlags), dtype=bool)

    @cached_property
    def _log_variance_steps(self) -> Array:
        """The steps (..., K + 1) of log M(0)."""
        return STEP * log_variance_directions(self._x, self._weigh, 0, self._rows)

    @cached_property
    def _factors(self) -> Array:
        """What each replicate is multiplied by at each lag, (..., 1, K + 1, L + 1)."""
        kappas = self._kappas[..., None]
        # d log M(p) = d log M(0) + the sum of -2 kappa d kappa / (1 - kappa ** 2).
        terms = -2 * kappas * self._kappa_steps / np.maximum(1 - kappas**2, 1e-12)
        by_recursion = self._log_variance_steps + terms.cumsum(axis=0)
        by_squares = STEP * log_error_directions(
            self._x, self._kappas, self._weigh, self._rows
        )
        factors = np.ones((self.nlags + 1, *self._log_variance_steps.shape))
        factors[1:] += by_squares - by_recursion
        return np.moveaxis(factors, 0, -1)[..., None, :, :]
