"""The moments of the cosine normalizer: small steps from the sample's own."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._typing import Array
from ..prediction._derivatives import (
    error_derivatives,
    filter_derivatives,
    pacf_derivatives,
)
from ..prediction._levinson import cholesky_derivatives
from ..prediction._multistep import (
    direct_error_derivatives,
    direct_forecasts,
    omitted_forecasts,
)
from ..prediction._targets import Target
from ..prediction._whittle import whittle
from ._moments import Moments

# The length of a step along a direction. Curvature errs by about this share, and
# rounding by 1e-16 over it.
STEP = 2.0**-17


class LinearizedMoments(Moments):
    """Replicate k is the sample's autocovariances plus a small step in direction k.

    Any smooth function of ``acov`` thus gets its derivatives by finite differences.
    The forecasts use analytic derivatives instead, only because that is faster.

    Attributes
    ----------
    whole : Moments
        The moments of the whole sample, as one replicate.
    directions : ndarray
        The steps, (..., L + 1, d, d, K + 1). The last is zero.
    """

    def __init__(self, whole: Moments, directions: Array) -> None:
        self.whole = whole
        self.directions = directions
        self._cache = {}
        self.weights = whole.weights
        self.nlags = whole.nlags

    @cached_property
    def acov(self) -> Array:  # type: ignore[override]
        return self.whole.acov + np.moveaxis(self.directions, -1, -4)

    @property
    def indefinite(self) -> Array:
        return self.whole.indefinite

    def subset(self, series: list[int] | slice, nlags: int) -> LinearizedMoments:
        directions = self.directions[..., : nlags + 1, series, :, :][..., series, :]
        return LinearizedMoments(self.whole.subset(series, nlags), directions)

    def autocovariances(self) -> Array:
        return _add_steps(self.whole.autocovariances(), self.directions)

    def valid_correlations(self, values: Array) -> Array:
        return self.whole.valid_correlations(values)

    @np.errstate(all="ignore")
    def _solve_multistep(self, lag: int, target: Target) -> Array:
        errors, coefs = direct_forecasts(self.whole.acov, lag, target)
        directions = np.ascontiguousarray(np.nan_to_num(self.directions), float)
        steps = direct_error_derivatives(coefs[..., 0, :, :, :], directions, target)
        return self.whole.valid_errors(errors).swapaxes(-2, -3) + steps

    def _omit_quickly(self) -> Array | None:
        forecasts = omitted_forecasts(self.whole.acov)
        if forecasts is None or not (forecasts[0] > 0).all():
            return None
        errors, coefs = forecasts
        dim = len(self.weights)
        present = np.broadcast_to(np.eye(dim)[:, None], (*errors.shape, dim))
        filters = np.concatenate([present, -coefs], axis=-1)
        steps = filter_derivatives(
            filters.reshape(-1, dim * dim, self.nlags + 1, dim),
            self.directions.reshape(-1, *self.directions.shape[-4:]),
        )
        moved = _add_steps(errors.reshape(*errors.shape[:-2], -1), steps)
        return moved.reshape(*moved.shape[:-1], dim, dim)

    @cached_property
    @np.errstate(all="ignore")
    def errors(self) -> Array:
        errors = self.whole.errors
        size = self.nlags + 1
        dim = len(self.weights)
        if dim > 1:
            acov = np.nan_to_num(self.whole.acov.reshape(-1, size, dim, dim))
            directions = np.nan_to_num(self.directions.reshape(*acov.shape, -1))
            filters = np.empty((len(acov), size, dim, size, dim))
            whittle(acov, "population", filters)
            filters = filters.swapaxes(1, 2).reshape(-1, dim * size, size, dim)
            return _add_steps(errors, filter_derivatives(filters, directions))
        if self._factorized:
            return _add_steps(errors, self._factorized[0].T)
        by_lag, pacf, directions = self._by_lag
        steps = error_derivatives(by_lag, pacf, directions[0], self._pacf_steps)
        return _add_steps(errors, steps.transpose(2, 0, 1))

    @cached_property
    def pacf(self) -> Array | None:
        if (pacf := self.whole.pacf) is None:
            return None
        if self._factorized:
            return _add_steps(pacf, self._factorized[1].T)
        return _add_steps(pacf, self._pacf_steps.transpose(2, 0, 1))

    @cached_property
    @np.errstate(all="ignore")
    def _factorized(self) -> tuple[Array, Array] | None:
        """The derivatives of the errors and the PACF, if this is one short series."""
        if self.whole.acov.size > self.nlags + 1:
            return None
        directions = self.directions.reshape(self.nlags + 1, -1)
        return cholesky_derivatives(self.whole.acov.ravel(), directions)

    @cached_property
    def _by_lag(self) -> tuple[Array, Array, Array]:
        """The errors, PACF and directions of single series, with the batch last."""
        assert self.whole.pacf is not None
        size = self.nlags + 1
        count = self.directions.shape[-1]
        return (
            self.whole.errors.reshape(-1, size).T,
            self.whole.pacf.reshape(-1, size - 1).T,
            self.directions.reshape(-1, size, count).transpose(1, 2, 0),
        )

    @cached_property
    @np.errstate(all="ignore")
    def _pacf_steps(self) -> Array:
        return pacf_derivatives(*self._by_lag)


def _add_steps(values: Array, steps: Array) -> Array:
    """Values (..., 1, n) plus steps that can be shaped (..., n, R), as (..., R, n)."""
    *batch, _, size = values.shape
    return values + steps.reshape(*batch, size, -1).swapaxes(-1, -2)
