"""The mean that regressors give an autoregression: their push, echoed by its lags."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core._typing import Array
from ..core._var import state_covariance

_QUIET = 12  # rows after the lags over which a regressor has to stand still


def echo(
    endog: Array,
    coefs: Array,
    noise: Array,
    effects: Array,
    exog: Array,
    remove: Callable[[Array], Array],
) -> Array:
    """The echo (d, N) in ``endog`` (d, N) of regressors (k, N) with effects (d, k).

    The model says nothing about its first p rows, which hold the echo of regressors
    from before the sample. Those that stand still at first, as a dummy for a later
    event does, are taken to have done so before. Otherwise the start is estimated:
    as what the echo usually is for such regressors, corrected by the first rows
    themselves as far as that guess is less certain than the noise is large.
    ``remove`` takes the deterministic terms and the regressors out of series.
    """
    order, dim, _ = coefs.shape
    push = effects @ exog
    level = np.linalg.solve(np.eye(dim) - coefs.sum(axis=0), push[:, :1])
    steady = np.tile(level.T, (order, 1))[None]
    path = _run(coefs, steady, push)[0, :, order:]
    if not np.ptp(exog[:, : order + _QUIET], axis=1).any():
        return path
    size = order * dim
    # How each of the first values fades through the lags.
    fading = _run(coefs, np.eye(size).reshape(size, order, dim), 0 * push[:, order:])
    units = np.sqrt(np.diag(noise))[:, None]
    design = (remove(fading.copy()) / units).reshape(size, -1).T

    def split(series: Array) -> tuple[Array, Array]:
        """Its first rows less the terms, and what neither they nor a start explain."""
        start = np.linalg.lstsq(design, (remove(series.copy()) / units).ravel(), None)[
            0
        ]
        rest = remove(series - np.tensordot(start, fading, 1))
        return start + rest[:, :order].T.ravel(), rest

    (excess, surprises), (seen, _) = split(path), split(endog - path)
    windows = sliding_window_view(surprises, order, axis=1).transpose(1, 2, 0)
    windows = windows.reshape(-1, size)
    doubt = windows.T @ windows / len(windows)
    oldest_first = np.arange(size).reshape(order, dim)[::-1].ravel()
    spread = state_covariance(coefs, noise)[np.ix_(oldest_first, oldest_first)]
    start = doubt @ np.linalg.solve(doubt + spread, seen + excess) - excess
    return path + np.tensordot(start, fading, 1)


def _run(coefs: Array, starts: Array, push: Array) -> Array:
    """Paths (B, d, p + n) from starts (B, p, d), under a push (d, n)."""
    order = len(coefs)
    pushes = np.broadcast_to(push.T, (len(starts), *push.T.shape))
    paths, stacked = np.hstack([starts, pushes]), np.hstack(list(coefs[::-1])).T
    for t in range(order, paths.shape[1]):
        paths[:, t] += paths[:, t - order : t].reshape(len(paths), -1) @ stacked
    return paths.swapaxes(1, 2)
