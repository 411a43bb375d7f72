"""The test that the past of some series does not help to forecast another."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from .._batch import SampleBatch
from .._typing import Array
from ._f_test import REMOVED, f_test

_FEWEST_DOF = 5
# The errors of forecasts h steps ahead overlap. The fastest cosine must take at least
# this many times h - 1 rows from its peak to its trough, or it would miss that.
_ROWS_PER_OVERLAP = 3


def no_gain_pvalues(
    samples: SampleBatch,
    pairs: Sequence[tuple[int, Sequence[int]]],
    lag: int,
    count: int,
    horizon: int = 1,
    cumulative: bool = False,
) -> Array:
    """For each target and its sources, the p-value of no gain: (..., pairs).

    The tested vector holds the partial correlations of the target, ``horizon`` steps
    ahead, with the sources' ``lag`` values. Only rows with all their values are used:
    the zeros that pad the estimates would look like a gain in persistent series.
    """
    if samples.x.ndim > 2:
        options = pairs, lag, count, horizon, cumulative
        return np.array([no_gain_pvalues(sample, *options) for sample in samples])
    x, terms, pvalues = samples.x, samples.terms[0], np.full(len(pairs), np.nan)
    if samples.present is not None:
        x = np.where(samples.present, x, np.nan)
    windows = sliding_window_view(x, lag + horizon, axis=1)[..., ::-1]
    targets = windows[..., : horizon if cumulative else 1].sum(axis=-1)
    design = np.vstack([targets, *np.moveaxis(windows[..., horizon:], -1, 0)])
    design = design[:, ~np.isnan(design).any(axis=0)]
    dim, rows = len(x), design.shape[1]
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
    for i, (target, sources) in enumerate(pairs):
        tested = np.isin(past % dim, sources)
        order, size = [*past[~tested], *past[tested], target], tested.sum()
        factor = np.linalg.cholesky(matrix[np.ix_(order, order)])
        # Each row of the inverse whitens a variable against all before it.
        filters = np.zeros((size + 1, len(design)))
        filters[:, order] = np.linalg.inv(factor)[-size - 1 :]
        white, v = filters @ design, factor[-1, -size - 1 : -1]
        error = factor[-1, -1] * white[-1] + (1 - REMOVED) * v @ white[:-1]
        waves = fft.dct(white[:-1] * error, norm="ortho")[:, 1 : count + 1]
        pvalues[i] = f_test(v, waves * rows / np.sqrt(dof)).pvalue
    return pvalues
