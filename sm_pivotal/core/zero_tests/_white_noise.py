"""The test of no autocorrelation."""

from __future__ import annotations

import numpy as np

from .._batch import SampleBatch
from .._typing import Array
from ..autocovariance._cosines import cosine_acov, edge_factors
from ..autocovariance._running import pairwise_acov, running_acov
from ..prediction._levinson import levinson
from ._f_test import REMOVED, ZeroTest, f_test


def white_noise_test(samples: SampleBatch, lags: int, count: int) -> ZeroTest:
    """Test that a series, or each of a batch, has no autocorrelation up to a lag.

    Removing k terms biases the autocorrelations, and makes the cosines understate their
    variance by (N - k) / N. Both are corrected, unless only a mean was removed.
    """
    x, present = samples.x, samples.present
    if present is None:
        acov = running_acov(x, lags, 1)[..., 0, :, 0, 0]
    else:
        acov = pairwise_acov(x, present, lags, 1)[..., 0, :, 0, 0]
    corrected = acov - samples.null_acf(lags) * acov[..., :1]
    left = _filtered(x, REMOVED * np.nan_to_num(levinson(corrected)[1]))
    if present is not None:
        left *= present
    size, directions = cosine_acov(left, lags, count, present, samples.clock)
    factors = edge_factors(x.shape[-1], lags, count)[1:, None] / size[..., :1, 0, :]
    factors *= np.sqrt(samples.inflation)[..., None]
    replicates = directions[..., 1:, 0, 0, :-1] * factors
    return f_test(corrected[..., 1:] / acov[..., :1], replicates)


def _filtered(x: Array, pacf: Array) -> Array:
    """The errors of series (..., 1, N) under the autoregression with a given PACF."""
    pacf = pacf.reshape(-1, pacf.shape[-1])
    filters = np.eye(1, pacf.shape[1] + 1).repeat(len(pacf), axis=0)
    for p, kappa in enumerate(pacf.T, start=1):
        filters[:, : p + 1] -= kappa[:, None] * filters[:, p::-1]
    rows = zip(x.reshape(len(filters), -1), filters, strict=True)
    return np.reshape([np.convolve(row, own)[: len(row)] for row, own in rows], x.shape)
