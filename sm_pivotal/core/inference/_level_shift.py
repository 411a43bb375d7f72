"""A shift in the level at an unknown date.

The best step is found by least squares. Its evidence is how much it lowers the AIC of
an autoregression, since a persistent series can look like a step without having one.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..autocovariance._burg import burg_steps
from ..resampling._sieve import largest_order


class Step(NamedTuple):
    """The best step of series (..., N).

    Attributes
    ----------
    row, size : ndarray
        The first row at the new level, and the change.
    rest : ndarray
        The series without the step.
    shares : ndarray
        The share of the variance that a step holds, at each row that was tried.
    """

    row: Array
    size: Array
    rest: Array
    shares: Array


def best_step(
    x: Array, rows: slice, lengths: Array, remove: Callable[[Array], Array]
) -> Step:
    """The best step of residuals x (..., N), among those that start in some ``rows``.

    ``remove`` takes their terms out of a series. ``lengths`` (N,) are the sums of
    squares that it leaves of a unit step at each row.
    """
    nobs = x.shape[-1]
    sums = x[..., ::-1].cumsum(axis=-1)[..., ::-1][..., rows]
    sizes = sums / np.where(lengths[rows] > 1e-6, lengths[rows], np.inf)
    shares = sums * sizes / np.square(x).sum(axis=-1, keepdims=True)
    best = shares.argmax(axis=-1)[..., None]
    size = np.take_along_axis(sizes, best, -1)
    row = rows.start + best
    rest = x - size * remove(1.0 * (np.arange(nobs) >= row))
    return Step(row[..., 0], size[..., 0], rest, shares)


def deviance_gain(x: Array, rest: Array) -> Array:
    """How much lower the AIC of the best autoregression is for ``rest`` than for x.

    BIC's shorter autoregressions would leave some persistence for a step to explain.
    The fits are Burg's. With Yule and Walker's, a step would gain in a random walk,
    just by bringing the ends of the sample nearer to zero.
    """
    both = np.array([x, rest])[..., None, :]
    nobs = x.shape[-1]
    errors = [np.square(both).mean(axis=-1, keepdims=True)]
    with np.errstate(all="ignore"):  # nothing is left of a pure step
        for step in burg_steps(both, largest_order(nobs, 1, nobs)):
            errors.append(step.covariances[0] - step.gains[0] * step.cross)
    logs = np.log(np.nan_to_num(errors).clip(1e-30))[..., 0, 0].T
    criteria = nobs * logs + 2 * np.arange(len(errors))
    without, with_step = criteria.min(axis=-1).T
    return without - with_step
