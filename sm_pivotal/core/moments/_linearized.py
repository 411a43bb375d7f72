"""The moments of the cosine normalizer: small steps from the sample's own."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._typing import Array
from ..prediction import _cholesky
from ..prediction._derivatives import filter_derivatives, levinson_derivatives
from ..prediction._multistep import direct_forecasts, forecast_errors, omitted_forecasts
from ..prediction._whittle import whittle
from ._moments import Moments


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
        self.whole, self.directions, self._cache = whole, directions, {}
        self.weights, self.nlags = whole.weights, whole.nlags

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
    def _solve_multistep(self, lag: int, cumulative: bool) -> Array:
        errors, coefs = direct_forecasts(self.whole.acov, lag, cumulative)
        directions = np.moveaxis(np.nan_to_num(self.directions), -1, -4)
        steps = forecast_errors(directions.astype(float), coefs, cumulative)
        return (self.whole.valid_errors(errors) + steps).swapaxes(-2, -3)

    def _omit_quickly(self) -> Array | None:
        found = omitted_forecasts(self.whole.acov)
        if found is None or not (found[0] > 0).all():
            return None
        (errors, coefs), dim = found, len(self.weights)
        present = np.broadcast_to(np.eye(dim)[:, None], (*errors.shape, dim))
        filters = np.concatenate([present, -coefs], axis=-1)
        steps = filter_derivatives(
            filters.reshape(-1, dim * dim, self.nlags + 1, dim),
            self.directions.reshape(-1, *self.directions.shape[-4:]),
        )
        moved = _add_steps(errors.reshape(*errors.shape[:-2], -1), steps)
        return moved.reshape(*moved.shape[:-1], dim, dim)

    @cached_property
    def errors(self) -> Array:
        return _add_steps(self.whole.errors, self._steps[0])

    @cached_property
    def pacf(self) -> Array | None:
        pacf, steps = self.whole.pacf, self._steps[1]
        return None if pacf is None or steps is None else _add_steps(pacf, steps)

    @cached_property
    @np.errstate(all="ignore")
    def _steps(self) -> tuple[Array, Array | None]:
        """The derivatives of the errors and of the PACF, with the directions last."""
        errors, pacf = self.whole.errors, self.whole.pacf
        size, dim = self.nlags + 1, len(self.weights)
        acov = self.whole.acov.reshape(-1, size, dim, dim)
        directions = self.directions.reshape(*acov.shape, -1)
        if pacf is None:
            filters = np.empty((len(acov), size, dim, size, dim))
            whittle(np.nan_to_num(acov), "population", filters)
            filters = filters.swapaxes(1, 2).reshape(-1, dim * size, size, dim)
            return filter_derivatives(filters, np.nan_to_num(directions)), None
        if len(acov) == 1 and (
            quick := _cholesky.derivatives(acov.ravel(), directions[0, :, 0, 0])
        ):
            return quick[0].T, quick[1].T
        error_steps, pacf_steps = levinson_derivatives(
            errors.reshape(-1, size).T,
            pacf.reshape(-1, size - 1).T,
            np.moveaxis(directions[:, :, 0, 0], 0, -1),
        )
        return error_steps.transpose(2, 0, 1), pacf_steps.transpose(2, 0, 1)


def _add_steps(values: Array, steps: Array) -> Array:
    """Values (..., 1, n) plus steps that can be shaped (..., n, R), as (..., R, n)."""
    *batch, _, size = values.shape
    return values + steps.reshape(*batch, size, -1).swapaxes(-1, -2)
