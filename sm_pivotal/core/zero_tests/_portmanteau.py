"""A portmanteau test for a fitted model's residuals, robust to a changing variance.

Each autocorrelation becomes t = sum(u) / sqrt(sum(u ** 2)), for u the products
e[t] e[t - h] (Dalla, Giraitis and Phillips 2022). Fitting moves the autocorrelations
along the columns of J, their derivative by the parameters. What is orthogonal to J does
not depend on the fit, so its squared length is referred to a chi-squared law.

If the residuals are skewed, the large products are rare and positive. A sample without
any has a negative sum(u) and a small sum(u ** 2) together, so t is far out. The fixed
variance of Ljung and Box has no such fault, but fails when the variance changes. A test
that rejects only when both do is valid when either is.
"""

import itertools
from typing import NamedTuple

import numpy as np
from scipy import special

from .._typing import Array
from ..autocovariance._running import gap_factors, pairwise_acov, running_acov


class Portmanteau(NamedTuple):
    """The test up to each lag 1 to m, as arrays (m,). It is NaN where df is 0."""

    statistic: Array
    df: Array
    pvalue: Array


class Correlations(NamedTuple):
    """Correlations and their standard errors, as arrays (m, d, d).

    Entry (i, j) at lag h is that of x[i, t] with x[j, t - h]. A lag with too few pairs
    is NaN.

    Attributes
    ----------
    values : ndarray
    robust_errors : ndarray
        The root of the sum of the squared products, over N.
    fixed_errors : ndarray
        Those under independence: sqrt((N - h) / (N (N + 2))) if there are no gaps.
    """

    values: Array
    robust_errors: Array
    fixed_errors: Array


def correlations(x: Array, present: Array, nlags: int) -> Correlations:
    """Those of series x (d, N), which are zero where they are not ``present``."""
    size = x.shape[1]
    acov = pairwise_acov(x, present, nlags, 1)[0]
    squares = running_acov(x * x, nlags, 1)[0] / size
    pairs = np.rint(running_acov(1.0 * present, nlags, 1)[0] * size)
    factors = gap_factors(pairs, size - np.arange(nlags + 1)[:, None, None])
    deviations = np.sqrt(np.diag(acov[0]))
    scale = np.outer(deviations, deviations)
    robust_errors = factors * np.sqrt(squares.clip(0)) / scale
    fixed_errors = factors * np.sqrt(pairs / (size * (size + 2)))
    return Correlations(acov[1:] / scale, robust_errors[1:], fixed_errors[1:])


def portmanteau(
    values: Array, errors: Array, jacobian: Array, model_df: int = 0
) -> Portmanteau:
    """The test of correlations (m, d, d) between whitened residuals.

    ``errors`` are their standard errors. ``jacobian`` (m, d, k) is the derivative of
    one row of them by that equation's k parameters, and is the same for every row.
    ``model_df`` counts further parameters, whose derivative is not known.
    """
    nlags, dim, _ = values.shape
    statistics = np.zeros(nlags)
    dfs = np.full(nlags, -model_df)
    for last, row in itertools.product(range(1, nlags + 1), range(dim)):
        known = errors[:last, row] > 0
        scale = errors[:last, row][known]
        t = values[:last, row][known] / scale
        design = jacobian[:last][known] / scale[:, None]
        # A parameter counts from the first lag that it moves.
        design = design[:, design.any(axis=0)]
        basis = np.linalg.svd(design, full_matrices=False)[0] if design.size else design
        statistics[last - 1] += t @ t - np.square(t @ basis).sum()
        dfs[last - 1] += len(t) - basis.shape[1]
    return chi_squared(statistics, dfs)


def chi_squared(statistics: Array, dfs: Array) -> Portmanteau:
    """The tests with these statistics and degrees of freedom."""
    statistics = np.where(dfs > 0, statistics.clip(0), np.nan)
    pvalues = special.chdtrc(np.maximum(dfs, 1), statistics)
    return Portmanteau(statistics, dfs.clip(0), pvalues)


def only_if_both(first: Portmanteau, second: Portmanteau) -> Portmanteau:
    """The test that rejects only where both do: at each lag, the larger p-value."""
    milder = second.pvalue > first.pvalue
    return Portmanteau(
        *(np.where(milder, *pair) for pair in zip(second, first, strict=True))
    )


def leverages(jacobian: Array) -> Array:
    """The share (m, d) of each correlation's variance that an efficient fit removes.

    It is the diagonal of the projection on J (Box and Pierce 1970), so ``jacobian``
    should run to lags at which it has died out.
    """
    if not jacobian.size:
        return np.zeros(jacobian.shape[:2])
    design = jacobian.reshape(-1, jacobian.shape[-1])
    basis = np.linalg.svd(design, full_matrices=False)[0]
    return np.square(basis).sum(axis=1).reshape(jacobian.shape[:2])
