"""Burg's (1975) recursion, which never takes the series to be zero beyond its ends.

It starts from forward and backward errors f = b = x. Each lag pairs f[t] with b[t - 1],
takes kappa = 2 sum(f b) / sum(f ** 2 + b ** 2), and updates both errors. The kappas
imply a positive definite sequence of autocovariances. With gaps, the sums run over the
pairs of errors that exist, so lag p needs runs of p + 1 observations.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .._typing import Array

# Burg's factor of 2, less what keeps a pure cycle stationary.
_BURG_FACTOR = 2 - 1e-7
_EXHAUSTED = 1e-24  # errors below this share of the variance are rounding noise
# Few runs overfit. A lag has no estimate once they shrink the error by this share more
# than a sample without gaps would.
_MOST_OVERFITTING = 0.1
# Sums terms (..., N - h) of lag h under each cosine and then plainly: (..., K + 1).
Weigh = Callable[[Array, int], Array]


class BurgStep(NamedTuple):
    """One order p of the recursion for several series. Each pair is forward, backward.

    Attributes
    ----------
    errors, covariances, inverses : pair of ndarray
        The errors (..., d, N - p) of the order before, their covariances and inverses.
    cross : ndarray
        Their cross-covariance, (..., d, d).
    gains : pair of ndarray
        The coefficients of lag p.
    coefs : pair of ndarray
        The autoregressions of the order before, (p - 1, ..., d, d).
    """

    errors: tuple[Array, Array]
    covariances: tuple[Array, Array]
    inverses: tuple[Array, Array]
    cross: Array
    gains: tuple[Array, Array]
    coefs: tuple[Array, Array]


def burg_steps(x: Array, most: int, rows: Array | None = None) -> Iterator[BurgStep]:
    """The orders 1 to ``most`` for series (..., d, N), in Nuttall and Strand's form.

    ``rows`` (..., 1, N) mark those that all series have, if there are gaps.
    """
    f = b = x if rows is None else x * rows
    error = back_error = (
        f @ _t(f) / (x.shape[-1] if rows is None else rows.sum(-1)[..., None])
    )
    coefs = back_coefs = np.zeros((0, *error.shape))
    # For one series the gain is a number, by which matmul multiplies slowly.
    times = np.multiply if x.shape[-2] == 1 else np.matmul
    for _ in range(most):
        if rows is not None:
            rows = rows[..., 1:] & rows[..., :-1]
        f, b = _paired(f, b, rows)
        cross, inverses = _cross_covariance(f, b, error, back_error)
        gain, back_gain = cross @ inverses[1], _t(cross) @ inverses[0]
        before = (f, b), (error, back_error), inverses
        yield BurgStep(*before, cross, (gain, back_gain), (coefs, back_coefs))
        coefs, back_coefs = (
            extend(coefs, back_coefs, gain),
            extend(back_coefs, coefs, back_gain),
        )
        f, b = f - times(gain, b), b - times(back_gain, f)
        error, back_error = error - gain @ _t(cross), back_error - back_gain @ cross


def extend(coefs: Array, others: Array, gain: Array) -> Array:
    """Levinson's step, from both autoregressions of one order to one of the next."""
    return np.concatenate([coefs - gain @ others[::-1], [gain]])


@np.errstate(all="ignore")
def burg_acov(
    x: Array, nlags: int, weigh: Weigh, rows: Array | None
) -> tuple[Array, Array, Array]:
    """Autocovariances of several series and their directions, as in ``cosine_acov``.

    The directions follow the recursion, differentiated; their names start with ``d_``.
    The third result, (..., d, K + 1, L + 1), is what must be added to the direction of
    the logarithm of each error, so that it moves as the squares of those errors do.
    """
    acov: list[Array] = []
    runs, usable = unbroken_runs(rows, nlags, x.shape[-2])
    for p, step in enumerate(burg_steps(x, nlags, rows), start=1):
        f, b = step.errors
        gain, back_gain = step.gains
        if p == 1:
            observed = x if rows is None else x * rows
            d_error = d_back_error = _directions(observed, observed, weigh, 0, rows)
            d_coefs = np.zeros((2, 0, *d_error.shape))
            acov.append(step.covariances[0])
            d_acov = [d_error]
            rescalings = [np.zeros(d_error.shape[:-1])]
        pairs = (f, f), (b, b), (f, b)
        ff, bb, fb = (_directions(*pair, weigh, p, runs[p]) for pair in pairs)
        d_cross = fb + ((d_error - ff) @ _t(back_gain) + gain @ (d_back_error - bb)) / 2
        d_gain = (d_cross - gain @ d_back_error) @ step.inverses[1]
        d_back_gain = (_t(d_cross) - back_gain @ d_error) @ step.inverses[0]

        # The new autocovariance is the cross-covariance plus what the lags imply.
        coefs, back_coefs = (matrices[:, None] for matrices in step.coefs)
        past = np.array(acov[::-1])[:-1, None]
        d_past = np.array(d_acov[::-1])[:-1]
        newest = step.cross + (coefs @ past).sum(axis=(0, 1))
        acov.append(np.where(usable[p][..., None], newest, np.nan))
        d_acov.append(d_cross + (d_coefs[0] @ past + coefs @ d_past).sum(axis=0))

        ahead = d_coefs[0] - gain @ d_coefs[1][::-1], back_coefs, d_gain
        behind = d_coefs[1] - back_gain @ d_coefs[0][::-1], coefs, d_back_gain
        d_coefs = np.array([extend(*ahead), extend(*behind)])
        d_error = d_error - d_gain @ _t(step.cross) - gain @ _t(d_cross)
        d_back_error = d_back_error - d_back_gain @ step.cross - back_gain @ d_cross

        error = step.covariances[0] - gain @ _t(step.cross)
        by_recursion = _diagonal(d_error) / _diagonal(error).clip(1e-300)
        by_squares = log_variance_directions(f - gain @ b, weigh, p, runs[p])
        rescalings.append(np.moveaxis(by_squares, -1, 0) - by_recursion)
    return (
        np.moveaxis(np.array(acov), 0, -3),
        np.moveaxis(np.array(d_acov), (0, 1), (-4, -1)),
        np.moveaxis(np.array(rescalings), (0, 1), (-1, -2)),
    )


@np.errstate(all="ignore")
def burg_pacf(
    x: Array, nlags: int, weigh: Weigh, rows: Array | None
) -> tuple[Array, Array]:
    """For single series (..., N): the PACF (L, ...), with directions (L, ..., K + 1).

    To first order a kappa does not depend on the earlier ones, and its term at t is
    (2 f b - kappa (f ** 2 + b ** 2)) / sum(f ** 2 + b ** 2).
    """
    f = b = x
    floor = _EXHAUSTED * _dots(x, x)
    runs, usable = unbroken_runs(rows, nlags, 1)
    kappas = []
    totals = []
    sums = []
    for p in range(1, nlags + 1):
        f, b = _paired(f, b, runs[p])
        totals.append(_dots(f, f) + _dots(b, b) + floor)
        kappas.append(2 * _dots(f, b) / totals[-1])
        next_f, next_b = _next_errors(f, b, kappas[-1])
        terms = next_f * b
        terms += next_b * f
        sums.append(weigh(terms, p))
        f, b = next_f, next_b
    directions = np.array(sums) / np.array(totals)[..., None]
    directions[..., -1] = 0.0
    pacf = np.array(kappas, float).clip(-1, 1)
    return np.where(usable[1:].T, pacf.T, np.nan).T, directions


@np.errstate(all="ignore")
def log_error_directions(
    x: Array, pacf: Array, weigh: Weigh, rows: Array | None
) -> Array:
    """The directions (L, ..., K + 1) of log M(p), given the ``burg_pacf`` of x.

    They weigh the squares of the forward errors alone. The backward errors repeat the
    same shocks up to p rows away, so a mean of both would smooth out the fast cosines.
    """
    f = b = x
    runs, _ = unbroken_runs(rows, len(pacf), 1)
    directions = []
    for p, kappa in enumerate(pacf.astype(x.dtype), start=1):
        f, b = _next_errors(*_paired(f, b, runs[p]), kappa)
        directions.append(log_variance_directions(f, weigh, p, runs[p]))
    return np.array(directions)


@np.errstate(all="ignore")
def log_variance_directions(
    errors: Array, weigh: Weigh, lag: int, rows: Array | None
) -> Array:
    """The directions (..., K + 1) of the log mean square of errors (..., N - lag)."""
    squares = np.square(errors)
    totals = squares.sum(axis=-1, keepdims=True, dtype=float).clip(1e-300)
    return _centred(squares, weigh, lag, rows) / totals


def _paired(f: Array, b: Array, run: Array | None) -> tuple[Array, Array]:
    """f[t] beside b[t - 1], with zeros where a gap breaks the run between them."""
    f, b = f[..., 1:], b[..., :-1]
    return (f, b) if run is None else (f * run, b * run)


def _next_errors(f: Array, b: Array, kappa: Array) -> tuple[Array, Array]:
    """The errors of single series at the next order: f - kappa b, and b - kappa f."""
    factor = -kappa if f.ndim == 1 else -kappa[..., None]
    next_f = b * factor
    next_f += f
    next_b = f * factor
    next_b += b
    return next_f, next_b


def unbroken_runs(rows: Array | None, nlags: int, dim: int) -> tuple[list[Any], Array]:
    """Where ``rows`` (..., N) hold runs of p + 1 observations, for p from 0 to L.

    The first result has an array (..., N - p) for each lag p, or None without gaps. The
    second, (L + 1, ...), says whether the runs are enough for an estimate.
    """
    runs: list[Any] = [rows]
    if rows is None:
        return runs * (nlags + 1), np.ones(nlags + 1, dtype=bool)
    excess = [np.zeros(rows.shape[:-1])]
    for p in range(1, nlags + 1):
        runs.append(runs[-1][..., 1:] & runs[-1][..., :-1])
        without_gaps = (rows.sum(axis=-1) - p).clip(1)
        excess.append(dim / runs[-1].sum(axis=-1).clip(1e-9) - dim / without_gaps)
    return runs, np.cumsum(excess, axis=0) <= _MOST_OVERFITTING


def _centred(terms: Array, weigh: Weigh, lag: int, rows: Array | None) -> Array:
    """The sums (..., K + 1) of terms less their mean; the last is zero."""
    sums = weigh(terms, lag)
    weights = weigh(np.ones(terms.shape[-1]) if rows is None else 1.0 * rows, lag)
    return sums - sums[..., -1:] * weights / np.maximum(weights[..., -1:], 1)


def _directions(
    first: Array, second: Array, weigh: Weigh, lag: int, rows: Array | None
) -> Array:
    """Those (K + 1, ..., d, d) of the mean products of two sets of errors."""
    products = first[..., None, :] * second[..., None, :, :]
    rows = None if rows is None else rows[..., None, :]
    count = first.shape[-1] if rows is None else rows.sum(-1, keepdims=True).clip(1)
    return np.moveaxis(_centred(products, weigh, lag, rows) / count, -1, 0).copy()


def _cross_covariance(
    f: Array, b: Array, error: Array, back_error: Array
) -> tuple[Array, tuple[Array, Array]]:
    """The X with f f' inv(F) X + X inv(B) b b' = 2 f b', and inv(F) and inv(B).

    In the bases that whiten F and B and make both sums diagonal, it is a division.
    """
    if f.shape[-2] == 1:  # LAPACK's wrappers would take most of the time
        weights = f @ _t(f) / error + b @ _t(b) / back_error
        return _BURG_FACTOR * f @ _t(b) / weights, (1 / error, 1 / back_error)
    covariances = np.array([error, back_error])
    errors = np.array([f, b])
    sd = np.sqrt(_diagonal(covariances).clip(1e-100))[..., None]
    values, vectors = np.linalg.eigh(covariances / sd / _t(sd))
    whiten = _t(vectors / sd / np.sqrt(values.clip(1e-12))[..., None, :])
    sizes, turns = np.linalg.eigh(whiten @ (errors @ _t(errors)) @ _t(whiten))
    basis = _t(turns) @ whiten
    weights = sizes[0][..., None] + sizes[1][..., None, :]
    solved = _BURG_FACTOR * basis[0] @ (f @ _t(b)) @ _t(basis[1]) / weights.clip(1e-12)
    left, right = covariances @ _t(basis)
    inverses = _t(basis) @ basis
    return left @ solved @ _t(right), (inverses[0], inverses[1])


def _dots(first: Array, second: Array) -> Array:
    return (
        first @ second
        if first.ndim == 1
        else np.einsum("...n,...n->...", first, second)
    )


def _diagonal(matrices: Array) -> Array:
    return np.einsum("...ii->...i", matrices)


def _t(matrices: Array) -> Array:
    return matrices.swapaxes(-1, -2)
