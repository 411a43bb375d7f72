"""Direct forecasts several steps ahead, from autocovariances (..., L + 1, d, d)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._typing import Array

# A ridge, for series of unit variance. Where the lags are collinear it gives the
# minimum-norm solution, and elsewhere it changes no more than rounding does.
_RIDGE = 1e-14


def block_toeplitz(acov: Array, size: int) -> Array:
    """The covariance (..., size d, size d) of ``size`` values, newest first."""
    dim = acov.shape[-1]
    both = np.concatenate(
        [acov[..., size - 1 : 0 : -1, :, :].swapaxes(-1, -2), acov], -3
    )
    blocks = both[..., size - 1 + np.arange(size) - np.arange(size)[:, None], :, :]
    return blocks.swapaxes(-2, -3).reshape(*acov.shape[:-3], size * dim, size * dim)


@np.errstate(all="ignore")
def direct_forecasts(acov: Array, lag: int) -> tuple[Array, Array]:
    """The best forecasts from ``lag`` values, at the horizons 1 to H = L - lag + 1.

    With G the covariance of those values, and g their covariance with the target,
    the coefficients are inv(G) g and the error variance is var - g' inv(G) g (Diebold
    and Kilian 2001). It returns errors (..., d, H) and coefficients (..., d, H, lag d).
    """
    variances, cross = _target_moments(acov, lag)
    sd = np.sqrt(np.where(variances[..., 0] > 1e-300, variances[..., 0], 1.0))
    units = np.tile(sd, lag)[..., None]
    past = block_toeplitz(acov, lag) / units / units.swapaxes(-1, -2)
    past += _RIDGE * past.shape[-1] * np.eye(past.shape[-1])
    columns = cross.reshape(*past.shape[:-2], -1, past.shape[-1]).swapaxes(-1, -2)
    coefs = np.linalg.solve(past, columns / units) / units
    coefs = coefs.swapaxes(-1, -2).reshape(cross.shape)
    return variances - np.einsum("...n,...n->...", coefs, cross), coefs


def forecast_errors(acov: Array, coefs: Array) -> Array:
    """The error variances (..., d, H) of forecasts with given coefficients a.

    They are var - 2 a'g + a'Ga, which is linear in the autocovariances. So a direction
    in place of ``acov`` gives the derivative of the best forecast's error.
    """
    lag = coefs.shape[-1] // acov.shape[-1]
    variances, cross = _target_moments(acov, lag)
    gradient = coefs @ block_toeplitz(acov, lag)[..., None, :, :] - 2 * cross
    return variances + np.einsum("...n,...n->...", coefs, gradient)


def _target_moments(acov: Array, lag: int) -> tuple[Array, Array]:
    """Each target's variance (..., d, 1), and its g at each horizon, as a view."""
    dim = acov.shape[-1]
    rows = acov[..., 1:, :, :].swapaxes(-2, -3).reshape(*acov.shape[:-3], dim, -1)
    cross = sliding_window_view(rows, lag * dim, axis=-1)[..., ::dim, :]
    return np.einsum("...ii->...i", acov[..., 0, :, :])[..., None], cross
