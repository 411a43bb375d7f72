"""A portmanteau test for a fitted model's residuals, robust to a changing variance.

Each autocorrelation becomes t = sum(u) / sqrt(sum(u ** 2)), for u the products
e[t] e[t - h] (Dalla, Giraitis and Phillips 2022). Fitting moves the autocorrelations
along the columns of J, their derivative by the parameters. What is orthogonal to J does
not depend on the fit, so its squared length is referred to a chi-squared law.

Where regressors help to determine the parameters, the directions of J hold evidence
too. The lagged residuals are then made orthogonal to the regressors instead, which
gives a robust form of the test of Breusch (1978) and Godfrey (1978).
"""

import itertools
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from .._typing import Array
from ..autocovariance._running import gap_factors, pairwise_acov, running_acov


class Portmanteau(NamedTuple):
    """The test up to each lag 1 to m, as arrays (m,). It is NaN where df is 0."""

    statistic: Array
    df: Array
    pvalue: Array


def robust_correlations(x: Array, present: Array, nlags: int) -> tuple[Array, Array]:
    """The correlations of x (d, N), and their robust standard errors: (m, d, d) each.

    Entry (i, j) at lag h is that of x[i, t] with x[j, t - h]. ``x`` is zero in its
    gaps, and a lag with too few pairs is NaN.
    """
    acov = pairwise_acov(x, present, nlags, 1)[0]
    squares = running_acov(x * x, nlags, 1)[0] / x.shape[1]
    pairs = np.rint(running_acov(1.0 * present, nlags, 1)[0] * x.shape[1])
    factors = gap_factors(pairs, x.shape[1] - np.arange(nlags + 1)[:, None, None])
    sd = np.sqrt(np.diag(acov[0]))
    scale = np.outer(sd, sd)
    return acov[1:] / scale, (factors * np.sqrt(squares))[1:] / scale


def portmanteau(
    values: Array, errors: Array, jacobian: Array, model_df: int = 0
) -> Portmanteau:
    """The test of correlations (m, d, d) between whitened residuals.

    ``errors`` are their standard errors. ``jacobian`` (m, d, k) is the derivative of
    one row of them by that equation's k parameters, and is the same for every row.
    ``model_df`` counts further parameters, whose derivative is not known.
    """
    nlags, dim, _ = values.shape
    statistics, dfs = np.zeros(nlags), np.full(nlags, -model_df)
    for m, row in itertools.product(range(1, nlags + 1), range(dim)):
        known = errors[:m, row] > 0
        scale = errors[:m, row][known]
        t, design = values[:m, row][known] / scale, jacobian[:m][known] / scale[:, None]
        # A parameter counts from the first lag that it moves.
        design = design[:, design.any(axis=0)]
        basis = np.linalg.svd(design, full_matrices=False)[0] if design.size else design
        statistics[m - 1] += t @ t - np.square(t @ basis).sum()
        dfs[m - 1] += len(t) - basis.shape[1]
    return _chi_squared(statistics, dfs)


def lags_given(x: Array, design: Array, nlags: int) -> tuple[Array, Array]:
    """The lags (m, d, N) of x (d, N) less their fit on regressors (N, k), and a bias.

    The bias (m,) is that which removing the regressors gives the autocorrelations of
    white noise. Both arguments are zero in the gaps.
    """
    scaled = design / np.abs(design).max(axis=0).clip(1e-300)
    basis, nobs = linalg.orth(scaled, 1e-10), x.shape[1]
    used = design.any(axis=1)
    past = np.array(
        [np.pad(x, [(0, 0), (h, 0)])[:, :nobs] for h in range(1, nlags + 1)]
    )
    past *= used
    sums = [np.vdot(basis[h:], basis[:-h]) for h in range(nlags + 1)[1:]]
    dof = max(used.sum() - basis.shape[1], 1)
    return past - past @ basis @ basis.T, -np.array(sums) / dof


def regression_test(white: Array, past: Array, bias: Array, dof: int) -> Portmanteau:
    """The test of whitened residuals (d, N), given the results of ``lags_given``.

    Each lag is made orthogonal to the earlier ones, and then gives t as above. Its
    variance uses errors halfway between those without and with that lag. As with a
    likelihood ratio, that lies between a score test, which here lacks power, and a Wald
    test, which rejects too often.
    """
    (nlags, dim, nobs), past = past.shape, past.copy()
    statistics, dfs = np.zeros(nlags), np.zeros(nlags, dtype=int)
    errors = white - np.tensordot(bias, past, 1)
    for h, own in enumerate(past):
        left, sizes, right = np.linalg.svd(own, full_matrices=False)
        kept = sizes > 1e-7 * np.sqrt(nobs)
        # The symmetric root does not depend on the order of the series.
        basis = left @ right if kept.all() else right[kept]
        past[h + 1 :] -= past[h + 1 :] @ basis.T @ basis
        sums, dfs[h] = errors @ basis.T, dim * len(basis)
        for row, slopes in zip(errors, sums, strict=True):
            products = (row - slopes[:, None] * basis / 2) * basis
            statistics[h] += np.sum(
                slopes**2 / np.square(products).sum(axis=1).clip(1e-300)
            )
    share = max(dof - dim, 1) / white.any(axis=0).sum()
    return _chi_squared(share * statistics.cumsum(), dfs.cumsum())


def _chi_squared(statistics: Array, dfs: Array) -> Portmanteau:
    statistics, dfs = np.where(dfs > 0, statistics.clip(0), np.nan), dfs.clip(0)
    return Portmanteau(statistics, dfs, special.chdtrc(np.maximum(dfs, 1), statistics))


def leverages(jacobian: Array) -> Array:
    """The share (m, d) of each correlation's variance that an efficient fit removes.

    It is the diagonal of the projection on J (Box and Pierce 1970), so ``jacobian``
    should run to lags at which it has died out.
    """
    design = jacobian.reshape(-1, jacobian.shape[-1]) if jacobian.size else None
    if design is None:
        return np.zeros(jacobian.shape[:2])
    basis = np.linalg.svd(design, full_matrices=False)[0]
    return np.square(basis).sum(axis=1).reshape(jacobian.shape[:2])
