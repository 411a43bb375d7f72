"""The effect of regressors on the mean of an autoregression."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core._typing import Array
from ..core.prediction._var import recurse, state_covariance

_CONSTANT_ROWS = 12  # rows after the first p over which regressors must be constant


def exog_effect(
    endog: Array,
    coefs: Array,
    noise: Array,
    effects: Array,
    exog: Array,
    remove: Callable[[Array], Array],
) -> Array:
    """The effect (d, N) of regressors (k, N) on ``endog`` (d, N) in an autoregression.

    ``effects`` (d, k) are their coefficients. The result includes what reaches later
    rows through the autoregressive terms ``coefs`` (p, d, d).

    The first p rows also hold the effect of regressors from before the sample, which
    is unknown. Regressors that are constant at first, as a dummy for a later event is,
    are taken to have been constant before. Otherwise that effect is estimated. Its
    usual size for such regressors is the prior, which the first rows of ``endog``
    update, as in a Kalman filter.

    ``remove`` takes the deterministic terms and the regressors out of series.
    """
    order, dim, _ = coefs.shape
    impulses = effects @ exog
    level = np.linalg.solve(np.eye(dim) - coefs.sum(axis=0), impulses[:, :1])
    steady = np.tile(level.T, (order, 1))[None]
    path = _paths(coefs, steady, impulses)[0, :, order:]
    if not np.ptp(exog[:, : order + _CONSTANT_ROWS], axis=1).any():
        return path
    size = order * dim
    # How each of the first values fades through the lags.
    start_responses = _paths(
        coefs, np.eye(size).reshape(size, order, dim), 0 * impulses[:, order:]
    )
    units = np.sqrt(np.diag(noise))[:, None]
    design = (remove(start_responses.copy()) / units).reshape(size, -1).T

    def split(series: Array) -> tuple[Array, Array]:
        """The first p rows without the terms, and the residuals after both."""
        start = np.linalg.lstsq(design, (remove(series.copy()) / units).ravel(), None)[
            0
        ]
        rest = remove(series - np.tensordot(start, start_responses, 1))
        return start + rest[:, :order].T.ravel(), rest

    (excess, unexplained), (observed, _) = split(path), split(endog - path)
    windows = sliding_window_view(unexplained, order, axis=1).transpose(1, 2, 0)
    windows = windows.reshape(-1, size)
    prior_covariance = windows.T @ windows / len(windows)
    oldest_first = np.arange(size).reshape(order, dim)[::-1].ravel()
    noise_covariance = state_covariance(coefs, noise)[
        np.ix_(oldest_first, oldest_first)
    ]
    start = (
        prior_covariance
        @ np.linalg.solve(prior_covariance + noise_covariance, observed + excess)
        - excess
    )
    return path + np.tensordot(start, start_responses, 1)


def _paths(coefs: Array, starts: Array, impulses: Array) -> Array:
    """Paths (B, d, p + n) from starts (B, p, d), driven by impulses (d, n)."""
    x = np.hstack([starts, np.tile(impulses.T, (len(starts), 1, 1))]).transpose(1, 2, 0)
    return recurse(np.hstack(list(coefs[::-1]))[..., None], x.copy()).T
