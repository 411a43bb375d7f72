"""The kernel: from series to prediction errors at every grid point and lag."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ._acov import grid_ends, running_acov, running_acov_matrices
from ._levinson import levinson
from ._typing import Array
from ._whittle import lattice, whittle


@dataclass(frozen=True)
class Paths:
    """What every measure is a function of.

    Attributes
    ----------
    fractions : ndarray
        The share of the sample at each grid point, (G,).
    errors : ndarray
        Each series' prediction error, (..., d, G, L + 1).
    weights : ndarray
        What each series counts for in the total error, (d,).
    pacf : ndarray or None
        Partial autocorrelations (..., G, L), for one series.
    indefinite : ndarray
        Whether a running matrix up to each lag is not definite, (..., L).
    """

    fractions: Array
    errors: Array
    weights: Array
    pacf: Array | None
    indefinite: Array

    @property
    def total(self) -> Array:
        """The trace of the error covariance, (..., G, L + 1)."""
        if len(self.weights) == 1:
            return self.errors[..., 0, :, :]
        return np.einsum("...dgl,d->...gl", self.errors, self.weights)

    def component(self, index: int | None) -> Paths:
        """The errors of one series alone, or of all for None."""
        if index is None:
            return self
        errors = self.errors[..., index : index + 1, :, :]
        return replace(self, errors=errors, weights=np.ones(1))


def sample_paths(
    x: Array, nlags: int, grid: int, paper: bool = False, weights: Array | None = None
) -> Paths:
    """Paths of the series ``x`` (..., d, N), whose deterministic terms are removed."""
    *batch, dim, nobs = x.shape
    ends = grid_ends(nobs, grid)
    indefinite = np.zeros((*batch, nlags), dtype=bool)
    if dim == 1:
        acov = running_acov(x[..., 0, :], nlags, grid, paper)
        errors, pacf = levinson(acov, ends == nobs if paper else True)
        definite = errors > 0 if paper else None
        errors = errors[..., None, :, :]
    else:
        errors, definite = _vector_errors(x, nlags, grid, paper)
        pacf = None
    if paper and definite is not None:
        empty: Array = np.all(errors[..., 0] == 0, axis=-2)
        faulty = (~definite[..., 1:] & ~empty[..., None]).any(axis=-2)
        indefinite = np.logical_or.accumulate(faulty, axis=-1)
    fractions = np.arange(1, grid + 1) / grid if paper else ends / nobs
    weights = np.ones(dim) if weights is None else weights
    return Paths(fractions, errors, weights, pacf, indefinite)


def population_paths(acov: Array, weights: Array | None = None) -> Paths:
    """True values, as a path of one point, from autocovariances (L + 1, d, d)."""
    size, dim, _ = acov.shape
    if dim == 1:
        errors, pacf = levinson(acov[None, :, 0, 0])
    else:
        errors, pacf = np.einsum("lii->il", whittle(acov, "population")[0]), None
    weights = np.ones(dim) if weights is None else weights
    clear = np.zeros(size - 1, dtype=bool)
    return Paths(np.ones(1), errors.reshape(dim, 1, size), weights, pacf, clear)


def _vector_errors(x: Array, nlags: int, grid: int, paper: bool) -> tuple[Array, Array]:
    nobs = x.shape[-1]
    acov = running_acov_matrices(x, nlags, grid, paper)
    covariances, definite = whittle(acov, "indefinite" if paper else "sample")
    errors = np.einsum("...ii->...i", covariances).copy()
    errors[~errors[..., 0, :].any(axis=-1)] = 0.0
    for j, end in enumerate(grid_ends(nobs, grid)):
        if paper and end < nobs:
            continue
        point = errors[..., j, :, :]
        hard = ~definite[..., j, :].all(axis=-1)
        if hard.any():
            point[hard] = lattice(x[..., :end][hard], nlags) / nobs
        np.minimum.accumulate(point, axis=-2, out=point)  # against rounding
    return np.moveaxis(errors, -1, -3), definite
