"""Replicates of autocovariances, and the forecasts that follow from each."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from . import _cholesky
from ._acov import grid_ends
from ._ahead import direct_forecasts, error_filters
from ._levinson import levinson
from ._slopes import filter_slopes, levinson_steps
from ._typing import Array
from ._whittle import lattice, whittle

Some = TypeVar("Some", bound="Moments")


class Solution(NamedTuple):
    """Each series' errors (..., d, R, L + 1), and one series' PACF (..., R, L)."""

    errors: Array
    pacf: Array | None


@dataclass(frozen=True)
class Moments:
    """What every measure is a function of. Plain ones are a process's true values.

    Attributes
    ----------
    acov : ndarray
        R replicates of the autocovariances, (..., R, L + 1, d, d). The last one is
        that of the whole sample.
    weights : ndarray
        What each series counts for in the total error, (d,).
    """

    acov: Array
    weights: Array

    @classmethod
    def of_process(cls, acov: Array, weights: Array | None = None) -> Moments:
        """From true autocovariances (L + 1, d, d)."""
        return cls(acov[None], np.ones(acov.shape[-1]) if weights is None else weights)

    @cached_property
    def solution(self) -> Solution:
        """The one-step forecasts, from every number of lags."""
        return self._solve()

    @property
    def indefinite(self) -> Array:
        """Whether the running matrices up to each lag fail to be definite, (..., L)."""
        return np.zeros((*self.acov.shape[:-4], self.acov.shape[-3] - 1), dtype=bool)

    def select(self: Some, series: list[int]) -> Some:
        """Those of some of the series."""
        if series == list(range(len(self.weights))):
            return self
        key = tuple(series)
        if key not in self._memory:
            self._memory[key] = self.cut(series, self.acov.shape[-3] - 1)
        return self._memory[key]

    def ahead(self, lag: int) -> Array:
        """Each series' variance, and its errors at horizons 1 to L - lag + 1.

        The forecasts use ``lag`` values. The shape is (..., d, R, L - lag + 2).
        """
        if lag not in self._memory:
            first = self.cut(slice(None), lag).solution.errors[..., [0, lag]]
            later = self._ahead(lag)[..., 1:]
            later = np.where(np.isnan(first[..., 1:]), np.nan, later)
            self._memory[lag] = np.concatenate([first, later], axis=-1)
        return self._memory[lag]

    @cached_property
    def _memory(self) -> dict[Any, Any]:
        return {}

    def cut(self: Some, series: list[int] | slice, nlags: int, **more: Any) -> Some:
        """Those of some series, up to a lag."""
        acov = self.acov[..., : nlags + 1, series, :][..., series]
        return replace(self, acov=acov, weights=self.weights[series], **more)

    def _ahead(self, lag: int) -> Array:
        return self.bounded(direct_forecasts(self.acov, lag)[0].swapaxes(-2, -3))

    def bounded(self, errors: Array) -> Array:
        """What becomes of errors (..., d, R, n) that are not positive."""
        return errors.clip(0)

    def autocovariances(self) -> Array:
        """Those of a single series, (..., R, L + 1)."""
        return self.acov[..., 0, 0]

    def total(self, errors: Array, series: int | None) -> Array:
        """Of errors (..., d, R, n), those of one series, or for None their sum."""
        if series is not None or len(self.weights) == 1:
            return errors[..., series or 0, :, :]
        return np.einsum("...dgl,d->...gl", errors, self.weights)

    def _solve(self) -> Solution:
        if len(self.weights) == 1:
            errors, pacf = levinson(self.acov[..., 0, 0])
            return Solution(errors[..., None, :, :], pacf)
        return Solution(_diagonals(whittle(self.acov, "population")[0]), None)


@dataclass(frozen=True)
class Prefixes(Moments):
    """Those of the first rows of ``x`` (..., d, N), which are never indefinite."""

    x: Array

    @cached_property
    def fractions(self) -> Array:
        """The share of the sample behind each replicate."""
        return self._ends / self.x.shape[-1]

    def cut(self, series: list[int] | slice, nlags: int, **more: Any) -> Prefixes:
        return super().cut(series, nlags, x=self.x[..., series, :])

    @property
    def _ends(self) -> Array:
        return grid_ends(self.x.shape[-1], self.acov.shape[-4])

    def _solve(self) -> Solution:
        if len(self.weights) == 1:
            return super()._solve()
        return self._mended(*whittle(self.acov, "sample"), first=0)

    def _mended(self, covariances: Array, definite: Array, first: int) -> Solution:
        """From replicate ``first`` on, solve the singular ones from the data."""
        errors = np.einsum("...ii->...i", covariances).copy()
        errors[~errors[..., 0, :].any(axis=-1)] = 0.0
        nobs, nlags = self.x.shape[-1], errors.shape[-2] - 1
        for j, end in enumerate(self._ends[first:], first):
            point = errors[..., j, :, :]
            hard = ~definite[..., j, :].all(axis=-1)
            if hard.any():
                point[hard] = lattice(self.x[..., :end][hard], nlags) / nobs
            np.minimum.accumulate(point, axis=-2, out=point)  # against rounding
        return Solution(np.moveaxis(errors, -1, -3), None)


@dataclass(frozen=True)
class PaperSums(Prefixes):
    """The paper's running sums. The algebra is followed through indefinite ones."""

    @cached_property
    def fractions(self) -> Array:
        return np.arange(1, self.acov.shape[-4] + 1) / self.acov.shape[-4]

    @property
    def indefinite(self) -> Array:
        solution, definite = self._recursion
        empty: Array = np.all(solution.errors[..., 0] == 0, axis=-2)
        faulty = (~definite[..., 1:] & ~empty[..., None]).any(axis=-2)
        return np.logical_or.accumulate(faulty, axis=-1)

    def bounded(self, errors: Array) -> Array:
        return errors

    def _solve(self) -> Solution:
        return self._recursion[0]

    @cached_property
    def _recursion(self) -> tuple[Solution, Array]:
        if len(self.weights) == 1:
            errors, pacf = levinson(self.acov[..., 0, 0], self.fractions == 1)
            return Solution(errors[..., None, :, :], pacf), errors > 0
        covariances, definite = whittle(self.acov, "indefinite")
        return self._mended(covariances, definite, len(self._ends) - 1), definite


@dataclass(frozen=True)
class Pairwise(Prefixes):
    """Those of the pairs that are present. Past an indefinite matrix all is NaN."""

    def autocovariances(self) -> Array:
        acov = super().autocovariances()
        return np.where(np.abs(acov) <= acov[..., :1], acov, np.nan)

    def bounded(self, errors: Array) -> Array:
        return np.where(errors > 0, errors, np.nan)

    def _solve(self) -> Solution:
        if len(self.weights) == 1:
            errors, pacf = levinson(self.acov[..., 0, 0], False)
            errors, definite = errors[..., None, :, :], errors > 0
        else:
            covariances, definite = whittle(self.acov, "indefinite")
            errors, pacf = _diagonals(covariances), None
        known = np.where(np.logical_and.accumulate(definite, axis=-1), 1.0, np.nan)
        pacf = None if pacf is None else pacf * known[..., 1:]
        return Solution(errors * known[..., None, :, :], pacf)


@dataclass(frozen=True)
class Steps(Moments):
    """A sample's own moments, after a short step along each of K directions.

    Errors move along their tangents, which is more exact than a recursion for each
    step, and far cheaper. So ``acov`` holds only the sample's own.

    Attributes
    ----------
    whole : Moments
        The sample's own, as one replicate.
    directions : ndarray
        The steps, (..., L + 1, d, d, K + 1). The last is zero.
    """

    whole: Moments
    directions: Array

    def cut(self, series: list[int] | slice, nlags: int, **more: Any) -> Steps:
        directions = self.directions[..., : nlags + 1, series, :, :][..., series, :]
        whole = self.whole.cut(series, nlags)
        return super().cut(series, nlags, whole=whole, directions=directions)

    @np.errstate(all="ignore")
    def _ahead(self, lag: int) -> Array:
        errors, coefs = direct_forecasts(self.acov, lag)
        directions = self.directions.reshape(-1, *self.directions.shape[-4:])
        slopes = filter_slopes(error_filters(coefs), np.nan_to_num(directions))
        return _stepped(self.whole.bounded(errors.swapaxes(-2, -3)), slopes)

    def autocovariances(self) -> Array:
        return _stepped(self.whole.autocovariances(), self.directions)

    @np.errstate(all="ignore")
    def _solve(self) -> Solution:
        errors, pacf = self.whole.solution
        size, dim = self.acov.shape[-3:-1]
        directions = self.directions.reshape(-1, *self.directions.shape[-4:])
        if pacf is None:
            filters = self._filters().swapaxes(1, 2).reshape(-1, dim * size, size, dim)
            slopes = filter_slopes(filters, np.nan_to_num(directions))
            return Solution(_stepped(errors, slopes), None)
        if len(directions) == 1 and (
            quick := _cholesky.slopes(self.acov.ravel(), directions[0, :, 0, 0])
        ):
            return Solution(errors + quick[0], pacf + quick[1])
        moved = levinson_steps(
            errors.reshape(-1, size).T,
            pacf.reshape(-1, size - 1).T,
            np.moveaxis(directions[:, :, 0, 0], 0, -1),
        )
        errors, pacf = (v.T.reshape(*pacf.shape[:-2], *v.shape[1::-1]) for v in moved)
        return Solution(errors[..., None, :, :], pacf)

    def _filters(self) -> Array:
        size, dim = self.acov.shape[-3:-1]
        acov = np.nan_to_num(self.acov.reshape(-1, size, dim, dim))
        filters = np.empty((len(acov), size, dim, size, dim))
        whittle(acov, "population", filters)
        return filters


def _diagonals(covariances: Array) -> Array:
    return np.einsum("...rlii->...irl", covariances)


def _stepped(values: Array, slopes: Array) -> Array:
    """Values (..., 1, n), moved by slopes that can be shaped (..., n, R)."""
    *batch, _, size = values.shape
    return values + slopes.reshape(*batch, size, -1).swapaxes(-1, -2)
