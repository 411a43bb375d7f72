"""The tests of white noise and of no gain.

A share explained is the squared length of a vector, and each test asks whether that
vector has mean zero, from its cosine replicates.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, special

from .._batch import SampleBatch
from .._typing import Array
from ..autocovariance._cosines import cosine_acov, edge_factors
from ..autocovariance._running import pairwise_acov, running_acov
from ..prediction._levinson import levinson
from ..prediction._targets import SINGLE_VALUE, Target

# The share of the fitted dependence that is removed before v is replicated. Under the
# null there is little of it. With none removed, a true dependence inflates C and
# halves the power; with all, short samples under GARCH reject a little too often.
REMOVED = 0.8
_FEWEST_DOF = 5
# The errors of forecasts h steps ahead overlap. The fastest cosine must take at least
# this many times h - 1 rows from its peak to its trough, or it would miss that.
_ROWS_PER_OVERLAP = 3


class ZeroTest(NamedTuple):
    """The statistic, its effective number of entries, and its p-value."""

    statistic: Array
    df: Array
    pvalue: Array


@np.errstate(all="ignore")
def f_test(v: Array, replicates: Array) -> ZeroTest:
    """Test that v (..., m) has mean zero, given its replicates (..., m, K).

    With C their mean outer product, v'v / trace C is referred to F(n, K n), where
    n = (trace C) ** 2 / trace(C ** 2), as in Satterthwaite (1946).
    """
    size, count = replicates.shape[-2:]
    gram = replicates.swapaxes(-1, -2) @ replicates
    lengths = np.einsum("...kk->...k", gram)
    total = lengths.sum(axis=-1)
    diagonal = np.square(lengths).sum(axis=-1)
    # Distinct replicates are independent, so their products carry no bias.
    df = (total**2 - diagonal) / (np.square(gram).sum(axis=(-2, -1)) - diagonal)
    df = np.nan_to_num(df, nan=1.0).clip(1, size)
    length = np.square(v).sum(axis=-1)
    statistic = np.where(length == 0, 0.0, count * length / total)
    return ZeroTest(statistic, df, special.fdtrc(df, count * df, statistic))


def white_noise_test(samples: SampleBatch, lags: int, count: int) -> ZeroTest:
    """Test that a series, or each of a batch, has no autocorrelation up to a lag.

    Removing k terms biases the autocorrelations, and makes the cosines understate their
    variance by (N - k) / N. Both are corrected, unless only a mean was removed.
    """
    x = samples.x
    present = samples.present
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
    return np.reshape(
        [np.convolve(row, weights)[: len(row)] for row, weights in rows], x.shape
    )


def no_gain_pvalues(
    samples: SampleBatch,
    pairs: Sequence[tuple[int, Sequence[int]]],
    lag: int,
    count: int,
    horizon: int = 1,
    target: Target = SINGLE_VALUE,
) -> Array:
    """For each target and its sources, the p-value of no gain: (..., pairs).

    The tested vector holds the partial correlations of the target, ``horizon`` steps
    ahead, with the sources' ``lag`` values. Only rows with all their values are used:
    the zeros that pad the estimates would look like a gain in persistent series.
    """
    if samples.x.ndim > 2:
        options = pairs, lag, count, horizon, target
        return np.array([no_gain_pvalues(sample, *options) for sample in samples])
    x = samples.x
    terms = samples.terms[0]
    pvalues = np.full(len(pairs), np.nan)
    if samples.present is not None:
        x = np.where(samples.present, x, np.nan)
    windows = sliding_window_view(x, lag + horizon, axis=1)[..., ::-1]
    weights = target.weights(horizon)
    summed = np.flatnonzero(weights)  # a gap in any other future value does no harm
    targets = windows[..., summed] @ weights[summed]
    design = np.vstack([targets, *np.moveaxis(windows[..., horizon:], -1, 0)])
    design = design[:, ~np.isnan(design).any(axis=0)]
    dim = len(x)
    rows = design.shape[1]
    past = np.arange(dim, len(design))
    dof: float = rows - len(past) - max(terms.nobs - terms.dof, 1)
    count = min(count, rows // max(2, _ROWS_PER_OVERLAP * (horizon - 1)))
    if dof < _FEWEST_DOF or count < 2:
        return pvalues
    # An error overlaps its neighbours, so each coefficient uses up (h + 1) / 2 rows.
    dof *= (dof / rows) ** ((horizon - 1) / 2)
    design -= design.mean(axis=1, keepdims=True)
    design /= np.linalg.norm(design, axis=1, keepdims=True).clip(1e-300)
    matrix = design @ design.T + 1e-12 * np.eye(len(design))
    for i, (series, sources) in enumerate(pairs):
        tested = np.isin(past % dim, sources)
        order = [*past[~tested], *past[tested], series]
        size = tested.sum()
        factor = np.linalg.cholesky(matrix[np.ix_(order, order)])
        # Each row of the inverse whitens a variable against all before it.
        filters = np.zeros((size + 1, len(design)))
        filters[:, order] = np.linalg.inv(factor)[-size - 1 :]
        white = filters @ design
        v = factor[-1, -size - 1 : -1]
        error = factor[-1, -1] * white[-1] + (1 - REMOVED) * v @ white[:-1]
        waves = fft.dct(white[:-1] * error, norm="ortho")[:, 1 : count + 1]
        pvalues[i] = f_test(v, waves * rows / np.sqrt(dof)).pvalue
    return pvalues
