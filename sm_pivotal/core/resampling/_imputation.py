"""Filling gaps with plausible values, so that the sieve can be fitted to a sample."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from .._typing import Array
from ._sieve import burg, innovations

_ROUNDS = 5


def impute(x: Array, present: Array, dof: int) -> Array:
    """Series (d, N) with each gap drawn from its distribution given the other values.

    Each round fits an autoregression to the last round's values, and draws the gaps
    from it. The seed is fixed, because this is part of fitting the model.
    """
    if present.all():
        return x
    rng = np.random.default_rng(0)
    time = np.arange(x.shape[1])
    filled = np.array(
        [
            np.interp(time, time[observed], row[observed])
            for row, observed in zip(x, present, strict=True)
        ]
    )
    # Start from straight lines across the gaps, shrunk by the first autocorrelation.
    pairs = present[:, 1:] & present[:, :-1]
    products = np.einsum("dn,dn->d", x[:, 1:], x[:, :-1]) / pairs.sum(axis=1).clip(1)
    first = products / (np.einsum("dn,dn->d", x, x) / present.sum(axis=1))
    filled = np.where(present, x, filled * first.clip(0, 1)[:, None])
    gaps = np.flatnonzero(~present.T)
    for _ in range(_ROUNDS):
        sd = filled.std(axis=1, keepdims=True)
        equations = _equations(filled / sd, dof)
        unknown = equations[:, gaps]
        shocks = rng.standard_normal(equations.shape[0])
        target = shocks - equations @ (x / sd).T.ravel()
        normal = unknown.T @ unknown + 1e-9 * sparse.identity(len(gaps))
        values = x.T.flatten()
        values[gaps] = (
            spsolve(normal.tocsc(), unknown.T @ target) * sd[gaps % len(x), 0]
        )
        filled = np.ascontiguousarray(values.reshape(-1, len(x)).T)
    return filled


def _equations(x: Array, dof: int) -> sparse.spmatrix:
    """The sparse matrix that turns all values, in time order, into unit shocks."""
    dim, nobs = x.shape
    coefs = burg(x, dof)
    order = len(coefs)
    residuals = innovations(x, coefs)
    covariance = residuals @ residuals.T / (nobs - order) + 1e-9 * np.eye(dim)
    whitener = np.linalg.inv(np.linalg.cholesky(covariance))
    # The shocks of one time weigh its values and those of the lags, the oldest first.
    weights = whitener @ np.hstack([*-coefs[::-1], np.eye(dim)])
    width = weights.shape[1]
    starts = np.repeat(np.arange(nobs - order) * dim, dim)
    columns = starts[:, None] + np.arange(width)
    entries = np.tile(weights, (nobs - order, 1))
    steps = sparse.csr_matrix(
        (entries.ravel(), columns.ravel(), np.arange(len(starts) + 1) * width),
        shape=(len(starts), nobs * dim),
    )
    # The first values have no past, so each counts as a shock of unit variance.
    first = sparse.eye(order * dim, nobs * dim, format="csr")
    return sparse.vstack([first, steps]).tocsc()
