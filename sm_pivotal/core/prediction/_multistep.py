"""Direct forecasts several steps ahead, from autocovariances (..., L + 1, d, d)."""

import numpy as np

from .._typing import Array
from ._derivatives import filter_derivatives
from ._targets import SINGLE_VALUE, Target

# A ridge, for series of unit variance. Where the lags are collinear it gives the
# minimum-norm solution, and elsewhere it changes no more than rounding does.
_RIDGE = 1e-14
# The largest variance inflation factor at which an inverse keeps enough digits.
_ILL_POSED = 1e5
# From so many sequences on, Schur's recursion is faster than a solve for each. It does
# not pivot, so a sequence whose error falls below this share of its variance is solved.
_MANY_SEQUENCES = 64
_SMALLEST_ERROR = 1e-6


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
    acov: Array, lag: int, target: Target = SINGLE_VALUE
) -> tuple[Array, Array]:
    """The best forecasts from ``lag`` values, at the horizons 1 to H = L - lag + 1.

    With G the covariance of those values, and g their covariance with the target,
    the coefficients are inv(G) g and the error variance is var - g' inv(G) g (Diebold
    and Kilian 2001). It returns errors (..., d, H) and coefficients (..., d, H, lag d).
    """
    cross = target.covariances(acov, lag)
    variances = target.variances(acov, cross.shape[-2])
    sd = np.sqrt(np.where(variances[..., 0] > 1e-300, variances[..., 0], 1.0))
    units = np.tile(sd, lag)[..., None]
    past = block_toeplitz(acov, lag) / units / units.swapaxes(-1, -2)
    past += _RIDGE * past.shape[-1] * np.eye(past.shape[-1])
    columns = cross.reshape(*past.shape[:-2], -1, past.shape[-1]).swapaxes(-1, -2)
    coefs = np.linalg.solve(past, columns / units) / units
    coefs = coefs.swapaxes(-1, -2).reshape(cross.shape)
    return variances - np.einsum("...n,...n->...", coefs, cross), coefs


@np.errstate(all="ignore")
def direct_errors(acov: Array, lag: int, target: Target = SINGLE_VALUE) -> Array:
    """The errors (..., d, H) of ``direct_forecasts``, without their coefficients.

    For single series, Schur's recursion works across the batch, and needs no matrix.
    The backward errors b(p) of orders 0 to lag - 1 are uncorrelated, have the variances
    M(p), and span the latest ``lag`` values. So the forecast removes

        the sum over p of cov(target, b(p)) ** 2 / M(p).

    Let F[k] and B[k] be the covariances of x[t + k] with the forward and the backward
    error at time t. Both start as the autocovariances. With M(p) = F[0] and
    kappa = B[1] / M(p), the next order has

        F[k] - kappa B[k + 1]    and    B[k + 1] - kappa F[k].
    """
    batch = acov.shape[:-3]
    size = acov.shape[-3]
    if acov.shape[-1] > 1 or acov.size < _MANY_SEQUENCES * size:
        return direct_forecasts(acov, lag, target)[0]
    horizons = size - lag
    # The batch comes last, so that each step runs on contiguous rows.
    forward = acov.T.reshape(size, -1).copy()
    backward = forward.copy()
    variance = forward[0].copy()
    removed = np.zeros((horizons, len(variance)))
    well_posed = np.ones(len(variance), dtype=bool)
    for _ in range(lag):
        forward, backward = forward[:-1], backward[1:]
        error = forward[0]
        well_posed &= error > _SMALLEST_ERROR * variance
        removed += np.square(target.accumulate(backward[:horizons], axis=0)) / error
        kappa = backward[0] / error
        forward_change = kappa * backward
        backward -= kappa * forward
        forward -= forward_change
    removed = removed.reshape(horizons, 1, *batch[::-1]).T
    errors = target.variances(acov, horizons) - removed
    if not well_posed.all():
        singular = ~well_posed.reshape(batch[::-1]).T
        errors[singular] = direct_forecasts(acov[singular], lag, target)[0]
    return errors


def direct_error_derivatives(coefs: Array, directions: Array, target: Target) -> Array:
    """The derivatives (..., d, K, H) of the errors of ``direct_forecasts``.

    ``coefs`` (..., d, H, lag d) are its coefficients a, and ``directions`` are
    (..., L + 1, d, d, K). The error is var - 2 a'g + a'Ga. The best a minimizes it, so
    only var, g and G count, and each of them is linear in the autocovariances.
    """
    *batch, dim, horizons, width = coefs.shape
    lag = width // dim
    as_acov = np.moveaxis(directions, -1, -4)
    d_variances = target.variances(as_acov, horizons).swapaxes(-2, -3)
    d_cross = np.einsum(
        "...ihn,...kihn->...ikh", coefs, target.covariances(as_acov, lag)
    )
    # The term a'Ga is the variance of the forecast, which is a filtered series.
    d_forecasts = filter_derivatives(
        coefs.reshape(-1, dim * horizons, lag, dim),
        directions[..., :lag, :, :, :].reshape(-1, lag, *directions.shape[-3:]),
    )
    d_forecasts = d_forecasts.reshape(*batch, dim, horizons, -1).swapaxes(-1, -2)
    return d_variances - 2 * d_cross + d_forecasts


def omitted_forecasts(acov: Array) -> tuple[Array, Array] | None:
    """The one-step forecasts of each series, from L lags of all series but one.

    Entry (i, j) is for target i without series j, and (i, i) is from all. With P the
    inverse of G, leaving out the entries S changes the coefficients a by
    -P[:, S] inv(P[S, S]) a[S]. It returns errors (..., d, d) and coefficients
    (..., d, d, L d), or None if G is too close to singular for this update.
    """
    lag = acov.shape[-3] - 1
    dim = acov.shape[-1]
    cross = SINGLE_VALUE.covariances(acov, lag)
    variances = SINGLE_VALUE.variances(acov, 1)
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
        omitted = slice(j, None, dim)
        others = np.arange(dim) != j
        update = np.linalg.solve(
            precision[..., omitted, omitted], precision[..., omitted, :]
        )
        coefs[..., others, j, :] -= full[..., others, omitted] @ update
    return variances - np.einsum("...n,...n->...", coefs, cross), coefs
