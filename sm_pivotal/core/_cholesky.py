"""What Levinson's recursion gives, through LAPACK, where there is little to solve.

For one short series a loop over the lags costs more than the arithmetic. These give
way, by returning None, to the recursion: for many sequences, long ones, or any that
is not well inside the definite ones.
"""

from __future__ import annotations

import functools

import numpy as np
from scipy.linalg import lapack

from ._typing import Array

_SMALL = 40_000  # entries of all matrices
_WELL_POSED = 1e-4  # the least error, over the variance


def solve(acov: Array) -> tuple[Array, Array] | None:
    """Errors (..., L + 1) and partial autocorrelations (..., L) of (..., L + 1)."""
    size = acov.shape[-1]
    if acov.size * size > _SMALL:
        return None
    try:  # the past, newest first, and then the value that it forecasts
        factor = np.linalg.cholesky(acov.take(_lags(size, 1), axis=-1))
    except np.linalg.LinAlgError:
        return None
    roots = factor.diagonal(0, -2, -1)
    errors = np.minimum.accumulate(roots * roots, axis=-1)  # against rounding
    if not (errors[..., -1] > _WELL_POSED * errors[..., 0] + 1e-290).all():
        return None
    return errors, factor[..., -1, :-1] / roots[..., :-1]


def slopes(acov: Array, directions: Array) -> tuple[Array, Array] | None:
    """Their derivatives (K, L + 1) and (K, L), for (L + 1,) along (L + 1, K)."""
    size = len(acov)
    if directions.size * size > _SMALL or not np.isfinite(directions).all():
        return None
    factor, failed = lapack.dpotrf(acov.take(_lags(size, 0)), lower=True)
    roots = factor.diagonal()
    if failed or not roots[-1] ** 2 > _WELL_POSED * acov[0]:
        return None
    filters = lapack.dtrtri(factor, lower=True)[0]  # each row makes an innovation
    turned = directions.T.take(_lags(size, 0), axis=-1) @ filters.T
    before = np.cumsum(filters[:, :1] * filters, axis=0)[:-1]
    return (
        np.einsum("pi,kip->kp", filters, turned) * roots**2,
        np.einsum("pi,kip->kp", before, turned[..., 1:]) * roots[1:],
    )


@functools.lru_cache(maxsize=16)
def _lags(size: int, shift: int) -> Array:
    """The lags between values, after the first ``shift`` have gone to the end."""
    times = np.roll(np.arange(size), -shift)
    return np.abs(times[:, None] - times)
