"""The Levinson-Durbin recursion, on any number of autocovariance sequences.

For one short series, a Python loop over the lags costs more than the arithmetic, and a
Cholesky factorization in LAPACK gives the same results. Those functions return None
where the recursion should be used: for many sequences, long ones, or singular ones.
"""

import functools

import numpy as np
from scipy.linalg import lapack

from .._typing import Array

# A prediction error below this share of the variance is rounding noise.
_SINGULAR = 1e-14
_SMALL = 40_000  # the most entries in all matrices together
_WELL_POSED = 1e-4  # the smallest error, as a share of the variance


def levinson(acov: Array, definite: Array | bool = True) -> tuple[Array, Array]:
    """Prediction errors (..., L + 1) and partial autocorrelations (..., L).

    With a the coefficients of order p, kappa = (acov[p + 1] - a'acov[p:0:-1]) / M(p),
    and M(p + 1) = (1 - kappa ** 2) M(p) (Brockwell and Davis 1991, section 5.2).

    Parameters
    ----------
    acov : ndarray
        Autocovariances (..., L + 1).
    definite : bool or ndarray
        Which sequences are positive semi-definite by construction; broadcasts
        against the batch. Once the error of such a sequence reaches zero, later
        lags add nothing. For the others the recursion runs on through negative
        errors, and gives NaN after a singular step.
    """
    if (quick := _by_cholesky(acov)) is not None:
        return quick
    gamma = acov.T.reshape(acov.shape[-1], -1)
    nlags = len(gamma) - 1
    errors = np.empty_like(gamma, order="C")
    pacf = np.empty_like(errors[1:])
    # The error filter with its sign reversed: weights on the present and the past.
    weights = np.zeros_like(errors)
    weights[0] = -1.0
    errors[0] = gamma[0]
    error = errors[0]
    descending = gamma[::-1]
    einsum = np.einsum
    with np.errstate(all="ignore"):
        for p, kappa, following in zip(range(nlags), pacf, errors[1:], strict=True):
            gap = einsum("ib,ib->b", weights[: p + 1], descending[-p - 2 : -1])
            np.divide(gap, error, kappa)  # its sign is turned after the loop
            later = weights[1 : p + 2]
            later += kappa * weights[p::-1]
            gap *= kappa
            error = np.subtract(error, gap, following)
        np.subtract(0.0, pacf, pacf)
        # Degenerate sequences are rare, so they are mended after the loop.
        degenerate = ~(
            errors.min(axis=0) > _SINGULAR * errors[0] + np.finfo(float).tiny
        )
        if degenerate.any():
            semidefinite = np.broadcast_to(definite, acov.shape[:-1]).T.reshape(-1)[
                degenerate
            ]
            errors[:, degenerate], pacf[:, degenerate] = _mend(
                errors[:, degenerate], pacf[:, degenerate], semidefinite
            )
    batch = acov.shape[-2::-1]
    return errors.reshape(nlags + 1, *batch).T, pacf.reshape(nlags, *batch).T


def _mend(errors: Array, pacf: Array, definite: Array) -> tuple[Array, Array]:
    """Replace what the recursion gave after a step with no error variance left."""
    empty = errors[0] <= np.finfo(float).tiny
    size = np.where(definite, errors, np.abs(errors))
    exhausted = (
        np.logical_or.accumulate(~(size > _SINGULAR * errors[0]), axis=0) | empty
    )
    filler = np.where(definite | empty, 0.0, np.nan)
    pacf = np.where(exhausted[:-1], filler, np.where(definite, pacf.clip(-1, 1), pacf))
    errors = np.where(exhausted, 0.0, errors)
    errors[1:] = np.where(exhausted[:-1], filler, errors[1:])
    return errors, pacf


def _by_cholesky(acov: Array) -> tuple[Array, Array] | None:
    """Errors (..., L + 1) and partial autocorrelations (..., L) of acov (..., L + 1).

    In the Cholesky factor of the Toeplitz matrix, the squared diagonal holds the
    errors. With the value to forecast ordered last, the last row holds the PACF.
    """
    size = acov.shape[-1]
    if acov.size * size > _SMALL:
        return None
    # The past comes newest first, and then the value that it forecasts.
    both = np.ascontiguousarray(acov.take(_mirrored(size), axis=-1), float)
    strides = *both.strides[:-1], -8, 8
    matrix = np.ndarray((*acov.shape, size), float, both, 8 * size - 8, strides).copy()
    matrix[..., -1, :-1] = acov[..., 1:]
    try:
        factor = np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return None
    roots = factor.diagonal(0, -2, -1)
    errors = np.minimum.accumulate(roots * roots, axis=-1)  # undo any rise by rounding
    if not (errors[..., -1] > _WELL_POSED * errors[..., 0] + 1e-290).all():
        return None
    return errors, factor[..., -1, :-1] / roots[..., :-1]


def cholesky_derivatives(acov: Array, directions: Array) -> tuple[Array, Array] | None:
    """The derivatives (K, L + 1) and (K, L) of both, along directions (L + 1, K).

    With a the error filter of order p, and T a direction's Toeplitz matrix, the
    derivative of the error is a'Ta.
    """
    size = len(acov)
    if directions.size * size > _SMALL or not np.isfinite(directions).all():
        return None
    factor, failed = lapack.dpotrf(acov.take(_lags(size)), lower=True)
    roots = factor.diagonal()
    if failed or not roots[-1] ** 2 > _WELL_POSED * acov[0]:
        return None
    # Row p is the error filter of order p.
    filters = lapack.dtrtri(factor, lower=True)[0]
    moved = directions.T.take(_lags(size), axis=-1) @ filters.T
    before = np.cumsum(filters[:, :1] * filters, axis=0)[:-1]
    return (
        np.einsum("pi,kip->kp", filters, moved) * roots**2,
        np.einsum("pi,kip->kp", before, moved[..., 1:]) * roots[1:],
    )


@functools.lru_cache(maxsize=16)
def _lags(size: int) -> Array:
    """The lags (size, size) between consecutive values."""
    return np.abs(np.arange(size)[:, None] - np.arange(size))


@functools.lru_cache(maxsize=16)
def _mirrored(size: int) -> Array:
    """The lags down to 0 and up again, along which a Toeplitz matrix's rows slide."""
    return np.abs(np.arange(1 - size, size))
