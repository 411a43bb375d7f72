"""Replicates of the autocovariances, and the forecasts that follow from each."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._typing import Array
from ..prediction._levinson import levinson
from ..prediction._multistep import direct_errors, omitted_forecasts
from ..prediction._targets import SINGLE_VALUE, Target
from ..prediction._whittle import whittle


class Forecasts(NamedTuple):
    """The ``errors`` and the ``pacf`` of ``Moments``, which one recursion gives."""

    errors: Array
    pacf: Array | None


class Moments:
    """What every measure is a function of. This class itself holds true values.

    Attributes
    ----------
    acov : ndarray
        R replicates of the autocovariances, (..., R, L + 1, d, d). Entry (i, j) at
        lag h is the covariance of x[i, t] and x[j, t - h]. The last replicate is that
        of the whole sample.
    weights : ndarray
        The weight of each series in the total error, (d,).
    nlags : int
        The largest lag, L.
    """

    def __init__(self, acov: Array, weights: Array) -> None:
        self.acov = acov
        self.weights = weights
        self.nlags = acov.shape[-3] - 1
        self._cache: dict[Any, Any] = {}

    @classmethod
    def of_process(cls, acov: Array, weights: Array | None = None) -> Moments:
        """The moments of processes with the autocovariances (..., L + 1, d, d)."""
        weights = np.ones(acov.shape[-1]) if weights is None else weights
        return cls(acov[..., None, :, :, :], weights)

    @cached_property
    def errors(self) -> Array:
        """The best forecasts' error variances, from 0 to L lags: (..., d, R, L + 1)."""
        return self._forecasts.errors

    @cached_property
    def pacf(self) -> Array | None:
        """The partial autocorrelations (..., R, L); None for several series."""
        return self._forecasts.pacf

    @cached_property
    def _forecasts(self) -> Forecasts:
        return self._solve()

    @property
    def indefinite(self) -> Array:
        """Whether a running matrix up to each lag is not definite, (..., L)."""
        return np.zeros((*self.acov.shape[:-4], self.nlags), dtype=bool)

    def select(self, series: list[int]) -> Moments:
        """The moments of some of the series. They are cached, with their forecasts."""
        if series == list(range(len(self.weights))):
            return self
        key = tuple(series)
        if key not in self._cache:
            self._cache[key] = self.subset(series, self.nlags)
        return self._cache[key]

    def subset(self, series: list[int] | slice, nlags: int) -> Moments:
        """The moments of some of the series, up to a lag."""
        return Moments(take_acov(self.acov, series, nlags), self.weights[series])

    def multistep_errors(self, lag: int, target: Target = SINGLE_VALUE) -> Array:
        """The errors (..., d, R, H) from ``lag`` values, with H = L - lag + 1."""
        key = "multistep", lag, target
        if key not in self._cache:
            # Horizon 1 comes from the recursion, so that it equals the fit by lag.
            first = self.subset(slice(None), lag).errors[..., lag, None]
            later = self._solve_multistep(lag, target)[..., 1:]
            later = np.where(np.isnan(first), np.nan, later)
            self._cache[key] = np.concatenate([first, later], axis=-1)
        return self._cache[key]

    def omitted_errors(self) -> Array:
        """Each series' error from L lags of all series but one, (..., R, d, d).

        Entry (i, j) is for target i without series j, and (i, i) is from all series.
        """
        if (quick := self._omit_quickly()) is not None:
            return quick
        full = self.errors[..., -1].swapaxes(-1, -2)
        errors = np.repeat(full[..., None], len(self.weights), axis=-1)
        for j in range(len(self.weights)):
            others = [i for i in range(len(self.weights)) if i != j]
            errors[..., others, j] = (
                self.select(others).errors[..., -1].swapaxes(-1, -2)
            )
        return errors

    def _omit_quickly(self) -> Array | None:
        """``omitted_errors`` from one inverse, if that is safe."""
        forecasts = omitted_forecasts(self.acov) if self.acov.shape[-4] == 1 else None
        if forecasts is None:
            return None
        errors, _ = forecasts
        return errors if (errors > 0).all() else None

    def valid_errors(self, errors: Array) -> Array:
        """Error variances, after dealing with any that are not positive."""
        return errors.clip(0)

    def valid_correlations(self, values: Array) -> Array:
        """Correlations (..., R, n), after dealing with any that are beyond -1 and 1."""
        return values

    def autocovariances(self) -> Array:
        """The autocovariances of a single series, (..., R, L + 1)."""
        return self.acov[..., 0, 0]

    def rescaled(self, errors: Array, lags: slice) -> Array:
        """Errors (..., d, R, n) in the units that suit forecasts from so many lags.

        ``lags`` has n entries, or one for all. Only Burg's replicates need rescaling,
        and only where a series' units do not cancel.
        """
        return errors

    def total(self, errors: Array, series: int | None) -> Array:
        """From errors (..., d, R, n), those of one series, or for None their sum."""
        if series is not None or len(self.weights) == 1:
            return errors[..., series or 0, :, :]
        return np.einsum("...dgl,d->...gl", errors, self.weights)

    def _solve(self) -> Forecasts:
        if len(self.weights) == 1:
            errors, pacf = levinson(self.acov[..., 0, 0])
            return Forecasts(errors[..., None, :, :], pacf)
        return Forecasts(error_variances(whittle(self.acov, "population")[0]), None)

    def _solve_multistep(self, lag: int, target: Target) -> Array:
        errors = direct_errors(self.acov, lag, target)
        return self.valid_errors(errors.swapaxes(-2, -3))


def take_acov(acov: Array, series: list[int] | slice, nlags: int) -> Array:
    """From (..., L + 1, d, d), the entries of some series up to a lag."""
    return acov[..., : nlags + 1, series, :][..., series]


def error_variances(covariances: Array) -> Array:
    """The diagonals (..., d, R, L + 1) of error covariances (..., R, L + 1, d, d)."""
    return np.einsum("...rlii->...irl", covariances)
