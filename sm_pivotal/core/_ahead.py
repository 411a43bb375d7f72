"""Direct forecasts several steps ahead, from autocovariances (..., L + 1, d, d)."""

import numpy as np

from ._typing import Array

# Against series of unit variance. It picks the minimum-norm solution where lags
# repeat each other, and moves no other by more than rounding does.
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
    """Errors (..., d, H) from ``lag`` values, and coefficients (..., d, H, lag, d).

    The horizons are 1 to H = L - lag + 1.
    """
    *batch, size, dim, _ = acov.shape
    variances = np.einsum("...ii->...i", acov[..., 0, :, :])
    sd = np.sqrt(np.where(variances > 1e-300, variances, 1.0))
    gamma = acov / (sd[..., None, :, None] * sd[..., None, None, :])
    past = block_toeplitz(gamma, lag) + _RIDGE * lag * dim * np.eye(lag * dim)
    lags = np.arange(1, size - lag + 1)[:, None] + np.arange(lag)
    cross = np.moveaxis(gamma[..., lags, :, :], -2, -4).reshape(*batch, -1, lag * dim)
    coefs = np.linalg.solve(past, cross.swapaxes(-1, -2)).swapaxes(-1, -2)
    explained = np.einsum("...fn,...fn->...f", coefs, cross).reshape(*batch, dim, -1)
    units = sd[..., :, None, None, None] / sd[..., None, None, None, :]
    errors = variances[..., None] - explained * (sd * sd)[..., None]
    return errors, coefs.reshape(*batch, dim, -1, lag, dim) * units


def error_filters(coefs: Array) -> Array:
    """The weights (B, d H, L + 1, d) that give those forecasts' errors."""
    dim, horizons, lag = coefs.shape[-4:-1]
    coefs = coefs.reshape(-1, *coefs.shape[-4:])
    filters = np.zeros((len(coefs), dim, horizons, horizons + lag, dim))
    filters[:, :, :, 0] = np.eye(dim)[:, None]
    for h in range(horizons):
        filters[:, :, h, h + 1 : h + 1 + lag] = -coefs[:, :, h]
    return filters.reshape(len(coefs), dim * horizons, horizons + lag, dim)
