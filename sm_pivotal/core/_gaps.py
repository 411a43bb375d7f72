"""Filling gaps with plausible values, so that the sieve can be fitted to a sample."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ._sieve import burg, innovations
from ._typing import Array

_ROUNDS = 5


def fill(x: Array, present: Array, dof: int) -> Array:
    """Series (d, N) with each gap drawn from its law given the other values.

    That law is an autoregression's, which is fitted to the last round's filling. The
    draws have a fixed seed: they belong to the model, not to the resampling.
    """
    if present.all():
        return x
    rng, time = np.random.default_rng(0), np.arange(x.shape[1])
    filled = np.array(
        [
            np.interp(time, time[own], row[own])
            for row, own in zip(x, present, strict=True)
        ]
    )
    # Lines across the gaps suit persistent series, and zeros the others.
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
    """The map from all values, time by time, to shocks of unit variance."""
    dim, nobs = x.shape
    coefs = burg(x, dof)
    order, residuals = len(coefs), innovations(x, coefs)
    covariance = residuals @ residuals.T / (nobs - order) + 1e-9 * np.eye(dim)
    whitener = np.linalg.inv(np.linalg.cholesky(covariance))
    steps = sum(
        sparse.kron(sparse.eye(nobs - order, nobs, order - lag), whitener @ matrix)
        for lag, matrix in enumerate([np.eye(dim), *-coefs])
    )
    # The first values have no past, and are held only to their own variance.
    return sparse.vstack([sparse.eye(order * dim, nobs * dim), steps]).tocsc()
