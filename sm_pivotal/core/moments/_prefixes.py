"""The moments of growing stretches of a sample."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._batch import Values
from .._typing import Array
from ..autocovariance._running import grid_ends
from ..prediction._levinson import levinson
from ..prediction._whittle import lattice, whittle
from ._moments import Forecasts, Moments, error_variances, take_acov


class RunningMoments(Moments):
    """Replicate j holds the autocovariances of the first j N / R rows of ``x``.

    ``x`` is (..., d, N). These matrices are never indefinite. With two ``paths``, as
    many replicates of the last rows come before those.
    """

    def __init__(self, acov: Array, weights: Array, x: Values, paths: int = 1) -> None:
        super().__init__(acov, weights)
        self.x = x
        self.paths = paths

    @cached_property
    def fractions(self) -> Array:
        """The share of the sample behind each replicate."""
        return self._ends / self.x.shape[-1]

    def subset(self, series: list[int] | slice, nlags: int) -> RunningMoments:
        acov = take_acov(self.acov, series, nlags)
        x = self.x if len(self.weights) == 1 else self.x[..., series, :]
        return type(self)(acov, self.weights[series], x, self.paths)

    @property
    def _ends(self) -> Array:
        ends = grid_ends(self.x.shape[-1], self.acov.shape[-4] // self.paths)
        return ends if self.paths == 1 else np.tile(ends, self.paths)

    def _solve(self) -> Forecasts:
        if len(self.weights) == 1:
            return super()._solve()
        return self._solve_singular(*whittle(self.acov, "sample"), first=0)

    def _solve_singular(
        self, covariances: Array, definite: Array, first: int
    ) -> Forecasts:
        """Solve from the data where a matrix is singular, from replicate ``first``."""
        errors = np.einsum("...ii->...i", covariances).copy()
        errors[~errors[..., 0, :].any(axis=-1)] = 0.0
        nobs = self.x.shape[-1]
        nlags = errors.shape[-2] - 1
        backward = len(self._ends) - len(self._ends) // self.paths
        for j, end in enumerate(self._ends[first:], first):
            point = errors[..., j, :, :]
            singular = ~definite[..., j, :].all(axis=-1)
            if singular.any():
                rows = slice(-end, None) if j < backward else slice(end)
                point[singular] = lattice(self.x[..., rows][singular], nlags) / nobs
            np.minimum.accumulate(point, axis=-2, out=point)  # undo a rise by rounding
        return Forecasts(np.moveaxis(errors, -1, -3), None)


class PaperMoments(RunningMoments):
    """The running sums of Dette and Kühnert (2025), which can be indefinite.

    The recursion runs on through an indefinite matrix, as their determinants do.
    """

    @cached_property
    def fractions(self) -> Array:
        grid = self.acov.shape[-4] // self.paths
        return np.tile(np.arange(1, grid + 1) / grid, self.paths)

    @property
    def indefinite(self) -> Array:
        forecasts, definite = self._recursion
        empty: Array = np.all(forecasts.errors[..., 0] == 0, axis=-2)
        faulty = (~definite[..., 1:] & ~empty[..., None]).any(axis=-2)
        return np.logical_or.accumulate(faulty, axis=-1)

    def valid_errors(self, errors: Array) -> Array:
        return errors

    def _solve(self) -> Forecasts:
        return self._recursion[0]

    @cached_property
    def _recursion(self) -> tuple[Forecasts, Array]:
        if len(self.weights) == 1:
            errors, pacf = levinson(self.acov[..., 0, 0], self.fractions == 1)
            return Forecasts(errors[..., None, :, :], pacf), errors > 0
        covariances, definite = whittle(self.acov, "indefinite")
        return self._solve_singular(
            covariances, definite, len(self._ends) - 1
        ), definite


class PairwiseMoments(RunningMoments):
    """The moments of a series with gaps, from the pairs of values that are present.

    From the first lag whose matrix is indefinite, the forecasts are NaN.
    """

    def autocovariances(self) -> Array:
        acov = super().autocovariances()
        return np.where(np.abs(acov) <= acov[..., :1], acov, np.nan)

    def valid_errors(self, errors: Array) -> Array:
        return np.where(errors > 0, errors, np.nan)

    def valid_correlations(self, values: Array) -> Array:
        return np.where(np.abs(values[..., -1:, :]) <= 1, values, np.nan)

    def _solve(self) -> Forecasts:
        if len(self.weights) == 1:
            errors, pacf = levinson(self.acov[..., 0, 0], False)
            errors, definite = errors[..., None, :, :], errors > 0
        else:
            covariances, definite = whittle(self.acov, "indefinite")
            errors = error_variances(covariances)
            pacf = None
        known = np.where(np.logical_and.accumulate(definite, axis=-1), 1.0, np.nan)
        pacf = None if pacf is None else pacf * known[..., 1:]
        return Forecasts(errors * known[..., None, :, :], pacf)
