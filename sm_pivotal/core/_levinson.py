"""The Levinson-Durbin recursion, on any number of autocovariance sequences."""

import numpy as np

from . import _cholesky
from ._typing import Array

# A prediction error below this share of the variance is rounding noise.
_SINGULAR = 1e-14


def levinson(acov: Array, definite: Array | bool = True) -> tuple[Array, Array]:
    """Prediction errors (..., L + 1) and partial autocorrelations (..., L).

    Parameters
    ----------
    acov : ndarray
        Autocovariances (..., L + 1).
    definite : bool or ndarray
        Which sequences are positive semi-definite by construction; broadcasts
        against the batch. Once the error of such a sequence reaches zero, later
        lags add nothing. The others follow the algebra through negative errors,
        and are NaN after a singular step.
    """
    if (quick := _cholesky.solve(acov)) is not None:
        return quick
    gamma = acov.T.reshape(acov.shape[-1], -1)
    nlags = len(gamma) - 1
    errors = np.empty_like(gamma, order="C")
    pacf = np.empty_like(errors[1:])
    # The forecast less the value: its weights on the present and the past.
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
        odd = ~(errors.min(axis=0) > _SINGULAR * errors[0] + np.finfo(float).tiny)
        if odd.any():
            bounded = np.broadcast_to(definite, acov.shape[:-1]).T.reshape(-1)[odd]
            errors[:, odd], pacf[:, odd] = _mend(errors[:, odd], pacf[:, odd], bounded)
    batch = acov.shape[-2::-1]
    return errors.reshape(nlags + 1, *batch).T, pacf.reshape(nlags, *batch).T


def _mend(errors: Array, pacf: Array, definite: Array) -> tuple[Array, Array]:
    empty = errors[0] <= np.finfo(float).tiny
    size = np.where(definite, errors, np.abs(errors))
    spent = np.logical_or.accumulate(~(size > _SINGULAR * errors[0]), axis=0) | empty
    filler = np.where(definite | empty, 0.0, np.nan)
    pacf = np.where(spent[:-1], filler, np.where(definite, pacf.clip(-1, 1), pacf))
    errors = np.where(spent, 0.0, errors)
    errors[1:] = np.where(spent[:-1], filler, errors[1:])
    return errors, pacf
