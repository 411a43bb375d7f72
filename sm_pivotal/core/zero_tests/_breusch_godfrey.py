"""A test of a regression's residuals, robust to a changing variance.

Where regressors help to determine the parameters, the directions in which the fit moves
the autocorrelations hold evidence too, so they must not be projected out. The lagged
residuals are made orthogonal to the regressors instead, as by Breusch (1978) and
Godfrey (1978), and then each to the earlier ones. With b such a lag, of length 1, and
s = sum(e b) the slope of the residuals e on it, the statistic is the sum of

    s ** 2 / sum(((e - s b / 2) b) ** 2).

The variance uses errors halfway between those without and with that lag. As with a
likelihood ratio, that lies between a score test, which here lacks power, and a Wald
test, which rejects too often.

The test with a fixed variance is the usual likelihood ratio for adding those lags.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg

from .._typing import Array
from ._portmanteau import Portmanteau, chi_squared

_BLOCK = 2**21  # numbers in the lags that are held at once
# A lag adds nothing if the regressors and earlier lags leave this share of its squares.
_COLLINEAR = 1e-12


class LagsGivenRegressors:
    """The lags 1 to m of whitened residuals, less their fit on the regressors.

    They are formed a block of rows at a time, so memory does not grow with N m.

    Parameters
    ----------
    white : ndarray
        The residuals (d, N), with the identity as their covariance, and zero in gaps.
    design : ndarray
        The regressors (N, k), which are zero in those gaps too.
    nlags : int

    Attributes
    ----------
    bias : ndarray
        The bias (m,) that removing the regressors gives the autocorrelations of white
        noise: minus the sum of P[t, t + h] over N - k, for P the projection on them.
    rank : int
        That of the regressors.
    """

    def __init__(self, white: Array, design: Array, nlags: int) -> None:
        self.white = white
        self._used = np.asarray(design.any(axis=1))
        scaled = design / np.abs(design).max(axis=0).clip(1e-300)
        self._basis = basis = np.ascontiguousarray(linalg.orth(scaled, 1e-10))
        self.rank = basis.shape[1]
        padded = np.pad(white, [(0, 0), (nlags, 0)])[:, :-1]
        # Entry (h - 1, i, t) of this view is white[i, t - h].
        self._lags = sliding_window_view(padded, len(design), axis=1).swapaxes(0, 1)[
            ::-1
        ]
        self._fit = sum(lags @ basis[rows] for rows, lags in self._raw_blocks())
        sums = [np.vdot(basis[lag:], basis[:-lag]) for lag in range(1, nlags + 1)]
        self.bias = -np.array(sums) / max(self._used.sum() - self.rank, 1)

    def _raw_blocks(self) -> Iterator[tuple[slice, Array]]:
        nlags, dim, nobs = self._lags.shape
        size = max(_BLOCK // (nlags * dim), 1)
        for start in range(0, nobs, size):
            rows = slice(start, start + size)
            lags = self._lags[..., rows] * self._used[rows]
            yield rows, lags.reshape(nlags * dim, -1)

    def blocks(self) -> Iterator[tuple[slice, Array]]:
        """Each block's rows, and its lags (m d, rows), lag by lag."""
        for rows, lags in self._raw_blocks():
            yield rows, lags - self._fit @ self._basis[rows].T


def breusch_godfrey(
    lags: LagsGivenRegressors, dof: int
) -> tuple[Portmanteau, Portmanteau]:
    """The tests with a robust and with a fixed variance. ``dof`` is N - k."""
    dim, nobs = lags.white.shape
    nlags = len(lags.bias)
    errors = lags.white.copy()
    gram = np.zeros((nlags * dim, nlags * dim))
    cross = np.zeros((nlags * dim, dim))
    for rows, block in lags.blocks():
        errors[:, rows] -= np.tensordot(lags.bias, block.reshape(nlags, dim, -1), 1)
        gram += block @ block.T
        cross += block @ errors[:, rows].T
    weights = _orthonormal_weights(gram, dim, _COLLINEAR * nobs)
    slopes = weights @ cross
    # The square in the denominator is expanded, so that each term is a matrix product.
    variances = np.zeros_like(slopes)
    for rows, block in lags.blocks():
        basis = weights @ block
        squares = basis * basis
        variances += squares @ np.square(errors[:, rows]).T
        variances -= slopes * ((squares * basis) @ errors[:, rows].T)
        variances += slopes**2 / 4 * np.square(squares).sum(axis=1, keepdims=True)
    dfs = dim * weights.any(axis=1).reshape(nlags, dim).sum(axis=1).cumsum()
    squared_t = (slopes**2 / variances.clip(1e-300)).reshape(nlags, -1).sum(axis=1)
    # The residuals are smaller than the errors, by the degrees of freedom of the fit.
    share = max(dof - dim, 1) / lags.white.any(axis=0).sum()
    ratios = _likelihood_ratios(
        errors, slopes.reshape(nlags, dim, dim), dfs // dim, dof
    )
    return chi_squared(share * squared_t.cumsum(), dfs), chi_squared(ratios, dfs)


def _likelihood_ratios(errors: Array, slopes: Array, columns: Array, dof: int) -> Array:
    """The statistic up to each lag, for errors (d, N) with slopes (m, d, d).

    With S the errors' sums of products, and S' what q ``columns`` leave of those, it is
    (N - k - (d + q + 1) / 2) log(det S / det S'). The factor is Bartlett's correction.
    """
    total = errors @ errors.T
    left = total - (slopes.swapaxes(1, 2) @ slopes).cumsum(axis=0)
    factors = np.maximum(dof - (len(errors) + columns + 1) / 2, 1)
    return factors * (np.linalg.slogdet(total)[1] - np.linalg.slogdet(left)[1])


def _orthonormal_weights(gram: Array, dim: int, smallest: float) -> Array:
    """The weights (m d, m d) that make lags with this Gram matrix orthonormal.

    This is Gram and Schmidt's process, on one lag of all series at a time. A direction
    whose sum of squares is at most ``smallest`` gets a row of zeros.
    """
    weights = np.zeros_like(gram)
    for start in range(0, len(gram), dim):
        lag = slice(start, start + dim)
        earlier = weights[:start, :start]
        loadings = earlier @ gram[:start, lag]
        sizes, directions = np.linalg.eigh(gram[lag, lag] - loadings.T @ loadings)
        kept = sizes > smallest
        inverse_root = (kept / np.sqrt(sizes.clip(smallest)))[:, None] * directions.T
        if kept.all():  # The symmetric root does not depend on the order of the series.
            inverse_root = directions @ inverse_root
        weights[lag, lag] = inverse_root
        weights[lag, :start] = -inverse_root @ loadings.T @ earlier
    return weights
