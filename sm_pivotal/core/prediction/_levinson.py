"""The Levinson-Durbin recursion, on any number of autocovariance sequences."""

import numpy as np

from .._typing import Array
from . import _cholesky

# A prediction error below this share of the variance is rounding noise.
_SINGULAR = 1e-14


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
    if (quick := _cholesky.solve(acov)) is not None:
        return quick
    gamma = acov.T.reshape(acov.shape[-1], -1)
    nlags = len(gamma) - 1
    errors = np.empty_like(gamma, order="C")
    pacf = np.empty_like(errors[1:])
    # The error filter with its sign reversed: weights on the present and the past.
    weights = np.zeros_like(errors)
    weights[0], errors[0] = -1.0, gamma[0]
    error, descending, einsum = errors[0], gamma[::-1], np.einsum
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
