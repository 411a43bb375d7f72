"""Direct forecasts several steps ahead, from autocovariances (..., L + 1, d, d)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._typing import Array

# A ridge, for series of unit variance. Where the lags are collinear it gives the
# minimum-norm solution, and elsewhere it changes no more than rounding does.
_RIDGE = 1e-14
# The largest variance inflation factor at which an inverse keeps enough digits.
_ILL_POSED = 1e5


def block_toeplitz(acov: Array, size: int) -> Array:
    """The covariance (..., size d, size d) of ``size`` values, newest first."""
    dim = acov.shape[-1]
    both = np.concatenate(
        [acov[..., size - 1 : 0 : -1, :, :].swapaxes(-1, -2), acov], -3
    )
    blocks = both[..., size - 1 + np.arange(size) - np.arange(size)[:, None], :, :]
    return blocks.swapaxes(-2, -3).reshape(*acov.shape[:-3], size * dim, size * dim)


@np.errstate(all="ignore")
def direct_forecasts(
    acov: Array, lag: int, cumulative: bool = False
) -> tuple[Array, Array]:
    """The best forecasts from ``lag`` values, at the horizons 1 to H = L - lag + 1.

    With G the covariance of those values, and g their covariance with the target,
    the coefficients are inv(G) g and the error variance is var - g' inv(G) g (Diebold
    and Kilian 2001). It returns errors (..., d, H) and coefficients (..., d, H, lag d).
    With ``cumulative``, the target is the sum of the next h values.
    """
    variances, cross = target_moments(acov, lag, cumulative)
    sd = np.sqrt(np.where(variances[..., 0] > 1e-300, variances[..., 0], 1.0))
    units = np.tile(sd, lag)[..., None]
    past = block_toeplitz(acov, lag) / units / units.swapaxes(-1, -2)
    past += _RIDGE * past.shape[-1] * np.eye(past.shape[-1])
    columns = cross.reshape(*past.shape[:-2], -1, past.shape[-1]).swapaxes(-1, -2)
    coefs = np.linalg.solve(past, columns / units) / units
    coefs = coefs.swapaxes(-1, -2).reshape(cross.shape)
    return variances - np.einsum("...n,...n->...", coefs, cross), coefs


def forecast_errors(acov: Array, coefs: Array, cumulative: bool = False) -> Array:
    """The error variances (..., d, H) of forecasts with given coefficients a.

    They are var - 2 a'g + a'Ga, which is linear in the autocovariances. So a direction
    in place of ``acov`` gives the derivative of the best forecast's error.
    """
    lag = coefs.shape[-1] // acov.shape[-1]
    variances, cross = target_moments(acov, lag, cumulative)
    gradient = coefs @ block_toeplitz(acov, lag)[..., None, :, :] - 2 * cross
    return variances + np.einsum("...n,...n->...", coefs, gradient)


def target_moments(acov: Array, lag: int, cumulative: bool) -> tuple[Array, Array]:
    """Each target's variance (..., d, H), and its g at each horizon (..., d, H, lag d).

    A sum of h values has the variance h acov(0) + 2 sum of (h - j) acov(j) over j < h.
    """
    dim = acov.shape[-1]
    rows = acov[..., 1:, :, :].swapaxes(-2, -3).reshape(*acov.shape[:-3], dim, -1)
    cross = sliding_window_view(rows, lag * dim, axis=-1)[..., ::dim, :]
    own = np.einsum("...hii->...ih", acov[..., : cross.shape[-2], :, :])
    if not cumulative:
        return np.broadcast_to(own[..., :1], own.shape), cross
    return (2 * own.cumsum(axis=-1) - own[..., :1]).cumsum(axis=-1), cross.cumsum(
        axis=-2
    )


def omitted_forecasts(acov: Array) -> tuple[Array, Array] | None:
    """The one-step forecasts of each series, from L lags of all series but one.

    Entry (i, j) is for target i without series j, and (i, i) is from all. With P the
    inverse of G, leaving out the entries S changes the coefficients a by
    -P[:, S] inv(P[S, S]) a[S]. It returns errors (..., d, d) and coefficients
    (..., d, d, L d), or None if G is too close to singular for this update.
    """
    lag, dim = acov.shape[-3] - 1, acov.shape[-1]
    variances, cross = target_moments(acov, lag, False)
    with np.errstate(all="ignore"):
        past = block_toeplitz(acov, lag)
        try:
            np.linalg.cholesky(past)
            precision = np.linalg.inv(past)
        except np.linalg.LinAlgError:
            return None
        if not np.einsum("...ii,...ii->...i", precision, past).max() < _ILL_POSED:
            return None
    full = cross[..., 0, :] @ precision
    coefs = np.repeat(full[..., None, :], dim, axis=-2)
    for j in range(dim):
        own, others = slice(j, None, dim), np.arange(dim) != j
        update = np.linalg.solve(precision[..., own, own], precision[..., own, :])
        coefs[..., others, j, :] -= full[..., others, own] @ update
    return variances - np.einsum("...n,...n->...", coefs, cross), coefs
